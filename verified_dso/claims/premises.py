"""The assumptions of the paper, and the conditions on gains, each decided for a setting."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from verified_dso.claims.connectivity import Gap, JointConnectivity
from verified_dso.claims.setting import Setting
from verified_dso.designing.spectrum import describe_mode, irreducible_factors, is_stable
from verified_dso.model.matrices import Matrix, Polynomial, stack, take_rows
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Assumable, Scenario
from verified_dso.model.signals import Signal, WhiteSignal
from verified_dso.model.subspaces import observable_space
from verified_dso.model.wording import counted

Premise = (
    Assumable
    | Literal[
        "deadbeat", "fast-gains", "bounded-intervals", "bounded-signals", "no-delay", "no-reboots"
    ]
)


@dataclass(frozen=True)
class Decision:
    holds: bool
    reason: str
    witness: Mapping[str, object] = field(default_factory=dict)
    """For a failure, what a user needs to verify it, as JSON data."""


def hidden_part(scenario: Scenario) -> tuple[Matrix, Polynomial]:
    """The states that no sensor observes, as columns, and their characteristic polynomial."""
    space = observable_space(scenario.A, stack(scenario.sensors, scenario.n))
    hidden = space.kernel()
    return hidden, (take_rows(scenario.A, space.free) * hidden).charpoly()


def _hidden_modes(setting: Setting, *, unstable_only: bool) -> Decision:
    hidden, polynomial = hidden_part(setting.scenario)
    modes = [
        describe_mode(factor)
        for factor, _ in irreducible_factors(polynomial)
        if not (unstable_only and is_stable(factor))
    ]
    if not modes:
        seen = "every mode that is not stable" if hidden.ncols() else "the whole state"
        return Decision(True, f"the sensors together observe {seen}")
    directions = [list(map(str, column)) for column in hidden.transpose().tolist()]
    return Decision(
        False,
        f"no sensor observes {'; '.join(modes)}{', which is not stable' if unstable_only else ''}",
        {"modes": modes, "directions": directions},
    )


def _monotone_intervals(setting: Setting) -> Decision:
    intervals = setting.connectivity.intervals
    q = intervals.first_shorter
    if q is None:
        return Decision(True, f"{intervals.describe()} never shrink")
    before, start, end = (intervals.boundary(index) for index in (q - 1, q, q + 1))
    return Decision(
        False,
        f"the interval [{start}, {end}) is shorter than [{before}, {start})",
        {"intervals": [[before, start], [start, end]]},
    )


def _slow_growth(setting: Setting) -> Decision:
    if setting.delta < 1:
        return Decision(True, f"the intervals grow slowly enough: δ = {setting.delta} is below 1")
    return Decision(
        False,
        f"the intervals grow too fast: δ = {setting.delta} is not below 1",
        {"delta": str(setting.delta)},
    )


def _bounded_intervals(setting: Setting) -> Decision:
    intervals = setting.connectivity.intervals
    if intervals.longest is None:
        return Decision(False, f"{intervals.describe()} grow without bound")
    return Decision(True, intervals.describe())


def describe_gap(scenario: Scenario, gap: Gap) -> str:
    steps = f"from step {gap.start} on" if gap.end is None else f"in steps [{gap.start}, {gap.end})"
    blocked, r = scenario.names(gap.blocked), gap.requirement.r
    if gap.end is not None and scenario.longest_delay:
        steps += ", counting only messages that are both sent and heard then"
    if gap.requirement.backwards:
        return f"{steps}, no link leaves {{{blocked}}}"
    if r == 1:
        return f"{steps}, no link enters {{{blocked}}}"
    return f"{steps}, no node of {{{blocked}}} has {r} neighbours outside that set"


def decide_connectivity(scenario: Scenario, connectivity: JointConnectivity) -> Decision:
    gap = connectivity.gap
    if gap is None:
        scope = (
            "all time"
            if connectivity.horizon is None
            else f"these {connectivity.horizon} steps only"
        )
        return Decision(True, f"over {connectivity.intervals.describe()}, for {scope}")
    witness = {
        "interval": [gap.start, gap.end],
        "blocked": [scenario.nodes[node] for node in sorted(gap.blocked)],
        "needs": gap.requirement.r,
        "direction": "out" if gap.requirement.backwards else "in",
    }
    return Decision(False, describe_gap(scenario, gap), witness)


def _total_faults(setting: Setting) -> Decision:
    scenario = setting.scenario
    liars, f = scenario.adversary.nodes, scenario.faults
    lying = counted(len(liars), "liar")
    if scenario.local_liars:
        return _local_faults(scenario)
    if len(liars) <= f:
        return Decision(True, f"the scenario has {lying}, and f = {f}")
    allowed = (
        f"f = {f}" if setting.scheme.tolerates_liars else f"{setting.scheme.title} tolerates none"
    )
    witness = {"liars": [scenario.nodes[node] for node in sorted(liars)], "faults": f}
    return Decision(False, f"the scenario has {lying}, but {allowed}", witness)


def _local_faults(scenario: Scenario) -> Decision:
    liars, f = scenario.adversary.nodes, scenario.faults
    senders = senders_by_receiver(scenario.network.possible_links())
    for node in scenario.regular:
        if len(heard := liars.intersection(senders.get(node, ()))) > f:
            name, names = scenario.nodes[node], [scenario.nodes[liar] for liar in sorted(heard)]
            reason = f"node {name} hears {counted(len(heard), 'liar')}, but f = {f}"
            return Decision(False, reason, {"liars": names, "faults": f, "node": name})
    lying = counted(len(liars), "liar")
    return Decision(True, f"the scenario has {lying}, and no node hears more than f = {f} of them")


def _size(signal: Signal) -> str:
    return f"std {max(signal.std)}" if isinstance(signal, WhiteSignal) else str(signal.bound)


def _no_disturbance(setting: Setting) -> Decision:
    if not setting.disturbed:
        return Decision(True, "there is no disturbance and no noise")
    scenario = setting.scenario
    witness = {
        "disturbance": None if scenario.disturbance is None else _size(scenario.disturbance),
        "noise": {scenario.nodes[node]: _size(signal) for node, signal in scenario.noise.items()},
    }
    return Decision(False, "a disturbance or measurement noise acts", witness)


def _bounded_signals(setting: Setting) -> Decision:
    signals = (setting.scenario.disturbance, *setting.scenario.noise.values())
    if any(isinstance(signal, WhiteSignal) and signal.bound for signal in signals):
        return Decision(False, "a signal with a `std` has no bound")
    return Decision(True, "every disturbance and noise has a bound")


def _no_delay(setting: Setting) -> Decision:
    if longest := setting.scenario.longest_delay:
        return Decision(False, f"messages are delayed by up to {counted(longest, 'step')}")
    return Decision(True, "no message is delayed")


def _no_reboots(setting: Setting) -> Decision:
    scenario = setting.scenario
    if not scenario.reboots:
        return Decision(True, "no node reboots")
    k, node = min(scenario.reboots)
    return Decision(False, f"node {scenario.nodes[node]} reboots at k = {k}")


def _exact_model(setting: Setting) -> Decision:
    if setting.scenario.actual is None:
        return Decision(True, "the plant is the model")
    return Decision(False, "the actual plant differs from the model")


def _no_feedback(setting: Setting) -> Decision:
    if setting.scenario.control is None:
        return Decision(True, "every node knows the input")
    return Decision(False, "the input is feedback, which each node guesses from its own estimate")


def _every_measurement(setting: Setting) -> Decision:
    scenario = setting.scenario
    if slow := scenario.measures.keys() & setting.design.gains.keys():
        names = [scenario.nodes[node] for node in sorted(slow)]
        return Decision(
            False, f"measurements are missed at {scenario.names(slow)}", {"nodes": names}
        )
    return Decision(True, "every source measures at every step")


def _no_deaths(setting: Setting) -> Decision:
    scenario = setting.scenario
    if not scenario.deaths:
        return Decision(True, "no node dies")
    k, node = min((k, node) for node, k in scenario.deaths.items())
    name = scenario.nodes[node]
    return Decision(False, f"node {name} dies at k = {k}", {"node": name, "k": k})


def _deadbeat(setting: Setting) -> Decision:
    if setting.deadbeat:
        return Decision(True, "every source's own error reaches zero in finitely many steps")
    if setting.deadbeat_gains:
        return Decision(False, "the part that runs open loop never reaches zero")
    return Decision(False, "the gains are not deadbeat")


def _stable_gains(setting: Setting) -> Decision:
    scenario = setting.scenario
    for node, gain in setting.design.gains.items():
        if node not in scenario.adversary.nodes and not is_stable(gain.polynomial):
            name = scenario.nodes[node]
            return Decision(False, f"A - LC is not stable at node {name}", {"source": name})
    return Decision(True, "A - LC is stable at every source")


def _fast_gains(setting: Setting) -> Decision:
    """Deadbeat gains always are, and under bounded intervals so are all stable ones."""
    stable = _stable_gains(setting)
    if (
        not stable.holds
        or setting.deadbeat_gains
        or setting.connectivity.intervals.longest is not None
    ):
        return stable
    if isinstance(setting.envelope, str):
        return Decision(False, f"the gains are too slow for these intervals: {setting.envelope}")
    return Decision(True, "the sources' errors shrink faster than the intervals grow")


_DECIDERS: dict[Premise, Callable[[Setting], Decision]] = {
    "observable": lambda setting: _hidden_modes(setting, unstable_only=False),
    "detectable": lambda setting: _hidden_modes(setting, unstable_only=True),
    "monotone-intervals": _monotone_intervals,
    "slow-growth": _slow_growth,
    "connected": lambda setting: decide_connectivity(setting.scenario, setting.strong_connectivity),
    "rooted": lambda setting: decide_connectivity(setting.scenario, setting.rooted_connectivity),
    "robust": lambda setting: decide_connectivity(setting.scenario, setting.connectivity),
    "total-faults": _total_faults,
    "no-disturbance": _no_disturbance,
    "exact-model": _exact_model,
    "no-feedback": _no_feedback,
    "every-measurement": _every_measurement,
    "no-deaths": _no_deaths,
    "deadbeat": _deadbeat,
    "stable-gains": _stable_gains,
    "fast-gains": _fast_gains,
    "bounded-intervals": _bounded_intervals,
    "bounded-signals": _bounded_signals,
    "no-delay": _no_delay,
    "no-reboots": _no_reboots,
}


class Premises:
    """The decisions for one setting, each made at most once."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self._decided: dict[Premise, Decision] = {}

    def __getitem__(self, premise: Premise) -> Decision:
        if premise not in self._decided:
            self._decided[premise] = _DECIDERS[premise](self.setting)
        return self._decided[premise]
