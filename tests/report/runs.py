"""Runs that are hard to draw."""

from dataclasses import replace
from itertools import pairwise

import verified_dso
from tests.builders import shipped
from verified_dso.claims.shown_run import run_to_show

ODD_NAMES = [
    "</script><img src=x onerror=document.title=1>",
    '=HYPERLINK("x");@a',
    "_$\\nonsense{$ & 100%",
    "__proto__",
    "a\u202eb\x1b[2J\n北",
    "1/2",
]


def example(name, **changes):
    return verified_dso.run(shipped(name, **changes))


def shown(result, **changes):
    """Its run, with another witness or with an implementation's replies."""
    return replace(run_to_show(result), **changes)


def odd_names():
    """A violated run of Algorithm 2 in which every text of the user's is odd."""
    return example("liars-take-turns", nodes=tuple(ODD_NAMES[:5]), title="</title><!--<b>$x^$")


def long_names(count):
    """They differ in the middle alone, or at the end alone."""
    middle = "north-building-corridor-sensor-{:02}-humidity-and-temperature"
    end = "north-building-corridor-sensor-unit-{:02}"
    return [(middle, end)[i % 2].format(i) for i in range(count)]


def noisy_line(names, target, **network):
    """The errors grow along a line of nodes, whose far end is in the middle of the list."""
    order = names[::2] + names[1::2][::-1]
    order.append(order.pop(order.index(names[len(names) // 2 + 1])))
    kind = "std" if "rms" in target else "bound"
    return verified_dso.make_scenario(
        plant={"A": 1, "disturbance": {kind: 1}},
        sensors={names[0]: 1},
        network={"nodes": names, "graphs": [list(pairwise(order))], **network},
        target=target,
    )


def in_the_field():
    """Feedback, an actual plant, missed measurements, drawn delays, a death and chosen outputs."""
    return verified_dso.make_scenario(
        steps=12,
        plant={"A": [[1, 1], [0, 1]], "B": [0, 1], "actual": {"B": [0, "0.9"]}},
        sensors={"s": [[1, 0]]},
        measures={"s": [1, 1, 0]},
        control={"K": [["0.1", "0.5"]], "inputs": {"t": [1]}},
        network={
            "graphs": [[("s", "r"), ("r", "t"), ("s", "t")]],
            "delay": {"least": 0, "most": 1},
            "deaths": [{"k": 6, "node": "r"}],
        },
        target={"of": [[1, 0], [1, 1]], "nodes": ["t"], "error": [2, 3]},
    )


def chain(nodes, steps, *, a=2, x0=1, gains="deadbeat", names=None):
    names = names or [str(i + 1) for i in range(nodes)]
    scenario = verified_dso.make_scenario(
        steps=steps,
        plant={"A": [[a]], "x0": [x0]},
        sensors={names[0]: [[1]]},
        network={"nodes": names, "graphs": [[names[i : i + 2] for i in range(nodes - 1)]]},
        observer={"gains": gains},
    )
    return verified_dso.run(scenario)
