"""A failure may be ours: the log may hold something that we took from the scenario instead."""

import re
from collections.abc import Iterator
from itertools import permutations, takewhile
from typing import Any

import numpy as np

from verified_dso.checking.judging.comparison import DepartureError, Move, RangeError, held
from verified_dso.checking.judging.coverage import Coverage
from verified_dso.checking.judging.failure import Failure
from verified_dso.checking.judging.freshness_steps import FreshnessJudge
from verified_dso.checking.judging.judgement import Judgement
from verified_dso.checking.judging.resilient_steps import ResilientJudge
from verified_dso.checking.judging.resolution import Part
from verified_dso.checking.logs.own_design import OwnDesign
from verified_dso.checking.logs.replay import Recording
from verified_dso.files.logs.digits import own_loss
from verified_dso.files.logs.records import Log
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import as_floats
from verified_dso.model.matrices import Matrix, identity, norm, stack
from verified_dso.model.numbers import to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import and_list, quoted

_LINKS = re.compile(r"(?i)adj|graph|link|edge|neigh|nbr|heard|topolog|schedule|sender|from|inbox")
_GAIN = re.compile(r"(?:^|\.)(?:[LK](?:$|[^a-z]|[a-z]$)|l(?:$|[_0-9]))|(?i:gain)")
_T = re.compile(r"(?:^|\.)T(?:inv|_|[0-9])|(?i:basis|transform)")
_INPUT = re.compile(r"(?i)(?:^|\.)(?:bd?|u)(?:$|[_0-9])|input|control|command|force|torque")
_LIES = re.compile(r"(?i)(?<![a-z])lie|liar|attack|advers|byzant|msg|message|inbox")
_NO_INPUT = re.compile(r"(?i)^(?:t|x_?[0-9]*)$|time|stamp|date|true|truth|err")
_CLEARLY = 1000
"""A departure of this many times its bound would show at any node."""


def doubt_about(
    plant: Scenario, own: OwnDesign, recording: Recording, run: Judgement
) -> str | None:
    """Why the failure of this run cannot be laid at the implementation's door, and what to do."""
    failure = run.failure
    if failure is None or not failure.k or failure.kind not in ("age", "estimate"):
        return None
    record = recording.held.get((failure.k, failure.node or 0))
    if recording.is_partial and record is not None and record.place in recording.log.open_lines:
        return f"{record.place} does not fit, but the file may be cut short there; delete that line"
    for names, meaning, remedy in _suspects(plant, own, recording, run, failure):
        if names:
            which = and_list(list(map(quoted, names)))
            return (
                f"the log does not fit, but {which} in it was not read and may be {meaning}; "
                f"{remedy}, or else leave it out of the log"
            )
    is_assumed = plant.adversary.strategy not in ("silent", "script") and not recording.log.messages
    if recording.is_partial and is_assumed and not failure.is_at_a_source:
        return "the liars' strategy cannot be replayed on part of a run; put their lies in the log"
    if recording.log.in_plant_coordinates and own.given is None and _may_be_its_T(recording, run):
        return (
            "the log does not fit with the T of `design`, and this step depends on T even in plant "
            "coordinates; put the implementation's T in the log"
        )
    return None


def about_digits_of(T: Matrix | None, log: Log) -> str | None:
    """A T that is no decomposition may have been one before it was printed."""
    loss = own_loss(log.printings.values(), "design")
    if T is None or loss is None or "T" not in log.matrices or T.det() == 0:
        return None
    lost = max(loss.of(to_float(entry)) for entry in T.entries())
    if 1000 * log.n * lost * norm(T.inv()) < 1 or not loss.describe():
        return None
    return f"the log's T is no decomposition as it is {loss.describe()}; log it with all its digits"


def _suspects(
    plant: Scenario, own: OwnDesign, recording: Recording, run: Judgement, failure: Failure
) -> Iterator[tuple[list[str], str, str]]:
    log, nodes, n = recording.log, len(plant.nodes), plant.n
    unread = {
        name: None if x is None else np.array(x, float)
        for name, x in log.unread.items()
        if _is_array(x)
    }
    shaped = {
        name for name, a in unread.items() if a is not None and a.size > 1 and not _is_in(plant, a)
    }

    def like(pattern: re.Pattern[str], has_shape: Any) -> list[str]:
        return [
            name
            for name, array in unread.items()
            if pattern.search(name) or (name in shaped and has_shape(array))
        ]

    if not failure.is_at_a_source and not recording.has_links:
        names = like(_LINKS, lambda a: a.shape.count(nodes) > 1 and (a >= 0).all() and np.ptp(a))
        names = [name for name in names if not _are_the_links(plant, recording, unread[name])]
        names += [
            name
            for name, words in log.unread_words.items()
            if name not in names and words and None not in map(log.find_node, words)
        ]
        yield names, "the links", "call them `heard`, or links[k, sender, receiver] in an array"
    if not failure.is_at_a_source and plant.adversary.nodes and not log.messages:
        yield like(_LIES, lambda a: a.ndim == 4), "the lies", "give them as records with `to`"
    if failure.kind == "age":
        return
    if failure.is_at_a_source and failure.node is not None and failure.node not in log.L:
        L, name = own.design.gains[failure.node].L, plant.nodes[failure.node]
        names = like(_GAIN, lambda a: a.size == L.nrows() * L.ncols())
        yield names, f"the gain of node {name}", f"call that L_{name}"
    if "T" not in log.matrices:
        names = like(_T, lambda a: a.shape == (n, n))
        yield names, "its T", "call that T, with x = T z"
    if not log.u:
        steps = recording.scenario.steps
        lengths = {n, steps, steps + 1}
        names = [x for x in unread if _INPUT.search(x)]
        names = [x for x in names if (a := unread[x]) is None or lengths & {*a.shape}]
        by_step = [
            name
            for name, a in unread.items()
            if not _NO_INPUT.search(name)
            if (name in shaped and a is not None and {steps, steps + 1} & {*a.shape})
            or any(re.search("[1-9]", word) for word in log.unread_words.get(name, ()))
        ]
        if not names and by_step and _all_depart_alike(run, failure):
            names = by_step
        yield names, "a known input", "give the scenario plant.B, and the log `u` for each step"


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


def _may_be_its_T(recording: Recording, run: Judgement) -> bool:
    """Another T moves later sub-states when an earlier one changes, and gives a gain another
    meaning. Once such steps have fitted, the T is ours.
    """
    failure, tallies = run.failure, run.resolution.tallies if run.resolution else {}
    assert failure is not None
    if failure.kind != "estimate" or failure.substate is None:
        return False

    def fitted(part: Part) -> int:
        return tallies[part].comparisons if part in tallies else 0

    has_gain = failure.is_at_a_source and failure.node in recording.log.L
    if has_gain and not fitted(Part("source-update", failure.substate, failure.node)):
        return True
    earlier = run.rounded.coordinates.substates[: failure.substate]
    if run.rounded.resilient:
        size = len(run.rounded.coordinates.spans[failure.substate])
        return (
            size > 1
            and not failure.is_at_a_source
            and fitted(Part("adoption", failure.substate)) <= size
        )
    is_confirmed = all(
        min(fitted(Part("adoption", q)), fitted(Part("source-update", q, part.sources[0])))
        > len(part.span)
        for q, part in enumerate(earlier)
    )
    return not is_confirmed and not _first_substate_departs(recording, run)


def _first_substate_departs(recording: Recording, run: Judgement) -> bool:
    """Its steps are the same under every T, unless they use a gain from the log."""
    return any(
        failure and failure.substate == 0 and not (failure.is_at_a_source and recording.log.L)
        for _, failure in _each_step(run)
    )


def _all_depart_alike(run: Judgement, first: Failure) -> bool:
    """An input that we do not know moves every node by the same amount in the same step."""

    def offsets(failure: Failure) -> list[tuple[float, float]]:
        return [((failure.seen or 0) - it.value, it.bound) for it in failure.values]

    def is_faint(failure: Failure) -> bool:
        return any(abs(offset) < _CLEARLY * bound for offset, bound in offsets(failure))

    def agrees(other: Failure) -> bool:
        return (other.substate, other.coordinate) == (first.substate, first.coordinate) and any(
            abs(a - b) <= _CLEARLY * (r + s) for a, r in offsets(first) for b, s in offsets(other)
        )

    until = takewhile(lambda step: step[0] <= (first.k or 0), _each_step(run))
    same_step = (found for k, found in until if k == first.k)
    return is_faint(first) or all(it and (is_faint(it) or agrees(it)) for it in same_step)


def _each_step(run: Judgement) -> Iterator[tuple[int, Failure | None]]:
    """Each reply's k and its first departure, also past the first failure."""
    rounded = run.rounded
    judge = (ResilientJudge if rounded.resilient else FreshnessJudge)(rounded, Coverage())
    states = {(0, node): state for node, state in run.first_states.items()}
    for request, reply in run.exchanges:
        states[request.k + 1, request.node] = reply
        if (own := states.get((request.k, request.node))) is None:
            continue
        inbox = [(sender, held(rounded, said)) for sender, said in request.inbox]
        try:
            judge.judge(Move(request, held(rounded, own), inbox, held(rounded, reply)))
        except DepartureError as departure:
            yield request.k + 1, departure.failure
        except (RangeError, LimitError):
            return
        else:
            yield request.k + 1, None


def assumptions(own: OwnDesign, recording: Recording, failure: Failure) -> Iterator[str]:
    """What the log leaves out. It fails if it was made with something else."""
    log, scenario = recording.log, recording.scenario
    if failure.kind != "estimate":
        return
    if log.in_plant_coordinates:
        yield "The numbers above are those of z = T⁻¹x̂."
    elif own.given is None and identity(scenario.n) != own.design.coordinates.T:
        yield "The log has no T, so its estimates were read as z for the T of `design`."
    if failure.is_at_a_source and failure.node not in log.L:
        yield "The log has no gain for this node, so the gain of `design` was assumed."
    if scenario.B is not None and scenario.input is None:
        yield "The plant has a B, but the log has no `u`, so no input was assumed."
    if not failure.is_at_a_source and scenario.adversary.nodes and not log.messages:
        yield "The log has no lies, so those of the scenario were assumed."
