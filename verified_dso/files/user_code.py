"""A function or class that a user names as `FILE.py:NAME` or `MODULE:NAME`."""

import importlib
import os
import runpy
import sys
from collections.abc import Callable
from typing import Any

from verified_dso.model.errors import InputError, suggestion


class Loaded:
    """The user's `code`, which remembers where it is. Loading runs their file, as they asked.

    `option` is the flag or keyword that named it, for messages.
    """

    def __init__(self, reference: str, option: str) -> None:
        self.reference = reference
        self.home, _, self.__name__ = reference.rpartition(":")
        if not self.home or not self.__name__:
            raise InputError(f"{option}: expected FILE.py:NAME or MODULE:NAME, not {reference!r}")
        names = _names_in(self.home, option)
        if not callable(names.get(self.__name__)):
            known = [key for key, value in names.items() if callable(value) and key[0] != "_"]
            hint = f"; {suggestion(self.__name__, known)}" if known else ""
            raise InputError(
                f"{option}: {self.home} has no function or class {self.__name__!r}{hint}"
            )
        self.code: Callable[..., Any] = names[self.__name__]

    def __call__(self, *arguments: Any) -> Any:
        return self.code(*arguments)


def _names_in(home: str, option: str) -> dict[str, Any]:
    is_file = home.endswith(".py")
    if is_file and not os.path.isfile(home):
        raise InputError(f"{option}: {home}: no such file")
    folder = os.path.dirname(os.path.abspath(home)) if is_file else os.getcwd()
    if sys.path[:1] != [folder]:
        sys.path.insert(0, folder)
    try:
        return runpy.run_path(home) if is_file else vars(importlib.import_module(home))
    except (Exception, SystemExit) as error:
        raise InputError(f"{option}: {home} does not load: {error!r}") from None


def user_code(given: object, option: str) -> Callable[..., Any]:
    """What an API call was given: the function itself, or its name."""
    if isinstance(given, str):
        return Loaded(given, option)
    if not callable(given):
        raise InputError(f"{option}: expected a function or 'FILE.py:NAME', not {given!r:.80}")
    return given


def name_of(code: object) -> str:
    return str(getattr(code, "__name__", type(code).__name__))
