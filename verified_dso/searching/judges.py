"""One case, judged: exactly against the claims, or step by step against a float implementation."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from verified_dso.checking.judging.float_run import Judgement
from verified_dso.checking.judging.runner import Examiner
from verified_dso.checking.subjects.subject import DEFAULT_TIMEOUT, Implementation
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.divergence.certificates import certify_divergence
from verified_dso.claims.finding import Witness
from verified_dso.claims.judging import Outcome, judge
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.errors import LimitError
from verified_dso.searching.breaks import breaks_only
from verified_dso.searching.drawing.cases import Case
from verified_dso.searching.finds import DEPARTURE, Find, frozen
from verified_dso.searching.harm import find_harm
from verified_dso.searching.space import Space
from verified_dso.searching.tally import CountingObserver, Tally
from verified_dso.searching.user_code import UserRule
from verified_dso.searching.variants import VariantObserver
from verified_dso.simulation.nodes import observer_for
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace

_CONVERGENCE = {
    "exponential",
    "finite-time",
    "resilient-convergence",
    "deadbeat-any-intervals",
    "bounded-error",
    "consensus-convergence",
}


@dataclass(frozen=True, kw_only=True)
class Target:
    """What is attacked, and where. With no rule and no implementation it is the reference."""

    space: Space
    rule: UserRule | None = None
    implementation: Implementation | None = None
    precision: str = "float64"
    timeout: float = DEFAULT_TIMEOUT
    claims: tuple[str, ...] | None = None

    @property
    def own_code(self) -> list[object]:
        """The user's functions, class or command."""
        given = (self.rule, self.implementation, *self.space.adversaries.values())
        return [code for code in given if code is not None]

    def admits(self, premises: Premises) -> bool:
        """Whether the scenario drops what it should. The user's own design may lack more."""
        dropped = self.space.dropped
        if dropped is None:
            return True
        if self.space.held is not None:
            return not premises[dropped.assumption].holds
        return breaks_only(dropped, premises)


class Trial(NamedTuple):
    trace: Trace
    """The exact run."""
    find: Find | None = None
    judgement: Judgement | None = None


class Judge(Protocol):
    def __call__(self, case: Case, premises: Premises, tally: Tally) -> Trial: ...


def premises_of(case: Case) -> Premises:
    return Premises(Setting(case.scenario, case.design, case.scenario.steps))


class _ExactJudge:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._names = target.claims
        if target.claims is None and target.rule is not None:
            # The other claims describe how the paper's rule works, which a variant may change.
            self._names = tuple(name for name, claim in CLAIMS.items() if claim.headline)

    def __call__(self, case: Case, premises: Premises, tally: Tally) -> Trial:
        scenario, design, rule = case.scenario, case.design, self._target.rule
        observer = (
            VariantObserver(scenario, design, rule) if rule else observer_for(scenario, design)
        )
        counting = CountingObserver(observer, scenario.adversary.nodes, tally.counts)
        trace = simulate(scenario, design, observer=counting, strategy=case.strategy)
        outcomes = judge(trace, premises, self._names)
        for outcome in outcomes:
            if outcome.witness is not None:
                find = self._violation(trace, premises, outcome)
                if find is None:
                    tally.doubt("unguaranteed", f"fails here: {outcome.detail}")
                return Trial(trace, find)
            if outcome.status == "holds":
                tally.claims[outcome.claim.name] += 1
        return Trial(trace, self._without_violation(trace, premises, outcomes, tally))

    def _violation(self, trace: Trace, premises: Premises, outcome: Outcome) -> Find | None:
        name, witness = outcome.claim.name, outcome.witness
        assert witness is not None
        if name != "consensus-convergence":
            return Find(frozen(trace), name, witness)
        # That claim is about almost every start. A drawn case has to show it from its own.
        divergence = certify_divergence(premises.setting, trace)
        if divergence is not None and divergence.grows and divergence.visible:
            return Find(trace.scenario, name, divergence.witness, "visible")
        return None if self._target.space.held is None else Find(trace.scenario, name, witness)

    def _without_violation(
        self, trace: Trace, premises: Premises, outcomes: Sequence[Outcome], tally: Tally
    ) -> Find | None:
        target = self._target
        asked = [o for o in outcomes if target.claims or o.claim.name in _CONVERGENCE]
        tally.counts["tested"] += any(outcome.status == "holds" for outcome in asked)
        # One claim of convergence will do: an envelope can be out of reach, and a deadline not.
        covered = not target.claims and any(o.status in ("holds", "untested") for o in asked)
        needed = [o for o in outcomes if not (covered and o.claim.name in _CONVERGENCE)]
        if limited := [outcome for outcome in needed if outcome.status == "unknown"]:
            tally.doubt("undecided", limited[0].detail)
        if target.claims or any(outcome.status != "not-applicable" for outcome in asked):
            return None
        tally.doubt("unguaranteed", asked[-1 if premises.setting.disturbed else 0].detail)
        if trace.scenario.algorithm == "consensus":
            return None
        drawn = target.space.held is None
        # Among drawn cases, one liar too many is to show by a lie, not by mere silence.
        certify = target.rule is None and not (drawn and target.space.breaks("total-faults"))
        return find_harm(trace, premises, certify=certify, visible=drawn)


class _FloatJudge:
    def __init__(self, examiner: Examiner, *, twice: bool) -> None:
        self._examiner, self._twice = examiner, twice

    def __call__(self, case: Case, premises: Premises, tally: Tally) -> Trial:
        scenario = case.scenario
        if case.strategy is not None:
            scenario = frozen(simulate(scenario, case.design, strategy=case.strategy))
        if self._twice:
            judgement = self._examiner.judge_twice(scenario)
        else:
            judgement = self._examiner.judge(scenario, case.design)
        tally.branches.update(judgement.coverage)
        tally.counts.update(
            ties=judgement.coverage["tie"], evictions=judgement.coverage["eviction"]
        )
        if (failure := judgement.failure) is not None:
            witness = Witness(failure.message, failure.k, failure.node, failure.substate)
            find = Find(frozen(judgement.exact), DEPARTURE, witness, failure.kind)
            return Trial(judgement.exact, find, judgement)
        if judgement.undecided is None:
            tally.counts["tested"] += 1
        elif judgement.out_of_step:
            # Each further case might cost a whole time-out.
            raise UnresponsiveError(judgement.undecided)
        else:
            tally.doubt("undecided", judgement.undecided)
        return Trial(judgement.exact, None, judgement)


class UnresponsiveError(LimitError):
    """The implementation gave no reply in time."""


@contextmanager
def judge_for(target: Target, *, replaying: bool = False) -> Iterator[Judge]:
    """A replay starts an implementation twice, as a find may hang on what an earlier case left."""
    if target.implementation is None:
        yield _ExactJudge(target)
        return
    with Examiner(target.implementation, precision=target.precision, timeout=target.timeout) as e:
        yield _FloatJudge(e, twice=replaying)
