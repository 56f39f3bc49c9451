"""A recorded run, whatever file it came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from verified_dso.files.logs.digits import NO_LOSS, Loss, loss_in
from verified_dso.files.text.decoding import quoted
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.limits import MAX_STEPS

Floats = tuple[float, ...]
Rows = list[list[float]]
Group = Literal["estimates", "measurements", "design"]

EVERYONE = "*"
_OMEGA = ("", "null", "none", "omega", "ω", "na")
_GROUPS: tuple[Group, ...] = ("estimates", "measurements", "design")


@dataclass(frozen=True)
class Record:
    """A node's state at k and what it took in at that step; or, with `to`, a lie."""

    place: str = field(compare=False)
    ages: tuple[float | None, ...]
    estimate: Floats
    y: Floats = ()
    local: Floats = ()
    heard: frozenset[int] | None = None


@dataclass
class Log:
    """Nodes are positions in `nodes`, the scenario's list."""

    name: str
    nodes: Sequence[str]
    states: dict[tuple[int, int], Record] = field(default_factory=dict)
    """By (k, node)."""
    lies: dict[tuple[int, int, int | None], Record] = field(default_factory=dict)
    """By (k, sender, receiver), where None is every receiver."""
    T: Rows | None = None
    L: dict[int, Rows] = field(default_factory=dict)
    texts: dict[Group, set[str]] = field(default_factory=lambda: {g: set() for g in _GROUPS})
    singles: set[Group] = field(default_factory=set)
    """The groups that were stored as float32."""

    def error(self, cause: str, place: str = "") -> InputError:
        return InputError(": ".join(filter(None, (self.name, place, cause))))

    def node(self, name: str, place: str) -> int:
        """A spreadsheet may have turned node 3 into 3.0, or changed a name's case."""
        if name in self.nodes:
            return self.nodes.index(name)
        plain = name.strip().removesuffix(".0").casefold()
        alike = [i for i, known in enumerate(self.nodes) if known.casefold() == plain]
        if len(alike) == 1:
            return alike[0]
        hint = suggestion(name[:100], self.nodes)
        raise self.error(f"the scenario has no node {quoted(name)}; {hint}", place)

    def number(self, text: str, group: Group | None, place: str) -> float:
        plain = text.strip().replace("\N{MINUS SIGN}", "-").lower().replace("d", "e")
        try:
            value = float("?" if "_" in plain else plain)
        except ValueError:
            raise self.error(f"{quoted(text)} is not a number", place) from None
        if group is not None:
            self.texts[group].add(plain)
        return value

    def age(self, text: str, place: str) -> float | None:
        return None if text.strip().lower() in _OMEGA else age_of(self.number(text, None, place))

    def step(self, text: str, place: str) -> int:
        k = self.number(text, None, place)
        if not (0 <= k <= MAX_STEPS and k.is_integer()):
            raise self.error(f"k is a step from 0 to {MAX_STEPS:,}, not {quoted(text)}", place)
        return int(k)

    def add(self, k: int, node: int, record: Record, to: str | None = None) -> None:
        if to is None:
            known = self.states.setdefault((k, node), record)
        else:
            receiver = None if to == EVERYONE else self.node(to, record.place)
            known = self.lies.setdefault((k, node, receiver), record)
        # Compared as text, since NaN equals nothing.
        if _content(known) != _content(record):
            cause = f"node {quoted(self.nodes[node])} at k = {k} differs from {known.place}"
            raise self.error(cause, record.place)

    def loss(self, *groups: Group) -> Loss:
        """As if these groups were printed in one format."""
        if self.singles.issuperset(groups):
            return Loss(single=True)
        texts = [text for group in groups for text in self.texts[group]]
        return loss_in(texts) if texts else NO_LOSS


def age_of(number: float) -> float | None:
    """Numeric arrays have no null, so NaN, infinity and -1 stand for ω too."""
    return number if math.isfinite(number) and number != -1 else None


def _content(record: Record) -> str:
    heard = record.heard and sorted(record.heard)
    return repr((record.ages, record.estimate, record.y, record.local, heard))
