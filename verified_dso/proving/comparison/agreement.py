"""Whether Python does what the executor says, in its result and in the lines that it runs.

No solver and no proof assistant can check the executor, since both start from its word. This is a
sample, but one that takes every path.
"""

import sys
from collections.abc import Collection, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random
from types import CodeType, FrameType
from typing import Any, NamedTuple

from verified_dso.model.errors import LimitError
from verified_dso.proving.comparison.evaluation import (
    MOST_STEPS,
    Evaluation,
    FalseFact,
    Indices,
    NotedFunctions,
    TooLarge,
)
from verified_dso.proving.comparison.inputs import (
    ANY_LENGTHS,
    EXACT,
    LONGER,
    MANY_ROUNDS,
    SEVERAL,
    Asker,
    Lengths,
    SolverInput,
)
from verified_dso.proving.comparison.objects import Objects, content
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.frames import Call, Route, Site
from verified_dso.proving.kernel.symbolic.source import statement_lines, thresholds_in
from verified_dso.proving.kernel.terms import Term, Unmodelled, any_of

_MOST_QUERIES = 200
_Events = set[tuple[CodeType, int]]


class Difference(NamedTuple):
    """`kind` is `result`, `raises`, `extra-line`, `missing-line` or `false-fact`.

    `site` is that line, or else where the function begins. `lengths` are those of its arguments.
    """

    kind: str
    site: Site
    lengths: tuple[int, ...] = ()

    def describe(self) -> str:
        place = f"{Path(self.site.file).name}, line {self.site.line}"
        return {
            "result": f"Python gives another result than the proofs take from {place}",
            "raises": f"Python raises an error in the function at {place}, unlike the proofs",
            "extra-line": f"Python runs {place} where the proofs do not",
            "missing-line": f"Python does not run {place} where the proofs do",
            "false-fact": f"a fact that the proofs take from {place} is false",
        }[self.kind]


@dataclass(frozen=True)
class Agreement:
    """`paths` were taken, on so many `inputs`. `missed` has a line of each that none took.

    A path that no input can take without a hazard is in neither. Nor is one that the solver's
    inputs for it do not take, if all its lines have run on other paths.
    """

    difference: Difference | None
    paths: int
    inputs: int
    missed: tuple[Site, ...] = ()


class _Goal(NamedTuple):
    """A path, which may be asked for in a later round of a loop that has several."""

    path: Hashable
    in_later_round: bool


def _path(route: Route) -> Hashable:
    return route.site, route.index is None, route.lines, route.decisions


def _later_round(route: Route) -> Term | None:
    if route.index is None or route.rounds is None:
        return None
    return (route.index > 0) & (route.rounds >= SEVERAL)


def _traced(
    call: Call, arguments: list[Any], files: Collection[str], on: Evaluation
) -> tuple[Any, _Events]:
    """Python's result, or its error, and the lines of these files that it ran."""
    ran: _Events = set()

    def trace(frame: FrameType, event: str, _: object) -> Any:
        if event == "line":
            on.spend(1)
            ran.add((frame.f_code, frame.f_lineno))
        return trace if frame.f_code.co_filename in files else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        result = call.function(*arguments)
    except (TooLarge, FalseFact):
        raise
    except Exception as error:
        result = error
    finally:
        sys.settrace(before)
    return result, ran


class _Comparison:
    def __init__(self, execution: Execution, solver: Solver) -> None:
        self._execution, self._reading = execution, NotedFunctions(execution)
        self._asker, self._draw = Asker(self._reading, solver), Random(0)
        self._marks = thresholds_in(execution.files)
        self._queries = iter(range(_MOST_QUERIES))
        self._routes: dict[Hashable, Route] = {}
        ways: dict[_Goal, list[Term]] = {}
        for route in (route for call in execution.calls for route in (call.route, *call.inner)):
            self._routes[path := _path(route)] = route
            ways.setdefault(_Goal(path, False), []).append(route.condition)
            if (later := _later_round(route)) is not None:
                ways.setdefault(_Goal(path, True), []).append(route.condition & later)
        self._open = {goal: any_of(conditions) for goal, conditions in ways.items()}
        self._taken: set[Hashable] = set()
        self._inputs = 0

    def agreement(self) -> Agreement:
        if (difference := next(self._all_differences(), None)) is not None:
            return Agreement(difference, len(self._taken), self._inputs)
        routes = (self._routes[goal.path] for goal in self._open if not goal.in_later_round)
        missed = (next(self._never_run(route), None) or _end(route) for route in routes)
        sites = tuple(dict.fromkeys(filter(None, missed)))
        return Agreement(None, len(self._taken), self._inputs, sites)

    def _all_differences(self) -> Iterator[Difference]:
        for lengths in EXACT:
            yield from self._differences(lengths, set())
        self._open = {goal: x for goal, x in self._open.items() if goal.path not in self._taken}
        self._drop_impossible()
        eluding: set[_Goal] = set()
        for lengths in LONGER:
            yield from self._differences(lengths, eluding)
        # Most likely a loop's invariant rules such a path out. One with a new line is still wanted.
        for goal in eluding & self._open.keys():
            if next(self._never_run(self._routes[goal.path]), None) is None:
                del self._open[goal]
        yield from self._differences(MANY_ROUNDS, set())

    def _never_run(self, route: Route) -> Iterator[Site]:
        run = {line for path in self._taken for line in self._routes[path].lines}
        return (line for line in route.lines if line not in run)

    def _drop_impossible(self) -> None:
        unsure = dict(self._open)
        while unsure and next(self._queries, None) is not None:
            if (found := self._asker.ask([*unsure.values()], ANY_LENGTHS)) is None:
                self._open = {goal: x for goal, x in self._open.items() if goal not in unsure}
                return
            unsure = {
                goal: x for at, (goal, x) in enumerate(unsure.items()) if at not in found.meets
            }

    def _differences(self, lengths: Lengths, tried: set[_Goal]) -> Iterator[Difference]:
        """`tried` gains the goals for which the solver has given an input."""
        while goals := [goal for goal in self._open if goal not in tried]:
            if next(self._queries, None) is None:
                return
            if (found := self._asker.ask([self._open[goal] for goal in goals], lengths)) is None:
                return
            tried |= {goals[at] for at in found.meets}
            yield from self._differences_near(found)

    def _differences_near(self, found: SolverInput) -> Iterator[Difference]:
        steps = 0
        for values, missing in found.variations(self._marks, self._draw):
            on = Evaluation(self._reading, values, missing)
            with suppress(TooLarge, RecursionError, Unmodelled):
                if (difference := self._compare(on)) is not None:
                    yield difference
            if (steps := steps + on.steps) > MOST_STEPS:
                return

    def _compare(self, on: Evaluation) -> Difference | None:
        """The executor promises nothing about an input on which it sees a hazard."""
        calls = self._execution.calls
        try:
            taken = [call for call in calls if on.value(call.route.condition)]
            difference = next(filter(None, (self._run(call, on) for call in taken)), None)
        except FalseFact:
            return Difference("false-fact", _start(calls[0]))
        if difference is None:
            return None
        hazards = self._execution.hazards_at_any_index
        excused = any(True for hazard in hazards for _ in on.solutions(hazard.condition))
        return None if excused else difference

    def _run(self, call: Call, on: Evaluation) -> Difference | None:
        objects = Objects(on)
        arguments = [objects.of(value, {}) for value in call.arguments]
        lengths = tuple(len(x) for x in arguments if isinstance(x, list | tuple))
        result, events = _traced(call, arguments, self._execution.files, on)
        if isinstance(result, Exception):
            return Difference("raises", _start(call), lengths)
        ran = _statements(events)
        rounds = {route: list(on.solutions(route.condition)) for route in (call.route, *call.inner)}
        routes = [route for route, found in rounds.items() if found]
        for kind, lines in (
            ("extra-line", ran - {line for route in routes for line in route.lines}),
            ("missing-line", {line for route in routes for line in route.surely} - ran),
        ):
            if lines:
                return Difference(kind, min(lines, key=lambda x: (x.file, x.line)), lengths)
        if content(result) != content(objects.of(call.result, {})):
            return Difference("result", _start(call), lengths)
        self._count(rounds, on)
        return None

    def _count(self, rounds: Mapping[Route, list[Indices]], on: Evaluation) -> None:
        self._inputs += 1
        for route, found in rounds.items():
            if found:
                self._taken.add(_path(route))
                self._open.pop(_Goal(_path(route), False), None)
            if (later := _later_round(route)) is not None and any(
                on.value(later, x) for x in found
            ):
                self._open.pop(_Goal(_path(route), True), None)


def _statements(events: _Events) -> set[Site]:
    """A comprehension or a lambda is part of a statement that has run, maybe before the call."""
    named = ((code, line) for code, line in events if not code.co_name.startswith("<"))
    starts = ((code.co_filename, statement_lines(code).get(line)) for code, line in named)
    return {Site(file, start) for file, start in starts if start is not None}


def _end(route: Route) -> Site | None:
    return route.lines[-1] if route.lines else route.site


def _start(call: Call) -> Site:
    assert call.route.site is not None
    return call.route.site


def agreement_with_python(execution: Execution, solver: Solver) -> Agreement:
    """For the functions that the execution has recorded. LimitError if the solver cannot tell."""
    agreement = _Comparison(execution, solver).agreement()
    if agreement.difference is None and not agreement.inputs:
        raise LimitError("no input was found on which to compare the code with Python's own run")
    return agreement
