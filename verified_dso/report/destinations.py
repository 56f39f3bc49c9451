"""Whether a report, a plot or an export may go to a path. Asked before the work starts."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from verified_dso.files.text.decoding import FilePath, shown_path
from verified_dso.model.errors import InputError

Kind = Literal["report", "plot", "csv", "itf", "export", "firmware"]

SUFFIXES: dict[Kind, tuple[str, ...]] = {
    "report": (".html", ".htm"),
    "plot": (".png", ".svg", ".pdf"),
    "csv": (".csv",),
    "itf": (".itf.json", ".json", ".itf"),
    "export": (".npz", ".mat", ".h", ".toml"),
}


def kind_of(path: FilePath, *kinds: Kind) -> Kind:
    """Which of these kinds the path's suffix stands for."""
    for kind in kinds:
        if os.fspath(path).lower().endswith(SUFFIXES[kind]):
            return kind
    *others, last = (suffix for kind in kinds for suffix in SUFFIXES[kind])
    choice = f"{', '.join(others)} or {last}" if others else last
    raise InputError(f"{shown_path(path)}: the name must end in {choice}")


def require_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse a path that cannot be written, or that leads to an input. Nothing is created."""
    try:
        obstacle = _obstacle(Path(os.path.realpath(path)))
    except OSError as error:
        obstacle = error.strerror
    except ValueError:
        obstacle = "it is not a valid file name"
    if obstacle is not None:
        raise InputError(f"{shown_path(path)}: cannot be written: {obstacle}")
    if any(same_file(path, source) for source in inputs):
        raise InputError(f"{shown_path(path)}: this file is an input; choose another name")


def require_firmware_folder(folder: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse a folder in which the library would replace what a user wrote or changed."""
    from verified_dso.report.exports.c_header import is_c_header
    from verified_dso.report.exports.firmware import HEADER, SOURCES

    inputs, header = list(inputs), Path(folder, HEADER)
    require_writable(header, inputs)
    if header.is_file() and not is_c_header(_lines_of(header)):
        raise InputError(f"{shown_path(header)}: this file is not a design; move it away first")
    for source in SOURCES:
        path = Path(folder, source.name)
        require_writable(path, inputs)
        if path.is_file() and _lines_of(path) != _lines_of(source):
            raise InputError(
                f"{shown_path(path)}: this file differs from the library's, and would be lost; "
                f"move it away, or export {HEADER} alone"
            )


def _lines_of(path: Path) -> bytes:
    """Version control may have changed the line ends."""
    try:
        return path.read_bytes().replace(b"\r\n", b"\n")
    except OSError as error:
        raise InputError(f"{shown_path(path)}: cannot be read: {error.strerror}") from None


def same_file(first: FilePath, second: FilePath) -> bool:
    """Through links too, and whether or not the file exists yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _obstacle(target: Path) -> str | None:
    if target.is_dir():
        return "it is a folder"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only"
    if target.exists() and not target.is_file():
        return None
    folder = next(parent for parent in target.parents if parent.exists())
    if not folder.is_dir():
        return f"{shown_path(folder)} is a file, not a folder"
    if not os.access(folder, os.W_OK | os.X_OK):
        return f"the folder {shown_path(folder)} is read-only"
    return None
