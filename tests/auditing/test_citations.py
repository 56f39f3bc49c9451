"""An audit cites the proofs that cover its design, and no others."""

from dataclasses import replace

import pytest

import verified_dso
from tests.builders import matrix, number, shipped, vector
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.citations import citations
from verified_dso.model.adversary import Adversary
from verified_dso.model.field import ActualPlant
from verified_dso.model.gains import Gains
from verified_dso.model.network import Cycle
from verified_dso.model.signals import CyclicSignal, WhiteSignal
from verified_dso.proving.bounded.checks import CHECKS

ONES = CyclicSignal((vector(1),))
INPUT = {"B": matrix([[1]]), "input": ONES}
DELAY = {"delay": 1, "window": None}
AGES, LISTS = "tight-age-bound", "tight-resilient-age-bound"


@pytest.mark.parametrize(
    "name, changes, proved, unproved",
    [
        ("paper", {}, f"{AGES} finite-time", ""),
        ("sqrt-intervals", {}, f"{AGES} exponential", ""),
        ("doubling-intervals", {"gains": Gains(pole=number("9/10"))}, AGES, ""),
        ("paper", {"disturbance": ONES}, f"{AGES} bounded-error", ""),
        ("disturbance-growing", {}, AGES, ""),
        ("paper", {"disturbance": WhiteSignal(tuple(vector(1).entries()))}, AGES, ""),
        ("paper", INPUT, f"{AGES} finite-time known-input", ""),
        ("paper", DELAY, "ages-under-delay form-under-delay", "deadbeat-any-intervals"),
        ("paper", {"reboots": frozenset({(2, 1)})}, "", f"{AGES} deadbeat-any-intervals"),
        ("paper", {"network": Cycle((frozenset(),))}, "", ""),
        ("paper", {"adversary": Adversary(frozenset({1}))}, "", ""),
        ("paper-uniform", {}, "", ""),
        ("lying-source", {}, f"{LISTS} resilient-convergence", ""),
        ("lying-source", {"noise": {1: ONES}}, f"{LISTS} bounded-error", ""),
        ("lying-source", INPUT, f"{LISTS} resilient-convergence known-input", ""),
        ("lying-source", DELAY, "ages-under-delay", "resilient-convergence"),
        ("lying-source", INPUT | DELAY, "", f"{LISTS} resilient-convergence"),
        ("lying-source", {"local_liars": True}, f"{LISTS} resilient-convergence", ""),
        ("paper", {"measures": {0: (True, False)}}, AGES, ""),
        ("paper", INPUT | {"actual": ActualPlant(matrix([[3]]), INPUT["B"])}, AGES, ""),
        ("liars-take-turns", {}, "", ""),
        ("three-f-sources", {}, "", ""),
    ],
)
def test_just_these_proofs_are_cited(name, changes, proved, unproved):
    cited = citations(Assessment(replace(shipped(name), **changes)))
    assert (cited.proved, cited.unproved) == (proved.split(), unproved.split())
    assert bool(cited.beyond) == bool(unproved)
    assert set(cited.proved) <= set(CHECKS)


def test_the_answer_lists_them():
    answer = verified_dso.audit(shipped("paper")).to_json()
    assert answer["proofs"] == {"proved": [AGES, answer["claim"]], "unproved": [], "beyond": []}
