"""Whether something in a log that was not read may explain a failure."""

import re
from collections.abc import Callable, Iterator
from itertools import permutations, takewhile
from typing import Any, NamedTuple

import numpy as np

from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.second_look import departures
from verified_dso.checking.logs.own_design import OwnDesign
from verified_dso.checking.logs.replay import Recording
from verified_dso.files.logs.names import role_of
from verified_dso.model.floats import as_floats
from verified_dso.model.matrices import identity, stack
from verified_dso.model.numbers import to_float
from verified_dso.model.scenario import Scenario

_LINKS = re.compile(r"(?i)adj|graph|link|edge|neigh|nbr|heard|topolog|schedule|sender|from|inbox")
_GAIN = re.compile(r"(?:^|\.)(?:[LK](?:$|[^a-z]|[a-z]$)|l(?:$|[_0-9]))|(?i:gain)")
_T = re.compile(r"(?:^|\.)T(?:inv|_|[0-9])|(?i:basis|transform)")
_INPUT = re.compile(r"(?i)(?:^|\.)(?:bd?|u)(?:$|[_0-9])|input|control|command|force|torque")
_LIES = re.compile(r"(?i)(?<![a-z])lie|liar|attack|advers|byzant|msg|message|inbox")
_NO_INPUT = re.compile(r"(?i)^(?:t|x_?[0-9]*)$|time|stamp|date|true|truth|err")
_CLEARLY = 1000
"""A departure of this many times its bound would show at any node."""


class Suspect(NamedTuple):
    names: list[str]
    role: str
    meaning: str
    remedy: str


class Unread:
    """The columns, keys and variables that no reader took, known by their names or shapes."""

    def __init__(self, plant: Scenario, recording: Recording, run: Judgement) -> None:
        self._plant, self._recording, self._run, self._log = plant, recording, run, recording.log
        self._arrays = {
            name: None if value is None else np.array(value, float)
            for name, value in recording.log.unread.items()
            if _is_array(value)
        }
        self._telling = {
            name: array
            for name, array in self._arrays.items()
            if array is not None and array.size > 1 and not _is_in(plant, array)
        }

    def suspect(self, own: OwnDesign, failure: CheckFailure) -> Suspect | None:
        return next((found for found in self._suspects(own, failure) if found.names), None)

    def _suspects(self, own: OwnDesign, failure: CheckFailure) -> Iterator[Suspect]:
        log, plant = self._log, self._plant
        if not failure.is_at_a_source and not self._recording.has_links:
            remedy = "call them `heard`, or links[k, sender, receiver] in an array"
            yield Suspect(self._links(), "links", "the links", remedy)
        if not failure.is_at_a_source and plant.adversary.nodes and not log.messages:
            names = self._like(_LIES, lambda array: array.ndim == 4)
            yield Suspect(names, "lies", "the lies", "give them as records with `to`")
        if not failure.is_at_a_source and log.delay_range is None:
            names = [name for name in self._arrays if role_of(name) == "delay"]
            yield Suspect(names, "delays", "the delays", "give the scenario network.delay")
        if failure.kind == "age":
            return
        if failure.is_at_a_source and failure.node is not None and failure.node not in log.L:
            L, name = own.design.gains[failure.node].L, plant.nodes[failure.node]
            names = self._like(_GAIN, lambda array: array.size == L.nrows() * L.ncols())
            yield Suspect(names, "gain", f"the gain of node {name}", f"call that L_{name}")
        if "T" not in log.matrices:
            names = self._like(_T, lambda array: array.shape == (plant.n, plant.n))
            yield Suspect(names, "T", "its T", "call that T, with x = T z")
        if not log.u:
            remedy = "give the scenario plant.B, and the log `u` for each step"
            yield Suspect(self._inputs(failure), "input", "a known input", remedy)

    def _like(self, pattern: re.Pattern[str], has_shape: Callable[[Any], object]) -> list[str]:
        return [
            name
            for name in self._arrays
            if pattern.search(name) or (name in self._telling and has_shape(self._telling[name]))
        ]

    def _links(self) -> list[str]:
        plant, log = self._plant, self._log

        def is_a_graph(array: Any) -> object:
            return array.shape.count(len(plant.nodes)) > 1 and (array >= 0).all() and np.ptp(array)

        names = [
            name
            for name in self._like(_LINKS, is_a_graph)
            if not _are_the_links(plant, self._recording, self._arrays[name])
        ]
        return names + [
            name
            for name, words in log.unread_words.items()
            if name not in names and words and None not in map(log.find_node, words)
        ]

    def _inputs(self, failure: CheckFailure) -> list[str]:
        """By name; or else any numbers for each step, if all nodes depart as an input would."""
        steps = self._recording.scenario.steps
        lengths = {steps, steps + 1}
        named = [
            name
            for name, array in self._arrays.items()
            if _INPUT.search(name) and (array is None or {self._plant.n, *lengths} & {*array.shape})
        ]

        def is_by_step(name: str) -> bool:
            if name in self._telling and lengths & {*self._telling[name].shape}:
                return True
            return any(re.search("[1-9]", word) for word in self._log.unread_words.get(name, ()))

        by_step = [name for name in self._arrays if not _NO_INPUT.search(name) and is_by_step(name)]
        return by_step if not named and by_step and _all_depart_alike(self._run, failure) else named


def _is_array(value: Any) -> bool:
    return not isinstance(value, list) or len(set(map(len, value))) == 1


def _is_in(plant: Scenario, array: Any) -> bool:
    """Whether it is plainly the scenario's own A, C or x0, or the identity."""
    known = [as_floats(M) for M in (plant.A, stack(plant.sensors, plant.n), identity(plant.n))]
    known.append(np.array(list(map(to_float, plant.x0.entries()))))
    same_size = (M.ravel() for M in known if M.size == array.size)
    return any(np.allclose(array.ravel(), M, rtol=1e-6, atol=0) for M in same_size)


def _are_the_links(plant: Scenario, recording: Recording, array: Any) -> bool:
    """Whether it is the scenario's schedule, or one period of it, in either direction."""
    nodes, steps = len(plant.nodes), recording.scenario.steps
    if array is None or array.ndim not in (2, 3) or not array.size:
        return False
    planned = np.zeros((steps, nodes, nodes), bool)
    for k in range(steps):
        for link in plant.network.links(k):
            planned[(k, *link)] = True
    cube, others = np.atleast_3d(array) > 0, ~np.eye(nodes, dtype=bool)
    return any(
        way.shape[1:] == (nodes, nodes)
        and not ((way[np.arange(steps) % len(way)] ^ planned) & others).any()
        for way in map(cube.transpose, permutations(range(3)))
    )


def _all_depart_alike(run: Judgement, first: CheckFailure) -> bool:
    """An input that we do not know moves every node by the same amount in the same step."""

    def offsets(failure: CheckFailure) -> list[tuple[float, float]]:
        return [((failure.seen or 0) - it.value, it.bound) for it in failure.values]

    def is_faint(failure: CheckFailure) -> bool:
        return any(abs(offset) < _CLEARLY * bound for offset, bound in offsets(failure))

    def agrees(other: CheckFailure) -> bool:
        return (other.substate, other.coordinate) == (first.substate, first.coordinate) and any(
            abs(a - b) <= _CLEARLY * (r + s) for a, r in offsets(first) for b, s in offsets(other)
        )

    until = takewhile(lambda step: step[0] <= (first.k or 0), departures(run))
    same_step = (found for k, found in until if k == first.k)
    return is_faint(first) or all(it and (is_faint(it) or agrees(it)) for it in same_step)
