"""A trial of one node as a scenario, in which every other node is a liar with a script."""

import math
from dataclasses import replace

from verified_dso.checking.neighbours.trial import NodeTrial
from verified_dso.checking.subjects.messages import Floats, FloatState, Request
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.design import with_gains_kept
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.intervals import ConstantIntervals
from verified_dso.model.network import Paced
from verified_dso.model.numbers import Rational, parse_rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import Vector

_LONGEST_SIGNAL = 1000


def as_scenario(trial: NodeTrial) -> Scenario:
    """A link has one delay in it, and one message a step. So it may not fail as the trial did."""
    rounded, node, steps = trial.stage.rounded, trial.stage.node, max(trial.k, 1)
    scenario = with_gains_kept(rounded.scenario, rounded.design)
    requests = [request for request in trial.script if request is not None]
    delays = {(heard.sender, node): heard.delay for it in requests for heard in it.inbox}
    messages = {
        (sent, sender, node): _message(said, rounded.coordinates)
        for request in requests
        for sender, said, _ in request.inbox
        if (sent := request.k - delays[sender, node]) >= 0
    }
    first = min((k for k, _, _ in messages), default=steps - 1)
    graphs = [frozenset(at[1:] for at in messages if at[0] == k) for k in range(first, steps)]
    scenario = replace(
        scenario,
        steps=steps,
        network=Paced(tuple(graphs), ConstantIntervals(steps), "end"),
        window=None,
        adversary=Adversary(frozenset(range(len(scenario.nodes))) - {node}, "script", {}, messages),
        ties={
            (it.k, node): tuple(dict.fromkeys(heard.sender for heard in it.inbox))
            for it in requests
            if len(it.inbox) > 1
        },
        delay=0,
        drawn_delay=None,
        delays={link: delay for link, delay in delays.items() if delay},
        reboots=frozenset(trial.run.restarts),
        deaths={},
        target=None,
        control=None,
    )
    return _with_signals(scenario, trial, requests)


def _with_signals(scenario: Scenario, trial: NodeTrial, requests: list[Request]) -> Scenario:
    """The measurements become noise. After a long wait they stay zero, so it can be skipped."""
    node, at = trial.stage.node, {request.k: request for request in requests}
    outputs, inputs = len(trial.stage.rounded.C[node]), len(requests[0].u) if requests else 0

    def signal(values: dict[int, Floats | None], size: int) -> CyclicSignal:
        rows = (values.get(k) or (0.0,) * size for k in range(scenario.steps))
        return CyclicSignal(tuple(Vector.of(map(_short, row)) for row in rows))

    if scenario.steps > _LONGEST_SIGNAL:
        return replace(scenario, input=None, noise={}, measures={})
    measured = tuple(k not in at or at[k].y is not None for k in range(scenario.steps))
    return replace(
        scenario,
        input=signal({k: it.u for k, it in at.items()}, inputs) if inputs else None,
        noise={node: signal({k: it.y for k, it in at.items()}, outputs)} if outputs else {},
        measures={node: measured},
    )


def _message(said: FloatState, coordinates: Coordinates) -> Message:
    ages = tuple(None if age is None else _short(age) for age in said.ages)
    if not said.is_finite:
        value = next(x for x in said.estimate if not math.isfinite(x))
        word: Claimed = "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
        return Message(ages, (word, *[_short(0)] * (len(said.estimate) - 1)))
    x = coordinates.to_plant @ Vector.of(map(_short, said.estimate))
    return Message(ages, tuple(x.entries()))


def _short(number: float) -> Rational:
    """The shortest decimal that rounds to it."""
    return parse_rational(repr(number))
