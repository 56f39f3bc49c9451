"""Edits that leave fewer states and plainer numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from verified_dso.cases.edits import Edit
from verified_dso.cases.shrinking.structure import remainders
from verified_dso.designing.design import find_coordinates
from verified_dso.model.adversary import Claimed, Message
from verified_dso.model.gains import Gains
from verified_dso.model.intervals import GeometricIntervals
from verified_dso.model.matrices import Matrix, identity, is_zero, submatrix, take_rows
from verified_dso.model.network import Paced
from verified_dso.model.numbers import ZERO, Rational, round_down
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import LinearMap, Vector

_PLAIN = (ZERO, Rational(1), Rational(-1), Rational(2), Rational(1, 2), Rational(3), Rational(10))
_PLAIN_GAINS = (Gains(), Gains(pole=Rational(1, 2)), Gains(pole=Rational(3, 4)))


def _complexity(value: Rational) -> tuple[int, int, bool]:
    return int(abs(value.p) + value.q), int(value.q), value < 0


def _plainer(value: Claimed | None) -> list[Rational]:
    if not isinstance(value, Rational):
        return list(_PLAIN)
    rounded = (
        Rational(value.floor()),
        round_down(value, 1),
        Rational(value.floor().isqrt()) if value > 0 else -value,
    )
    return [other for other in (*_PLAIN, *rounded) if _complexity(other) < _complexity(value)]


def _with_one_plainer(values: Sequence[Claimed | None]) -> Iterator[list[Any]]:
    for place, value in enumerate(values):
        for other in _plainer(value):
            yield [*values[:place], other, *values[place + 1 :]]


def _plainer_matrices(M: Matrix) -> Iterator[Matrix]:
    return (Matrix(M.nrows(), M.ncols(), entries) for entries in _with_one_plainer(M.entries()))


def _plainer_vectors(vector: Vector) -> Iterator[Vector]:
    return map(Vector.of, _with_one_plainer(vector.entries()))


def plainer_values(scenario: Scenario) -> Iterator[Edit]:
    """The start and the lies, which a search may choose even in a user's own design."""
    adversary = scenario.adversary
    yield from ({"x0": x0} for x0 in _plainer_vectors(scenario.x0))
    for node, estimate in scenario.initial.items():
        yield from ({"initial": {**scenario.initial, node: x}} for x in _plainer_vectors(estimate))
    for key, message in adversary.messages.items():
        if message is not None:
            ages = (replace(message, ages=tuple(a)) for a in _with_one_plainer(message.ages))
            values = (
                replace(message, estimate=tuple(e)) for e in _with_one_plainer(message.estimate)
            )
            for plainer in (*ages, *values):
                yield {
                    "adversary": replace(adversary, messages={**adversary.messages, key: plainer})
                }


def fewer_signals(scenario: Scenario) -> Iterator[Edit]:
    yield {"noise": {}}
    yield {"disturbance": None}
    yield {"input": None, "B": None}


def plainer_design(scenario: Scenario) -> Iterator[Edit]:
    yield from ({"refresh": False}, {"weights": "uniform"}, {"T": None})
    yield from ({"gains": gains} for gains in takewhile(scenario.gains.__ne__, _PLAIN_GAINS))
    if isinstance(scenario.network, Paced) and scenario.n == 1 and "slow-growth" in scenario.assume:
        # A faster plant outgrows its gains in shorter intervals.
        doubling = replace(scenario.network, intervals=GeometricIntervals(Rational(2)))
        if scenario.network != doubling:
            yield {"network": doubling, "A": Matrix(1, 1, [3]), "gains": _PLAIN_GAINS[1]}
    for key in ("disturbance", "input"):
        if (signal := getattr(scenario, key)) is not None:
            for value in (signal.at(0), *_plainer_vectors(signal.at(0))):
                yield {key: CyclicSignal((value,))}
    yield from ({"A": A} for A in _plainer_matrices(scenario.A))
    for node, C in enumerate(scenario.sensors):
        rows = range(C.nrows())
        shorter = (take_rows(C, [row for row in rows if row != gone]) for gone in rows)
        for plainer in (*shorter, *_plainer_matrices(C)):
            yield {"sensors": (*scenario.sensors[:node], plainer, *scenario.sensors[node + 1 :])}


def fewer_states(scenario: Scenario) -> Iterator[Edit]:
    """Some of the plant's own states, or of the decomposed ones, in which blocks come apart."""
    n = scenario.n
    if n == 1:
        return
    coordinates = find_coordinates(scenario)
    choices = [*([state] for state in range(n)), *filter(None, remainders(range(n)))]
    for T, inverse in ((identity(n), identity(n)), (coordinates.T, coordinates.T_inverse)):
        for kept in choices:
            edit = _projected(scenario, submatrix(T, range(n), kept), take_rows(inverse, kept))
            yield from _with_fitting_ages(edit)
            if len(kept) == 1:
                # A state of a rotation, taken alone, may have lost the growth that did the harm.
                yield from _with_fitting_ages(edit | {"A": Matrix(1, 1, [2])})


def _projected(scenario: Scenario, into: Matrix, onto: Matrix) -> Edit:
    project = LinearMap(onto)

    def estimate_of(message: Message) -> tuple[Claimed, ...]:
        finite = [entry for entry in message.estimate if not isinstance(entry, str)]
        odd = [entry for entry in message.estimate if isinstance(entry, str)]
        return (odd[0],) * onto.nrows() if odd else tuple((project @ Vector.of(finite)).entries())

    sensors = (C * into for C in scenario.sensors)
    messages = {
        key: message and replace(message, estimate=estimate_of(message))
        for key, message in scenario.adversary.messages.items()
    }
    disturbance = scenario.disturbance
    return {
        "A": onto * scenario.A * into,
        "x0": project @ scenario.x0,
        "sensors": tuple(take_rows(C, []) if is_zero(C) else C for C in sensors),
        "initial": {node: project @ x for node, x in scenario.initial.items()},
        "adversary": replace(scenario.adversary, messages=messages),
        "disturbance": disturbance and CyclicSignal((project @ disturbance.at(0),)),
        "noise": {},
        "B": None if scenario.B is None else onto * scenario.B,
        "T": None,
    }


def _with_fitting_ages(edit: Edit) -> Iterator[Edit]:
    """Fewer states may be fewer sub-states, and a message has an age for each."""
    yield edit
    adversary = edit["adversary"]
    count = max(
        (len(message.ages) for message in adversary.messages.values() if message), default=0
    )
    for kept in (*([j] for j in range(count)), *filter(None, remainders(range(count)))):
        messages = {
            key: message and replace(message, ages=tuple(message.ages[j] for j in kept))
            for key, message in adversary.messages.items()
        }
        yield edit | {"adversary": replace(adversary, messages=messages)}
