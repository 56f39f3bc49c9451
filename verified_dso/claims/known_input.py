"""A known input changes no error: the run is compared with its twin that has none."""

from dataclasses import replace

from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.model.adversary import Message
from verified_dso.simulation.adversaries import LiarTurn
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace


def without_input(trace: Trace) -> Trace:
    """The twin: the same links, ties and signals, and lies that are as far from the truth."""

    def same_lie(turn: LiarTurn) -> Message | None:
        """As far from the twin's state as it was from this run's."""
        lie = trace.lies.get((turn.k, turn.sender, turn.receiver))
        if lie is None:
            return None
        shift = (turn.trace.state(turn.k) - trace.state(turn.k)).entries()
        pairs = zip(lie.estimate, shift, strict=True)
        return Message(lie.ages, tuple(x if isinstance(x, str) else x + d for x, d in pairs))

    unscripted = replace(trace.scenario.adversary, messages={})
    scenario = replace(trace.scenario, input=None, steps=trace.steps, adversary=unscripted)
    return simulate(scenario, trace.design, observer=trace.observer, strategy=same_lie)


def known_input(setting: Setting, trace: Trace) -> Finding:
    twin = without_input(trace)
    for k in range(trace.steps + 1):
        for j, (z, twin_z) in enumerate(zip(trace.plant[k], twin.plant[k], strict=True)):
            response, agreed = z - twin_z, set()
            for node in trace.regular:
                held, plain = (run.states[k][node].beliefs[j] for run in (trace, twin))
                pair = id(held.estimate), id(plain.estimate)
                if held.age != plain.age or (
                    pair not in agreed and held.estimate != plain.estimate + response
                ):
                    message = "its age or error is not that of the same run without the input"
                    return Finding.failure(message, k, node, j)
                agreed.add(pair)
    return Finding(trace.steps * len(trace.regular))
