"""Text split into a table, by the delimiter that its rows use."""

import csv
import re
import unicodedata
from collections.abc import Iterator

from verified_dso.files.text.limits import MAX_COLUMNS, MAX_ENTRIES, MAX_LINES, has_more_cells
from verified_dso.files.text.tables import (
    COMMENT,
    GROUPED,
    HEADER_WITHIN,
    MARKED_NAME,
    NUMBER,
    CellTable,
    TableRow,
)
from verified_dso.model.errors import file_error

_SAMPLE_LINES = 50
_WIDE = 1000
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')


def parse_table(text: str, name: str, delimiter: str | None = None) -> CellTable:
    """Split at tabs, semicolons, commas, bars or white space, whichever the rows use."""
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ").removesuffix("\x1a")
    if (height := text.count("\n")) > MAX_LINES:
        raise file_error(name, f"the file has more lines than the limit of {MAX_LINES:,}", "limit")
    if has_more_cells(text, max(MAX_ENTRIES, _WIDE * height)):
        raise file_error(
            name, f"the table has more cells than the limit of {MAX_ENTRIES:,}", "limit"
        )
    lines = text.split("\n")
    open_line = len(lines) if lines[-1].strip() else None
    if announced := re.fullmatch(r'"?sep=([,;|\t])"?[ ,;]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = announced[1] if announced else delimiter or _delimiter_of(lines)
    table = CellTable(name, [], [], delimiter, open_line)
    marked: list[TableRow] = []
    for number, line in _joined_in_quotes(lines, delimiter, name):
        if len(line) > MAX_COLUMNS and has_more_cells(line, MAX_COLUMNS):
            limit = f"the limit of {MAX_COLUMNS:,}"
            raise file_error(name, f"the row has more columns than {limit}", "limit", number)
        if COMMENT.match(line):
            if MARKED_NAME.match(line):
                marked.append(TableRow(number, _cells(line, delimiter)))
            if len(table.comments) < HEADER_WITHIN:
                words = line.lstrip(' \t"#%/')
                table.comments.append(TableRow(number, _cells(words, _delimiter_of([words]))))
        elif any(cells := _cells(line, delimiter)):
            table.rows.append(TableRow(number, cells))
    table.sort_out_marked_rows(marked)
    return table


def _joined_in_quotes(
    lines: list[str], delimiter: str | None, name: str
) -> Iterator[tuple[int, str]]:
    """The lines and their numbers, where a quoted cell may go on over several."""
    opening = re.compile(rf'(?:^|{re.escape(delimiter or " ")}) {{0,20}}"(?:[^"]|"")*+$')
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        parts = [line]
        if line.count('"') % 2 and opening.search(line) and not COMMENT.match(line):
            for _, more in numbered:
                parts.append(more)
                if more.count('"') % 2:
                    break
            else:
                raise file_error(
                    name, "a quote is left open, or the file is cut short", "damaged", number
                )
        yield number, " ".join(parts)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if '"' in line:
        if delimiter is None:
            return [(inside or bare).strip() for inside, bare in _SPACED_CELL.findall(line)]
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a cell past the module's limit on length
            cells = [cell.strip().strip('"') for cell in line.split(delimiter)]
    else:
        if "#" in line or "%" in line:
            # Where cells may hold spaces, the mark may be part of a name.
            remark = r"\s[#%](?:\s|$)" if delimiter is None else r"(?<=[0-9])\s+(?:#$|[#%]\s+\w)"
            line = re.split(remark, line, maxsplit=1)[0]
        cells = line.split(delimiter)
    return list(map(str.strip, cells))


def _sample(lines: list[str]) -> Iterator[str]:
    """Lines from the end, where titles are not, with quoted text blanked."""
    taken = 0
    for line in reversed(lines):
        if re.search("[0-9]", line) and not COMMENT.match(line):
            yield re.split(r"\s[#%]\s", _QUOTED.sub("q", line[:5000]))[0]
            taken += 1
            if taken == _SAMPLE_LINES:
                return


def _delimiter_of(lines: list[str]) -> str | None:
    sample = list(_sample(lines)) or [lines[0][:5000]]
    for delimiter in "\t;,|":
        using = [line for line in sample if delimiter in line]
        # In a tie the last line decides, unless it was cut before any delimiter.
        is_last = delimiter in sample[0] or not re.search(r"\S[\s,;|]", sample[0])
        is_usual = 2 * len(using) + is_last > len(sample)
        if is_usual and not _is_spaced(using, delimiter):
            return delimiter
    return None


def _is_spaced(lines: list[str], delimiter: str) -> bool:
    """Whether the delimiter only seems to be one, in rows that white space divides."""
    words = [line.split() for line in lines]
    if delimiter == ",":
        commas = (word for line in words for word in line if "," in word)
        return all(len(line) > 1 for line in words) and all(
            GROUPED.fullmatch(word) or (NUMBER.fullmatch(word) and "," not in (word[0], word[-1]))
            for word in commas
        )
    if delimiter != "\t":
        return False
    if all(re.search(r"[;,] *\t", line) for line in lines):
        return True
    cells = [line.split("\t") for line in lines]
    is_uneven = len(set(map(len, cells))) > 1 == len(set(map(len, words)))
    return is_uneven or any(
        len(parts := cell.split()) > 1
        and all(map(NUMBER.fullmatch, parts))
        and not GROUPED.fullmatch(cell.strip())
        for line in cells
        for cell in line
    )
