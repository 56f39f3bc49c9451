"""A design without the errors that cannot reach its target's outputs at its target's nodes.

A node is taken as dead, and a hidden mode as gone after one step. The target's own errors stay
exactly as they were, in every run.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from verified_dso.auditing.accuracy.goal import Goal
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.claims.last_digits import find_doubt
from verified_dso.designing.design import with_gains_kept
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.adversary import Adversary
from verified_dso.model.matrices import Matrix, identity, stack, take_rows
from verified_dso.model.network import Graph, senders_by_receiver
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import RowSpace, observable_space


@dataclass(frozen=True)
class Scope:
    assessment: Assessment
    """Of what is left."""
    nodes_left_out: frozenset[int] = frozenset()
    hidden: Matrix | None = None
    """A projection onto the directions of x that are left out."""

    @property
    def is_whole(self) -> bool:
        return not self.nodes_left_out and self.hidden is None

    @property
    def hidden_states(self) -> list[int]:
        """Those that the hidden directions move, from 0."""
        rows = [] if self.hidden is None else self.hidden.tolist()
        return [state for state, row in enumerate(rows) if any(row)]


def sees_every_state(goal: Goal) -> bool:
    return goal.outputs.rank() == goal.outputs.ncols()


def is_partial(scenario: Scenario) -> bool:
    """Whether the target leaves out some node or some direction of the state."""
    if scenario.target is None:
        return False
    goal = Goal.of(scenario)
    return not (sees_every_state(goal) and set(goal.nodes) >= set(scenario.survivors))


def narrower_scopes(whole: Assessment) -> Iterator[Scope]:
    """Those that leave out less come first."""
    if whole.no_gains is not None or not whole.premises["total-faults"].holds:
        return
    nodes, hidden = _unheard_nodes(whole), _hidden_directions(whole)
    if (not nodes and hidden is None) or find_doubt(whole.setting, converges=True) is not None:
        return
    if hidden is not None:
        yield _without(whole, frozenset(), hidden)
    if nodes:
        yield _without(whole, nodes, None)
    if nodes and hidden is not None:
        yield _without(whole, nodes, hidden)


def restored(found: Scenario, whole: Assessment) -> Scenario:
    """Signals and lies that were found within a scope, on the user's own design."""
    own = with_gains_kept(whole.scenario, whole.design)
    return replace(
        found,
        A=own.A,
        continuous=own.continuous,
        actual=own.actual,
        deaths=own.deaths,
        gains=own.gains,
        T=own.T,
    )


def _unheard_nodes(whole: Assessment) -> frozenset[int]:
    """Those with no path, at any time, to a node of the target or to one that steers the plant."""
    scenario = whole.scenario
    links = scenario.network.possible_links()
    if scenario.scheme.keeps_ages and not scenario.scheme.tolerates_liars:
        # A node that no source ever reaches has no age, so nobody adopts what it sends.
        informed = _upstream(frozenset((b, a) for a, b in links), set(whole.design.gains))
        links = frozenset(link for link in links if link[0] in informed)
    setters = scenario.control.setters if scenario.control else ()
    heard = _upstream(links, {*Goal.of(scenario).nodes, *setters})
    return frozenset(range(len(scenario.nodes))) - heard - scenario.deaths.keys()


def _upstream(links: Graph, nodes: set[int]) -> set[int]:
    senders, found, waiting = senders_by_receiver(links), set(nodes), list(nodes)
    while waiting:
        new = set(senders.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def _hidden_directions(whole: Assessment) -> Matrix | None:
    """The largest part of the open-loop block that moves no sensor, output or input.

    Both the model and the actual plant must keep it to itself. None if all of it fades.
    """
    scenario, coordinates, n = whole.scenario, whole.design.coordinates, whole.scenario.n
    if not coordinates.open_loop:
        return None
    T, to_z = coordinates.T, coordinates.T_inverse
    plants = [coordinates.A, *([to_z * scenario.actual.A * T] if scenario.actual else [])]
    shown = [Goal.of(scenario).outputs, *([scenario.control.K] if scenario.control else [])]
    indexed = take_rows(identity(n), range(coordinates.open_loop.start))
    seen = RowSpace.spanned_by(stack([indexed, *coordinates.C, *(M * T for M in shown)], n))
    size = 0
    while size < len(seen.pivots):
        size = len(seen.pivots)
        for A in plants:
            seen = observable_space(A, seen.rows)
    if not seen.free:
        return None
    basis = seen.kernel()
    if all(is_stable((take_rows(A, seen.free) * basis).charpoly()) for A in plants):
        return None
    return T * basis * take_rows(to_z, seen.free)


def _without(whole: Assessment, nodes: frozenset[int], hidden: Matrix | None) -> Scope:
    scenario, design = whole.scenario, whole.design
    scenario = replace(
        scenario,
        adversary=Adversary(),
        # The design is lent, and must not be tuned again for what is left.
        gains=replace(scenario.gains, tuned=False),
        deaths={**scenario.deaths, **dict.fromkeys(nodes, 0)},
        reboots=frozenset((k, node) for k, node in scenario.reboots if node not in nodes),
    )
    if hidden is not None:
        kept, actual, old = identity(scenario.n) - hidden, scenario.actual, design.coordinates
        actual = actual and replace(actual, A=kept * actual.A * kept)
        scenario = replace(scenario, A=kept * scenario.A * kept, actual=actual)
        design = replace(design, coordinates=replace(old, A=old.T_inverse * scenario.A * old.T))
    rest = Assessment(scenario, design=design)
    rest.limits = whole.limits
    return Scope(rest, nodes, hidden)
