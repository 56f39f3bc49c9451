"""Designs with a disturbance of size 1/1000, and noise of size 1/100 at every sensor."""

from verified_dso import make_scenario

KINDS = {"worst": "bound", "rms": "std"}
PUBLIC = {
    "satellite": ("dtdsx_1_6_satellite.json", 4, [1, 3]),
    "paper machine": ("darex_1_11_paper_machine.json", 4, range(1, 5)),
    "power plant": ("darex_1_13_power_plant.json", 12, range(1, 13)),
}
SATELLITE = [
    [0.998, 0.067, 0, 0],
    [-0.067, 0.998, 0, 0],
    [0, 0, 0.998, 0.153],
    [0, 0, -0.153, 0.998],
]


def ring(nodes):
    return {"graphs": [[[i + 1, (i + 1) % nodes + 1]] for i in range(nodes)]}


def noisy(plant, sensors, network, measure="worst", **keys):
    return make_scenario(
        plant={**plant, "disturbance": {KINDS[measure]: "1/1000"}},
        sensors=sensors,
        noise={node: {KINDS[measure]: "1/100"} for node in sensors},
        network=network,
        **keys,
    )


def public(data, name, gains, measure):
    file, nodes, outputs = PUBLIC[name]
    sensors = {node: {"outputs": [row]} for node, row in enumerate(outputs, 1)}
    plant = {"file": str(data / "plants" / file)}
    return noisy(plant, sensors, ring(nodes), measure, observer={"gains": gains})


def oscillators(network=None, measure="worst", gains="deadbeat", **keys):
    sensors = {1: [1, 0, 0, 0], 2: [0, 0, 1, 0]}
    observer = {"gains": gains}
    return noisy({"A": SATELLITE}, sensors, network or ring(4), measure, observer=observer, **keys)
