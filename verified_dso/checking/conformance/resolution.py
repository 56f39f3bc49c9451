"""Whether a run tested each part of the rule finely enough for a pass to mean something.

A step that fits a wide bound shows little. So each source, and each branch of each sub-state, must
rule out some wrong rules close to the right one: its rivals. An implementation that follows a rival
stays within the bound of that rival, and so can never rule it out.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from verified_dso.checking.conformance.coverage import NO_LIE, Coverage
from verified_dso.checking.rounding.enclosures import Enclosure, Numbers
from verified_dso.checking.rounding.formats import FLOAT64
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.files.logs.digits import NO_LOSS
from verified_dso.model.numbers import Rational, to_float
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import and_list

Branch = Literal["source-update", "adoption", "open-loop"]
"""For Algorithm 2, to adopt is to trim a full list."""
Rival = Literal["A", "gain", "late", "own"]
Terms = Mapping[Rival, Numbers]
"""What each rival would change: A·z, the correction, and the whole effect of the other two."""

_WIDE = 100
"""A bound is wide if the value is less than this many times as large."""
_FAINT = 10**4
"""So much smaller than the node's whole estimate, a value may be another's rounding."""
_EXACT = 10**9
"""So much smaller than the value, a bound hides nothing that matters."""


class RulePart(NamedTuple):
    branch: Branch
    substate: int
    source: int | None = None


@dataclass
class PartTally:
    comparisons: int = 0
    """Those in which the value was not next to zero."""
    wide: int = 0
    possible: set[tuple[Rival, int | None]] = field(default_factory=set)
    """Rivals that some step could have hidden. With a number, only that row is wrong."""
    ruled_out: set[tuple[Rival, int | None]] = field(default_factory=set)

    @property
    def standing(self) -> list[tuple[Rival, int | None]]:
        return sorted(
            self.possible - self.ruled_out, key=lambda rival: (rival[1] is not None, rival)
        )

    @property
    def is_mostly_wide(self) -> bool:
        return 10 * self.wide > self.comparisons


class Resolution:
    def __init__(self, rounded: RoundedDesign) -> None:
        self._rounded = rounded
        self.tallies: defaultdict[RulePart, PartTally] = defaultdict(PartTally)
        self.lied_to: set[int] = set()
        """The sub-states in which a lie reached a follower."""
        allowance = rounded.allowance
        # A short fixed-point word does not hold A itself to a thousandth.
        share = min(max(Rational(1, 1000), 16 * allowance.precision.quantum), Rational(1, 50))
        self._shares: dict[Rival, Rational] = {"A": share, "gain": 10 * share}
        self._is_cut = {
            "late": allowance.measurements != NO_LOSS,
            "own": allowance.estimates != NO_LOSS,
        }

    def add(
        self,
        part: RulePart,
        allowed: Enclosure,
        seen: Enclosure,
        size: Rational,
        whole: Rational,
        terms: Callable[[], Terms],
    ) -> None:
        """One step that fits. `size` is that of the sub-state, and `whole` that of the estimate."""
        tally = self.tallies[part]
        bounds = [a + b for a, b in zip(allowed.radii, seen.radii, strict=True)]
        bound = max(bounds)
        is_wide = _WIDE * bound > size
        if size <= self._rounded.allowance.precision.negligible:
            return
        if is_wide and _FAINT * bound <= whole:
            return
        tally.comparisons += 1
        tally.wide += is_wide
        is_exact = _EXACT * bound <= size
        if is_exact and tally.comparisons > len(bounds) + 1 and not tally.standing:
            return
        misses = [abs(a - b) for a, b in zip(allowed.centres, seen.centres, strict=True)]
        for rival, term in terms().items():
            share = self._shares.get(rival, 1)
            # The rival's own bound is a little wider than the rule's.
            shows = [
                (abs(change) * share - miss) * 4 > 5 * radius
                for change, miss, radius in zip(term, misses, bounds, strict=True)
            ]
            if any(shows):
                tally.ruled_out.add((rival, None))
            if not is_exact and (any(term) or self._is_cut.get(rival, rival == "gain")):
                tally.possible.add((rival, None))
            for row, change in enumerate(term if rival == "A" else ()):
                if shows[row]:
                    tally.ruled_out.add((rival, row))
                elif not is_exact and _FAINT * abs(change) > whole:
                    tally.possible.add((rival, row))

    def not_exercised(self) -> list[str]:
        """What a run that may pass still gave nothing to do."""
        rounded, tallies = self._rounded, self.tallies
        idle = {part.source for part in tallies if part.source is not None}
        idle -= {part.source for part in tallies if ("gain", None) in tallies[part].ruled_out}
        found = [
            f"the gain of node {rounded.scenario.nodes[node]}, which had no error to correct"
            for node in sorted(idle)
            if any(map(any, rounded.L[node]))
        ]
        if "lie" not in rounded.rulebook.branches:
            return found
        trimmed = {part.substate for part in tallies if part.branch == "adoption"}
        return found + [
            f"a lie about {rounded.block_name(j)}" for j in sorted(trimmed - self.lied_to)
        ]

    def count_into(self, coverage: Coverage) -> None:
        """For the sum over many runs, which keeps the branches apart."""
        for part, tally in self.tallies.items():
            coverage["wide"] += tally.wide
            if tally.comparisons:
                is_blunt = tally.is_mostly_wide or tally.standing
                coverage[f"{'blunt' if is_blunt else 'sharp'} {part.branch}"] += 1

    def shortfalls(self, nodes: set[int]) -> Iterator[Remark]:
        """Why the run of these nodes is no pass, each with what to do about it."""
        rounded, substates = self._rounded, self._rounded.coordinates.substates
        required = []
        is_part = len(nodes) < len(rounded.scenario.regular)
        only_sources = all(nodes <= set(substate.sources) for substate in substates)
        needs_a_lie = "lie" in rounded.rulebook.branches and not (is_part and only_sources)
        if needs_a_lie and not self.lied_to:
            yield Remark(f"{NO_LIE}; give the run a liar that a follower hears", "no-lie")
        for j, substate in enumerate(substates):
            required += [
                RulePart("source-update", j, node) for node in substate.sources if node in nodes
            ]
            if nodes.difference(substate.sources):
                required.append(RulePart("adoption", j))
                yield from self._unreached(j)
        if not substates:
            required.append(RulePart("open-loop", 0))
        for part in dict.fromkeys([*required, *sorted(self.tallies)]):
            tally = self.tallies.get(part, PartTally())
            if tally.comparisons or part in required:
                yield from self._blunt(part, tally)

    def _unreached(self, j: int) -> Iterator[Remark]:
        if RulePart("adoption", j) not in self.tallies:
            never = self._rounded.rulebook.never_adopted.format(part=self._rounded.block_name(j))
            remedy = "use a run in which news from its sources gets through"
            yield Remark(f"{never}; {remedy}", "no-adoption", RulePart("adoption", j))

    def _blunt(self, part: RulePart, tally: PartTally) -> Iterator[Remark]:
        rounded = self._rounded
        name, advice = rounded.block_name(part.substate), _advice(rounded.allowance)
        where = f"the open-loop steps of {name}"
        if part.source is not None:
            where = (
                f"the update of {name} at its source, node {rounded.scenario.nodes[part.source]}"
            )
        elif part.branch == "adoption":
            where = f"the steps that {rounded.rulebook.verb} {name}"
        if not tally.comparisons:
            yield Remark(
                f"in {where}, every estimate was zero or next to it, so no arithmetic was tested; "
                "use a longer run, in which that part of the plant's state is larger",
                "all-zero",
                part,
            )
        for rival, row in tally.standing:
            percent = f"{100 * to_float(self._shares.get(rival, Rational(1))):.2g}%"
            wrong = {
                "A": f"{'A' if row is None else f'row {row + 1} of its A'} were off by {percent}",
                "gain": f"its gain were off by {percent}",
                "late": "it used the measurement of the step before",
                "own": "each node kept its own estimate",
            }[rival]
            more = {
                "gain": "start the source from an estimate that is far off",
                "late": "use a run in which the measurement changes more",
                "own": "start the nodes from different estimates",
            }.get(rival)
            remedy = ", or ".join(filter(None, (advice, more))) or _SMALLER_TERMS
            said = f"{where} would pass even if {wrong}: the bound is too wide; {remedy}"
            yield Remark(said, "wide-bound", (*part, rival))
        if tally.is_mostly_wide:
            yield Remark(
                f"in {where}, the rounding bound is above 1% of the value in {tally.wide:,} of "
                f"{tally.comparisons:,} steps, which is too wide; {advice or _SMALLER_TERMS}",
                "wide-bound",
                part,
            )


_SMALLER_TERMS = "use a run with smaller gains or shorter silences"


def _advice(allowance: Allowance) -> str | None:
    """What would narrow the bound."""
    if cut := [name for names in allowance.cut().values() for name in names]:
        return f"write the {and_list(cut)} with all their digits (%.17g, or as doubles)"
    if allowance.precision.quantum:
        return "use a run whose states fill more of the word, or more fractional bits"
    if allowance.precision == FLOAT64:
        return None
    formed = "form T⁻¹AT in double precision and round it once, or " if allowance.slack else ""
    return f"{formed}check a float64 build of the same code"
