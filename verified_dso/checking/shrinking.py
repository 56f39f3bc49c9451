"""From a failing run to a small scenario that fails in the same way."""

import time
from contextlib import suppress
from functools import partial

from verified_dso.checking import smaller
from verified_dso.checking.judging.failure import Failure
from verified_dso.checking.judging.float_run import Judgement
from verified_dso.checking.judging.runner import Runner
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.run import simulate

_MOST_REPLIES = 50_000
_MOST_SECONDS = 8.0


def needed_steps(judgement: Judgement) -> int:
    """Enough to show the failure, and the first broken invariant."""
    broken = [found.witness.k or 0 for found in judgement.broken if found.witness is not None]
    return max((judgement.failure and judgement.failure.k) or 0, min(broken, default=0))


def cut_short(scenario: Scenario, steps: int) -> Scenario:
    return smaller.without_steps(scenario, range(steps, scenario.steps))


def _fails_alike(new: Judgement, found: Judgement) -> bool:
    """A broken invariant is kept, and a wrong value is not traded for a crash."""
    if new.failure is None or found.failure is None:
        return False
    if "protocol" in (new.failure.kind, found.failure.kind):
        return new.failure.kind == found.failure.kind
    if _expects_zero(new.failure) and not _expects_zero(found.failure):
        return False
    return bool(new.broken) or not found.broken


def _expects_zero(failure: Failure) -> bool:
    """Zero shows nothing of how the right value comes about."""
    return bool(failure.values) and not failure.values[0].value


def merits(scenario: Scenario) -> set[str]:
    """What a scenario must keep, for a mended implementation to pass it and not be `unknown`."""
    trace = simulate(scenario)
    substates = trace.design.coordinates.substates
    has = {
        "adoption": bool(trace.max_age),
        "lie": any(node not in part.sources for _, _, node in trace.lies for part in substates),
        "numbers": any(not trace.estimate(trace.steps, node).is_zero() for node in trace.regular),
        "dynamics": scenario.A.det() != 0,
        "sources": all(part.sources for part in substates),
    }
    return {name for name, is_kept in has.items() if is_kept}


def _design_of(scenario: Scenario) -> tuple[object, ...]:
    sensors = [C for C in scenario.sensors if C.nrows()]
    gains = scenario.gains
    given = list(gains.L.values()), list(gains.poles.values())
    return scenario.A, sensors, scenario.T, scenario.faults, gains.pole, given


class _Shrinker:
    def __init__(self, runner: Runner, found: Judgement, keep_design: bool) -> None:
        self._runner, self._found = runner, found
        self._replies, self._deadline = _MOST_REPLIES, time.monotonic() + _MOST_SECONDS
        self.best = smaller.written_out(found.exact)
        self._merits = merits(self.best)
        self._design = _design_of(self.best) if keep_design else None
        if found.broken:
            # An age bound depends on the network's future too, which writing it out changes.
            self._found = runner.judge(self.best)
        self._try(partial(cut_short, self.best, needed_steps(self._found)))

    @property
    def _is_spent(self) -> bool:
        return self._replies <= 0 or time.monotonic() > self._deadline

    def _try(self, change: smaller.Change) -> bool:
        try:
            scenario = change()
            if self._design is not None and _design_of(scenario) != self._design:
                return False
            self._replies -= len(scenario.nodes) * scenario.steps + 1
            if not self._merits <= merits(scenario):
                return False
            if not _fails_alike(self._runner.judge(scenario), self._found):
                return False
        except (InputError, LimitError):
            return False
        self.best = scenario
        return True

    def run(self) -> Scenario:
        before = None
        while before is not self.best:
            before = self.best
            for changes_of in smaller.PASSES:
                changes, position = changes_of(self.best), 0
                while position < len(changes) and not self._is_spent:
                    if self._try(changes[position]):
                        changes = changes_of(self.best)
                    else:
                        position += 1
        return self.best


def shrunk(runner: Runner, found: Judgement, *, keep_design: bool) -> Judgement | None:
    """The smallest failure that a fresh process repeats. None if it repeats none.

    A user's own design is kept, since their implementation may be built for no other.
    """
    if found.after_another_init:
        return found
    candidates = [found.scenario]
    with suppress(LimitError):
        candidates.insert(0, _Shrinker(runner, found, keep_design).run())
    for scenario in candidates:
        runner.close()
        try:
            replayed = runner.judge_twice(scenario)
        except InputError:
            continue
        if replayed.failure is not None:
            return replayed
    return None
