"""The design of Algorithm 2: uncoupled modes, each with every node that observes it as a source."""

from typing import TYPE_CHECKING

from verified_dso.designing.certificate import Certificate, certify
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.design import Designer, LocalView, Pairs, most_followers, split_rule
from verified_dso.designing.modes import find_modes, mode_coordinates
from verified_dso.designing.rates import SLACK, delta, source_radii
from verified_dso.model.matrices import Matrix, norm, take_columns
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario

if TYPE_CHECKING:
    from verified_dso.designing.tuning.tuners import Tuner


class ModalDesigner(Designer):
    def coordinates(self, scenario: Scenario) -> Coordinates:
        modes = find_modes(scenario.A, scenario.sensors)
        return mode_coordinates(scenario, modes, split_rule(scenario, modes))

    def certificate(self, scenario: Scenario, coordinates: Coordinates) -> Certificate:
        return certify(coordinates, scenario.A, scenario.sensors, by_modes=True)

    def sources(self, coordinates: Coordinates) -> tuple[Pairs, dict[int, LocalView]]:
        views: dict[int, LocalView] = {}
        pairs: Pairs = {}
        for node in dict.fromkeys(node for each in coordinates.substates for node in each.sources):
            views[node], pairs[node] = _local_view(coordinates, node)
        return pairs, views

    def tuner(self, scenario: Scenario) -> "Tuner":
        from verified_dso.designing.tuning.tuners import each_source_alone

        return each_source_alone

    def radii(
        self, scenario: Scenario, coordinates: Coordinates, pairs: Pairs, rate: Rational
    ) -> dict[int, Rational]:
        intervals = scenario.network.own_intervals
        if intervals is None or intervals.longest is not None:
            # Theorem 2: under bounded intervals every node inherits the sources' own rate.
            return {
                node: rate if A.nrows() == 1 else SLACK * rate for node, (A, _) in pairs.items()
            }
        growth = delta(intervals, most_followers(scenario, coordinates))
        blocks = [coordinates.A_block(j, j) for j in range(len(coordinates.substates))]
        # Trimming boxes the estimate in at every step, so errors grow by ‖A‖, not by its radius.
        return dict.fromkeys(pairs, source_radii(rate, max(map(norm, blocks)), growth, 1)[0])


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
