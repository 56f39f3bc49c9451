"""The data behind the step-by-step view. Every number is worked out here, and only shown there.

A frame holds the state at k, and the messages of step k - 1 that led to it.
"""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from verified_dso.claims.shown_run import Departure, ShownRun
from verified_dso.model.matrices import identity
from verified_dso.model.wording import printable
from verified_dso.report.charts.names import BRIEF, short_names
from verified_dso.report.charts.targets import target_errors
from verified_dso.report.page.focus import MOST_COORDINATES, Focus, focus_of
from verified_dso.report.page.frames import Frames
from verified_dso.report.run_text import describe_witness

_MOST_BYTES = 600_000
_MOST_BITS = 100_000_000
_MOST_FRAMES = 500
_LEAST_FRAMES = 3


def step_data_of(run: ShownRun) -> dict[str, Any]:
    trace, focus = run.trace, focus_of(run)
    scenario, witness = trace.scenario, run.witness
    maker = Frames(run, focus)
    frames = _within_budget(run, focus, maker)
    return {
        "keepsLists": scenario.scheme.tolerates_liars,
        "faults": scenario.faults,
        "steps": trace.steps,
        "first": min(frames),
        "frames": [frames[k] for k in sorted(frames)],
        "nodes": focus.nodes,
        "names": {node: run.name(node) for node in sorted(maker.mentioned)},
        "shortNames": {node: short_names(scenario.nodes)[node] for node in maker.mentioned},
        "briefNames": {node: short_names(scenario.nodes, BRIEF)[node] for node in maker.mentioned},
        "deaths": {node: k for node, k in scenario.deaths.items() if node in maker.mentioned},
        "liars": sorted(scenario.adversary.nodes & maker.mentioned),
        "blocks": [_block(run, j, shown) for j, shown in focus.coordinates.items()],
        "opening": {
            "k": focus.k,
            "node": focus.node,
            "block": list(focus.coordinates).index(focus.block),
        },
        "witness": witness
        and {
            "k": run.marked_step,
            "node": witness.node,
            "text": printable(describe_witness(scenario, witness)),
            "isFailure": run.mark == "witness",
        },
        "implementation": bool(run.replies),
        "departure": run.departure and _departure(run.departure, focus),
        "target": (target := target_errors(run)) and target.name,
        "notes": list(_notes(run, focus, range(min(frames), max(frames) + 1))),
    }


def _departure(departure: Departure, focus: Focus) -> dict[str, Any]:
    """`entry` is the wrong one's place among the coordinates that are shown."""
    shown, wrong = focus.coordinates[focus.block], departure.coordinate
    return {
        "ages": ["ω" if age is None else str(age) for age in departure.ages],
        "entry": shown.index(wrong) if wrong is not None and wrong in shown else None,
        "seen": repr(departure.seen),
        "values": [f"{value!r} ± {bound:.2g}" for value, bound in departure.values],
        "partedAt": departure.parted_at,
    }


def _within_budget(run: ShownRun, focus: Focus, maker: Frames) -> dict[int, dict[str, Any]]:
    """Bytes make a page slow to open, and long numbers make it slow to write."""
    trace = run.trace
    frames: dict[int, dict[str, Any]] = {}
    size = bits = 0
    for k in islice(_outward(focus.k, trace.steps), _MOST_FRAMES):
        if len(frames) >= _LEAST_FRAMES and (size > _MOST_BYTES or bits > _MOST_BITS):
            break
        frames[k] = maker.at(k)
        size += len(json.dumps(frames[k], separators=(",", ":")))
        held = [
            trace.states[k][node].beliefs[j].estimate
            for node in focus.nodes
            for j in focus.coordinates
        ]
        bits += sum(vector.bits() * len(vector) for vector in (*held, *trace.plant[k]))
    return frames


def _outward(k: int, last: int) -> Iterator[int]:
    """Every step, nearest first. What led up to k matters more than what came of it."""
    before, after = k, k + 1
    while before >= 0 or after <= last:
        yield from range(before, max(before - 3, -1), -1)
        if after <= last:
            yield after
        before, after = before - 3, after + 1


def _block(run: ShownRun, j: int, shown: list[int]) -> dict[str, Any]:
    coordinates = run.trace.design.coordinates
    indexed, span = j < len(coordinates.substates), coordinates.spans[j]
    letter = "x" if _in_plant_coordinates(run) else "z"
    return {
        "label": f"sub-state {j + 1}" if indexed else "open-loop part",
        "aged": indexed and run.trace.scenario.scheme.keeps_ages,
        "sources": coordinates.substates[j].sources if indexed else [],
        "size": len(span),
        "coordinates": [f"{letter}{span[i] + 1}" for i in shown],
    }


def _in_plant_coordinates(run: ShownRun) -> bool:
    return bool(identity(run.trace.scenario.n) == run.trace.design.coordinates.T)


def _notes(run: ShownRun, focus: Focus, steps: range) -> Iterator[str]:
    trace = run.trace
    spans, nodes = trace.design.coordinates.spans, len(trace.scenario.nodes)
    cuts = []
    if len(steps) <= trace.steps:
        cuts.append(f"k = {steps[0]:,} to {steps[-1]:,} of {trace.steps:,} steps")
    if len(focus.nodes) < nodes:
        cuts.append(f"{len(focus.nodes)} of {nodes:,} nodes, around node {run.name(focus.node)}")
    if len(focus.coordinates) < len(spans):
        cuts.append(f"{len(focus.coordinates)} of {len(spans)} blocks of the state")
    if any(len(spans[j]) > MOST_COORDINATES for j in focus.coordinates):
        cuts.append(f"at most {MOST_COORDINATES} coordinates of a block")
    if cuts:
        yield f"Thinned, and showing {'; '.join(cuts)}. The charts cover the whole run."
    if not _in_plant_coordinates(run):
        yield "Values are in the decomposed coordinates z, where x = Tz."
