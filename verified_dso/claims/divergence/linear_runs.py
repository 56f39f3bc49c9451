"""Runs that have become linear for good: a node left open loop, and a cycle that has settled.

Both need a run without disturbances and noise.
"""

from collections.abc import Iterator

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
from verified_dso.model.network import Cycle, senders_by_receiver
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
    if network is None or (start := _settled_from(trace, network)) is None:
        return None
    steps = range(start, trace.steps + 1, len(network.graphs))
    rows = [_all_errors(trace, k) for k in steps[: _LONGEST_RECURRENCE + 1]]
    history = from_rows(rows, len(rows[0])).transpose()
    recurrence = _first_relation(history)
    if recurrence is None or not (lasting := lasting_factors(recurrence)):
        return None
    mode = lasting[0][0]
    others = recurrence // mode
    filtered = history * Matrix(len(rows), 1, [others[i] for i in range(len(rows))])
    node = next(row for row, entry in enumerate(filtered.entries()) if entry) // scenario.n
    cause = (
        f"from k = {start} on, every period of {counted(len(network.graphs), 'step')} is the same "
        f"linear map, and this error has a part along a mode of modulus {describe_radius(mode)}"
    )
    return Divergence(node, None, cause, expands(mode), last_errors(trace, node, steps))


def _all_errors(trace: Trace, k: int) -> list[Rational]:
    blocks = range(len(trace.plant[k]))
    errors = (block_error(trace, k, node, j) for node in trace.regular for j in blocks)
    return [entry for error in errors for entry in error.entries()]


def _first_relation(history: Matrix) -> Polynomial | None:
    """The monic polynomial of least degree whose coefficients combine the columns to zero."""
    pivots = pivot_columns(history)
    degree = next((i for i, pivot in enumerate(pivots) if pivot != i), len(pivots))
    if degree == history.ncols():
        return None
    echelon, _ = history.rref()
    return Polynomial([*(-echelon[i, degree] for i in range(degree)), 1])


def _settled_from(trace: Trace, network: Cycle) -> int | None:
    """The first step from which every period compares ages in the same way."""
    period = len(network.graphs)
    first = max([len(network.prefix), *(k + 1 for k, _ in trace.scenario.ties)])
    blocks = range(len(trace.design.coordinates.substates))
    starts = range(first, trace.steps - period + 1)
    return next((k for k in starts if all(_repeats(trace, k, period, j) for j in blocks)), None)


def _repeats(trace: Trace, k: int, period: int, j: int) -> bool:
    """Each age comes back, or is cut off and a period older; and those cut off are the oldest."""
    returning, cut_off = [0], []
    for before, after in zip(trace.states[k], trace.states[k + period], strict=True):
        old, new = before.beliefs[j].age, after.beliefs[j].age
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
