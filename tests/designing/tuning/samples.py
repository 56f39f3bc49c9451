"""Small scenarios with two coupled sub-states and a part that runs open loop."""

import verified_dso

A = [[1, "0.2", 0, 0], ["-0.1", "0.9", 0, 0], ["0.3", "0.1", "1.05", 0], ["0.2", 0, "0.3", "0.5"]]
RING = [[["a", "b"]], [["b", "c"], ["c", "a"]]]
WHITE, BOUNDED = {"std": "0.1"}, {"bound": "0.1"}


def sample(w=WHITE, v=WHITE, gains="tuned", plant=(), network=(), observer=(), **keys):
    return verified_dso.make_scenario(
        plant={"A": A, "disturbance": w, **dict(plant)},
        sensors={"a": [[1, 0, 0, 0]], "b": [["0.5", 0, 1, 0]]},
        noise={"a": v, "b": v},
        network={"graphs": RING, **dict(network)},
        observer={"gains": gains, **dict(observer)},
        **keys,
    )


KINDS = {
    "white": {},
    "bounded": {"w": BOUNDED, "v": BOUNDED, "target": {"error": 9}},
    "mixed": {"v": BOUNDED, "target": {"rms": 9}},
    "known": {"v": {"cycle": [[1], [-1], [0]]}, "w": BOUNDED, "target": {"error": 9}},
    "outputs": {"target": {"of": [[1, -1, 0, 0], [0, 0, 0, 1]], "rms": [9, 9], "nodes": ["c"]}},
    "delay": {"network": {"delay": 2}},
    "missed": {"measures": {"a": [1, 0, 0]}},
    "loss": {"network": {"probability": "0.8"}},
    "feedback": {
        "plant": {"B": [[0, 0], [1, 0], [0, 1], [0, 0]]},
        "control": {"K": [["0.1", "0.2", 0, 0], [0, 0, "0.2", 0]], "inputs": {"a": [1], "c": [2]}},
    },
}
