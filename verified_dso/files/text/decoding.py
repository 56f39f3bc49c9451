"""Files as people save them: gzipped or not, in any common encoding, with any line ends."""

import codecs
import contextlib
import gzip
import io
import os
import re
import zlib
from pathlib import Path

from verified_dso.files.text.limits import MAX_FILE_BYTES
from verified_dso.model.errors import InputError

FilePath = str | os.PathLike[str]

SIZE_LIMIT = f"the limit of {MAX_FILE_BYTES // 2**20} MiB"
_GZIP = b"\x1f\x8b"
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document; save the sheet as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"{\\rtf": "rich text; save it as plain text",
}


def shown_path(path: FilePath) -> str:
    """A path for a message, with no control character left to act on the terminal."""
    name = os.fspath(path)
    return name if name.isprintable() and name else repr(name)


def quoted(text: str) -> str:
    """A user's text for a message, cut short if it is long."""
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def suffix_of(path: FilePath) -> str:
    """The suffix in lower case, not counting `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    name = shown_path(path)
    try:
        with open(path, "rb") as file:
            content = _read_to_limit(file)
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{name}: not a valid file name") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{name}: the file is larger than {SIZE_LIMIT}")
    return _unpack(content, name) if content.startswith(_GZIP) else content


def read_text(path: FilePath) -> str:
    """The text of a file, without a byte-order mark and with `\\n` for every line end."""
    return decode(read_bytes(path), shown_path(path))


def decode(content: bytes, name: str) -> str:
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{name}: the file is {what}")
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            cut = "; the file is cut short" if error.end == len(content) else ""
            raise InputError(f"{name}: byte {error.start} is not {encoding.upper()}{cut}") from None
        text = _decode_windows(content, name, error.start)
    if "\0" in text:
        raise InputError(f"{name}: the file is not text: it holds zero bytes")
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _read_to_limit(file: io.BufferedIOBase) -> bytes:
    content = bytearray()
    while len(content) <= MAX_FILE_BYTES and (chunk := file.read(2**20)):
        content += chunk
    return bytes(content)


def _unpack(content: bytes, name: str) -> bytes:
    try:
        unpacked = _read_to_limit(gzip.GzipFile(fileobj=io.BytesIO(content)))
    except EOFError:
        raise InputError(f"{name}: the gzip file is cut short") from None
    except (OSError, zlib.error) as error:
        raise InputError(f"{name}: the gzip file is damaged: {error}") from None
    if len(unpacked) > MAX_FILE_BYTES:
        raise InputError(f"{name}: the file unpacks to more than {SIZE_LIMIT}")
    return unpacked


def _encoding_of(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    head = content[:200]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if 4 * head[zeros::2].count(0) > len(head) and 0 not in head[others::2]:
            return encoding
    return None


def _decode_windows(content: bytes, name: str, first_bad: int) -> str:
    """Windows-1252, unless the bytes look like damaged UTF-8 or like another code page."""
    is_mixed = not content.decode(errors="ignore").isascii()
    if not is_mixed and not re.search(rb"[\x80-\xff]{4}", content):
        with contextlib.suppress(UnicodeDecodeError):
            return content.decode("cp1252")
    line = content.count(b"\n", 0, first_bad) + 1
    raise InputError(f"{name}: line {line}: the encoding is unclear; save the file as UTF-8 text")
