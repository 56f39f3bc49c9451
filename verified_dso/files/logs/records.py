"""A recorded run, whatever files it came from."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from verified_dso.files.logs.digits import Group, Printing
from verified_dso.files.logs.names import node_in_file_name
from verified_dso.model.errors import InputError, file_error, suggestion
from verified_dso.model.limits import MAX_STEPS
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import quoted

Floats = tuple[float, ...]
Rows = list[list[float]]
Basis = Literal["decomposed", "plant"]

EVERYONE = "*"
_OMEGA = ("", "null", "none", "omega", "ω", "na")
_GAIN = re.compile(r"[Ll][._ ](.+)|L([0-9]{1,4})")
_FIELDS = ("ages", "estimate", "y", "local", "heard")


class LogPlace(NamedTuple):
    file: str
    where: str

    def __str__(self) -> str:
        return f"{self.file}: {self.where}"

    def at(self, part: str) -> "LogPlace":
        return LogPlace(self.file, f"{self.where}: {part}")


Where = LogPlace | str
"""A bare text is a place in the file that is being read."""


@dataclass(frozen=True)
class LogRecord:
    """A node's state at k and what it took in at that step; or a message."""

    place: LogPlace = field(compare=False)
    ages: tuple[float | None, ...] = ()
    estimate: Floats = ()
    y: Floats = ()
    local: Floats = ()
    heard: frozenset[int] | None = None


class LoggedArrival(NamedTuple):
    k: int
    sender: int
    receiver: int
    delay: int


@dataclass
class Log:
    """Nodes are positions in `nodes`, the scenario's list. The sizes help to tell axes apart."""

    nodes: Sequence[str]
    n: int
    outputs: Sequence[int]
    """By node."""
    asked: Basis | None = None
    """The coordinates that the user says its estimates are in."""
    named: Basis | None = None
    """Those that their name says."""
    name: str = ""
    """The file that is being read, and afterwards all of them."""
    printings: dict[str, Printing] = field(default_factory=dict)
    """By file."""
    states: dict[tuple[int, int], LogRecord] = field(default_factory=dict)
    """By (k, node)."""
    messages: dict[tuple[int, int, int | None], LogRecord] = field(default_factory=dict)
    """By (k, sender, receiver), where None is every receiver."""
    delay_range: Callable[[tuple[int, int]], range] | None = None
    """What the scenario allows on a link. None if it has no delays, and then none are read."""
    arrivals: set[LoggedArrival] = field(default_factory=set)
    """The messages whose delay the log states."""
    has_stamps: bool = False
    xhat: dict[tuple[int, int], Floats] = field(default_factory=dict)
    """By (k, node), where it stands beside an estimate in z."""
    u: dict[int, Floats] = field(default_factory=dict)
    matrices: dict[str, Rows] = field(default_factory=dict)
    """Any of `T`, `B` and `sizes`."""
    L: dict[int, Rows] = field(default_factory=dict)
    numbered_gains: dict[int, Rows] = field(default_factory=dict)
    """`L1` or `L{1}`, where the number may be that of a node or of a sub-state."""
    unread: dict[str, Any] = field(default_factory=dict)
    """By name, with the numbers where they are at hand."""
    unread_words: dict[str, set[str]] = field(default_factory=dict)
    """All that stands in each column, or under each key of a record, that is in `unread`."""
    open_lines: set[LogPlace] = field(default_factory=set)
    """The places of last lines that no line end follows."""
    notes: list[str] = field(default_factory=list)

    @property
    def in_plant_coordinates(self) -> bool:
        return (self.asked or self.named) == "plant"

    @property
    def printing(self) -> Printing:
        return self.printings.setdefault(self.name, Printing())

    def place(self, where: str) -> LogPlace:
        """It outlasts the reading of this file."""
        return LogPlace(self.name, where)

    def error(self, cause: str, place: Where = "", kind: str = "invalid") -> InputError:
        file, where = place if isinstance(place, LogPlace) else (self.name, place)
        return file_error(file, ": ".join(filter(None, (where, cause))), kind)

    def find_node(self, name: str) -> int | None:
        """A spreadsheet may have turned node 3 into 3.0, or changed a name's case."""
        if name in self.nodes:
            return self.nodes.index(name)
        plain = name.strip().removesuffix(".0").casefold()
        alike = [i for i, known in enumerate(self.nodes) if known.casefold() == plain]
        return alike[0] if len(alike) == 1 else None

    def node(self, name: str, place: Where) -> int:
        if (node := self.find_node(name)) is None:
            hint = suggestion(name[:100], self.nodes)
            raise self.error(
                f"the scenario has no node {quoted(name)}; {hint}", place, "unknown-node"
            )
        return node

    def node_of_file(self) -> int | None:
        """For a file whose records name no node."""
        node = 0 if len(self.nodes) == 1 else node_in_file_name(self.name, self.nodes)
        if node is not None:
            said = f"{self.name} names no node inside, so it is read as node {self.nodes[node]}."
            self.note(Remark(said, "node-from-file-name", [self.nodes[node]]))
        return node

    def leave(self, name: str, words: Iterable[str]) -> None:
        self.unread.setdefault(name, None)
        self.unread_words.setdefault(name, set()).update(words)

    def leave_matrix(self, name: str, read: Callable[[], Rows]) -> None:
        try:
            self.unread[name] = read()
        except InputError:
            self.unread[name] = None

    def note(self, text: Remark) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def number(self, text: str, group: Group | None, place: Where) -> float:
        plain = text.strip().replace("\N{MINUS SIGN}", "-").lower().replace("d", "e")
        try:
            value = float("?" if "_" in plain else plain)
        except ValueError:
            raise self.error(f"{quoted(text)} is not a number", place, "not-a-number") from None
        if group is not None:
            self.printing.texts[group].add(plain)
        return value

    def age(self, text: str, place: Where) -> float | None:
        return None if text.strip().lower() in _OMEGA else age_of(self.number(text, None, place))

    def ages_from(self, k: int, stamps: Iterable[float | None]) -> tuple[float | None, ...]:
        """A stamp is the step at which an estimate left its source."""
        self.has_stamps = True
        return tuple(None if stamp is None else k - stamp for stamp in stamps)

    def delay(self, text: str, place: Where) -> int:
        delay = self.number(text, None, place)
        if not (0 <= delay <= MAX_STEPS and delay.is_integer()):
            raise self.error(f"a delay is a whole number of steps, not {quoted(text)}", place)
        return int(delay)

    def fixed_delay(self, sender: int, receiver: int, place: Where) -> int:
        """For a message whose delay the log does not state."""
        possible = self.delay_range((sender, receiver)) if self.delay_range else range(1)
        if len(possible) > 1:
            cause = (
                f"the delay from node {self.nodes[sender]} varies, so the log has to say what it "
                "was: give each message its `delay`, or `delays` beside `heard`"
            )
            raise self.error(cause, place, "no-delay")
        return possible[0]

    def hear(self, k: int, sender: int, receiver: int, delay: int | None, place: Where) -> int:
        """Note a message that arrives at step k. Gives the step at which it was sent."""
        delay = self.fixed_delay(sender, receiver, place) if delay is None else delay
        if delay > k:
            raise self.error(f"a message with a delay of {delay} cannot arrive at k = {k}", place)
        if self.delay_range is not None:
            self.arrivals.add(LoggedArrival(k, sender, receiver, delay))
        return k - delay

    def hear_all(
        self, k: int, senders: Sequence[int], receiver: int, delays: Sequence[str], place: Where
    ) -> None:
        if len(delays) != len(senders):
            raise self.error("`delays` needs one entry for each node in `heard`", place)
        for sender, delay in zip(senders, delays, strict=True):
            self.hear(k, sender, receiver, self.delay(delay, place), place)

    def send(self, k: int, sender: int, to: str, delay: str, place: Where) -> None:
        """Note the delay of a message that leaves at step k."""
        if to == EVERYONE:
            raise self.error("a message with a delay needs one receiver in `to`", place)
        steps = self.delay(delay, place)
        self.hear(k + steps, sender, self.node(to, place), steps, place)

    def step(self, text: str, place: Where) -> int:
        k = self.number(text, None, place)
        if not (0 <= k <= MAX_STEPS and k.is_integer()):
            raise self.error(f"k is a step from 0 to {MAX_STEPS:,}, not {quoted(text)}", place)
        return int(k)

    def estimates_are(self, role: str) -> None:
        basis: Basis = "plant" if role == "xhat" else "decomposed"
        if self.named not in (None, basis) and self.asked is None:
            raise self.error("some estimates are called xhat and some are not; give --coordinates")
        self.named = basis

    def add(self, k: int, node: int, record: LogRecord, to: str | None = None) -> None:
        """Several records of one state may each bring a part of it."""
        if to is None:
            self.states[k, node] = self._joined(self.states.get((k, node)), record, k, node)
        else:
            at = k, node, None if to == EVERYONE else self.node(to, record.place)
            self.messages[at] = self._joined(self.messages.get(at), record, k, node)

    def _joined(self, known: LogRecord | None, new: LogRecord, k: int, node: int) -> LogRecord:
        if known is None:
            return new
        for key in _FIELDS:
            old, given = getattr(known, key), getattr(new, key)
            if not old and given is not None:
                known = replace(known, **{key: given})
            elif given and old != given and repr(old) != repr(given):  # NaN equals nothing
                other = known.place.where if known.place.file == self.name else known.place
                cause = f"node {quoted(self.nodes[node])} at k = {k} differs from {other}"
                raise self.error(cause, new.place, "conflict")
        return known

    def add_xhat(self, k: int, node: int, texts: Sequence[str]) -> None:
        try:
            self.xhat[k, node] = tuple(self.number(text, None, "") for text in texts)
        except InputError:
            self.note(
                Remark(f"{self.name}: an xhat that is no number is not used.", "unused", ["xhat"])
            )
        else:
            self.printing.xhat.update(text.strip() for text in texts)

    def add_input(self, k: int, u: Floats, place: Where) -> None:
        if u and not any(map(math.isnan, u)) and self.u.setdefault(k, u) != u:
            cause = f"u at k = {k} differs from that of another record, but all nodes share it"
            raise self.error(cause, place)

    def add_design(self, name: str, rows: Callable[[], Rows], place: Where) -> bool:
        """Take a matrix if its name is that of a part of the design."""
        into: dict[Any, Rows]
        gain = _GAIN.fullmatch(name)
        key: Any = name
        if name in ("T", "B", "sizes"):
            into = self.matrices
        elif gain and gain[1] and (key := self.find_node(gain[1])) is not None:
            into = self.L
        elif gain and (gain[2] or gain[1]).isdecimal():
            into, key = self.numbered_gains, int((gain[2] or gain[1])[:9])
        else:
            return False
        given = rows()
        if repr(into.setdefault(key, given)) != repr(given):
            raise self.error(f"{name} is given twice, with different numbers", place)
        return True


def age_of(number: float) -> float | None:
    """Numeric arrays have no null, so NaN, infinity and -1 stand for ω too."""
    return number if math.isfinite(number) and number != -1 else None
