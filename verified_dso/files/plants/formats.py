"""Plant files of every format, as named variables."""

import re

from verified_dso.files.arrays.binary import parse_arrays
from verified_dso.files.arrays.literals import Dialect
from verified_dso.files.arrays.matrix_market import is_matrix_market, read_matrix_market
from verified_dso.files.arrays.scripts import script_variables
from verified_dso.files.arrays.values import Unreadable, flattened
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.documents.parsing import parse_document
from verified_dso.files.plants.tables import ROLE_NAMES, table_variables
from verified_dso.files.text.decoding import FilePath, decode, read_content, shown_path
from verified_dso.files.text.delimiters import parse_table
from verified_dso.files.text.limits import MAX_PLANT_CELLS, has_more_cells
from verified_dso.files.text.tables import CellTable
from verified_dso.files.text.workbooks import is_workbook, read_sheets
from verified_dso.model.errors import InputError, file_error
from verified_dso.model.limits import MAX_STATES

# A semicolon, or a space between numbers, makes nested brackets MATLAB's or NumPy's.
_JSON = re.compile(r"\s*+(?:\{|\[\s*+\[(?![^\"]*?(?:;|[0-9.\]]\s++[-0-9\[])))")
_SCRIPT = re.compile(
    r"^[ \t]*+\[|=[ \t]*+(?:\.\.\.\s*+)?-?(?:\w*+\[|(?:zeros|ones|eye|diag|np\.\w++)\()",
    re.MULTILINE,
)
_DIALECTS: dict[str, Dialect] = {".m": "matlab", ".jl": "julia"}
_CONTINUOUS = re.compile("continuous[- ]time", re.IGNORECASE)


def read_plant_file(path: FilePath) -> Variables:
    name, (content, suffix) = shown_path(path), read_content(path)
    if is_workbook(content):
        return _from_tables(name, read_sheets(content, name))
    if arrays := parse_arrays(content, name, suffix):
        return arrays
    text = decode(content, name)
    del content
    if has_more_cells(text, MAX_PLANT_CELLS):
        raise file_error(
            name,
            f"the file has more numbers than the limit of {MAX_PLANT_CELLS:,}; "
            f"a plant has at most {MAX_STATES} states",
            "limit",
        )
    variables = _from_text(text, name, suffix)
    if (said := _CONTINUOUS.search(text)) and "discret" not in text.lower():
        variables.unread.append((text.count("\n", 0, said.start()) + 1, said[0]))
    return variables


def _from_text(text: str, name: str, suffix: str) -> Variables:
    if is_matrix_market(text):
        return Variables(name, {"": read_matrix_market(text, name)})
    if re.match(r"\s*+<[?!\w]", text):
        raise file_error(
            name, "the file is XML or HTML, which is not read as a plant", "other-format"
        )
    if suffix in (".json", ".toml") or (suffix not in _DIALECTS and _JSON.match(text)):
        data = parse_document(text, name, suffix if suffix == ".toml" else ".json").value
        return Variables(name, flattened(data) if isinstance(data, dict) else {"": data}, text)
    if suffix in _DIALECTS or _SCRIPT.search(text):
        return script_variables(text, name, _DIALECTS.get(suffix, "any"))
    return _from_tables(name, {"": parse_table(text, name)})


def _from_tables(name: str, sheets: dict[str, CellTable]) -> Variables:
    """A sheet lends its name to a matrix that has none. Sheets of named ones are like structs."""
    found: dict[str, object] = {}
    remarks: list[str] = []
    for title, table in sheets.items():
        try:
            named = table_variables(table)
        except InputError as error:
            if len(sheets) == 1:
                raise
            found[title] = Unreadable(error.cause, error.kind, error.line)
            continue
        remarks += table.notes()
        only = _lone_matrix(named)
        is_named_by_sheet = only is not None and (len(sheets) > 1 or not only)
        found[title] = named.pop(only or "") if is_named_by_sheet else named
        found |= named if is_named_by_sheet else {}
    structs = [value for value in found.values() if isinstance(value, dict)]
    names = [key for struct in structs for key in struct]
    if len(set(names)) == len(names):
        others = {key: value for key, value in found.items() if not isinstance(value, dict)}
        found = others | {key: value for struct in structs for key, value in struct.items()}
    variables = Variables(name, flattened(found))
    variables.alone, variables.remarks = _lone_matrix(dict(variables.values)), remarks
    return variables


def _lone_matrix(named: dict[str, object]) -> str | None:
    """The one word above a lone matrix may be no more than a title."""
    keys = [key for key, value in named.items() if not isinstance(value, str)]
    if len(keys) == 1 and keys[0].casefold() not in ROLE_NAMES:
        return keys[0]
    return "" if "" in named else None
