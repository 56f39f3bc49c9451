"""What a design and an exact run will cost, in the units of the work meter."""

from verified_dso.claims.setting import Setting
from verified_dso.designing.design import Design
from verified_dso.designing.placement import height_bits
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Network
from verified_dso.model.scenario import Scenario

_STEPS_SAMPLED = 20


def _words(M: Matrix) -> float:
    """The length of its entries over one denominator."""
    return height_bits(M) / 64


def _gain_words(design: Design) -> float:
    return max((gain.bits / 64 for gain in design.gains.values()), default=0)


def design_work(scenario: Scenario, design: Design) -> int:
    words = 1 + _gain_words(design) + _words(design.coordinates.A)
    whole_plants = len(design.views) or 1
    return int(
        2000 + 30 * len(scenario.nodes) + whole_plants * scenario.n**2 * (80 + words**1.5 / 64)
    )


def run_work(scenario: Scenario, design: Design) -> int:
    """An exact run of all its steps."""
    coordinates, steps = design.coordinates, scenario.steps
    plant_words = _words(coordinates.A)
    pole_words = scenario.gains.pole.height_bits() / 64
    words = _gain_words(design) + steps * (plant_words + pole_words)
    beliefs = len(coordinates.spans) * (1 + scenario.faults)
    # A list carries 2f+1 reports, and a median brings them over one denominator.
    products = (1 + 5 * scenario.faults) * scenario.n**2
    node_step = 20 * beliefs + products * words * (1 + plant_words) / 1200
    links = max(len(scenario.network.links(k)) for k in range(min(steps + 1, _STEPS_SAMPLED)))
    gains = sum(gain.work for gain in design.gains.values())
    return int(gains + steps * (len(scenario.nodes) * node_step + 2 * links * beliefs))


def assessment_work(network: Network, setting: Setting) -> int:
    """Deciding the assumptions for a design that is given, and following its ages."""
    if network.is_random:
        visits = 3 * setting.horizon * len(network.possible_links())
    else:
        visits = sum(4 + len(graph) for graph in network.listed)
    return 10_000 + visits * (2 + len(setting.design.coordinates.substates))
