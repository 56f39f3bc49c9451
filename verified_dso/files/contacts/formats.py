"""Contact files, whose format is recognised by their content."""

from collections import Counter

from verified_dso.files.contacts.plans import is_ion, is_one, read_ion, read_one
from verified_dso.files.contacts.tables import Columns, read_contact_table
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.decoding import FilePath, quoted, read_text, shown_path
from verified_dso.files.text.tables import parse_table
from verified_dso.model.errors import InputError


def read_contacts(path: FilePath, columns: Columns | None, directed: bool | None) -> ContactTrace:
    table = parse_table(read_text(path), shown_path(path))
    if not table.rows:
        raise InputError(f"{table.name}: the file holds no contacts")
    if is_ion(table):
        trace = read_ion(table)
    elif is_one(table):
        trace = read_one(table)
    else:
        trace = read_contact_table(table, columns, directed)
    if not trace.names:
        raise InputError(f"{table.name}: the file holds no contacts")
    trace.notes += _doubts(trace)
    return trace


def _doubts(trace: ContactTrace) -> list[str]:
    doubts = []
    if not trace.format and _may_be_cut(trace):
        doubts.append(
            f"{trace.name} may be cut short: it stops without a line end, at "
            f"{quoted(trace.table.rows[-1].cells[-1])}, which is unlike the rows before."
        )
    spellings = Counter(name.casefold() for name in trace.names)
    if alike := sorted(name for name in trace.names if spellings[name.casefold()] > 1):
        doubts.append(
            f"{trace.name}: names that differ in letter case, such as {quoted(alike[0])}, "
            "are different nodes."
        )
    return doubts


def _may_be_cut(trace: ContactTrace) -> bool:
    """A cut inside the last cell leaves a valid row, but an odd node or a short time."""
    *above, last = trace.table.rows
    if last.line != trace.table.open_line:
        return False
    cell = last.cells[-1]
    if cell in trace.names:
        is_new = not any(cell in row.cells for row in above)
        return is_new and any(name.startswith(cell) for name in trace.names - {cell})
    before = [row.cells[-1] for row in above[-3:]]
    return len(before) == 3 and all(len(other) > len(cell) for other in before)
