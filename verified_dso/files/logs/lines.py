"""A log as JSON Lines, or as one JSON list of the same objects."""

from verified_dso.files.documents.parsing import parse_document
from verified_dso.files.logs.records import Group, Log, Record, Rows
from verified_dso.files.text.scalars import Numeral, describe
from verified_dso.model.errors import InputError

Fields = dict[str, object]


def read_lines(text: str, log: Log) -> None:
    for place, value in _objects(text, log):
        if not isinstance(value, dict):
            raise log.error(f"expected an object, not {describe(value)}", place)
        fields = {key.strip().lower(): item for key, item in value.items()}
        if "k" in fields or "estimate" in fields:
            _read_record(fields, log, place)
        else:
            _read_design(fields, log, place)


def _objects(text: str, log: Log) -> list[tuple[str, object]]:
    if text.lstrip().startswith("["):
        items = parse_document(text, log.name, ".json").value
        return [(f"item {number}", item) for number, item in enumerate(items, start=1)]
    objects = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith(("#", "%", "//")):
            try:
                objects.append((f"line {number}", parse_document(line, "", ".json").value))
            except InputError as error:
                cause = str(error).removeprefix(": ").replace("line 1", f"line {number}", 1)
                raise log.error(f"{cause}; a log has one whole JSON object a line") from None
    return objects


def _text(value: object, log: Log, place: str) -> str:
    if isinstance(value, Numeral):
        return value.text
    if isinstance(value, str | int) and not isinstance(value, bool):
        return str(value)
    raise log.error(f"expected a number or a name, not {describe(value)}", place)


def _flat(value: object) -> list[object]:
    """MATLAB writes a list of one as a number, and NumPy a column as a list of lists."""
    if not isinstance(value, list):
        return [value]
    return [item[0] if isinstance(item, list) and len(item) == 1 else item for item in value]


def _numbers(value: object, group: Group, log: Log, place: str) -> tuple[float, ...]:
    """MATLAB writes NaN as null."""
    texts = ["nan" if item is None else _text(item, log, place) for item in _flat(value)]
    return tuple(log.number(text, group, place) for text in texts)


def _read_record(fields: Fields, log: Log, place: str) -> None:
    for key in ("k", "node", "ages", "estimate"):
        if key not in fields:
            raise log.error(f'the key "{key}" is missing', place)

    def text(value: object, key: str) -> str:
        return _text(value, log, f"{place}: {key}")

    def numbers(key: str, group: Group) -> tuple[float, ...]:
        value = fields.get(key)
        return () if value is None else _numbers(value, group, log, f"{place}: {key}")

    heard = None
    if fields.get("heard") is not None:
        heard = frozenset(log.node(text(name, "heard"), place) for name in _flat(fields["heard"]))
    ages = ["" if age is None else text(age, "ages") for age in _flat(fields["ages"])]
    record = Record(
        place,
        tuple(log.age(age, f"{place}: ages") for age in ages),
        numbers("estimate", "estimates"),
        numbers("y", "measurements"),
        numbers("local", "estimates"),
        heard,
    )
    k, node = log.step(text(fields["k"], "k"), place), log.node(text(fields["node"], "node"), place)
    log.add(k, node, record, None if fields.get("to") is None else text(fields["to"], "to"))


def _read_design(fields: Fields, log: Log, place: str) -> None:
    if not fields.keys() & {"t", "l"}:
        raise log.error('expected the keys "k", "node", "ages", "estimate", or "T" and "L"', place)
    if fields.get("t") is not None:
        log.T = _matrix(fields["t"], log, f"{place}: T")
    gains = fields.get("l") or {}
    if not isinstance(gains, dict):
        raise log.error("L: expected an object with a matrix for each source", place)
    for name, gain in gains.items():
        log.L[log.node(name, f"{place}: L")] = _matrix(gain, log, f"{place}: L")


def _matrix(value: object, log: Log, place: str) -> Rows:
    rows = value if isinstance(value, list) else [value]
    return [list(_numbers(row, "design", log, place)) for row in rows]
