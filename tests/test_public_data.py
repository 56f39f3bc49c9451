"""Real plants over real contact traces."""

import pytest

import verified_dso


def one_output_each(data, plant, nodes, **keys):
    return {
        "plant": {"file": str(data / "plants" / plant), **keys},
        "sensors": {str(node): {"outputs": [row]} for node, row in nodes.items()},
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "keys", "sizes", "unobservable"),
    [
        ("dtdsx_1_6_satellite.json", {}, [2, 0, 2, 0], 0),
        ("darex_1_11_paper_machine.json", {}, [6, 3, 1, 1], 0),
        ("darex_1_13_power_plant.json", {}, [16, 0, 0, 0, 0, 4, 1, 1, 1, 1, 1, 1], 0),
        ("dtdsx_1_11_ammonia_reactor.json", {}, [8, 0], 1),
        ("ctdsx_1_7_distillation_column.json", {"sample_time": 1}, [11, 0, 0], 0),
        ("building.mat", {"sample_time": "1/100"}, [48], 0),
    ],
)
def test_the_substate_sizes_of_the_public_plants(data, plant, keys, sizes, unobservable):
    nodes = range(1, len(sizes) + 1)
    scenario = verified_dso.make_scenario(
        steps=1,
        network={"nodes": list(nodes), "graphs": [[]]},
        **one_output_each(data, plant, {node: node for node in nodes}, **keys),
    )
    design = verified_dso.design(scenario)
    found = {substate["source"]: substate["size"] for substate in design.substates}
    assert [found.get(str(node), 0) for node in nodes] == sizes
    assert (design.unobservable, design.verdict) == (unobservable, "holds")
    assert design.condition < 100


@pytest.mark.slow
def test_the_satellite_over_the_ring_road(data):
    nodes = list(range(32, 48))
    contacts = str(data / "contacts" / "ringroad_16sats.txt")
    result = verified_dso.run(
        verified_dso.make_scenario(
            steps=1440,
            network={"nodes": nodes, "contacts": contacts, "step": 60},
            **one_output_each(data, "dtdsx_1_6_satellite.json", {32: 1, 40: 3}),
        )
    )
    for j, reached in enumerate([173, 161]):
        ages = [[result.ages(k, node)[j] for node in nodes] for k in range(1441)]
        assert next(k for k, row in enumerate(ages) if None not in row) == reached
        assert max(age for row in ages for age in row if age is not None) == 186
    assert (result.verdict, result.converged_at) == ("holds", 173)


@pytest.mark.slow
def test_the_paper_machine_over_the_grenoble_radio_links(data):
    result = verified_dso.run(
        verified_dso.make_scenario(
            steps=100,
            network={"contacts": str(data / "contacts" / "grenoble.k7.gz"), "step": 300},
            **one_output_each(data, "darex_1_11_paper_machine.json", {0: 1, 7: 2, 20: 3, 33: 4}),
        )
    )
    assert result.verdict == "holds"
    assert result.converged_at <= 47
