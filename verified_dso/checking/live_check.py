"""A whole check of a running implementation: on the suite, or on one scenario."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence

from verified_dso.cases.sizes import reach
from verified_dso.checking.conformance.coverage import (
    EXTENSION_BRANCHES,
    LIE_BRANCHES,
    LONG_SILENCE,
    branches_for,
    untested,
    untried_repeats,
)
from verified_dso.checking.conformance.float_run import Progress
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.evidence import Evidence
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.checking.shrinking import merits, needed_steps, shrunk
from verified_dso.checking.size_advice import size_advice
from verified_dso.checking.subjects.rounded_design import (
    DELAYS,
    MISSING,
    OPEN_LOOP,
    PLANT,
    REBOOTS,
    REPEATS,
    VECTOR,
    TooLargeError,
)
from verified_dso.checking.suite import Suite, is_large
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted

_IN_THE_FIELD = (MISSING, REBOOTS, DELAYS, REPEATS, PLANT)
_CASES_FOR_A_TRIAL = 5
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
    ruled_out = set(_beyond_the_limits(suite, runner.allowance.age_cap))
    branches = branches_for(suite.rulebook, runner.allowance) | {
        name: says
        for name, says in EXTENSION_BRANCHES.items()
        if name in suite.supports and _exercised(suite, name)
    }
    evidence.branches = {name: says for name, says in branches.items() if name not in ruled_out}
    evidence.not_asked = [name for name in _IN_THE_FIELD if name not in suite.supports]
    _run_cases(evidence, runner, suite, cases, progress)
    if evidence.failure is None and evidence.undecided is None:
        _attack_one_node(evidence, runner, suite, trials_for(cases))
    if evidence.failure is None and evidence.undecided is None:
        _qualify(evidence, runner, suite, cases, has_lies="lie" not in ruled_out)
    return evidence


def trials_for(cases: int) -> int:
    """Of the node machine, beside so many scenarios."""
    return -(-cases // _CASES_FOR_A_TRIAL)


def _run_cases(
    evidence: Evidence, runner: Runner, suite: Suite, cases: int, progress: Progress | None
) -> None:
    for number in range(cases):
        if (judgement := _judged(runner, suite, number)) is None:
            continue
        passed = Counter(evidence.sizes)
        evidence.add(judgement)
        if judgement.failure is not None:
            failed = _failures(runner, suite, number, judgement)
            for run in runner.passes:
                passed |= run.sizes
            _explain(evidence, runner, failed)
            evidence.notes += size_advice([evidence.shown or judgement, *failed], passed)
            return
        if judgement.undecided is not None:
            evidence.shown, evidence.replay = judgement, judgement.scenario
            said = f"in case {number} of the suite, {judgement.undecided}"
            evidence.undecided = Remark(said, judgement.undecided.kind)
            return
        if progress is not None:
            progress(number + 1, cases)


def _attack_one_node(evidence: Evidence, runner: Runner, suite: Suite, trials: int) -> None:
    # Hypothesis is slow to load, and a scenario or a log does not need it.
    from verified_dso.checking.neighbours.attack import attack

    found = attack(runner, suite.space, suite.seed, trials)
    evidence.node_trials, evidence.node_steps = found.trials, found.coverage["replies"]
    evidence.coverage.update({name: found.coverage[name] for name in _IN_THE_FIELD})
    if found.failed is None:
        if found.undecided is not None:
            said = f"in a trial of one node, {found.undecided}"
            evidence.undecided = Remark(said, found.undecided.kind)
        return
    run = found.failed.run
    if found.replayed is None:
        evidence.fail(run)
        evidence.messages = found.failed.messages
        evidence.mistakes = explanations(run, (), [*found.passed, *runner.passes])
    else:
        _explain(evidence, runner, [found.replayed, run], found.passed)
    evidence.notes += size_advice([evidence.shown or run], evidence.sizes)


def _qualify(
    evidence: Evidence, runner: Runner, suite: Suite, cases: int, *, has_lies: bool
) -> None:
    """No step failed. Say what that leaves out, and whether it is enough for a pass."""
    if cut := evidence.coverage["out-of-range"] + cases - evidence.runs:
        said = (
            f"In {cut:,} of the {counted(cases, 'scenario')} the numbers outgrow "
            f"{evidence.precision}, which is no fault. Only the steps before that were judged."
        )
        evidence.notes.append(Remark(said, "out-of-range", [cut]))
    if runner.minds_skipping:
        evidence.notes.append(_COUNTS_STEPS)
    if has_lies:
        evidence.caveats += untried_repeats(suite.rulebook, suite.supports)
    reached = evidence.coverage + Counter(lie=not has_lies)
    evidence.undecided = untested(suite.rulebook, reached, nodes=2)
    missed = {name: says for name, says in evidence.branches.items() if not evidence.coverage[name]}
    if missed and evidence.undecided is None:
        said = f"the suite never reached {'; '.join(missed.values())}; run more cases"
        evidence.undecided = Remark(said, "never-reached", missed)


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
    if neighbours == 1:
        yield REPEATS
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
    runner.keep_to_one_design()
    judgement = runner.judge_twice(scenario, progress)
    evidence = Evidence(scenario.algorithm, runner.allowance.precision.name, "scenario")
    evidence.add_only_run(judgement)
    if PLANT not in runner.supports(scenario.algorithm):
        evidence.not_asked = [PLANT]
    if judgement.failure is not None:
        _explain(evidence, runner, [judgement], is_users=True)
    return evidence


def _explain(
    evidence: Evidence,
    runner: Runner,
    failed: list[Judgement],
    passed: Sequence[Judgement] = (),
    *,
    is_users: bool = False,
) -> None:
    """In a user's own scenario the failure is told as it came, not as it was shrunk."""
    found, passed = failed[0], [*passed, *runner.passes]
    runner.passes.clear()
    others = [run for run in failed[1:] if not run.is_partial]
    small = shrunk(runner, found, keep_design=is_users, others=others)
    # What passed while it was shrunk is closest to the failure, and so the most telling.
    passed += runner.passes
    evidence.fail(found if is_users or small is None else small)
    if small is None:
        evidence.notes.append(_NOT_REPEATED)
    else:
        evidence.replay = small.scenario
    evidence.mistakes = explanations(small or found, failed, passed)
