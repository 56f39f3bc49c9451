"""A saved network keeps its meaning in every release, down to the seeded steps."""

import pytest

from tests.files.samples import FIXTURES
from verified_dso import load_scenario


@pytest.mark.parametrize(
    ("kind", "steps"),
    [
        ("constant", [3, 7, 11]),
        ("sqrt", [0, 1, 2, 3, 5, 7, 9]),
        ("geometric", [0, 3, 8, 10]),
        ("listed", [0, 5, 7, 9, 11]),
        ("probability", [3, 4, 6, 7]),
        ("recording", [1]),
    ],
)
def test_a_format_1_network_has_its_link_at_the_same_steps(kind, steps):
    scenario = load_scenario(FIXTURES / f"format1_network_{kind}.toml")
    assert [k for k in range(scenario.steps) if (0, 1) in scenario.network.links(k)] == steps
