"""Scenarios as self-contained files that read back equal."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from verified_dso.designing.design import as_tuned
from verified_dso.files.documents.layout import Table, json_text, toml_text
from verified_dso.files.output import write_whole
from verified_dso.files.scenarios.adversary import OMEGA
from verified_dso.files.scenarios.reader import FORMAT
from verified_dso.files.text.decoding import FilePath, shown_path, suffix_of
from verified_dso.files.text.limits import MAX_FILE_BYTES
from verified_dso.files.text.unpacking import SIZE_LIMIT
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Gains, Pole
from verified_dso.model.intervals import (
    ConstantIntervals,
    GeometricIntervals,
    Intervals,
    LinearIntervals,
    ListedIntervals,
    SqrtIntervals,
)
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Cycle, Graph, Link, Network, Paced, RandomLinks, Recorded
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import RandomSignal, Signal, WhiteSignal
from verified_dso.model.target import Target

# Larger integers are written as text, which other programs' JSON readers cannot round.
_PLAIN_INTEGERS = 2**53
_MOST_DECIMALS = 40


@checks_arguments
def save_scenario(scenario: Scenario, path: FilePath) -> None:
    """Write a scenario that needs no other file, as JSON for a `.json` path and else as TOML.

    `load_scenario(path)` gives it back, with tuned gains and T as the numbers that were found.
    The file is written whole or not at all.

    >>> import tempfile, verified_dso
    >>> scenario = verified_dso.load_scenario(verified_dso.example("paper"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     verified_dso.save_scenario(scenario, f"{folder}/copy.json")
    ...     verified_dso.load_scenario(f"{folder}/copy.json") == scenario
    True
    """
    if str(path).lower().endswith(".gz"):
        raise InputError(f"{shown_path(path)}: a scenario is saved as .toml or .json")
    is_json = suffix_of(path) == ".json"
    text = json_text(scenario_to_data(scenario)) if is_json else scenario_to_toml(scenario)
    if len(text.encode(errors="replace")) > MAX_FILE_BYTES:
        raise InputError(f"{shown_path(path)}: the scenario would be larger than {SIZE_LIMIT}")
    write_whole(path, text)


def scenario_to_toml(scenario: Scenario) -> str:
    scenario = as_tuned(scenario)
    return toml_text(scenario_to_data(scenario), comments=scenario.notes)


def scenario_to_data(scenario: Scenario) -> Table:
    """The keys of the scenario's file, as plain JSON values. Defaults are mostly left out."""
    scenario = as_tuned(scenario)
    names = scenario.nodes
    data: Table = {"format": FORMAT} | _given(title=scenario.title)
    data |= {"algorithm": scenario.algorithm, "steps": scenario.steps}
    data |= _given(assume=sorted(scenario.assume))
    data["plant"] = _plant(scenario)
    sensors = zip(names, scenario.sensors, strict=True)
    data["sensors"] = {name: _matrix(C) for name, C in sensors if C.nrows()}
    noise = sorted(scenario.noise.items())
    data |= _given(noise={names[node]: _signal(signal) for node, signal in noise if signal.size})
    measures = sorted(scenario.measures.items())
    data |= _given(measures={names[node]: list(map(int, pattern)) for node, pattern in measures})
    if (control := scenario.control) is not None:
        inputs: dict[str, list[int]] = {}
        for place, node in enumerate(control.setters, 1):
            inputs.setdefault(names[node], []).append(place)
        data["control"] = {"K": _matrix(control.K), "inputs": inputs}
    deaths = sorted((k, node) for node, k in scenario.deaths.items())
    data["network"] = (
        {"nodes": list(names)}
        | _given(
            window=scenario.window,
            delay=_delay(scenario),
            delays=_by_link("steps", scenario.delays, scenario.network, names),
            reboots=[{"k": k, "node": names[node]} for k, node in sorted(scenario.reboots)],
            deaths=[{"k": k, "node": names[node]} for k, node in deaths],
        )
        | _network(scenario.network, names)
    )
    data["observer"] = _observer(scenario)
    if scenario.adversary != Adversary():
        data["adversary"] = _adversary(scenario.adversary, names)
    if scenario.target is not None:
        data["target"] = _target(scenario.target, names)
    return data


def _delay(scenario: Scenario) -> object:
    if (drawn := scenario.drawn_delay) is None:
        return scenario.delay
    return {"least": drawn.least, "most": scenario.delay, "seed": _number(drawn.seed)}


def _target(target: Target, names: Sequence[str]) -> Table:
    table = _given(
        of=target.of is not None and _matrix(target.of),
        nodes=[names[node] for node in sorted(target.nodes or ())],
    )
    for key, limit in (("error", target.error), ("rms", target.rms)):
        if limit is not None:
            table[key] = _numbers(limit) if isinstance(limit, tuple) else _number(limit)
    return table


def _plant(scenario: Scenario) -> Table:
    origin, actual = scenario.continuous, scenario.actual
    table = _given(
        A=_matrix(scenario.A),
        B=scenario.B is not None and _matrix(scenario.B),
        x0=_numbers(scenario.x0.entries()),
        input=scenario.input and _signal(scenario.input),
        disturbance=scenario.disturbance and _signal(scenario.disturbance),
        actual=actual and _given(A=_matrix(actual.A), B=actual.B is not None and _matrix(actual.B)),
        sampled_from=origin
        and {
            "A": _matrix(origin.A),
            "sample_time": _number(origin.period),
            "digits": origin.digits,
        },
    )
    return table if scenario.rounded else table | {"rounded": False}


def _given(**values: object) -> Table:
    return {key: value for key, value in values.items() if value}


def _number(value: Claimed | int) -> int | str:
    """An integer, or else text: a decimal where that is exact and no harder to read."""
    if isinstance(value, str):
        return value
    number = Rational(value)
    if number.q == 1:
        return int(number.p) if abs(number) <= _PLAIN_INTEGERS else str(number)
    if number.q < 10 or 10**_MOST_DECIMALS % number.q:
        return str(number)
    digits = str(abs(number) * 10**_MOST_DECIMALS).zfill(_MOST_DECIMALS + 1)
    decimal = f"{digits[:-_MOST_DECIMALS]}.{digits[-_MOST_DECIMALS:].rstrip('0')}"
    if number.q % 5 and len(decimal) > len(str(abs(number))):
        return str(number)
    return f"-{decimal}" if number < 0 else decimal


def _numbers(values: Iterable[Claimed | int]) -> list[int | str]:
    return [_number(value) for value in values]


def _matrix(M: Matrix) -> list[list[int | str]]:
    return [_numbers(row) for row in M.tolist()]


def _signal(signal: Signal) -> object:
    if isinstance(signal, RandomSignal):
        return {"bound": _number(signal.bound), "seed": _number(signal.seed)}
    if isinstance(signal, WhiteSignal):
        std = _numbers(signal.std)
        return {"std": std[0] if len(set(std)) == 1 else std, "seed": _number(signal.seed)}
    values = [_numbers(value.entries()) for value in signal.values]
    return values[0] if len(values) == 1 else {"cycle": values}


def _graphs(graphs: Iterable[Graph], names: Sequence[str]) -> list[list[list[str]]]:
    return [[[names[start], names[end]] for start, end in sorted(graph)] for graph in graphs]


def _by_link(
    key: str, values: Mapping[Link, Rational | int], network: Network, names: Sequence[str]
) -> list[Table]:
    """An entry for a link that the network no longer has means nothing, and is left out."""
    links = sorted(values.keys() & network.possible_links()) if values else []
    return [
        {"from": names[sender], "to": names[receiver], key: _number(values[sender, receiver])}
        for sender, receiver in links
    ]


def _network(network: Network, names: Sequence[str]) -> Table:
    match network:
        case Cycle(graphs, prefix):
            return _given(prefix=_graphs(prefix, names), graphs=_graphs(graphs, names))
        case Recorded(graphs):
            return {"repeat": False, "graphs": _graphs(graphs, names)}
        case Paced(graphs, intervals, placement, seed):
            table: Table = {"intervals": _intervals(intervals), "placement": placement}
            if placement == "random":
                table["seed"] = _number(seed)
            return table | {"graphs": _graphs(graphs, names)}
        case RandomLinks(candidates, probability, seed, chances, schedule, burst):
            table = {"probability": _number(probability), "seed": _number(seed)}
            table |= _given(chances=_by_link("probability", chances, network, names))
            table |= _given(burst=burst and _number(burst))
            if schedule:
                return table | {"graphs": _graphs(schedule, names)}
            if (
                sum(start != end for start, end in candidates)
                == len(candidates)
                == len(names) * (len(names) - 1)
            ):
                return table
            return table | {"graphs": _graphs([candidates], names)}
    raise network.lacks("form in a scenario file")


def _intervals(intervals: Intervals) -> Table:
    match intervals:
        case ConstantIntervals(length):
            return {"growth": "constant", "length": length}
        case SqrtIntervals():
            return {"growth": "sqrt"}
        case LinearIntervals(slope, length):
            return {"growth": "linear", "slope": _number(slope), "length": length}
        case GeometricIntervals(ratio, length):
            return {"growth": "geometric", "ratio": _number(ratio), "length": length}
        case ListedIntervals(boundaries):
            return {"boundaries": _numbers(boundaries)}
    raise TypeError(f"a scenario file cannot hold {type(intervals).__name__}")


def _observer(scenario: Scenario) -> Table:
    names = scenario.nodes
    table: Table = {"gains": _gains(scenario.gains, names)}
    options = scenario.scheme.options
    if "faults" in options:
        table["faults"] = scenario.faults
    if "split" in options and scenario.split is not None:
        table["split"] = scenario.split
    ties = [
        {"k": k, "node": names[node], "prefer": [names[sender] for sender in senders]}
        for (k, node), senders in sorted(scenario.ties.items())
    ]
    initial = sorted(scenario.initial.items())
    return table | _given(
        liars=scenario.local_liars and "local",
        refresh=scenario.refresh,
        weights="weights" in options and scenario.weights,
        T=scenario.T is not None and _matrix(scenario.T),
        initial={names[node]: _numbers(estimate.entries()) for node, estimate in initial},
        ties="ties" in options and ties,
    )


def _gains(gains: Gains, names: Sequence[str]) -> object:
    listed = sorted(item for item in gains.poles.items() if item[0] not in gains.L)
    table = _given(
        kalman=gains.kalman,
        rate=not gains.kalman and gains.rate is not None and _number(gains.rate),
        pole=not gains.kalman and gains.rate is None and _number(gains.pole),
        poles={names[node]: [_pole(pole) for pole in poles] for node, poles in listed},
        L={names[node]: _matrix(gains.L[node]) for node in sorted(gains.L)},
    )
    return "kalman" if table == {"kalman": True} else table or "deadbeat"


def _pole(pole: Pole) -> int | str:
    if pole.imaginary == 0:
        return _number(pole.real)
    sign = "+" if pole.imaginary > 0 else "-"
    return f"{_number(pole.real)}{sign}{_number(abs(pole.imaginary))}j"


def _adversary(adversary: Adversary, names: Sequence[str]) -> Table:
    messages = [
        {"k": k, "from": names[sender], "to": names[receiver]} | _message(message)
        for (k, sender, receiver), message in sorted(adversary.messages.items())
    ]
    return {
        "nodes": [names[node] for node in sorted(adversary.nodes)],
        "strategy": adversary.strategy,
    } | _given(
        options={name: _number(value) for name, value in sorted(adversary.options.items())},
        messages=messages,
    )


def _message(message: Message | None) -> Table:
    if message is None:
        return {"silent": True}
    ages = [OMEGA if age is None else _number(age) for age in message.ages]
    return {"ages": ages, "estimate": _numbers(message.estimate)}


def save_by_content(scenario: Scenario, folder: FilePath, stem: str) -> Path:
    """Save under a name that ends in a digest, so that one find never overwrites another."""
    digest = hashlib.sha256(scenario_to_toml(scenario).encode(errors="replace")).hexdigest()
    path = Path(folder, f"{stem}-{digest[:8]}.toml")
    save_scenario(scenario, path)
    return path
