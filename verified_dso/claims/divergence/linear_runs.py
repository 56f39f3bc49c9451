"""Runs that have become linear for good: a node left open loop, and a cycle that has settled.

Both need a run without disturbances and noise.
"""

from collections.abc import Iterator
from math import lcm

from verified_dso.claims.baselines import describe_radius
from verified_dso.claims.divergence.evidence import (
    Divergence,
    block_error,
    column,
    expands,
    last_errors,
    lasting_factors,
    lasting_mode,
)
from verified_dso.designing.spectrum import describe_mode
from verified_dso.model.matrices import Matrix, Polynomial, from_rows, is_zero, pivot_columns
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.numbers import Rational
from verified_dso.model.wording import counted
from verified_dso.simulation.trace import Trace

_LONGEST_RECURRENCE = 64


def left_open_loop(trace: Trace) -> Divergence | None:
    """A node that can never be corrected in a block, so that A alone drives its error there."""
    coordinates, k = trace.design.coordinates, trace.steps
    for j in _undriven_blocks(trace):
        indexed = j < len(coordinates.substates)
        for node in _never_triggered(trace, j) if indexed else trace.regular:
            error = column(block_error(trace, k, node, j))
            if (mode := lasting_mode(coordinates.A_block(j, j), error)) is not None:
                why = "it can never be triggered" if indexed else "no sensor can correct it"
                cause = f"{why}, so it runs open loop on the mode {describe_mode(mode)}"
                errors = last_errors(trace, node, range(k + 1))
                return Divergence(node, j if indexed else None, cause, expands(mode), errors)
    return None


def _undriven_blocks(trace: Trace) -> Iterator[int]:
    """The blocks that no error in another block can reach any more.

    Without liars, leading blocks in which every node is exact stay exact.
    """
    coordinates, nodes = trace.design.coordinates, trace.regular
    exact, settled = not trace.scenario.adversary.nodes, 0
    for j in range(len(coordinates.spans)):
        if all(is_zero(coordinates.A_block(j, q)) for q in range(settled, j)):
            yield j
        exact = exact and all(block_error(trace, trace.steps, i, j).is_zero() for i in nodes)
        settled += exact


def _never_triggered(trace: Trace, j: int) -> list[int]:
    """The regular nodes that can never hear of block j from 2f+1 senders."""
    scenario, links = trace.scenario, trace.scenario.network.links_from(trace.steps)
    if links is None or not scenario.scheme.keeps_ages:
        return []
    adversary, senders = scenario.adversary, senders_by_receiver(links)
    beliefs = {node: trace.states[-1][node].beliefs[j] for node in trace.regular}
    waiting = {node for node, belief in beliefs.items() if belief.age is None}
    speaking = beliefs.keys() - waiting
    speaking |= {sender for k, sender, _ in adversary.messages if k >= trace.steps}
    if adversary.strategy not in ("silent", "script"):
        speaking |= adversary.nodes

    def may_trigger(node: int) -> bool:
        listed = {entry.sender for entry in getattr(beliefs[node], "entries", ())}
        return len(listed | speaking.intersection(senders.get(node, ()))) > 2 * scenario.faults

    while triggered := set(filter(may_trigger, waiting)):
        speaking |= triggered
        waiting -= triggered
    return sorted(waiting)


def over_periods(trace: Trace) -> Divergence | None:
    """Algorithm 1 or a baseline on a cycle, without liars.

    Once the choices of whom to adopt repeat, one period is one linear map M of all the errors. So
    the first linear relation among e, Me, M²e, ... in the run holds for ever, and its roots decide.
    """
    scenario = trace.scenario
    network = scenario.network.repeating
    if scenario.scheme.tolerates_liars or scenario.adversary.nodes:
        return None
    # Where the plant is not as the nodes predict it, its own state drives their errors.
    with_state = bool(scenario.actual or scenario.control)
    if network is None or (with_state and scenario.input is not None):
        return None
    period = lcm(len(network.graphs), *map(len, scenario.measures.values()))
    if (start := _settled_from(trace, len(network.prefix), period)) is None:
        return None
    steps = range(start, trace.steps + 1, period)
    rows = [_joint_state(trace, k, with_state) for k in steps[: _LONGEST_RECURRENCE + 1]]
    history = from_rows(rows, len(rows[0])).transpose()
    if (recurrence := _first_relation(history)) is None:
        return None
    survivors = scenario.survivors
    for mode, _ in lasting_factors(recurrence):
        others = recurrence // mode
        filtered = history * Matrix(len(rows), 1, [others[i] for i in range(len(rows))])
        errors = filtered.entries()[: len(survivors) * scenario.n]
        if (row := next((row for row, entry in enumerate(errors) if entry), None)) is not None:
            node = survivors[row // scenario.n]
            cause = (
                f"from k = {start} on, every period of {counted(period, 'step')} is the same "
                "linear map, and this error has a part along a mode of modulus "
                f"{describe_radius(mode)}"
            )
            return Divergence(node, None, cause, expands(mode), last_errors(trace, node, steps))
    return None


def _joint_state(trace: Trace, k: int, with_state: bool) -> list[Rational]:
    """The survivors' errors, and then perhaps the plant's state."""
    blocks = range(len(trace.plant[k]))
    parts = [block_error(trace, k, node, j) for node in trace.scenario.survivors for j in blocks]
    parts += trace.plant[k] if with_state else []
    return [entry for part in parts for entry in part.entries()]


def _first_relation(history: Matrix) -> Polynomial | None:
    """The monic polynomial of least degree whose coefficients combine the columns to zero."""
    pivots = pivot_columns(history)
    degree = next((i for i, pivot in enumerate(pivots) if pivot != i), len(pivots))
    if degree == history.ncols():
        return None
    echelon, _ = history.rref()
    return Polynomial([*(-echelon[i, degree] for i in range(degree)), 1])


def _settled_from(trace: Trace, prefix: int, period: int) -> int | None:
    """The first step from which every period compares ages in the same way."""
    scenario = trace.scenario
    first = max([prefix, *scenario.deaths.values(), *(k + 1 for k, _ in scenario.ties)])
    blocks = range(len(trace.design.coordinates.substates))
    starts = range(first, trace.steps - period + 1)
    return next((k for k in starts if all(_repeats(trace, k, period, j) for j in blocks)), None)


def _repeats(trace: Trace, k: int, period: int, j: int) -> bool:
    """Each age comes back, or is cut off and a period older; and those cut off are the oldest."""
    returning, cut_off = [0], []
    for node in trace.scenario.survivors:
        old, new = (trace.states[step][node].beliefs[j].age for step in (k, k + period))
        if old is None or new is None:
            if old != new:
                return False
        elif new == old:
            returning.append(old)
        elif new == old + period:
            cut_off.append(old)
        else:
            return False
    return not cut_off or min(cut_off) > max(returning)
