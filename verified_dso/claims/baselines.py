"""Section III: whether a consensus baseline converges on a cycle, decided from one period."""

from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.designing.spectrum import irreducible_factors, is_stable, radius_bounds
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import Matrix, Polynomial, identity, submatrix
from verified_dso.model.network import Cycle
from verified_dso.model.numbers import ZERO, Rational, readable
from verified_dso.simulation.nodes import ConsensusObserver
from verified_dso.simulation.trace import Trace

_MOST_FOLLOWERS = 200
_SMALL_PERIOD_MAP = 24
_LARGEST_PERIOD_MAP = 200


def _period_factors(setting: Setting, network: Cycle, j: int) -> tuple[Matrix, Matrix]:
    """One period multiplies the followers' errors in block j by the Kronecker product of these."""
    scenario, coordinates = setting.scenario, setting.design.coordinates
    observer, nodes = ConsensusObserver(scenario, setting.design), len(scenario.nodes)
    followers = [node for node in range(nodes) if node not in coordinates.substates[j].sources]
    if len(followers) > _MOST_FOLLOWERS:
        raise LimitError(f"a baseline is decided for at most {_MOST_FOLLOWERS} followers")
    mixing = identity(len(followers))
    for k in range(len(network.prefix), len(network.prefix) + len(network.graphs)):
        weights = Matrix(nodes, nodes)
        for node in followers:
            peers = observer.peers(k)[j].get(node, [node])
            for peer in peers:
                weights[node, peer] = Rational(1, len(peers))
        mixing = submatrix(weights, followers, followers) * mixing
    return mixing, coordinates.A_block(j, j) ** len(network.graphs)


def _period_radius(mixing: Matrix, growth: Matrix) -> tuple[bool, Rational, str]:
    """Whether the product is unstable, and its spectral radius: as a bound, and in words."""
    size = mixing.nrows() * growth.nrows()
    first, second = radius_bounds(mixing.charpoly()), radius_bounds(growth.charpoly())
    low, high = first[0] * second[0], first[1] * second[1]
    if size > _SMALL_PERIOD_MAP and (high < 1 or low >= 1):
        return low >= 1, high, readable(high)
    if size > _LARGEST_PERIOD_MAP:
        raise LimitError(f"the period map has {size} states, and a radius too near 1 to tell")
    entries = [w * a for ws in mixing.tolist() for row in growth.tolist() for w in ws for a in row]
    polynomial = Matrix(size, size, entries).charpoly()
    return not is_stable(polynomial), high, describe_radius(polynomial)


def describe_radius(polynomial: Polynomial) -> str:
    """The spectral radius, in closed form where it is a real root of degree 1 or 2."""
    factors = [factor for factor, _ in irreducible_factors(polynomial)]
    largest = max(factors, key=lambda factor: radius_bounds(factor)[1], default=Polynomial([0, 1]))
    radius = readable(radius_bounds(largest)[1])
    if largest.degree() != 2:
        return radius
    c, b, a = largest.numer().coeffs()
    return f"({abs(b)} + √{b * b - 4 * a * c})/{2 * a} {radius}" if b * b > 4 * a * c else radius


def consensus_convergence(setting: Setting, trace: Trace) -> Finding:
    blocks = range(len(setting.design.coordinates.substates))
    if (network := setting.scenario.network.repeating) is None:
        return Finding(0, "it is decided only for a cycle of graphs")
    radii = [_period_radius(*_period_factors(setting, network, j)) for j in blocks]
    unstable, _, radius = max(radii, default=(False, ZERO, "0"))
    detail = f"over one period the errors have spectral radius {radius}"
    if unstable:
        return Finding.failure(f"{detail}, so from almost every start they do not converge")
    return Finding(1, detail)
