"""A seeded run of the node machine, as `check` and `search` make it."""

import math
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import hypothesis
from hypothesis import Phase
from hypothesis.errors import Flaky
from hypothesis.stateful import run_state_machine_as_test

from verified_dso.cases.drawing.by_hypothesis import no_litter, own_settings
from verified_dso.cases.space import Space
from verified_dso.checking.conformance.coverage import Coverage
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.neighbours.machine import STEPS, NodeFailureError, Watcher, machine_for
from verified_dso.checking.neighbours.replay import as_scenario
from verified_dso.checking.neighbours.trial import NodeTrial
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.remarks import Remark

_SECONDS_TO_SHRINK = 10.0
_PHASES = (Phase.generate, Phase.shrink)
# After ten examples hypothesis mostly varies one that it has, which keeps the same node.
_TRIALS_A_ROUND = 10


@dataclass
class NodeAttack:
    trials: int = 0
    coverage: Coverage = field(default_factory=Counter)
    passed: list[Judgement] = field(default_factory=list)
    failed: NodeTrial | None = None
    """The smallest."""
    replayed: Judgement | None = None
    """The same failure in a scenario, where a scenario can say what the neighbours did."""
    undecided: Remark | None = None


class _TimeIsUp(BaseException):
    """Hypothesis would take an ordinary exception for another failure."""


def attack(runner: Runner, space: Space, seed: int, trials: int) -> NodeAttack:
    if hypothesis.currently_in_test_context():
        # Hypothesis refuses to run inside a user's own property test, on that test's thread.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(attack, runner, space, seed, trials).result()
    found, deadline = NodeAttack(), math.inf

    def begins() -> None:
        if time.monotonic() > deadline:
            raise _TimeIsUp

    def ends(trial: NodeTrial) -> None:
        nonlocal deadline
        run = trial.run
        if found.failed is None:
            found.trials += 1
            found.coverage.update(run.coverage)
        if run.failure is not None:
            deadline = min(deadline, time.monotonic() + _SECONDS_TO_SHRINK)
            found.failed = min(filter(None, (trial, found.failed)), key=_size)
        elif run.undecided is not None:
            # Each further trial might cost a whole time-out.
            found.undecided, deadline = run.undecided, -math.inf
        else:
            found.passed = [*found.passed[-trials:], run]

    machine = machine_for(runner, space, seed, Watcher(begins, ends))
    with no_litter(), suppress(NodeFailureError, LimitError, Flaky, _TimeIsUp):
        for done in range(0, trials, _TRIALS_A_ROUND):
            usual = own_settings(min(trials - done, _TRIALS_A_ROUND), _PHASES)
            settings = hypothesis.settings(usual, stateful_step_count=STEPS)
            run_state_machine_as_test(hypothesis.seed(f"{seed} {done}")(machine), settings=settings)
    if found.failed is not None:
        found.failed = found.failed.with_shortest_wait()
        with suppress(InputError, LimitError):
            replayed = runner.judge(as_scenario(found.failed))
            found.replayed = replayed if replayed.failure is not None else None
    return found


def _size(trial: NodeTrial) -> tuple[int, ...]:
    reports = sum(len(request.inbox) for request in trial.script if request is not None)
    return len(trial.script), reports, trial.stage.rounded.scenario.n, trial.k
