"""The class that a user names on the command line."""

import importlib
import os
import runpy
import sys
from collections.abc import Callable
from typing import Any

from verified_dso.checking.subjects.messages import Json
from verified_dso.model.errors import InputError, suggestion


def load_class(reference: str) -> Callable[[Json], Any]:
    """From `FILE.py:NAME` or `MODULE:NAME`. This runs the user's code, as they asked."""
    home, _, name = reference.rpartition(":")
    if not home or not name:
        raise InputError(f"--class: expected FILE.py:NAME or MODULE:NAME, not {reference!r}")
    is_file = home.endswith(".py")
    if is_file and not os.path.isfile(home):
        raise InputError(f"--class: {home}: no such file")
    sys.path.insert(0, os.path.dirname(os.path.abspath(home)) if is_file else os.getcwd())
    try:
        names = runpy.run_path(home) if is_file else vars(importlib.import_module(home))
    except (Exception, SystemExit) as error:
        raise InputError(f"--class: {home} does not load: {error!r}") from None
    found: object = names.get(name)
    if not callable(found):
        classes = [key for key, value in names.items() if isinstance(value, type)]
        hint = f"; {suggestion(name, classes)}" if classes else ""
        raise InputError(f"--class: {home} has no class {name!r}{hint}")
    return found
