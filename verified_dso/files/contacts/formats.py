"""Network files, whose format is recognised by their content."""

import re

from verified_dso.files.arrays.binary import parse_arrays
from verified_dso.files.arrays.matrix_market import is_matrix_market, read_matrix_market
from verified_dso.files.arrays.scripts import script_variables
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.contacts.graphs.attributes import dict_edge_list
from verified_dso.files.contacts.graphs.matrices import read_arrays, read_matrix_table
from verified_dso.files.contacts.graphs.node_link import read_graph_json
from verified_dso.files.contacts.graphs.xml_formats import read_graph_xml
from verified_dso.files.contacts.odd_names import note_odd_names
from verified_dso.files.contacts.reading import NetworkKeys
from verified_dso.files.contacts.simulators.ion import is_ion, read_ion
from verified_dso.files.contacts.simulators.one import is_one, read_one
from verified_dso.files.contacts.tables import k7
from verified_dso.files.contacts.tables.columns import find_header
from verified_dso.files.contacts.tables.rows import read_contact_table
from verified_dso.files.contacts.tables.unnamed import ADJACENCY_LIST
from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.documents.parsing import parse_document
from verified_dso.files.text.decoding import FilePath, decode, read_content, shown_path
from verified_dso.files.text.delimiters import parse_table
from verified_dso.files.text.inventory import Question, unused_notes
from verified_dso.files.text.limits import MAX_ELEMENTS, has_more_cells
from verified_dso.files.text.tables import CellTable
from verified_dso.files.text.workbooks import is_workbook, read_sheets
from verified_dso.model.errors import file_error
from verified_dso.model.wording import quoted

_NOT_READ = {
    r"^\s*graph\s*\[": "GML",
    r"^\s*\*(?i:vertices)\s": "Pajek's format",
    r"^\s*(?:strict )?(?:di)?graph\b[^\n{]*\{": "Graphviz's DOT",
    r"^\$node_\([0-9]+\) set ": "an ns-2 movement script",
}
# A line of JSON may also be the title of a table.
_JSON = re.compile(r"\s*+(?:\[\s*+[\[{]|\{(?!.*\}[ \t]*+\n\s*+\w))")
_JSON_LINES = re.compile(r"\s*+\{.*\}[ \t]*+\n\s*+\{")
_DICT_EDGE = re.compile(r"^[^\s,{]+[ \t,][^\s,{]+[ \t,]\{(?:\}|')", re.MULTILINE)


def read_contacts(path: FilePath, reading: NetworkKeys) -> ContactTrace:
    name, (content, suffix) = shown_path(path), read_content(path)
    if is_workbook(content):
        trace = _from_workbook(name, read_sheets(content, name), reading)
    elif arrays := parse_arrays(content, name, suffix):
        trace = read_arrays(arrays, reading)
    else:
        text = decode(content, name)
        del content
        trace = _from_text(text, name, suffix, reading)
    if not trace.names:
        raise file_error(name, "the file holds no contacts", "empty")
    note_odd_names(trace)
    return trace


def _from_text(text: str, name: str, suffix: str, reading: NetworkKeys) -> ContactTrace:
    head = text[:20_000]
    if suffix in (".adjlist", ".multiline_adjlist"):
        raise file_error(name, f"the file is {ADJACENCY_LIST}", "other-format")
    for mark, what in _NOT_READ.items():
        if re.search(mark, head[:2000], re.MULTILINE):
            raise file_error(
                name,
                f"the file is {what}, which is not read; save it as GraphML or CSV",
                "other-format",
            )
    if re.match(r"\s*+<[?!\w]", head) and re.search(r"<\?xml|</|/>", head):
        return read_graph_xml(text, name, reading)
    if is_matrix_market(head):
        return read_arrays(Variables(name, {"": read_matrix_market(text, name)}), reading)
    is_script, is_json = suffix in (".m", ".jl"), _JSON.match(head) and not k7.has_header(head)
    if not (is_script or is_json or _DICT_EDGE.search(head)):
        return _from_table(parse_table(k7.with_lists_joined(text), name), reading)
    if has_more_cells(text, 3 * MAX_ELEMENTS):
        limit = f"the limit of {3 * MAX_ELEMENTS:,}"
        raise file_error(name, f"the file has more values than {limit}; save it as CSV", "limit")
    if is_script:
        return read_arrays(
            script_variables(text, name, "julia" if suffix == ".jl" else "matlab"), reading
        )
    if is_json:
        if _JSON_LINES.match(head):
            text = "[" + re.sub(r"\}(?=\s*+\{)(?=[ \t]*+\n)", "},", text) + "]"
        return read_graph_json(parse_document(text, name, ".json"), reading)
    return dict_edge_list(text, name).trace(reading)


def _from_workbook(name: str, sheets: dict[str, CellTable], reading: NetworkKeys) -> ContactTrace:
    tables = [title for title, table in sheets.items() if len(table.rows[-1].cells) > 1]
    chosen = reading.variable or (tables[0] if len(tables) == 1 else "")
    if chosen not in sheets:
        raise Question(
            f"{name}: the sheet to read is not named", "variable", (tables or list(sheets))[:4]
        )
    table = sheets[chosen]
    table.require_trusted()
    margin = min(next(j for j, cell in enumerate(row.cells) if cell) for row in table.rows)
    for row in table.rows:
        del row.cells[:margin]
    width = max(j + 1 for row in table.rows for j, cell in enumerate(row.cells) if cell)
    for row in table.rows:
        row.cells[:] = (row.cells + [""] * width)[:width]
    trace = _from_table(table, reading)
    trace.takes.add("variable")
    trace.notes += unused_notes(name, "sheet", [quoted(it) for it in sheets if it != chosen])
    return trace


def _from_table(table: CellTable, reading: NetworkKeys) -> ContactTrace:
    if not table.rows:
        raise file_error(table.name, "the file holds no contacts", "empty")
    trace = None
    if is_ion(table):
        trace = read_ion(table, reading)
    elif is_one(table):
        trace = read_one(table, reading)
    elif reading.axes or not (
        reading.step or reading.columns or reading.range or find_header(table, reading)
    ):
        trace = read_matrix_table(table, reading)
    trace = trace or read_contact_table(table, reading)
    trace.notes += table.notes()
    return trace
