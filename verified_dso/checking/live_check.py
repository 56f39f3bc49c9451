"""A whole check of a running implementation: on the suite, or on one scenario."""

import time
from collections import Counter
from collections.abc import Iterator

from verified_dso.cases.sizes import reach
from verified_dso.checking.conformance.coverage import (
    EXTENSION_BRANCHES,
    LIE_BRANCHES,
    LONG_SILENCE,
    branches_for,
    untested,
)
from verified_dso.checking.conformance.float_run import Progress
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.evidence import Evidence
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.checking.shrinking import merits, needed_steps, shrunk
from verified_dso.checking.subjects.rounded_design import OPEN_LOOP, VECTOR, TooLargeError
from verified_dso.checking.suite import Suite, is_large
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted

_CASES_AFTER_A_FAILURE = 30
_SECONDS_AFTER_A_FAILURE = 4.0
_COUNTS_STEPS = Remark(
    "It seems to count the steps itself, so every step of a long wait had to be sent. "
    'The check is quicker if it reads "k" from each message.',
    "counts-steps",
)
_NOT_REPEATED = Remark(
    "A fresh process did not fail on the saved scenario. The implementation depends on "
    "something outside it, such as state that outlives init, or chance.",
    "not-repeated",
)


def check_suite(
    runner: Runner, suite: Suite, cases: int, progress: Progress | None = None
) -> Evidence:
    evidence = Evidence(suite.algorithm, suite.precision.name, "suite", suite.seed)
    extensions = {
        name: says
        for name, says in EXTENSION_BRANCHES.items()
        if name in suite.supports and _exercised(suite, name)
    }
    ruled_out = set(_beyond_the_limits(suite, runner.allowance.age_cap))
    branches = branches_for(suite.rulebook, runner.allowance) | extensions
    evidence.branches = {name: says for name, says in branches.items() if name not in ruled_out}
    for number in range(cases):
        if (judgement := _judged(runner, suite, number)) is None:
            continue
        evidence.add(judgement)
        if judgement.failure is not None:
            _explain(evidence, runner, _failures(runner, suite, number, judgement))
            return evidence
        if judgement.undecided is not None:
            evidence.shown, evidence.replay = judgement, judgement.scenario
            said = f"in case {number} of the suite, {judgement.undecided}"
            evidence.undecided = Remark(said, judgement.undecided.kind)
            return evidence
        if progress is not None:
            progress(number + 1, cases)
    if cut := evidence.coverage["out-of-range"] + cases - evidence.runs:
        said = (
            f"In {cut:,} of the {counted(cases, 'scenario')} the numbers outgrow "
            f"{evidence.precision}, which is no fault. Only the steps before that were judged."
        )
        evidence.notes.append(Remark(said, "out-of-range", [cut]))
    if runner.minds_skipping:
        evidence.notes.append(_COUNTS_STEPS)
    # With f = 0 there is no lie to deliver.
    reached = evidence.coverage + Counter(lie="lie" in ruled_out)
    evidence.undecided = untested(suite.rulebook, reached, nodes=2)
    missed = {name: says for name, says in evidence.branches.items() if not evidence.coverage[name]}
    if missed and evidence.undecided is None:
        said = f"the suite never reached {'; '.join(missed.values())}; run more cases"
        evidence.undecided = Remark(said, "never-reached", missed)
    return evidence


def _judged(runner: Runner, suite: Suite, number: int) -> Judgement | None:
    """Fixed point has a short range, so some cases end early, and some do not fit at all."""
    try:
        judgement = runner.judge(suite.case(number))
    except TooLargeError:
        return None
    judgement.coverage["out-of-range"] += judgement.out_of_range
    if judgement.out_of_range and suite.precision.quantum:
        judgement.undecided = None
    return judgement


def _beyond_the_limits(suite: Suite, age_cap: int | None) -> Iterator[str]:
    """The branches that no case within the user's limits reaches."""
    nodes, states, neighbours, substates, block, faults, age = (
        reach(suite.limits, name)
        for name in ("nodes", "states", "neighbours", "substates", "block", "faults", "age")
    )
    if age < LONG_SILENCE:
        yield "long-silence"
    if age_cap is not None and age <= age_cap:
        yield "age-at-cap"
    if min(states, substates) == 1:
        yield "coupled"
    if min(states, block) == 1:
        yield "vector"
    if states == 1:
        yield "open-loop"
    if min(neighbours, nodes - 2) <= 1:
        yield "tie"
    if nodes == 2:
        yield from ("stale", "equal-age", "eviction")
    if faults == 0:
        yield "heard-again"
        yield from LIE_BRANCHES


def _exercised(suite: Suite, extension: str) -> bool:
    """With local observers, a plant of several states takes `vector`. Else that adds nothing."""
    if suite.rulebook.has_local_observers:
        return extension != OPEN_LOOP or VECTOR in suite.supports
    return extension != VECTOR


def _failures(runner: Runner, suite: Suite, number: int, first: Judgement) -> list[Judgement]:
    """The most telling first. A later case may be smaller, or be the one to break an invariant."""
    failed = [first]
    deadline = time.monotonic() + _SECONDS_AFTER_A_FAILURE
    for later in range(number + 1, number + 1 + _CASES_AFTER_A_FAILURE):
        if first.out_of_step or is_large(number) or time.monotonic() > deadline:
            break
        if is_large(later) or (judgement := _judged(runner, suite, later)) is None:
            continue
        if judgement.out_of_step:
            break
        if judgement.failure is not None:
            failed.append(judgement)

    def rank(run: Judgement) -> tuple[int, ...]:
        scenario = run.scenario
        size = len(scenario.nodes) * needed_steps(run)
        return -len(merits(run.exact)), not run.broken, scenario.faults, size

    return sorted(failed, key=rank)


def check_scenario(
    runner: Runner, scenario: Scenario, progress: Progress | None = None
) -> Evidence:
    runner.hold_to(scenario)
    judgement = runner.judge_twice(scenario, progress)
    evidence = Evidence(scenario.algorithm, runner.allowance.precision.name, "scenario")
    evidence.add_only_run(judgement)
    if judgement.failure is not None:
        _explain(evidence, runner, [judgement], is_users=True)
    return evidence


def _explain(
    evidence: Evidence, runner: Runner, failed: list[Judgement], *, is_users: bool = False
) -> None:
    """In a user's own scenario the failure is told as it came, not as it was shrunk."""
    found = failed[0]
    small = shrunk(runner, found, keep_design=is_users, others=failed[1:])
    evidence.fail(found if is_users or small is None else small)
    if small is None:
        evidence.mistakes = explanations(found, failed)
        evidence.notes.append(_NOT_REPEATED)
    else:
        evidence.replay = small.scenario
        evidence.mistakes = explanations(small, failed) or explanations(found, failed)
