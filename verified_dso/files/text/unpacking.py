"""The content of a file that may be compressed, or lie in a zip archive."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from verified_dso.files.text.limits import MAX_FILE_BYTES
from verified_dso.model.errors import InputError
from verified_dso.model.wording import first_few

SIZE_LIMIT = f"the limit of {MAX_FILE_BYTES // 2**20} MiB"
ZIP = b"PK\x03\x04"
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
# These are zip archives too, but their members mean something only together.
_WHOLE = re.compile(r"xl/workbook\.xml|mimetype|\[Content_Types\]\.xml")


class Content(NamedTuple):
    data: bytes
    suffix: str
    """That of the file inside, in lower case."""


def unpacked(path: Path) -> Content:
    """A path may go on into a zip archive, as in `traces.zip/monday.csv`."""
    outer = next((it for it in path.parents if it.suffix.lower() == ".zip" and it.is_file()), path)
    with open(outer, "rb") as file:
        data = _read_to_limit(file, "is larger than")
    name = path.name
    if outer != path:
        data, name = _member(data, path.relative_to(outer).as_posix())
    elif data.startswith(ZIP) and path.suffix.lower() != ".npz":
        data, name = _member(data, None)
    for kind, (start, opener) in _COMPRESSIONS.items():
        if re.match(start, data):
            with damage_named(f"{kind} file"):
                data = _read_to_limit(opener(io.BytesIO(data)), "unpacks to more than")
    return Content(data, Path(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix)


def open_archive(data: bytes) -> zipfile.ZipFile:
    """An archive that is read whole. A member never gives more than the size that it declares."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"the file unpacks to more than {SIZE_LIMIT}", kind="limit")
    return archive


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise InputError("the archive needs a password; unpack it first", kind="other-format")
    if member.file_size > MAX_FILE_BYTES:
        raise InputError(f"the file unpacks to more than {SIZE_LIMIT}", kind="limit")
    # With the other methods, zipfile unpacks a whole block whatever the declared size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            "the archive is packed by another method than deflate; unpack it first",
            kind="other-format",
        )
    with archive.open(member) as file:
        return _read_to_limit(file, "unpacks to more than")


@contextmanager
def damage_named(what: str) -> Iterator[None]:
    """Libraries raise a dozen kinds of error on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except EOFError:
        raise InputError(f"the {what} is cut short", kind="damaged") from None
    except Exception as error:
        raise InputError(
            f"the {what} is damaged or cut short: {cause(str(error))}", kind="damaged"
        ) from None


def cause(text: str) -> str:
    """What a library said, fit for a message."""
    return text[:150] if text.isprintable() else repr(text[:150])


def _member(data: bytes, wanted: str | None) -> tuple[bytes, str]:
    with damage_named("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = {
            member.filename: member
            for member in archive.infolist()
            if not member.is_dir() and not re.search(r"(^|/)(\.[^/]|__MACOSX/)", member.filename)
        }
        if wanted is None:
            if any(map(_WHOLE.fullmatch, files)) or all(name.endswith(".npy") for name in files):
                return data, ""
            wanted = next(iter(files)) if len(files) == 1 else None
        if wanted not in files:
            names = first_few(list(map(cause, files)), 8)
            raise InputError(
                f"the archive holds {names}; choose one by adding its "
                "name to the path, as in traces.zip/monday.csv",
                kind="several-files",
            )
        return read_member(archive, files[wanted]), wanted


def _read_to_limit(file: Any, excess: str) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(2**20):
        if content.tell() + len(chunk) > MAX_FILE_BYTES:
            raise InputError(f"the file {excess} {SIZE_LIMIT}", kind="limit")
        content.write(chunk)
    return content.getvalue()
