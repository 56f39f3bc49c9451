"""A scenario's whole design: coordinates, their certificate, and a gain for every source."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from verified_dso.designing.certificate import Certificate, certify
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.kalman import kalman_gain
from verified_dso.designing.modes import Mode, indexed_blocks, mode_coordinates
from verified_dso.designing.placement import Gain, given_gain, place
from verified_dso.designing.rates import distinct_poles
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Pole
from verified_dso.model.matrices import Matrix, identity, take_rows
from verified_dso.model.numbers import Rational
from verified_dso.model.progress import stage
from verified_dso.model.scenario import Scenario

if TYPE_CHECKING:
    from verified_dso.designing.tuning.tuners import Tuner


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


Pairs = dict[int, tuple[Matrix, Matrix]]
"""By source: the (A, C) of its own observer."""


class Designer(ABC):
    """The steps of a design that depend on the algorithm."""

    @abstractmethod
    def coordinates(self, scenario: Scenario) -> Coordinates: ...

    @abstractmethod
    def certificate(self, scenario: Scenario, coordinates: Coordinates) -> Certificate: ...

    @abstractmethod
    def sources(self, coordinates: Coordinates) -> tuple[Pairs, dict[int, LocalView]]: ...

    @abstractmethod
    def radii(
        self, scenario: Scenario, coordinates: Coordinates, pairs: Pairs, rate: Rational
    ) -> dict[int, Rational]:
        """For each source, a bound on its poles under which every error shrinks at `rate`."""

    def tuner(self, scenario: Scenario) -> "Tuner":
        raise scenario.scheme.lacks("way to tune gains")


def find_coordinates(scenario: Scenario) -> Coordinates:
    return scenario.scheme.designer().coordinates(scenario)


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


def most_followers(scenario: Scenario, coordinates: Coordinates) -> int:
    """The most nodes that are not sources of a sub-state: N - 1, or M for Algorithm 2."""
    nodes = len(scenario.nodes)
    return max((nodes - len(substate.sources) for substate in coordinates.substates), default=0)


def as_tuned(scenario: Scenario) -> Scenario:
    """The scenario with `gains = "tuned"` written out as L and T. The search is made once."""
    if not scenario.gains.tuned:
        return scenario
    # It loads SciPy, and is built on this module.
    from verified_dso.designing.tuning.tuners import with_tuned_numbers

    kept = vars(scenario)
    if "_as_tuned" not in kept:
        kept["_as_tuned"] = with_tuned_numbers(scenario)
    tuned: Scenario = kept["_as_tuned"]
    return tuned


@stage("finding the coordinates and the gains")
def design_for(scenario: Scenario) -> Design:
    scenario = as_tuned(scenario)
    designer = scenario.scheme.designer()
    coordinates = designer.coordinates(scenario)
    certificate = designer.certificate(scenario, coordinates)
    for statement, is_true in certificate.items():
        if not is_true and scenario.T is not None:
            raise InputError(f"observer.T: with this T it is not exactly true that {statement}")
    pairs, views = designer.sources(coordinates)
    return Design(coordinates, certificate, _gains(scenario, coordinates, pairs, views), views)


def _gains(
    scenario: Scenario,
    coordinates: Coordinates,
    pairs: Pairs,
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
    if asked.rate is not None and pairs:
        try:
            radii = scenario.scheme.designer().radii(scenario, coordinates, pairs, asked.rate)
        except InputError as error:
            key = "observer.gains.rate"
            raise error.reworded(f"{key}: {error}", key=key) from None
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
    scenario = as_tuned(scenario)
    if not scenario.gains.kalman:
        return scenario
    listed = {node: gain.L for node, gain in design.gains.items()}
    return replace(scenario, gains=replace(scenario.gains, L=listed))
