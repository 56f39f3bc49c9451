from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import outcomes, shipped
from verified_dso import make_scenario, strategies
from verified_dso.claims.divergence.certificates import certify_divergence
from verified_dso.claims.setting import Setting
from verified_dso.model.scenario import ASSUMPTIONS
from verified_dso.simulation.run import simulate

PAIR = {"nodes": [1, 2], "graphs": [[(1, 2)]]}
FAN = {"nodes": [1, 2, 3, 4, 5], "graphs": [[(source, 5) for source in (1, 2, 3, 4)]]}
DOUBLING = {"intervals": {"growth": "geometric", "ratio": 2}}
SQRT = {"intervals": {"growth": "sqrt"}}


def scenario(network, a=2, steps=20, gains="deadbeat", assume=("rooted",), **keys):
    keys = {"plant": {"A": [[a]]}, "sensors": {1: [[1]]}, "observer": {"gains": gains}} | keys
    return make_scenario(network=network, steps=steps, assume=list(assume), **keys)


def resilient(network, gains="deadbeat", initial=None, **keys):
    observer = {"faults": 1, "gains": gains, "initial": initial or {}}
    sensors = {source: [[1]] for source in (1, 2, 3, 4)}
    return scenario(network, algorithm="resilient", sensors=sensors, observer=observer, **keys)


def certified(scenario):
    trace = simulate(scenario)
    return certify_divergence(Setting(scenario, trace.design, trace.steps), trace)


def worst_late_error(scenario, node):
    trace = simulate(replace(scenario, steps=300))
    return max(trace.error(k, node) for k in range(150, 301))


STALE = {"nodes": [1, 2], "prefix": [[], [(1, 2)]], "graphs": [[]]}
HIDDEN = {"plant": {"A": [[1, 0], [1, 3]]}, "sensors": {1: [[1, 0]]}, "assume": ["detectable"]}
FAST = {"gains": {"pole": "3/4"}, "assume": ["slow-growth"], "steps": 32}
SHAKEN = {"plant": {"A": [[2]], "disturbance": ["1/10"]}, "assume": ["no-disturbance"]}
DIVERGING = {
    "no link": (scenario(PAIR | {"graphs": [[]]}), "never be triggered"),
    "a link that stops": (scenario(STALE, gains={"pole": "1/2"}), "modulus 2"),
    "3f sources": (shipped("three-f-sources"), "never be triggered"),
    "a hidden mode": (scenario(PAIR, **HIDDEN), "λ = 3"),
    "a hidden mode, slow gains": (scenario(PAIR, gains={"pole": "1/2"}, **HIDDEN), "modulus 3"),
    "doubling": (scenario(PAIR | DOUBLING, **FAST), "(2)·(3/4) > 1"),
    "doubling, late": (scenario(PAIR | DOUBLING | {"placement": "end"}, **FAST), "silence"),
    "doubling, random": (scenario(PAIR | DOUBLING | {"placement": "random"}, 4, **FAST), "1/2·t"),
    "doubling, trimmed": (resilient(FAN | DOUBLING, **FAST), "silence"),
    "a disturbance": (scenario(PAIR | SQRT, **SHAKEN), "disturbance"),
    "a disturbance, trimmed": (resilient(FAN | SQRT, **SHAKEN), "disturbance"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DIVERGING)
def test_a_certificate_is_borne_out_by_a_much_longer_run(name):
    case, cause = DIVERGING[name]
    divergence = certified(case)
    assert divergence.grows
    assert cause in divergence.cause
    assert worst_late_error(case, divergence.node) > 1000
    assert outcomes(simulate(case))["no-divergence"].status == "violated"


@pytest.mark.slow
@given(strategies.scenarios(algorithm="freshness") | strategies.scenarios(algorithm="resilient"))
def test_nothing_is_certified_within_the_assumptions(case):
    assert certified(replace(case, assume=frozenset(ASSUMPTIONS))) is None


@pytest.mark.slow
@given(
    st.sampled_from(["robust", "rooted", "detectable"]).flatmap(
        lambda name: strategies.scenarios(breaking=name)
    )
)
def test_an_error_that_is_certified_to_grow_does(case):
    if (divergence := certified(case)) is not None and divergence.grows:
        assert worst_late_error(case, divergence.node) > 1000


def test_a_marginal_mode_never_vanishes_but_is_not_said_to_grow():
    divergence = certified(scenario(PAIR | {"graphs": [[]]}, a=-1))
    assert (divergence.grows, divergence.visible) == (False, False)


def test_the_consensus_baseline_of_the_paper_has_its_known_radius():
    assert "(3 + √5)/2" in certified(shipped("paper-uniform")).cause


@pytest.mark.parametrize(
    "case",
    [
        scenario(PAIR, gains={"pole": "1/2"}),
        scenario(PAIR | {"graphs": [[]]}, a="1/2"),
        scenario(STALE),
        scenario(PAIR | {"prefix": [[]] * 30}),
        scenario({"nodes": [1, 2], "prefix": [[]] * 30 + [[(1, 2)]], "graphs": [[]]}),
        scenario(PAIR | {"graphs": [[]] * 9 + [[(1, 2)]]}, steps=5),
        scenario(PAIR | {"graphs": [[]], "repeat": False}, steps=1),
        scenario(PAIR | DOUBLING, **FAST | {"gains": {"pole": "1/100"}}),
        scenario(PAIR | DOUBLING, **FAST | {"gains": "deadbeat"}),
        scenario(PAIR, **SHAKEN),
        scenario(PAIR | SQRT, **SHAKEN | {"plant": {"A": [["1/2"]], "disturbance": [1]}}),
        resilient(FAN | DOUBLING, initial={1: [1], 2: [1], 3: [2]}, **FAST),
        replace(shipped("three-f-sources"), adversary=shipped("lying-source").adversary, steps=0),
    ],
)
def test_a_run_that_may_still_converge_gets_no_certificate(case):
    assert certified(case) is None
    assert outcomes(simulate(case))["no-divergence"].status == "untested"


def test_the_claim_is_listed_only_where_something_is_assumed():
    assert "no-divergence" not in outcomes(simulate(scenario(PAIR | {"graphs": [[]]}, assume=())))
