import json
from fractions import Fraction

import numpy as np
import pytest

import verified_dso


def designed(A, C, strict=False, **keys):
    network = {"graphs": [[["a", "b"]]]}
    scenario = verified_dso.make_scenario(
        plant={"A": A}, sensors={"a": [C]}, network=network, **keys
    )
    return verified_dso.design(scenario, strict=strict)


def test_every_key_of_the_json_is_an_attribute():
    result = designed([[2, 0], [0, "1/3"]], [1, 0], observer={"gains": {"pole": "1/2"}})
    data = json.loads(json.dumps(result.to_json()))
    assert [key for key in data if not hasattr(result, key)] == []
    assert (result.open_loop.size, result.open_loop.rate) == (1, Fraction(1, 3))
    assert (result.sources["a"].radius, result.rounded.L) == (Fraction(1, 2), {"a": [[1.5]]})
    assert data["substates"] == [{"source": "a", "size": 1}] == result.substates
    assert (result.substates[0].source, result.caveats) == ("a", [])
    assert [note.kind for note in result.notes] == ["open-loop-mode"]


@pytest.mark.parametrize(
    ("C", "gains", "kind"),
    [([0], "deadbeat", "hidden-mode"), ([1], {"L": {"a": [[0]]}}, "unstable-gain")],
)
def test_an_obstacle_has_a_kind_and_is_shown_once(C, gains, kind):
    result = designed([[2]], C, observer={"gains": gains})
    assert (result.verdict, [note.kind for note in result.notes]) == ("violated", [kind])
    assert " ".join(str(result).split()).count(result.notes[0][1:-1]) == 1


CLOSE_MODES = np.diag([Fraction(900 + i, 1000) for i in range(12)]).tolist()


@pytest.mark.parametrize(
    ("A", "C", "keys", "kind"),
    [
        ([["1/2"]], [1], {"observer": {"gains": {"pole": "1/2"}}}, "no-sensor-used"),
        (CLOSE_MODES, [1] * 12, {}, "unstable-in-floats"),
        ([[2]], [1], {"noise": {"a": {"std": 1}}, "target": {"rms": 0.01}}, "target-not-judged"),
        ([[2]], [1], {"measures": {"a": [1, 0]}}, "field-not-judged"),
    ],
)
def test_a_caveat_makes_a_strict_design_unknown(A, C, keys, kind):
    result, strict = designed(A, C, **keys), designed(A, C, strict=True, **keys)
    assert (result.verdict, strict.verdict) == ("holds", "unknown")
    assert [caveat.kind for caveat in strict.caveats] == [kind]
