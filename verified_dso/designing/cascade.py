"""The design of Lemma 1: each sub-state has one source, and drives the later ones."""

from typing import TYPE_CHECKING

from verified_dso.designing.certificate import Certificate, certify
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.decomposition import decompose
from verified_dso.designing.design import Designer, LocalView, Pairs, most_followers
from verified_dso.designing.rates import delta, source_radii
from verified_dso.designing.spectrum import growth_rate
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario

if TYPE_CHECKING:
    from verified_dso.designing.tuning.tuners import Tuner


class CascadeDesigner(Designer):
    def coordinates(self, scenario: Scenario) -> Coordinates:
        return decompose(scenario.A, scenario.sensors, scenario.T)

    def certificate(self, scenario: Scenario, coordinates: Coordinates) -> Certificate:
        return certify(coordinates, scenario.A, scenario.sensors, by_modes=False)

    def sources(self, coordinates: Coordinates) -> tuple[Pairs, dict[int, LocalView]]:
        pairs = {
            source: (coordinates.A_block(j, j), coordinates.C_block(source, j))
            for j, substate in enumerate(coordinates.substates)
            for source in substate.sources
        }
        return pairs, {}

    def tuner(self, scenario: Scenario) -> "Tuner":
        from verified_dso.designing.tuning.tuners import on_the_network

        return on_the_network

    def radii(
        self, scenario: Scenario, coordinates: Coordinates, pairs: Pairs, rate: Rational
    ) -> dict[int, Rational]:
        growth = delta(scenario.network.own_intervals, most_followers(scenario, coordinates))
        blocks = [coordinates.A_block(j, j) for j in range(len(coordinates.substates))]
        radii = source_radii(rate, max(map(growth_rate, blocks)), growth, len(blocks))
        return dict(zip(pairs, radii, strict=True))


class BaselineDesigner(CascadeDesigner):
    """The same design, for followers that do not adopt the freshest estimate."""

    def tuner(self, scenario: Scenario) -> "Tuner":
        raise scenario.scheme.lacks("way to tune gains")
