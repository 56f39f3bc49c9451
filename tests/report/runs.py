"""Runs that are hard to draw."""

from dataclasses import replace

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
