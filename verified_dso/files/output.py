"""Output files are written whole or not at all."""

import contextlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from verified_dso.files.text.decoding import FilePath, shown_path
from verified_dso.model.errors import InputError


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Write a file, text as UTF-8, and make its folders. On failure an older file is left as is."""
    payload = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe must not be replaced by a file.
            Path(path).write_bytes(payload)
        else:
            _replace(Path(os.path.realpath(path)), payload)
    except FileExistsError:
        raise InputError(f"{shown_path(path)}: cannot be written: its folder is a file") from None
    except OSError as error:
        raise InputError(f"{shown_path(path)}: cannot be written: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{shown_path(path)}: not a valid file name") from None


def _replace(target: Path, payload: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with open(draft, "xb") as file:
            file.write(payload)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """For a library that needs files of its own. Trouble with them is a plain error."""
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            yield Path(folder)
    except OSError as error:
        raise InputError(
            f"a temporary file cannot be written: {error.strerror or error}; "
            "TMPDIR can name another folder"
        ) from None
