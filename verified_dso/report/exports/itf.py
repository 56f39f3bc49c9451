"""A run in the Informal Trace Format (ADR-015 of Apalache).

ITF has no fractions, floats or null. Every integer is a `#bigint`, a fraction is a record of two,
and ω is the variant `None`. Names are only ever values, so none can pass for a key of the format.
"""

import json
from collections.abc import Iterable, Iterator, Mapping

from flint import fmpz

from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.network import Link
from verified_dso.model.numbers import Rational
from verified_dso.model.vectors import Vector
from verified_dso.observers.resilient import Memory
from verified_dso.report.exports.size import gathered
from verified_dso.simulation.plant import RunningPlant
from verified_dso.simulation.trace import Trace

FORMAT = 1

_UNIT: dict[str, list[object]] = {"#tup": []}


def itf_trace(trace: Trace) -> bytes:
    return gathered(_pieces(trace), "run fewer steps, or export CSV with --rounded")


def _pieces(trace: Trace) -> Iterator[str]:
    """One state a line."""
    plant = RunningPlant(trace.scenario, trace.design)
    parameters, first = _parameters(trace), _state(trace, plant, 0)
    meta = {
        "format": "ITF",
        "source": "verified-dso",
        "description": trace.scenario.title,
        "verified-dso-format": str(FORMAT),
    }
    yield f'{{"#meta":{_dumped(meta)},\n"params":{_dumped(list(parameters))},\n'
    yield f'"vars":{_dumped(list(first))},\n"states":[\n'
    yield _dumped({"#meta": {"index": 0}, **parameters, **first})
    for k in range(1, trace.steps + 1):
        yield ",\n" + _dumped({"#meta": {"index": k}, **_state(trace, plant, k)})
    yield "\n]}\n"


def _dumped(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _parameters(trace: Trace) -> dict[str, object]:
    scenario, coordinates = trace.scenario, trace.design.coordinates
    names = scenario.nodes
    parameters: dict[str, object] = {
        "algorithm": scenario.algorithm,
        "nodes": list(names),
        "liars": {"#set": [names[node] for node in sorted(scenario.adversary.nodes)]},
        "faults": _integer(scenario.faults),
        "substates": [
            {
                "size": _integer(len(substate.span)),
                "sources": {"#set": [names[node] for node in substate.sources]},
            }
            for substate in coordinates.substates
        ],
        "T": [list(map(_fraction, row)) for row in coordinates.T.tolist()],
    }
    if scenario.longest_delay and scenario.drawn_delay is None:
        links = sorted(link for link in scenario.network.possible_links() if link[0] != link[1])
        parameters["delays"] = _map(
            ({"#tup": [names[a], names[b]]}, _integer(scenario.delay_of((a, b)))) for a, b in links
        )
    return parameters


def _state(trace: Trace, plant: RunningPlant, k: int) -> dict[str, object]:
    names = trace.scenario.nodes
    links = sorted(trace.scenario.sent(k)) if k < trace.steps else []
    pairs = {(a, b): {"#tup": [names[a], names[b]]} for a, b in links if a != b}
    state = {
        "k": _integer(k),
        "x": _vector(trace.state(k)),
        "ages": _map((names[i], list(map(_age, trace.ages(k, i)))) for i in trace.living(k)),
        "estimates": _map((names[i], _vector(trace.estimate(k, i))) for i in trace.living(k)),
        "links": {"#set": list(pairs.values())},
        "lies": _map(
            (pair, _message(trace.lies[k, a, b]))
            for (a, b), pair in pairs.items()
            if (k, a, b) in trace.lies
        ),
    }
    state |= _mishaps(trace, k, pairs)
    if (u := plant.input(k, trace.states[k])) is not None:
        state["u"] = _vector(u)
    if reboots := trace.scenario.reboots:
        state["rebooted"] = {"#set": [name for i, name in enumerate(names) if (k, i) in reboots]}
    if trace.scenario.scheme.tolerates_liars:
        state["lists"] = _map((names[i], _lists(trace, k, i)) for i in trace.living(k))
    return state


def _mishaps(trace: Trace, k: int, sent: Mapping[Link, object]) -> dict[str, object]:
    scenario, names, found = trace.scenario, trace.scenario.nodes, dict[str, object]()
    if scenario.drawn_delay is not None:
        found["delays"] = _map((sent[i], _integer(scenario.delay_at(k, i))) for i in sent)
    if scenario.deaths:
        dead = (names[i] for i in sorted(scenario.deaths) if not scenario.is_alive(k, i))
        found["dead"] = {"#set": list(dead)}
    if scenario.measures:
        missing = (names[i] for i in sorted(scenario.measures) if not scenario.measures_at(k, i))
        found["unmeasured"] = {"#set": list(missing)}
    return found


def _lists(trace: Trace, k: int, node: int) -> list[object]:
    beliefs = trace.states[k][node].beliefs[: len(trace.design.coordinates.substates)]
    return [
        _map(
            (
                trace.scenario.nodes[entry.sender],
                {"age": _integer(entry.age), "estimate": _vector(entry.estimate)},
            )
            for entry in (belief.entries if isinstance(belief, Memory) else ())
        )
        for belief in beliefs
    ]


def _message(message: Message) -> object:
    return {
        "ages": list(map(_claimed, message.ages)),
        "estimate": list(map(_claimed, message.estimate)),
    }


def _claimed(value: Claimed | None) -> object:
    if value is None:
        return _variant("None", _UNIT)
    return (
        _variant("NotFinite", value)
        if isinstance(value, str)
        else _variant("Number", _fraction(value))
    )


def _age(age: int | None) -> object:
    return _variant("None", _UNIT) if age is None else _variant("Some", _integer(age))


def _variant(tag: str, value: object) -> object:
    return {"tag": tag, "value": value}


def _map(pairs: Iterable[tuple[object, object]]) -> object:
    return {"#map": list(pairs)}


def _vector(vector: Vector) -> object:
    return list(map(_fraction, vector.entries()))


def _fraction(value: Rational) -> object:
    return {"numerator": _integer(value.p), "denominator": _integer(value.q)}


def _integer(value: int | fmpz) -> object:
    return {"#bigint": str(value)}
