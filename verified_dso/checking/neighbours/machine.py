"""The hypothesis state machine that plays the neighbours of one node."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import hypothesis
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from verified_dso.cases.drawing.by_hypothesis import numbers_below
from verified_dso.cases.sizes import reach
from verified_dso.cases.space import Space
from verified_dso.checking.conformance.runner import Runner, require_support
from verified_dso.checking.evidence import placed
from verified_dso.checking.neighbours.offers import VALUES, DrawnReport, as_heard, numbers, offers
from verified_dso.checking.neighbours.stages import drawn_designs, stages_in
from verified_dso.checking.neighbours.trial import NodeTrial
from verified_dso.checking.subjects.messages import Heard
from verified_dso.checking.subjects.rounded_design import (
    DELAYS,
    MISSING,
    REBOOTS,
    REPEATS,
    RoundedDesign,
)
from verified_dso.designing.design import design_for
from verified_dso.model.errors import LimitError

STEPS = 14
_LONGEST_SILENCE = 4
_CROWD = 6
_PLACES = 60
"""Divisible by most small numbers of nodes."""


class NodeFailureError(AssertionError):
    """The node gave a reply that the rule does not allow."""

    def __init__(self, trial: NodeTrial) -> None:
        assert trial.run.failure is not None
        super().__init__(placed(trial.run.failure, trial.run))
        self.trial = trial


@dataclass(frozen=True)
class Watcher:
    """Told of each trial as it begins and ends."""

    begins: Callable[[], None] = lambda: None
    ends: Callable[[NodeTrial], None] = lambda trial: None


class _Neighbours(RuleBasedStateMachine):
    """What the rules below have in common."""

    runner: Runner
    space: Space
    watcher: Watcher
    trial: NodeTrial | None = None

    def take_step(self, inbox: Sequence[DrawnReport], value: int, *, measures: bool = True) -> None:
        trial = self.trial
        # No age is above k, so this keeps to the oldest that the implementation is built for.
        if trial is None or trial.k >= reach(self.space.limits, "age"):
            return
        rounded, node = trial.stage.rounded, trial.stage.node
        y = numbers(value, len(rounded.C[node]), rounded.allowance)
        u = numbers(value + 1, max(map(len, rounded.B), default=0), rounded.allowance)
        trial.step(
            self._messages(trial, inbox), y if measures or node not in rounded.L else None, u
        )
        self.verify()

    def _messages(self, trial: NodeTrial, inbox: Sequence[DrawnReport]) -> list[Heard]:
        stage = trial.stage
        drawn = (
            as_heard(offer, stage, trial.k, trial.own.state) for offer in inbox if stage.senders
        )
        heard = [message for message in drawn if message is not None]
        if REPEATS not in self.space.extensions:
            heard = list({message.sender: message for message in heard}.values())
        return heard[: reach(self.space.limits, "neighbours")]

    def verify(self) -> None:
        assert self.trial is not None
        self.trial = trial = self.trial.confirmed()
        if trial.run.undecided is not None:
            raise LimitError(trial.run.undecided)
        if trial.run.failure is not None:
            for message in trial.messages:
                hypothesis.note(f"# > {json.dumps(message)}")
            raise NodeFailureError(trial)

    def teardown(self) -> None:
        if self.trial is not None:
            self.watcher.ends(self.trial)


def machine_for(
    runner: Runner, space: Space, seed: int = 0, watcher: Watcher | None = None
) -> type[RuleBasedStateMachine]:
    """On the space's own design if it holds one, and else on small ones drawn from the seed."""
    if space.held is None:
        designs = drawn_designs(space, runner.allowance, seed)
    else:
        designs = [RoundedDesign(space.held, design_for(space.held), runner.allowance)]
        require_support(designs[0], space.extensions)
    stages, asked = list(map(stages_in, designs)), space.extensions
    oldest = reach(space.limits, "age")
    latest = max(oldest - 2 * STEPS, oldest // 2)
    offer = offers(oldest, lies=designs[0].rulebook.keeps_reports, delays=DELAYS in asked)
    few, values = st.lists(offer, max_size=3), numbers_below(VALUES)

    class NodeMachine(_Neighbours):
        @initialize(
            design=numbers_below(len(stages)),
            node=numbers_below(_PLACES),
            wait=numbers_below(latest + 1),
            longest_wait=st.booleans(),
        )
        def start(self, design: int, node: int, wait: int, longest_wait: bool) -> None:
            """The node hears nothing until k = `wait`, so that its neighbours can be that old."""
            self.watcher.begins()
            stage = stages[design][node % len(stages[design])]
            self.trial = NodeTrial(runner, stage, latest if longest_wait else wait)
            self.verify()

        @rule(inbox=few, value=values)
        def hear(self, inbox: list[DrawnReport], value: int) -> None:
            self.take_step(inbox, value)

        @rule(inbox=st.lists(offer, min_size=2, max_size=_CROWD), value=values)
        def hear_many(self, inbox: list[DrawnReport], value: int) -> None:
            self.take_step(inbox, value)

        @rule(steps=numbers_below(_LONGEST_SILENCE), inbox=few)
        def hear_after_silence(self, steps: int, inbox: list[DrawnReport]) -> None:
            for value in range(steps + 1):
                self.take_step([], value)
            self.take_step(inbox, 0)

        @precondition(lambda self: REPEATS in asked)
        @rule(first=offer, again=offer, others=few)
        def hear_one_twice(
            self, first: DrawnReport, again: DrawnReport, others: list[DrawnReport]
        ) -> None:
            self.take_step([first, *others, again._replace(sender=first.sender, lie=first.lie)], 0)

        @precondition(lambda self: MISSING in asked)
        @rule(inbox=few)
        def miss_measurement(self, inbox: list[DrawnReport]) -> None:
            self.take_step(inbox, 0, measures=False)

        @precondition(lambda self: REBOOTS in asked)
        @rule(inbox=few)
        def reboot_and_hear(self, inbox: list[DrawnReport]) -> None:
            assert self.trial is not None
            self.trial.reboot()
            self.take_step(inbox, 0)

    NodeMachine.runner, NodeMachine.space = runner, space
    NodeMachine.watcher = watcher or Watcher()
    return NodeMachine
