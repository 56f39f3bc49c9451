"""One batch of cases. A search is a numbered sequence of them, each with a seed of its own."""

import time
from dataclasses import dataclass, field
from itertools import count

import hypothesis
from hypothesis import Phase
from hypothesis import strategies as st
from hypothesis.errors import Flaky

from verified_dso.cases.drawing import large
from verified_dso.cases.drawing.by_hypothesis import chooser, no_litter, own_settings
from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.scenarios import Case, draw_case
from verified_dso.cases.sizes import idle_steps, sizes_of
from verified_dso.claims.premises import Premises
from verified_dso.model.alarms import OutOfTime, interrupted_after
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.seeded import draw
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import (
    Judge,
    SearchTarget,
    UnresponsiveError,
    judge_for,
    premises_of,
)
from verified_dso.searching.trials.tally import AgeAgainstBound, Tally
from verified_dso.simulation.trace import Trace

_CASES_IN_A_BATCH = 250
_FLOAT_CASES_IN_A_BATCH = 50
_FEWEST_CASES_IN_A_BATCH = 10
_NODE_STEPS_IN_A_BATCH = 100_000
_STEPS_A_NODE = 4
_SECONDS_FOR_THE_FIRST_CASE = 3
_TIMES_SLOWER = 100
_BATCHES_BETWEEN_LARGE_CASES = 4


@dataclass
class Batch:
    tally: Tally = field(default_factory=Tally)
    find: Counterexample | None = None


class _Stop(BaseException):
    """Hypothesis would take an ordinary exception for a failure, and run the case again."""


def batch_size(target: SearchTarget) -> int:
    """It depends on the target alone, so the cases do not depend on who runs them."""
    size = _CASES_IN_A_BATCH if target.implementation is None else _FLOAT_CASES_IN_A_BATCH
    held, nodes = target.space.held, target.space.nodes or 1
    work = nodes * nodes * _STEPS_A_NODE if held is None else len(held.nodes) * held.steps * held.n
    return min(size, max(_NODE_STEPS_IN_A_BATCH // (work + 1), _FEWEST_CASES_IN_A_BATCH))


def run_batch(
    target: SearchTarget, seed: int, index: int, cases: int, seconds: float, patience: float
) -> Batch:
    """The first `cases` cases of that batch, up to a find or until the seconds have passed.

    In about the first half, hypothesis draws each choice: it starts simple, varies what it has,
    and climbs toward large ages and errors. Those cases lie close together, so the rest scatter.
    A case that is cut off does not count. It leaves a doubt if it has run for longer than
    `patience`, or far longer than any before it.
    """
    size, deadline = batch_size(target), time.monotonic() + seconds
    has_large = target.space.is_loose and index % _BATCHES_BETWEEN_LARGE_CASES == 1
    with judge_for(target) as judge, no_litter():
        sampler = _Sampler(
            target, judge, cases, deadline, patience, _SECONDS_FOR_THE_FIRST_CASE * (index == 0)
        )
        try:
            for family in large.FAMILIES if has_large else ():
                sampler.attempt(Chooser.seeded(f"{seed} {index} {family}"), family)
            for turn in count():
                sampler.run(draw(2**64, "search", seed, index, turn), size * 3 // 5, turn > 0)
        except _Stop as stop:
            error = stop.__cause__
        except Exception as fault:
            # A case that is cut off has made fewer choices, which hypothesis takes for chance.
            error = None if sampler.is_cut_off else fault
    if isinstance(error, Flaky):
        raise InputError(
            "an adversary chose differently on the same case; use turn.choose in place of "
            "random numbers, and keep no state between cases"
        )
    if error is not None:
        raise error
    return sampler.batch


class _Sampler:
    def __init__(
        self,
        target: SearchTarget,
        judge: Judge,
        cases: int,
        deadline: float,
        patience: float,
        at_least: int,
    ) -> None:
        self.batch, self._patience, self._slowest = Batch(), patience, 0.0
        self._at_least, self.is_cut_off = at_least, False
        self._target, self._judge, self._cases, self._deadline = target, judge, cases, deadline
        self._scores: dict[str, dict[str, float]] = {}

    def run(self, seed: int, examples: int, scatter: bool) -> None:
        @hypothesis.seed(seed)
        @own_settings(examples, (Phase.generate,) if scatter else (Phase.generate, Phase.target))
        @hypothesis.given(st.data())
        def attempts(data: st.DataObject) -> None:
            choose = chooser(data.draw)
            for label, score in self.attempt(choose.scattered() if scatter else choose).items():
                hypothesis.target(score, label=label)

        attempts()

    def attempt(self, choose: Chooser, family: str | None = None) -> dict[str, float]:
        """One case and its scores. Raises `_Stop` when the batch is over."""
        one, began = Batch(), time.monotonic()
        seconds, self._at_least = max(self._deadline - began, self._at_least), 0
        try:
            with interrupted_after(seconds):
                scores = self._scores_of(draw_case(choose, self._target.space, family), one)
        except OutOfTime:
            spent, self.is_cut_off = time.monotonic() - began, True
            if spent > self._patience or spent > _TIMES_SLOWER * self._slowest > 0:
                says = f"one case was still running after {spent:.0f} s, when the budget ran out"
                self.batch.tally.doubts["unfinished"] = says
            raise _Stop from None
        except Exception as error:
            raise _Stop from error
        self._slowest = max(self._slowest, time.monotonic() - began)
        self.batch.tally.add(one.tally)
        self.batch.find = one.find
        done = self.batch.tally.counts["cases"] == self._cases
        if done or one.find is not None or time.monotonic() >= self._deadline:
            raise _Stop
        return scores

    def _scores_of(self, case: Case, batch: Batch) -> dict[str, float]:
        """Different choices can build the same scenario, which then counts once."""
        if case.strategy is not None or self._target.space.held is not None:
            return record(self._target, self._judge, case, batch)
        if (key := repr(case.scenario)) not in self._scores:
            self._scores[key] = record(self._target, self._judge, case, batch)
        return self._scores[key]


def record(target: SearchTarget, judge: Judge, case: Case, batch: Batch) -> dict[str, float]:
    """Judge the case and count it. The scores say how near it came to the edge."""
    tally, premises = batch.tally, premises_of(case)
    try:
        trial = judge(case, premises, tally) if target.admits(premises) else None
    except UnresponsiveError:
        raise
    except LimitError as limit:
        tally.counts["cases"] += 1
        tally.doubt("undecided", str(limit))
        return {}
    tally.counts["cases"] += 1
    if trial is None:
        tally.counts["discarded"] += 1
        return {}
    batch.find, trace = trial.find, trial.trace
    _count_case(tally, case, premises, trace)
    if case.family in large.FAMILIES:
        return {}
    scores = {"error": _error_score(trace)}
    if (ages := _age_against_bound(premises, trace)) is not None:
        tally.note_age(ages)
        scores["age"] = ages.age / ages.bound + ages.age / 1000
    return scores


def _count_case(tally: Tally, case: Case, premises: Premises, trace: Trace) -> None:
    scenario, coordinates = case.scenario, case.design.coordinates
    liars, links = scenario.adversary.nodes, scenario.network.possible_links()
    attacked = any(sender in liars and receiver not in liars for sender, receiver in links)
    steps = trace.steps - idle_steps(trace.scenario)
    tally.counts.update(steps=steps, lies=len(trace.lies), attacked=attacked)
    tally.sizes |= sizes_of(scenario, case.design, trace.steps, trace.max_age)
    tally.networks[case.family] += 1
    if case.adversary:
        tally.adversaries[case.adversary] += 1
    features = {
        "vector plant": scenario.n > 1,
        "several sub-states": len(coordinates.substates) > 1,
        "open-loop part": bool(coordinates.open_loop),
        "disturbance or noise": premises.setting.disturbed,
        "known input": scenario.input is not None,
        "delays": bool(scenario.longest_delay),
        "reboots": bool(scenario.reboots),
        "refreshed variant": scenario.refresh,
        "other tie-breaks": bool(scenario.ties),
        "f > 1": scenario.faults > 1,
    }
    tally.features.update(name for name, present in features.items() if present)


def _age_against_bound(premises: Premises, trace: Trace) -> AgeAgainstBound | None:
    """Only bounded intervals give one bound for all time."""
    setting = premises.setting
    longest = setting.connectivity.intervals.longest
    if not trace.max_age or longest is None or not setting.hops or not setting.as_in_paper:
        return None
    if setting.connectivity.gap is not None or not premises["total-faults"].holds:
        return None
    _, bound = setting.age_law().linear_bound()
    return AgeAgainstBound(trace.max_age, int(bound.p), 2 * setting.hops * longest)


def _error_score(trace: Trace) -> float:
    """The bits of the last error that is not zero, and how late it comes."""
    k = trace.steps if trace.converged_at is None else trace.converged_at - 1
    if k < 0 or (node := trace.inexact_node(k)) is None:
        return 0.0
    return trace.error(k, node).ceil().bit_length() + k / (trace.steps + 1)
