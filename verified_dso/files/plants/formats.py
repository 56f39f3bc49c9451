"""Plant files of every format, as named variables."""

import re

from verified_dso.files.arrays.binary import parse_arrays
from verified_dso.files.arrays.matlab_text import script_variables
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.documents.parsing import parse_document
from verified_dso.files.plants.tables import table_variables
from verified_dso.files.text.decoding import FilePath, decode, read_bytes, shown_path, suffix_of
from verified_dso.files.text.tables import parse_table
from verified_dso.model.errors import InputError

_JSON = re.compile(r"\s*+(?:\{|\[\s*+\[)")
_SCRIPT = re.compile(r"^[ \t]*+\[|=[ \t]*+(?:\.\.\.\s*+)?\[", re.MULTILINE)


def read_plant_file(path: FilePath) -> Variables:
    name, suffix, content = shown_path(path), suffix_of(path), read_bytes(path)
    if arrays := parse_arrays(content, name, suffix):
        return arrays
    text = decode(content, name)
    if suffix in (".json", ".toml") or _JSON.match(text):
        data = parse_document(text, name, suffix if suffix == ".toml" else ".json").value
        return Variables(name, _flattened(data) if isinstance(data, dict) else {"": data}, text)
    if suffix == ".m" or _SCRIPT.search(text):
        try:
            return Variables(name, script_variables(text))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return Variables(name, table_variables(parse_table(text, name)))


def _flattened(data: dict[str, object], prefix: str = "") -> dict[str, object]:
    values: dict[str, object] = {}
    for key, value in data.items():
        if isinstance(value, dict):
            values |= _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            values[prefix + key] = value
    return values
