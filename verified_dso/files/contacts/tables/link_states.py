"""The columns that say whether a row's link is up: a state, a weight or a chance."""

import re
from dataclasses import dataclass, field

from verified_dso.files.contacts.reading import Columns
from verified_dso.files.contacts.tables.columns import STATE_ROLES, bare_name, unit_of
from verified_dso.files.text.inventory import Question
from verified_dso.files.text.tables import CellTable, TableRow, looks_numeric
from verified_dso.model.numbers import ONE, Rational
from verified_dso.model.wording import quoted

_NAMES = {
    "up": "(?:is|link)?(?:up|connected|connection|linked|state|status|active|available|online"
    "|alive|present|exists|visible|reachable|inrange|success|delivered|received|enabled|valid|ok)",
    "up or an id": "link|edge|contact|event|action",
    "down": "(?:is|link)?(?:down|lost|failed|dropped|blocked|disconnected|unconnected|outage)",
    "weight": "weight|w|strength|value|count|capacity|bandwidth|throughput|(?:data|bit)?rate",
    "chance": "pdr|prr|prob|probability|chance|confidence|reliability|deliveryratio",
    "loss": "(?:packet)?loss(?:rate|ratio|prob|probability)?",
}
_UP_WORDS = re.compile(r"(?:link[ _-]?)?up|connect(?:ed)?|on(?:line)?|active|ok|success|add(?:ed)?")
_DOWN_WORDS = re.compile(
    r"(?:link[ _-]?)?down|(?:dis|un|not[ _-]?)connect(?:ed)?|off(?:line)?|inactive|lost"
    r"|fail(?:ed|ure)?|drop(?:ped)?|removed?|blocked|timeout"
)
_TRUE = re.compile(r"1(?:[.,]0*(?:e\+00)?)?|100 ?%|true|yes|y|t")
_FALSE = re.compile(r"0(?:[.,]0*(?:e\+00)?)?(?: ?%)?|false|no|n|f")
_WAYS = {"directed": False, "undirected": True, "mutual": True}
_MOST_COLUMNS = 200
DOWN = "marked as down"


@dataclass
class LinkStates:
    """By the position of a row."""

    down: dict[int, str] = field(default_factory=dict)
    """Why it gives no link."""
    chances: dict[int, Rational] = field(default_factory=dict)
    both_ways: list[bool] | None = None
    columns: set[int] = field(default_factory=set)


def read_states(table: CellTable, rows: list[TableRow], columns: Columns) -> LinkStates:
    """Every column without another role is looked at, whatever it is called."""
    states = LinkStates()
    given = {index: role for role, index in columns.places.items()}
    for index in range(min(max(len(row.cells) for row in rows), _MOST_COLUMNS)):
        if index in columns.skipped or given.get(index, "up") not in STATE_ROLES:
            continue
        if _read_column(table, rows, columns, index, given.get(index), states):
            states.columns.add(index)
    return states


def _read_column(
    table: CellTable,
    rows: list[TableRow],
    columns: Columns,
    index: int,
    given: str | None,
    into: LinkStates,
) -> bool:
    """Whether the column says something of the links. `given` is its role in `columns`."""
    title = "".join(table.titles[index : index + 1])
    role = given or _role_of(title)
    cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
    words = {cell.lower() for cell in set(cells)}
    if words <= _WAYS.keys():
        into.both_ways = [_WAYS[cell.lower()] for cell in cells]
        return True
    if role in ("weight", "chance", "pdr", "loss"):
        are_numbers = given is not None or _are_numbers(words - {""}, role)
        return are_numbers and _by_number(table, rows, cells, index, role, into)
    if (downs := _down_words(words, role)) is not None or given:
        _by_word(table, rows, cells, index, downs or set(), into)
        return True
    if not title and all(map(_is_state, words)) and any(map(_FALSE.fullmatch, words)):
        question = f"{table.name}: column {index + 1} may say whether each link is up"
        raise Question(question, "columns", [columns.written(up=index), columns.written(_=index)])
    return False


def _role_of(title: str) -> str:
    name = bare_name(title)
    return next((role for role, names in _NAMES.items() if re.fullmatch(names, name)), "")


def _by_word(
    table: CellTable,
    rows: list[TableRow],
    cells: list[str],
    index: int,
    downs: set[str],
    into: LinkStates,
) -> None:
    for position, cell in enumerate(map(str.lower, cells)):
        if cell in downs:
            into.down[position] = DOWN
        elif not (_is_state(cell) or looks_numeric(cell)):
            cause = f"{quoted(cell)} in column {table.title(index)} is neither up nor down"
            advice = "`_` in `columns` skips a column"
            raise table.error(rows[position], f"{cause}; {advice}", "not-a-state")


def _are_numbers(words: set[str], role: str) -> bool:
    """One odd cell, such as NaN, must not hide the zeros of a column. It is then refused."""
    numbers = set(filter(looks_numeric, words))
    return bool(numbers) and (
        numbers == words or role == "chance" or any(map(_FALSE.fullmatch, numbers))
    )


def _is_state(word: str) -> bool:
    return any(words.fullmatch(word) for words in (_TRUE, _FALSE, _UP_WORDS, _DOWN_WORDS))


def _down_words(words: set[str], role: str) -> set[str] | None:
    """The words that mean no link, or None if this is no column of states."""
    plain = set(filter(_DOWN_WORDS.fullmatch, words))
    marks = plain | set(filter((_TRUE if role == "down" else _FALSE).fullmatch, words))
    are_states = all(map(_is_state, words))
    if role in ("up", "down"):
        counts = {word for word in words if looks_numeric(word) and not _FALSE.fullmatch(word)}
        marks |= counts if role == "down" else words & {"-1"}
        return marks if marks or are_states else None
    return marks if (plain and are_states) or (role and (plain or are_states)) else None


def _by_number(
    table: CellTable,
    rows: list[TableRow],
    cells: list[str],
    index: int,
    role: str,
    states: LinkStates,
) -> bool:
    """False if the numbers cannot be what the title suggests, such as a loss in dB."""
    examples = dict(zip(reversed(cells), reversed(rows), strict=True))
    values = {cell: table.number(row, index) for cell, row in examples.items() if cell}
    if "" in examples and role != "weight" and not table.is_graph:
        raise table.error(examples[""], f"column {table.title(index)} is empty", "not-a-number")
    if role != "weight":
        is_percent = unit_of("".join(table.titles[index : index + 1])) == "%"
        if (shares := _as_chances(values, is_percent, is_loss=role == "loss")) is None:
            return False
        values = shares
        chances = {cell: value for cell, value in values.items() if 0 < value < 1}
        states.chances |= {at: chances[cell] for at, cell in enumerate(cells) if cell in chances}
    none = {cell for cell, value in values.items() if not value or (value < 0 and role != "weight")}
    reason = f"{table.title(index)} is {'total' if role == 'loss' else 0}"
    states.down |= {position: reason for position, cell in enumerate(cells) if cell in none}
    return True


def _as_chances(
    values: dict[str, Rational], is_percent: bool, is_loss: bool
) -> dict[str, Rational] | None:
    """The chance of a link for each cell. A cell with its own percent sign needs no scale."""
    bare = [value for cell, value in values.items() if not cell.endswith("%")]
    scale = 100 if is_percent or (max(bare, default=ONE) > 1 and not is_loss) else 1
    shares = {cell: it if cell.endswith("%") else it / scale for cell, it in values.items()}
    if any(it > 1 or (it < 0 and is_loss) for it in shares.values()):
        return None
    return {cell: 1 - it for cell, it in shares.items()} if is_loss else shares
