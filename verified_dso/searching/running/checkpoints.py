"""The file from which interrupted work goes on. It is removed once the work is done."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from verified_dso import observers
from verified_dso.files.output import write_whole
from verified_dso.files.text.decoding import shown_path
from verified_dso.model.errors import InputError

T = TypeVar("T")

SUFFIX = ".campaign.json"
_FORMAT = 1


def fingerprint(options: object, files: Iterable[Path] = ()) -> str:
    """Work resumes only on the same options and the same code, ours and the user's."""
    versions = version("verified-dso"), version("hypothesis")
    digest = hashlib.sha256(repr((options, versions)).encode(errors="backslashreplace"))
    for file in (*sorted(Path(observers.__file__).parent.glob("*.py")), *files):
        if os.path.isfile(file):
            with suppress(OSError), open(file, "rb") as opened:
                digest.update(hashlib.file_digest(opened, "sha256").digest())
    return digest.hexdigest()[:8]


class Checkpoint:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._folder_is_ours = not os.path.exists(path.parent)

    def write(self, state: dict[str, Any]) -> None:
        write_whole(self.path, json.dumps({"format": _FORMAT} | state))

    def read(self, parse: Callable[[dict[str, Any]], T]) -> T:
        try:
            state = json.loads(self.path.read_bytes())
            if state["format"] != _FORMAT:
                raise ValueError("it is of another release")
            return parse(state)
        except FileNotFoundError:
            raise nothing_to_resume(self.path.parent) from None
        except (
            OSError,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            ArithmeticError,
            RecursionError,
        ) as error:
            raise InputError(
                f"{shown_path(self.path)}: cannot be resumed ({error!r:.80}); "
                "start afresh without --resume"
            ) from None

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()
            if self._folder_is_ours:
                self.path.parent.rmdir()


def nothing_to_resume(folder: Path) -> InputError:
    return InputError(
        f"resume: {shown_path(folder)} has no unfinished work with these options and this code"
    )
