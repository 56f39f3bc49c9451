"""A recorded run in any supported formats, each file recognised by its content."""

import re
from collections.abc import Sequence

from verified_dso.files.arrays.binary import parse_arrays
from verified_dso.files.logs.arrays import read_variables
from verified_dso.files.logs.digits import Printing
from verified_dso.files.logs.lines import read_lines
from verified_dso.files.logs.records import Basis, Log
from verified_dso.files.logs.table import read_comments, read_table
from verified_dso.files.text.decoding import FilePath, decode, read_content, shown_path
from verified_dso.files.text.delimiters import parse_table
from verified_dso.files.text.workbooks import is_workbook, read_sheets
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import and_list

# That column holds names with spaces between them, which then divide no cells.
_HEARD_AFTER_A_TAB = re.compile(r"^[^ ,;#%\n]*\theard\b[^ ,;\n]*$", re.MULTILINE | re.IGNORECASE)
_JSON_LINE = re.compile(r"^[ \t]*\[?[ \t]*\{", re.MULTILINE)


def read_log(paths: Sequence[FilePath], scenario: Scenario, basis: Basis | None = None) -> Log:
    """The files are parts of one log."""
    log = Log(scenario.nodes, scenario.n, [C.nrows() for C in scenario.sensors], basis)
    if scenario.delay or any(scenario.delays.values()):
        log.delay_range = scenario.delay_range
    for path in paths:
        log.name = shown_path(path)
        log.printings.setdefault(log.name, Printing())
        _read_part(path, log)
    log.name = and_list(list(log.printings))
    if not any(record.estimate for record in log.states.values()):
        raise log.error("it records no state")
    return log


def _read_part(path: FilePath, log: Log) -> None:
    content, suffix = read_content(path)
    if is_workbook(content):
        for table in read_sheets(content, log.name).values():
            table.require_trusted()
            read_table(table, log)
            read_comments("\n".join(" ".join(row.cells) for row in table.comments), log)
    elif (variables := parse_arrays(content, log.name, suffix)) is not None:
        read_variables(variables, log)
    elif not (text := decode(content, log.name)).strip():
        raise log.error("the file is empty")
    elif _JSON_LINE.search(text):
        read_lines(text, log)
    else:
        read_table(
            parse_table(text, log.name, "\t" if _HEARD_AFTER_A_TAB.search(text) else None), log
        )
        read_comments(text, log)
