import inspect
from decimal import Decimal

import numpy as np
import pytest

import verified_dso
from verified_dso import InputError

PAPER = verified_dso.example("paper")
VALID = {
    "scenario": verified_dso.load_scenario(PAPER),
    "result": verified_dso.run(PAPER),
    "path": "unwritten.csv",
    "name": "1",
    "nodes": 2,
    "plant": {"A": 2},
    "sensors": {1: 1},
    "network": {"graphs": [[[1, 2]]]},
}
CALLS = [
    (function, parameter)
    for function in (getattr(verified_dso, name) for name in verified_dso.__all__)
    if inspect.isfunction(function) or function is verified_dso.Node
    for parameter in inspect.signature(function).parameters.values()
]


@pytest.mark.parametrize(("function", "wrong"), CALLS, ids=lambda each: getattr(each, "name", None))
def test_every_public_argument_refuses_a_wrong_kind(function, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    needed = {
        name: "unread.m" if function is verified_dso.init else VALID[name]
        for name, each in inspect.signature(function).parameters.items()
        if each.default is each.empty and each.kind is not each.VAR_POSITIONAL
    }
    is_listed = wrong.kind is wrong.VAR_POSITIONAL
    with pytest.raises(InputError, match=wrong.name):
        function(*[object()] * is_listed, **needed | ({} if is_listed else {wrong.name: object()}))


def test_the_message_says_how_to_get_a_scenario(tmp_path):
    with pytest.raises(InputError, match=r"expected a Scenario, not \w+Path; load_scenario"):
        verified_dso.save_scenario(PAPER, tmp_path / "copy.toml")


def test_numbers_of_other_libraries_stand_in(tmp_path):
    assert verified_dso.audit(PAPER, accuracy=Decimal("0.1"))
    verified_dso.export_run(VALID["result"], tmp_path / "run.csv", rounded=np.True_)
    assert "error_exact" not in (tmp_path / "run.csv").read_text()
