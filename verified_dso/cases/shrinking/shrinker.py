"""Keep every edit after which the same failure shows, until none is left."""

import math
import time
from collections.abc import Callable, Collection, Iterator
from itertools import islice
from typing import Literal

from verified_dso.cases.edits import Edit, edited
from verified_dso.cases.shrinking import numbers, structure
from verified_dso.cases.sizes import idle_steps
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import FOR_A_VERDICT, SECOND, Meter, Work

Part = Literal["run", "faults", "nodes", "plant", "network", "pattern"]
"""`pattern` is the kind of network: a run that is written out step by step has no use for one."""
Edits = Callable[[Scenario], Iterator[Edit]]
Retry = Callable[[Scenario], Scenario | None]
"""Run a candidate. If it fails in the same way, give the scenario to go on from."""

# The large cuts come first.
_PASSES: tuple[tuple[Edits, Part], ...] = (
    (structure.fewer_steps, "run"),
    (structure.fewer_faults, "faults"),
    (structure.fewer_nodes, "nodes"),
    (structure.shorter_wait, "network"),
    (numbers.fewer_states, "plant"),
    (numbers.fewer_signals, "plant"),
    (structure.fewer_mishaps, "network"),
    (structure.plainer_network, "pattern"),
    (structure.shorter_cycle, "network"),
    (structure.merged_nodes, "nodes"),
    (structure.fewer_links, "network"),
    (structure.merged_steps, "network"),
    (structure.fewer_extras, "run"),
    (numbers.plainer_design, "plant"),
    (numbers.plainer_values, "run"),
    (structure.plainer_names, "plant"),
)
_A_NODE_STEP: Work = 100
_STEPS_TO_SET_UP = 20
# An edit may turn a wait that was skipped into one that has to be played.
_MOST_GROWTH: Work = SECOND


def _work_for(scenario: Scenario) -> Work:
    played = len(scenario.nodes) * (scenario.steps - idle_steps(scenario))
    return (_STEPS_TO_SET_UP + played) * _A_NODE_STEP


class Shrinker:
    """`best` fails at every moment, so an interruption loses nothing.

    The parts that are `kept` are the user's, and are left alone. `node_steps` limits the steps of
    one node that are played in all, for code that is slower than ours.
    """

    def __init__(
        self, scenario: Scenario, kept: Collection[Part], node_steps: int | None = None
    ) -> None:
        self.best = scenario
        self._passes = [edits for edits, part in _PASSES if part not in kept]
        self._tried = {hash(repr(scenario))}
        allowance = 3 * FOR_A_VERDICT if node_steps is None else node_steps * _A_NODE_STEP
        self._meter, self._deadline = Meter("shrinking", allowance), math.inf

    def run(self, retry: Retry, seconds: float = math.inf) -> bool:
        """Whether it went on until no edit helped, rather than to a limit."""
        self._deadline, before = time.monotonic() + seconds, None
        while self.best is not before and not self._is_spent:
            before = self.best
            for edits in self._passes:
                self._apply(edits, retry)
        return not self._is_spent

    @property
    def _is_spent(self) -> bool:
        return not self._meter.left or time.monotonic() > self._deadline

    def _apply(self, edits: Edits, retry: Retry) -> None:
        """After a success the list is made anew, and taken up at the same place."""
        start = 0
        while True:
            for place, edit in islice(enumerate(edits(self.best)), start, None):
                if self._is_spent:
                    return
                if self._improves(edit, retry):
                    start = place
                    break
            else:
                return

    def _improves(self, edit: Edit, retry: Retry) -> bool:
        try:
            scenario = edited(self.best, edit)
            if scenario == self.best or (key := hash(repr(scenario))) in self._tried:
                return False
            self._tried.add(key)
            if (work := _work_for(scenario)) > _MOST_GROWTH + _work_for(self.best):
                return False
            self._meter.record(work)
            smaller = retry(scenario)
        except (InputError, LimitError):
            return False
        self.best = smaller or self.best
        return smaller is not None
