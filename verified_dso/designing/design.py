"""A scenario's whole design: coordinates, their certificate, and a gain for every source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from verified_dso.designing.certificate import Certificate, certify
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.decomposition import decompose
from verified_dso.designing.kalman import kalman_gain
from verified_dso.designing.modes import Mode, find_modes, indexed_blocks, mode_coordinates
from verified_dso.designing.placement import Gain, given_gain, place
from verified_dso.designing.rates import SLACK, delta, distinct_poles, own_intervals, source_radii
from verified_dso.designing.spectrum import growth_rate
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Pole
from verified_dso.model.matrices import Matrix, identity, norm, take_columns, take_rows
from verified_dso.model.numbers import Rational
from verified_dso.model.progress import stage
from verified_dso.model.scenario import Scenario


@dataclass(frozen=True)
class LocalView:
    """All that a source of Algorithm 2 observes alone. Its own observer tracks `rows`·z.

    Its measurements may mix blocks, and what it hears about the others may be lies.
    """

    rows: Matrix
    spans: Mapping[int, range]
    """Where each sub-state that it is a source of lies in that local state."""


@dataclass(frozen=True)
class Design:
    coordinates: Coordinates
    certificate: Certificate
    gains: Mapping[int, Gain]
    """By source node."""
    views: Mapping[int, LocalView] = field(default_factory=dict)


def find_coordinates(scenario: Scenario) -> Coordinates:
    if scenario.algorithm != "resilient":
        return decompose(scenario.A, scenario.sensors, scenario.T)
    modes = find_modes(scenario.A, scenario.sensors)
    return mode_coordinates(scenario, modes, split_rule(scenario, modes))


def split_rule(scenario: Scenario, modes: Sequence[Mode]) -> bool | None:
    """`observer.split`, but false where messages, gains or a T are written for whole modes."""
    if scenario.split is not None:
        return scenario.split
    whole, parts = (
        indexed_blocks(modes, len(scenario.nodes), scenario.faults, rule) for rule in (False, None)
    )
    if len(parts) == len(whole):
        return None
    scripted = [message for message in scenario.adversary.messages.values() if message is not None]
    if scripted:
        return False if len(scripted[0].ages) == len(whole) else None
    split = mode_coordinates(scenario, modes, None)
    if scenario.T is not None:
        fits = all(certify(split, scenario.A, scenario.sensors, by_modes=True).values())
        if not fits:
            return False
    sources, given = {node for block in whole for node in block.sources}, scenario.gains.L.keys()
    if given and given <= sources and not scenario.gains.kalman:
        # An L is for the source's own state, whose coordinates a split may change.
        both = split, mode_coordinates(scenario, modes, False)
        for node in given:
            after, before = (each.seen_alone(node).rows * each.T_inverse for each in both)
            if after != before:
                return False
    return None


def hops(scenario: Scenario, coordinates: Coordinates) -> int:
    """The most nodes that are not sources of a sub-state: N - 1, or M for Algorithm 2."""
    nodes = len(scenario.nodes)
    return max((nodes - len(substate.sources) for substate in coordinates.substates), default=0)


@stage("finding the coordinates and the gains")
def design_for(scenario: Scenario) -> Design:
    resilient = scenario.algorithm == "resilient"
    coordinates = find_coordinates(scenario)
    certificate = certify(coordinates, scenario.A, scenario.sensors, by_modes=resilient)
    for statement, is_true in certificate.items():
        if not is_true and scenario.T is not None:
            raise InputError(f"observer.T: with this T it is not exactly true that {statement}")
    views: dict[int, LocalView] = {}
    pairs: dict[int, tuple[Matrix, Matrix]] = {}
    for j, substate in enumerate(coordinates.substates):
        for source in substate.sources:
            if not resilient:
                pairs[source] = coordinates.A_block(j, j), coordinates.C_block(source, j)
            elif source not in views:
                views[source], pairs[source] = _local_view(coordinates, source)
    return Design(coordinates, certificate, _gains(scenario, coordinates, pairs, views), views)


def _local_view(coordinates: Coordinates, node: int) -> tuple[LocalView, tuple[Matrix, Matrix]]:
    space = coordinates.seen_alone(node)
    pivots, spans = space.pivots, {}
    for j, substate in enumerate(coordinates.substates):
        if node in substate.sources:
            start = pivots.index(substate.span.start)
            spans[j] = range(start, start + len(substate.span))
    view = LocalView(space.rows, spans)
    A, C = view.rows * coordinates.A, coordinates.C[node]
    return view, (take_columns(A, pivots), take_columns(C, pivots))


def _gains(
    scenario: Scenario,
    coordinates: Coordinates,
    pairs: Mapping[int, tuple[Matrix, Matrix]],
    views: Mapping[int, LocalView],
) -> dict[int, Gain]:
    asked = scenario.gains
    for key, given in (("L", asked.L), ("poles", asked.poles)):
        for node in given.keys() - pairs.keys():
            raise InputError(
                f"observer.gains.{key}.{scenario.nodes[node]}: that node is the source of no "
                f"sub-state, so it has no gain; the sources are {scenario.names(pairs) or 'none'}"
            )
    radii = {}
    if asked.rate is not None:
        try:
            radii = _recipe_radii(scenario, coordinates, pairs, asked.rate)
        except InputError as error:
            raise InputError(f"observer.gains.rate: {error}") from None
    gains = {}
    for node, (A, C) in sorted(pairs.items()):
        try:
            if node in asked.L:
                gains[node] = given_gain(A, C, asked.L[node])
            elif node in asked.poles:
                gains[node] = place(A, C, asked.poles[node])
            elif asked.kalman:
                tracked = _tracked(coordinates, views, node)
                gains[node] = kalman_gain(scenario, node, A, C, tracked * coordinates.T_inverse)
            elif node in radii:
                gains[node] = place(A, C, distinct_poles(radii[node], A.nrows()))
            else:
                gains[node] = place(A, C, [Pole(asked.pole)] * A.nrows())
        except InputError as error:
            key = "L" if node in asked.L else "poles"
            raise InputError(f"observer.gains.{key}.{scenario.nodes[node]}: {error}") from None
    return gains


def _tracked(coordinates: Coordinates, views: Mapping[int, LocalView], source: int) -> Matrix:
    """The rows that take z to the state of a source's own observer."""
    if source in views:
        return views[source].rows
    span = next(each.span for each in coordinates.substates if source in each.sources)
    return take_rows(identity(coordinates.A.nrows()), span)


def with_gains_kept(scenario: Scenario, design: Design) -> Scenario:
    """Kalman gains follow the signals, so list them before the signals are changed."""
    if not scenario.gains.kalman:
        return scenario
    listed = {node: gain.L for node, gain in design.gains.items()}
    return replace(scenario, gains=replace(scenario.gains, L=listed))


def _recipe_radii(
    scenario: Scenario,
    coordinates: Coordinates,
    pairs: Mapping[int, tuple[Matrix, Matrix]],
    rate: Rational,
) -> dict[int, Rational]:
    if not pairs:
        return {}
    intervals = own_intervals(scenario.network)
    growth = delta(intervals, hops(scenario, coordinates))
    blocks = [coordinates.A_block(j, j) for j in range(len(coordinates.substates))]
    if scenario.algorithm != "resilient":
        radii = source_radii(rate, max(map(growth_rate, blocks)), growth, len(blocks))
        return dict(zip(pairs, radii, strict=True))
    if intervals is None or intervals.longest is not None:
        # Theorem 2: under bounded intervals every node inherits the sources' own rate.
        return {node: rate if A.nrows() == 1 else SLACK * rate for node, (A, _) in pairs.items()}
    # Trimming boxes the estimate in at every step, so errors may grow by ‖A‖, not by its radius.
    return dict.fromkeys(pairs, source_radii(rate, max(map(norm, blocks)), growth, 1)[0])
