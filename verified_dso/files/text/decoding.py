"""Files as people save them: packed or not, in any common encoding, with any line ends."""

import codecs
import contextlib
import os
import re
from pathlib import Path

from verified_dso.files.text.unpacking import Content, unpacked
from verified_dso.model.errors import InputError, file_error

FilePath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    rb"PK\x03\x04.*opendocument": "an OpenDocument file; save it as .xlsx or CSV",
    rb"PK\x03\x04": "a workbook or another Office document; save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an old or locked Office document; save it as .xlsx or CSV",
    rb"\{\\rtf": "rich text; save it as plain text",
    rb"Octave-1-[LB]": "in Octave's binary format, which is not read; use `save -v7`",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code; save it with numpy.savez",
    rb"PAR1|ARROW1": "a Parquet or Arrow table, which is not read; save it as CSV",
    rb"RD[AX][23]\n|X\n\0\0\0": "in R's own format, which is not read; use write.csv",
    rb"SQLite format": "an SQLite database, which is not read; export the table as CSV",
    rb"CDF[\x01\x02\x05]": "in the NetCDF format, which is not read; save it as .npz or .mat",
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}M<": "a packet capture; export it as CSV",
    rb"#ROSBAG|\x89MCAP": "a ROS recording, which is not read; export it as CSV",
    rb"%PDF-": "a PDF document; save the numbers as plain text",
    rb"7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd|.{257}ustar": "a 7z, RAR, zstd or tar archive; unpack it",
}


def shown_path(path: FilePath) -> str:
    """A path for a message, with no control character left to act on the terminal."""
    name = os.fspath(path)
    return name if name.isprintable() and name else repr(name)


def suffix_of(path: FilePath) -> str:
    """The suffix in lower case, not counting `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_content(path: FilePath) -> Content:
    """The content of a file, unpacked if it is compressed or lies in a zip archive."""
    try:
        return unpacked(Path(path))
    except InputError as error:
        raise error.in_file(shown_path(path)) from None
    except FileNotFoundError:
        cause = "no such file"
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
    except ValueError:
        cause = "not a valid file name"
    raise file_error(shown_path(path), cause, "no-file")


def read_bytes(path: FilePath) -> bytes:
    return read_content(path).data


def read_text(path: FilePath) -> str:
    """The text of a file, without a byte-order mark and with `\\n` for every line end."""
    return decode(read_bytes(path), shown_path(path))


def decode(content: bytes, name: str) -> str:
    for start, what in _NOT_TEXT.items():
        if re.match(start, content[:300], re.DOTALL):
            raise file_error(name, f"the file is {what}", "other-format")
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            cut = "; the file is cut short" if error.end == len(content) else ""
            raise file_error(
                name, f"byte {error.start} is not {encoding.upper()}{cut}", "damaged"
            ) from None
        text = _decode_windows(content, name, error.start)
    if "\0" in text:
        raise file_error(name, "the file is not text: it holds zero bytes", "other-format")
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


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
    raise file_error(name, "the encoding is unclear; save the file as UTF-8 text", "encoding", line)
