"""One case, judged: exactly against the claims, or step by step against a float implementation."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from verified_dso.cases.breaks import breaks_only
from verified_dso.cases.drawing.scenarios import Case
from verified_dso.cases.edits import with_lies_listed, written_out
from verified_dso.cases.harm import harm_in, on_trust
from verified_dso.cases.own_code import UserRule
from verified_dso.cases.space import Space
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.subjects.subject import DEFAULT_TIMEOUT, Implementation
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.divergence.certificates import certify_divergence
from verified_dso.claims.finding import Witness
from verified_dso.claims.judging import Outcome, judge, unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.errors import LimitError
from verified_dso.searching.trials.counterexample import DEPARTURE, Counterexample
from verified_dso.searching.trials.tally import CountingObserver, Tally
from verified_dso.searching.trials.variants import observer_under
from verified_dso.simulation.run import Simulation, simulate
from verified_dso.simulation.trace import Trace

CONVERGENCE_CLAIMS = (
    "exponential",
    "finite-time",
    "resilient-convergence",
    "deadbeat-any-intervals",
    "bounded-error",
    "consensus-convergence",
)
FORM_CLAIMS = ("delayed-form", "disturbed-error")
"""They give an estimate's exact formula. A rule that has another may converge all the same."""

_FEWEST_STEPS_TO_RUN_ON = 10
_MOST_NODE_STEPS_TO_RUN_ON = 400_000
_FADED = 10**6


@dataclass(frozen=True, kw_only=True)
class SearchTarget:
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
    find: Counterexample | None = None
    judgement: Judgement | None = None


class Judge(Protocol):
    def __call__(self, case: Case, premises: Premises, tally: Tally) -> Trial: ...


def premises_of(case: Case) -> Premises:
    return Premises(Setting(case.scenario, case.design, case.scenario.steps))


def _has_converged(trace: Trace) -> bool:
    first, last = (max(trace.error(k, node) for node in trace.living(k)) for k in (0, trace.steps))
    return bool(first > 0 and last * _FADED <= first)


def _until_converged(run: Simulation, most: int) -> Trace:
    trace, steps = run.trace, run.trace.scenario.steps
    while True:
        while trace.steps < steps:
            run.advance()
        if steps == most or trace.inexact_node(steps) is None or _has_converged(trace):
            return replace(trace, scenario=replace(trace.scenario, steps=steps))
        steps = min(steps + steps // 8, most)


class _ExactJudge:
    def __init__(self, target: SearchTarget) -> None:
        self._target = target
        self._names = target.claims
        if target.claims is None and target.rule is not None:
            # The other claims describe how the paper's rule works, which a variant may change.
            self._names = tuple(name for name, claim in CLAIMS.items() if claim.headline)

    def __call__(self, case: Case, premises: Premises, tally: Tally) -> Trial:
        scenario, design, rule = case.scenario, case.design, self._target.rule
        observer = (
            observer_under(scenario, design, rule)
            if rule
            else scenario.scheme.observer(scenario, design)
        )
        counting = CountingObserver(observer, scenario.adversary.nodes, tally.counts)
        if (most := self._most_steps(case, premises)) <= scenario.steps:
            trace = simulate(scenario, design, observer=counting, strategy=case.strategy)
        else:
            run = Simulation(scenario, design, observer=counting, strategy=case.strategy)
            trace = _until_converged(run, most)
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

    def _most_steps(self, case: Case, premises: Premises) -> int:
        """News takes long to cross a large network, so its runs may go past the scenario's end."""
        scenario, setting, space = case.scenario, premises.setting, self._target.space
        if case.family == "replay" or (space.held, space.nodes) == (None, None):
            return 0
        if scenario.steps < _FEWEST_STEPS_TO_RUN_ON or not scenario.scheme.keeps_ages:
            return 0
        if (
            unmet_premise(CLAIMS["no-divergence"], premises)
            or not premises["bounded-intervals"].holds
        ):
            return 0
        if setting.connectivity.horizon is not None:
            return 0
        crossing = setting.age_law().tight_deadline(
            [scenario.n] * len(case.design.coordinates.spans)
        )
        return min(4 * crossing, _MOST_NODE_STEPS_TO_RUN_ON // len(scenario.nodes))

    def _violation(
        self, trace: Trace, premises: Premises, outcome: Outcome
    ) -> Counterexample | None:
        name, witness = outcome.claim.name, outcome.witness
        assert witness is not None
        if name != "consensus-convergence":
            return Counterexample(with_lies_listed(trace), name, witness)
        # That claim is about almost every start. A drawn case has to show it from its own.
        divergence = certify_divergence(premises.setting, trace)
        if divergence is not None and divergence.grows and divergence.visible:
            return Counterexample(trace.scenario, name, divergence.witness, "visible")
        return (
            None
            if self._target.space.held is None
            else Counterexample(trace.scenario, name, witness)
        )

    def _without_violation(
        self, trace: Trace, premises: Premises, outcomes: Sequence[Outcome], tally: Tally
    ) -> Counterexample | None:
        target = self._target
        asked = [o for o in outcomes if target.claims or o.claim.name in CONVERGENCE_CLAIMS]
        tally.counts["tested"] += self._is_tested(trace, asked)
        # One claim of convergence will do: an envelope can be out of reach, and a deadline not.
        covered = not target.claims and any(o.status in ("holds", "untested") for o in asked)
        needed = [o for o in outcomes if not (covered and o.claim.name in CONVERGENCE_CLAIMS)]
        if limited := [outcome for outcome in needed if outcome.status == "unknown"]:
            tally.doubt("undecided", limited[0].detail)
        if target.claims or any(outcome.status != "not-applicable" for outcome in asked):
            return None
        tally.doubt("unguaranteed", asked[-1 if premises.setting.disturbed else 0].detail)
        return self._harm(trace, premises) if trace.scenario.scheme.keeps_ages else None

    def _is_tested(self, trace: Trace, asked: Sequence[Outcome]) -> bool:
        if not self._target.claims and trace.converged_at == 0:
            # Where every estimate starts exact, there is nothing to converge.
            return False
        if any(outcome.status == "holds" for outcome in asked):
            return True
        # A large network has converged long before the bounds say that it must.
        early = any(o.status == "untested" and o.claim.name in CONVERGENCE_CLAIMS for o in asked)
        return early and _has_converged(trace)

    def _harm(self, trace: Trace, premises: Premises) -> Counterexample | None:
        target = self._target
        drawn = target.space.held is None
        # Among drawn cases, one liar too many is to show by a lie, not by mere silence.
        certify = target.rule is None and not (drawn and target.space.breaks("total-faults"))
        harm = harm_in(on_trust(trace, premises), certify=certify)
        if harm is None:
            return None
        seen = harm.divergence and (harm.divergence.grows, harm.divergence.visible)
        if drawn and seen not in (None, (True, True)):
            # A drawn case has to show its growth within the run, too.
            return None
        scenario = with_lies_listed(harm.trace)
        return Counterexample(scenario, harm.violates, harm.witness, (scenario.assume, seen))


class _FloatJudge:
    def __init__(self, runner: Runner, space: Space, *, twice: bool) -> None:
        self._runner, self._is_loose, self._twice = runner, space.is_loose, twice

    def __call__(self, case: Case, premises: Premises, tally: Tally) -> Trial:
        scenario = case.written()
        if self._twice:
            judgement = self._runner.judge_twice(scenario)
        else:
            judgement = self._runner.judge(scenario, case.design)
        tally.branches.update(judgement.coverage)
        tally.counts.update(
            ties=judgement.coverage["tie"], evictions=judgement.coverage["eviction"]
        )
        if (failure := judgement.failure) is not None:
            witness = Witness(failure.message, failure.k, failure.node, failure.substate)
            if self._is_loose and failure.k is not None and failure.kind != "invariant":
                scenario = written_out(judgement.exact, failure.k)
            else:
                scenario = with_lies_listed(judgement.exact)
            find = Counterexample(scenario, DEPARTURE, witness, failure.kind)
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
def judge_for(target: SearchTarget, *, replaying: bool = False) -> Iterator[Judge]:
    """A replay starts an implementation twice, as a find may hang on what an earlier case left."""
    if target.implementation is None:
        yield _ExactJudge(target)
        return
    with Runner(target.implementation, precision=target.precision, timeout=target.timeout) as e:
        yield _FloatJudge(e, target.space, twice=replaying)
