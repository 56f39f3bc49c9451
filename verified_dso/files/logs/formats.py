"""A recorded run in any supported format, recognised by its content."""

import re
from collections.abc import Sequence

from verified_dso.files.arrays.binary import parse_arrays
from verified_dso.files.logs.arrays import read_variables
from verified_dso.files.logs.lines import read_lines
from verified_dso.files.logs.records import Log
from verified_dso.files.logs.table import read_rows
from verified_dso.files.text.decoding import FilePath, decode, read_bytes, shown_path, suffix_of

_JSON_LINE = re.compile(r"^[ \t]*\[?[ \t]*\{", re.MULTILINE)


def read_log(path: FilePath, nodes: Sequence[str]) -> Log:
    log, content = Log(shown_path(path), nodes), read_bytes(path)
    variables = parse_arrays(content, log.name, suffix_of(path))
    if variables is not None:
        read_variables(variables, log)
    else:
        text = decode(content, log.name)
        if not text.strip():
            raise log.error("the file is empty")
        (read_lines if _JSON_LINE.search(text) else read_rows)(text, log)
    if not log.states:
        raise log.error("it records no state")
    return log
