"""Algorithm 2 never shows its list, so we follow the lists that fit what it has shown.

One sequence of allowed lists that explains every reply is a pass, so a few are followed at first.
When they all end, the steps since the set was last whole are taken again with more. A failure is
declared only from the whole set.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

from verified_dso.checking.conformance.comparison import Boxed
from verified_dso.checking.rounding.enclosures import Enclosure
from verified_dso.model.errors import LimitError
from verified_dso.observers import resilient
from verified_dso.observers.resilient import Memory, Rank
from verified_dso.observers.values import Linear

Entries = resilient.Entries[Enclosure]
Report = resilient.Report[Enclosure]

WIDTHS = (4, 64, 4096)
MAX_TRIES = 20_000
"""Lists tried for one node at one step."""


@dataclass(frozen=True)
class Sighting:
    """One step of one follower, for one block."""

    k: int
    own: Boxed
    reports: Sequence[Report]
    """Of several from one sender, any one may count."""
    droppable: Sequence[int]
    """The places of the reports whose message is not finite."""
    usual_rank: Callable[[Sequence[int]], Rank]
    """The exact run's tie-break, given who is listed."""
    A: Linear[Enclosure]
    """What carries a value over this step."""
    fits: Callable[[Boxed], bool]


@dataclass(frozen=True)
class Explanation:
    before: Entries
    chosen: Entries
    """The list at the end of the step, before it is carried forward."""
    after: Memory[Enclosure]
    was_tie: bool
    is_usual: bool
    """Whether the exact run would have chosen so."""


class HiddenLists:
    def __init__(self, f: int, refresh: bool, age_cap: int | None) -> None:
        self._f, self._refresh, self._age_cap = f, refresh, age_cap
        self._lists: list[Entries] = [()]
        self._last_whole: list[Entries] = [()]
        self._since: list[Sighting] = []
        self._widths = list(WIDTHS)
        self.refused: list[Memory[Enclosure]] = []
        """The steps that were allowed, when none fits."""

    def follow(self, sighting: Sighting) -> Explanation | None:
        """None if no allowed list explains the reply."""
        self._since.append(sighting)
        pending = [sighting]
        while True:
            found = self._follow_all(pending)
            if found is not None or not self._since:
                return found
            if len(self._widths) == 1:
                raise LimitError(
                    f"at k = {sighting.k} there are too many tied lists to follow: the limits are "
                    f"{WIDTHS[-1]:,} that fit and {MAX_TRIES:,} tried in one step; use a run in "
                    "which fewer neighbours tie"
                )
            del self._widths[0]
            self._lists, pending = self._last_whole, list(self._since)

    def _follow_all(self, pending: Sequence[Sighting]) -> Explanation | None:
        for sighting in pending:
            was_whole = sighting is self._since[0]
            fitting, is_whole = self._fitting(sighting)
            self._lists = [explanation.after.entries for explanation in fitting]
            if was_whole and is_whole:
                self._last_whole = self._lists
                del self._since[0]
            if not fitting:
                return None
        # After a second start, the first list need not be the exact run's.
        return fitting[0] if len(pending) == 1 else replace(fitting[0], is_usual=False)

    def _fitting(self, sighting: Sighting) -> tuple[list[Explanation], bool]:
        """The successors that fit, and whether those are all."""
        fitting: list[Explanation] = []
        seen = set()
        self.refused = []
        for tries, (before, chosen, was_tie) in enumerate(self._successors(sighting)):
            if tries == MAX_TRIES or len(fitting) == self._widths[0]:
                return fitting, False
            if (key := _identity(chosen)) in seen:
                continue
            seen.add(key)
            after = self._capped(
                resilient.advance(sighting.A, self._f, sighting.own.estimate, chosen)
            )
            if sighting.fits(after):
                fitting.append(Explanation(before, chosen, after, was_tie, tries == 0))
            else:
                self.refused.append(after)
        return fitting, True

    def _capped(self, after: Memory[Enclosure]) -> Memory[Enclosure]:
        if (cap := self._age_cap) is None:
            return after
        entries = tuple(replace(entry, age=min(entry.age, cap)) for entry in after.entries)
        return Memory(after.age and min(after.age, cap), after.estimate, entries)

    def _successors(self, sighting: Sighting) -> Iterator[tuple[Entries, Entries, bool]]:
        """Every list that the rule allows next, the exact run's own choice first."""
        pools: set[object] = set()
        for inbox in _inboxes(sighting):
            for before in self._lists:
                own = Memory(sighting.own.age, sighting.own.estimate, before)
                for chosen, was_tie in self._tie_breaks(sighting, own, inbox, pools):
                    yield before, chosen, was_tie

    def _tie_breaks(
        self, sighting: Sighting, own: Memory[Enclosure], inbox: list[Report], pools: set[object]
    ) -> Iterator[tuple[Entries, bool]]:
        def next_list(f: int, rank: Rank) -> Entries:
            return resilient.next_list(f, sighting.k, own, inbox, rank, self._refresh)

        rank = sighting.usual_rank([entry.sender for entry in own.entries])
        usual = next_list(self._f, rank)
        # With room for everyone, the rule itself says who competes.
        pool = next_list(self._f + len(inbox), rank) if inbox else usual
        listed = {entry.sender for entry in usual}
        cutoff = min((entry.age for entry in pool if entry.sender not in listed), default=None)
        tied = [entry.sender for entry in pool if entry.age == cutoff]
        places = len(listed.intersection(tied))
        yield usual, places > 0
        # In Case 1 it also matters which of the pool were listed already.
        key = _identity(pool), _identity(own.entries if own.age is None else ())
        if places and key not in pools:
            pools.add(key)
            for winners in combinations(tied, places):
                yield next_list(self._f, _favouring(winners)), True


def _inboxes(sighting: Sighting) -> Iterator[list[Report]]:
    """Each choice of the reports that count, beginning with the freshest of every sender."""
    reports, droppable = sighting.reports, sighting.droppable
    places: dict[int, list[int]] = {}
    for place, (sender, _) in enumerate(reports):
        places.setdefault(sender, []).append(place)

    def staleness(place: int) -> float:
        entry = None if place in droppable else resilient.usable(sighting.k, reports[place])
        return math.inf if entry is None else entry.age

    options = [each if len(each) == 1 else sorted(each, key=staleness) for each in places.values()]
    for counted in product(*options):
        for kept in _subsets([place for place in counted if place in droppable]):
            yield [reports[place] for place in counted if place in kept or place not in droppable]


def _favouring(winners: Sequence[int]) -> Rank:
    return lambda sender: -1 - sender if sender in winners else sender


def _subsets(items: Sequence[int]) -> Iterator[tuple[int, ...]]:
    for size in dict.fromkeys((0, len(items), *range(len(items)))):
        yield from combinations(items, size)


def _identity(entries: Entries) -> frozenset[tuple[int, int, Enclosure]]:
    return frozenset((entry.sender, entry.age, entry.estimate) for entry in entries)
