"""From a failing float run to a small scenario that fails in the same way."""

import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, pairwise

from verified_dso.cases.edits import written_out
from verified_dso.cases.shrinking.shrinker import Part, Shrinker
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.runner import Runner
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.trace import Trace

MOST_REPLIES = 80_000
_MOST_SECONDS = 8.0
_OTHER_STARTS = 2


def needed_steps(judgement: Judgement) -> int:
    """Enough to show the failure, and the first broken invariant."""
    broken = [found.witness.k or 0 for found in judgement.broken if found.witness is not None]
    return max((judgement.failure and judgement.failure.k) or 0, min(broken, default=0))


def _fails_alike(new: Judgement, found: Judgement) -> bool:
    """A broken invariant is kept, and a wrong value is not traded for a crash."""
    if new.failure is None or found.failure is None:
        return False
    if "protocol" in (new.failure.kind, found.failure.kind):
        return new.failure.kind == found.failure.kind
    if _expects_zero(new.failure) and not _expects_zero(found.failure):
        return False
    return bool(new.broken) or not found.broken


def _expects_zero(failure: CheckFailure) -> bool:
    """Zero shows nothing of how the right value comes about."""
    return bool(failure.values) and not failure.values[0].value


def merits(trace: Trace) -> set[str]:
    """What an exact run must keep, for a mended implementation to pass it and not be `unknown`."""
    substates, regular = trace.design.coordinates.substates, trace.regular
    states = list({id(at): at for at in trace.states}.values())

    def has_numbers(node: int, j: int) -> bool:
        """In a step that ends with an age, as a source's and an adoption do."""
        steps = pairwise(at[node].beliefs[j] for at in states)
        return any(
            after.age is not None and not (before.estimate.is_zero() and after.estimate.is_zero())
            for before, after in steps
        )

    sources = [[n for n in regular if n in part.sources] for part in substates]
    followers = [[n for n in regular if n not in part.sources] for part in substates]
    has = {
        "adoption": bool(trace.max_age),
        "lie": any(node not in part.sources for _, _, node in trace.lies for part in substates),
        "dynamics": trace.scenario.A.det() != 0,
        "sources": all(part.sources for part in substates),
        "updates": all(has_numbers(n, j) for j, nodes in enumerate(sources) for n in nodes),
        "adoptions": all(
            any(has_numbers(n, j) for n in nodes) for j, nodes in enumerate(followers) if nodes
        ),
    }
    return {name for name, is_kept in has.items() if is_kept}


def _smallest(runner: Runner, found: Judgement, keep_design: bool, seconds: float) -> Scenario:
    start = written_out(found.exact, found.exact.steps)
    wanted = merits(found.exact)
    if found.broken:
        # An age bound depends on the network's future too, which writing it out changes.
        found = runner.judge(start)

    def retry(scenario: Scenario) -> Scenario | None:
        new = runner.judge(scenario)
        return scenario if _fails_alike(new, found) and wanted <= merits(new.exact) else None

    start = retry(written_out(found.exact, needed_steps(found))) or start
    kept: list[Part] = ["pattern", "plant", "faults", "nodes"] if keep_design else ["pattern"]
    shrinker = Shrinker(start, kept, MOST_REPLIES)
    shrinker.run(retry, seconds)
    return shrinker.best


def _size(scenario: Scenario) -> tuple[int, ...]:
    links = sum(map(len, scenario.network.listed))
    return len(scenario.nodes), scenario.steps, scenario.n, links


def shrunk(
    runner: Runner, found: Judgement, *, keep_design: bool, others: Sequence[Judgement] = ()
) -> Judgement | None:
    """The smallest failure that a fresh process repeats. None if it repeats none.

    A user's own design is kept, since their implementation may be built for no other.
    The shrinker can get stuck, so it also starts from some `others` that are as telling.
    """
    if found.after_another_init:
        return found
    wanted, deadline = merits(found.exact), time.monotonic() + _MOST_SECONDS
    alike = (run for run in others if _fails_alike(run, found) and wanted <= merits(run.exact))
    candidates: list[Scenario] = []
    for start in (found, *islice(alike, _OTHER_STARTS)):
        if (seconds := deadline - time.monotonic()) > 0:
            with suppress(InputError, LimitError):
                candidates.append(_smallest(runner, start, keep_design, seconds))
    for scenario in (*sorted(candidates, key=_size)[:1], found.scenario):
        runner.close()
        try:
            replayed = runner.judge_twice(scenario)
        except InputError:
            continue
        if replayed.failure is not None:
            return replayed
    return None
