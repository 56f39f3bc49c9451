"""The paper's claims on a float run, with the rounding bound accumulated since the source.

They look at ages, links and values alone, so they may hold where the rule was departed from.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from verified_dso.checking.conformance.freshness_steps import FreshnessJudge
from verified_dso.checking.conformance.inboxes import History
from verified_dso.checking.conformance.resilient_steps import ResilientJudge
from verified_dso.checking.rounding.enclosures import Enclosure
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.claims.finding import Finding, Witness
from verified_dso.claims.judging import Status
from verified_dso.claims.judging import judge as judge_claims
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.numbers import to_float
from verified_dso.observers import freshness
from verified_dso.simulation.trace import Trace

Inputs = Sequence[tuple[float, ...]]

_AGE_CLAIMS = (
    "source-preferred",
    "age-growth",
    "age-bound",
    "tight-age-bound",
    "resilient-age-bound",
    "tight-resilient-age-bound",
)


@dataclass(frozen=True)
class Invariant:
    name: str
    status: Status
    cases: int = 0
    witness: Witness | None = None


def invariant(name: str, finding: Finding | None) -> Invariant:
    """No finding means that a premise fails."""
    if finding is None:
        return Invariant(name, "not-applicable")
    if finding.witness is not None:
        return Invariant(name, "violated", finding.cases, finding.witness)
    return Invariant(name, "holds" if finding.cases else "untested", finding.cases)


def age_invariants(trace: Trace) -> list[Invariant]:
    # A claim whose premise is only assumed may fail through no fault of the implementation.
    doubting = replace(trace, scenario=replace(trace.scenario, assume=frozenset()))
    return [
        Invariant(outcome.claim.name, outcome.status, outcome.cases, outcome.witness)
        for outcome in judge_claims(doubting, names=_AGE_CLAIMS)
    ]


def _is_altered(rounded: RoundedDesign) -> bool:
    """Whether values reach a node otherwise than the paper's claims about them suppose."""
    return bool(rounded.allowance.wire or rounded.scenario.control or rounded.scenario.deaths)


def delayed_form(judge: FreshnessJudge, history: History, inputs: Inputs) -> Finding | None:
    """Carry the source's estimate along every adoption path that the ages allow."""
    rounded, rows = judge.rounded, judge.rows
    if rounded.scenario.adversary.nodes or rounded.scenario.longest_delay or _is_altered(rounded):
        return None
    cases, substates = 0, rounded.coordinates.substates
    capped = rounded.allowance.capped
    carried: dict[tuple[int, int], Enclosure] = {}
    for k, states in enumerate(history):
        before, carried = carried, {}
        senders = senders_by_receiver(rounded.scenario.network.links(k - 1)) if k else {}
        pushes = judge.pushes(inputs[k - 1]) if k else []
        for node, now in states.items():
            for j, substate in enumerate(substates):
                age, seen = now.state.ages[j], now.beliefs[j].estimate
                if node in substate.sources:
                    carried[node, j] = seen
                elif age is not None:
                    paths = [
                        freshness.apply_row(rows[j], before[u, j], history[k - 1][node].beliefs)
                        for u in (node, *senders.get(node, ()))
                        if (u, j) in before
                        and capped((history[k - 1][u].beliefs[j].age or 0) + 1) == age
                    ]
                    paths = [path + pushes[j] for path in paths] if pushes else paths
                    fitting = [path for path in paths if _may_be(rounded, path, seen)]
                    if not fitting:
                        message = (
                            f"its estimate of age {age} is not the source's estimate at "
                            f"k = {k - age} carried forward along any adoption path"
                        )
                        return Finding.failure(message, k, node, j)
                    carried[node, j] = Enclosure.around(fitting).widened(seen.radii)
                    cases += _is_narrow(carried[node, j])
    return Finding(cases)


def _is_narrow(box: Enclosure) -> bool:
    """After a long silence the accumulated bound may allow anything, and that is no case."""
    return 100 * max(box.radii) <= max(map(abs, box.centres))


def _may_be(rounded: RoundedDesign, box: Enclosure, seen: Enclosure) -> bool:
    return box.meets(seen) or box.reach > rounded.allowance.precision.largest


class _Hulls:
    """`claims.hull`'s boxes for one block, with every product rounded."""

    def __init__(
        self,
        judge: ResilientJudge,
        history: History,
        inputs: Inputs,
        sources: Sequence[int],
        j: int,
    ) -> None:
        self._A = [judge.carriers(u)[j] for u in inputs]
        # A value that is passed on may be the printed one.
        self._lost = [
            list(
                map(
                    max,
                    zip(*(now.beliefs[j].estimate.radii for now in states.values()), strict=True),
                )
            )
            for states in history
        ]
        self._spoken = [
            Enclosure.around([states[node].beliefs[j].estimate for node in sources])
            for states in history
        ]
        self._latest: dict[int, tuple[int, Enclosure]] = {}

    def since(self, date: int, k: int) -> Enclosure:
        """For one date, k must not go back."""
        reached, box = self._latest.get(date, (date, self._spoken[date]))
        for t in range(reached, k):
            if t > date:
                box = Enclosure.around([box.widened(self._lost[t]), self._spoken[t]])
            box = self._A[t] @ box
        self._latest[date] = k, box
        return box


def convex_hull(judge: ResilientJudge, history: History, inputs: Inputs) -> Finding | None:
    rounded = judge.rounded
    scenario, substates = rounded.scenario, rounded.coordinates.substates
    if len(scenario.adversary.nodes) > scenario.faults or _is_altered(rounded):
        return None
    hulls = {
        j: _Hulls(judge, history, inputs, sources, j)
        for j, substate in enumerate(substates)
        if (sources := sorted(set(substate.sources) - scenario.adversary.nodes))
    }
    cases = 0
    for k, states in enumerate(history):
        for node, now in states.items():
            for j, age in enumerate(now.state.ages):
                if age is None or node in substates[j].sources:
                    continue
                cases += 1
                if j not in hulls or not isinstance(age, int) or not 1 <= age <= k:
                    message = f"it has age {age}, but no regular source spoke that long ago"
                    return Finding.failure(message, k, node, j)
                # An age at the cap stands for any older one too.
                date = 0 if age == rounded.allowance.age_cap else k - age
                box, seen = hulls[j].since(date, k), now.beliefs[j].estimate
                if not _may_be(rounded, box, seen):
                    i = box.misses(seen) or 0
                    low, high = map(to_float, box.ends()[i])
                    value = now.state.estimate[substates[j].span[i]]
                    message = f"its estimate {value!r} is outside [{low!r}, {high!r}]"
                    return Finding.failure(message, k, node, j)
    return Finding(cases)
