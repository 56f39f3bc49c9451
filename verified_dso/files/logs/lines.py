"""A log as JSON Lines, or as one JSON list of the same objects."""

from contextlib import suppress
from functools import partial

from verified_dso.files.documents.parsing import parse_document
from verified_dso.files.logs.digits import Group
from verified_dso.files.logs.names import role_of
from verified_dso.files.logs.records import Log, LogPlace, LogRecord, Rows
from verified_dso.files.text.inventory import unused_notes
from verified_dso.files.text.scalars import Numeral, describe
from verified_dso.model.errors import InputError
from verified_dso.model.wording import quoted

Fields = dict[str, object]

_SPELLED = {"t": "T", "b": "B"}


def read_lines(text: str, log: Log) -> None:
    unused: dict[str, None] = {}
    objects = _objects(text, log)
    has_delays = log.delay_range is not None and any(_states_a_delay(it) for _, it in objects)
    for where, value in objects:
        fields = _object(value, log, place := log.place(where))
        if {"k", "estimate", "xhat"} & set(map(role_of, fields)):
            unused |= dict.fromkeys(_read_record(fields, log, place, has_delays))
        else:
            unused |= dict.fromkeys(_read_design(fields, log, place))
    log.notes += unused_notes(log.name, "key", list(map(quoted, unused)))


def _states_a_delay(record: object) -> bool:
    """Whether a message in its inbox does."""
    fields = record.items() if isinstance(record, dict) else ()
    inbox = (item for key, value in fields if key.lower() == "inbox" for item in _flat(value))
    return any("delay" in map(role_of, item) for item in inbox if isinstance(item, dict))


def _objects(text: str, log: Log) -> list[tuple[str, object]]:
    if text.lstrip().startswith("["):
        items = parse_document(text, log.name, ".json").value
        return [(f"item {number}", item) for number, item in enumerate(items, start=1)]
    objects = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith(("#", "%", "//")):
            objects.append((f"line {number}", _parsed(line, number, log)))
    return objects


def _parsed(line: str, number: int, log: Log) -> object:
    with suppress(InputError):
        return parse_document(line, log.name, ".json").value
    try:
        # In its place in the file, so that the error names the right line.
        return parse_document("\n" * (number - 1) + line, log.name, ".json").value
    except InputError as error:
        raise error.reworded(f"{error}; a log has one whole JSON object a line") from None


def _object(value: object, log: Log, place: LogPlace) -> Fields:
    if not isinstance(value, dict):
        raise log.error(f"expected an object, not {describe(value)}", place)
    return {key.strip(): item for key, item in value.items() if item is not None or role_of(key)}


def _text(value: object, log: Log, place: LogPlace) -> str:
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


def _numbers(value: object, group: Group | None, log: Log, place: LogPlace) -> tuple[float, ...]:
    """MATLAB writes NaN as null."""
    texts = ["nan" if item is None else _text(item, log, place) for item in _flat(value)]
    return tuple(log.number(text, group, place) for text in texts)


class _Keys:
    """The keys of one object, by role. What is never asked for is left over."""

    def __init__(self, fields: Fields, log: Log, place: LogPlace) -> None:
        self.left, self._log, self._place = dict(fields), log, place
        self._keys: dict[str, str] = {}
        for key in sorted(fields, key=lambda key: key.lower() != role_of(key)):
            self._keys.setdefault(role_of(key) or key.lower(), key)

    def __contains__(self, role: str) -> bool:
        return role in self._keys

    def take(self, role: str) -> object:
        return self.left.pop(self._keys[role]) if role in self else None

    def text(self, role: str) -> str:
        if role not in self:
            raise self._log.error(f'the key "{role}" is missing', self._place)
        return _text(self.take(role), self._log, self._place.at(role))

    def numbers(self, role: str, group: Group) -> tuple[float, ...]:
        value = self.take(role)
        return () if value is None else _numbers(value, group, self._log, self._place.at(role))

    def said(self, k: int) -> tuple[tuple[float | None, ...], tuple[float, ...]]:
        """The ages and the estimate of step k. A record of other things alone has neither."""
        roles = [role for role in ("estimate", "xhat") if role in self]
        dated = "stamps" if roles and "stamps" in self and "ages" not in self else "ages"
        log, place = self._log, self._place.at(dated)
        if bool(roles) != (dated in self):
            raise log.error(f'the key "{"ages" if roles else "estimate"}" is missing', self._place)
        if not roles:
            return (), ()
        role = roles[-1 if log.asked == "plant" else 0]
        log.estimates_are(role)
        texts = ("" if age is None else _text(age, log, place) for age in _flat(self.take(dated)))
        ages = tuple(log.age(text, place) for text in texts)
        return ages if dated == "ages" else log.ages_from(k, ages), self.numbers(role, "estimates")

    def xhat(self) -> list[str] | None:
        """Where it has one beside its estimate in z."""
        items = _flat(self.left.get(self._keys.get("xhat", "")))
        if len(items) != self._log.n or not all(isinstance(x, Numeral | int | str) for x in items):
            return None
        self.take("xhat")
        return [item.text if isinstance(item, Numeral) else str(item) for item in items]

    def delays(self) -> list[str] | None:
        """They are read only where the scenario has delays."""
        if self._log.delay_range is None or (value := self.take("delay")) is None:
            return None
        return [_text(item, self._log, self._place.at("delay")) for item in _flat(value)]


def _read_inbox(
    k: int, node: int, inbox: object, log: Log, place: LogPlace, has_delays: bool
) -> tuple[set[int], list[str]]:
    """The senders, and the keys that are left over.

    In a file that `has_delays`, a message without one was not delayed, as in the protocol.
    """
    senders, left = set(), []
    for item in _flat(inbox):
        message = _Keys(_object(item, log, place.at("inbox")), log, place.at("inbox"))
        senders.add(sender := log.node(message.text("from"), place))
        texts = message.delays()
        delay = log.delay(" ".join(texts), place) if texts else 0 if has_delays else None
        sent = log.hear(k, sender, node, delay, place)
        log.add(sent, sender, LogRecord(place, *message.said(sent)), log.nodes[node])
        left += _left({f"inbox.{key}": value for key, value in message.left.items()}, log)
    return senders, left


def _read_heard(
    keys: _Keys, k: int, node: int, receiver: str | None, log: Log, place: LogPlace
) -> frozenset[int] | None:
    """Who was heard, if the record says so. The delays go into the log."""
    if receiver is not None and (delays := keys.delays()):
        log.send(k, node, receiver, " ".join(delays), place)
    if (names := keys.take("heard")) is None:
        return None
    senders = [log.node(_text(name, log, place), place) for name in _flat(names)]
    if receiver is None and (delays := keys.delays()) is not None:
        log.hear_all(k, senders, node, delays, place)
    return frozenset(senders)


def _read_record(fields: Fields, log: Log, place: LogPlace, has_delays: bool) -> list[str]:
    keys = _Keys(fields, log, place)
    k = log.step(keys.text("k"), place)
    ages, estimate = keys.said(k)
    log.add_input(k, keys.numbers("u", "measurements"), place)
    if not estimate and not any(role in keys for role in ("node", "y", "heard", "inbox")):
        return _left(keys.left, log)
    node = None if "node" in keys else log.node_of_file()
    node = log.node(keys.text("node"), place) if node is None else node
    to = keys.take("to")
    receiver = None if to is None else _text(to, log, place.at("to"))
    heard, left = _read_heard(keys, k, node, receiver, log, place), list[str]()
    if (inbox := keys.take("inbox")) is not None:
        from_inbox, left = _read_inbox(k, node, inbox, log, place, has_delays)
        heard = (heard or frozenset()) | from_inbox
    if receiver is None and (xhat := keys.xhat()):
        log.add_xhat(k, node, xhat)
    y, local = keys.numbers("y", "measurements"), keys.numbers("local", "estimates")
    log.add(k, node, LogRecord(place, ages, estimate, y, local, heard), receiver)
    # The first record may bring the design along.
    design = {
        key: keys.left[key] for key in ("T", "L") if isinstance(keys.left.get(key), list | dict)
    }
    return [
        *_left({key: value for key, value in keys.left.items() if key not in design}, log),
        *_read_design(design, log, place),
        *left,
    ]


def _left(fields: Fields, log: Log) -> list[str]:
    for key, value in fields.items():
        log.leave(key, (x.text if isinstance(x, Numeral) else str(x) for x in _flat(value)))
    return list(fields)


def _read_design(fields: Fields, log: Log, place: LogPlace) -> list[str]:
    parts: Fields = {}
    for key, value in fields.items():
        if key.lower() == "l" and isinstance(value, dict):
            parts |= {f"L.{log.nodes[log.node(name, place)]}": gain for name, gain in value.items()}
        elif key.lower() == "l" and isinstance(value, list):
            parts |= {f"L{number}": gain for number, gain in enumerate(value, start=1) if gain}
        else:
            parts[_SPELLED.get(key, key)] = value
    unused = []
    for name, value in parts.items():
        read = partial(_matrix, value, log, place.at(name))
        if not log.add_design(name, read, place):
            unused.append(name)
            log.leave_matrix(name, partial(read, None))
    return unused


def _matrix(value: object, log: Log, place: LogPlace, group: Group | None = "design") -> Rows:
    rows = value if isinstance(value, list) else [value]
    return [list(_numbers(row, group, log, place)) for row in rows]
