import csv
import json
import re
from fractions import Fraction

import pytest

import verified_dso
from tests.report.runs import ODD_NAMES, chain, example
from verified_dso.model.adversary import Adversary
from verified_dso.report.exports import size


@pytest.fixture
def table(tmp_path):
    def export(result, **options):
        verified_dso.export_run(result, tmp_path / "run.csv", **options)
        with open(tmp_path / "run.csv", encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return export


@pytest.fixture
def itf(tmp_path):
    def export(result):
        verified_dso.export_run(result, tmp_path / "run.itf.json")
        trace = json.loads((tmp_path / "run.itf.json").read_text())
        for index, state in enumerate(trace["states"]):
            assert state.pop("#meta") == {"index": index}
            assert set(state) == {*trace["vars"], *(trace["params"] if index == 0 else ())}
        return [decoded(state) for state in trace["states"]]

    return export


def decoded(value):
    """Reads only what the format allows: no null, and no bare number."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, list):
        return list(map(decoded, value))
    match value:
        case {"#bigint": digits}:
            assert re.fullmatch("-?[0-9]+", digits)
            return int(digits)
        case {"#tup": items}:
            return tuple(map(decoded, items))
        case {"#set": items}:
            return set(map(decoded, items))
        case {"#map": pairs}:
            return {decoded(key): decoded(item) for key, item in pairs}
        case {"numerator": top, "denominator": bottom}:
            return Fraction(decoded(top), decoded(bottom))
        case {"tag": tag, "value": item}:
            return None if tag == "None" else decoded(item)
    assert isinstance(value, dict)
    assert not any(key.startswith("#") for key in value)
    return {key: decoded(item) for key, item in value.items()}


def test_csv_holds_the_exact_run(table):
    result = example("satellite-attack", steps=6)
    rows = table(result)
    assert len(rows) == 7 * 7
    for row in rows:
        k, node = int(row["k"]), row["node"]
        assert [int(row[f"age_{j}"]) if row[f"age_{j}"] else None for j in (1, 2)] == result.ages(
            k, node
        )
        numbers = {"error": result.error(k, node)}
        numbers |= {f"estimate_{i + 1}": x for i, x in enumerate(result.estimate(k, node))}
        numbers |= {f"x_{i + 1}": x for i, x in enumerate(result.state(k))}
        for column, value in numbers.items():
            assert row[f"{column}_exact"] == f"'{value}"
            assert float(row[column]) == float(Fraction(str(value)))


def test_only_a_zero_error_is_written_as_zero(table):
    rows = table(chain(2, 11, x0="1e5000", gains={"pole": "1e-1000"}), rounded=True)
    assert (rows[0]["error"], rows[-2]["error"]) == ("1e+5000", "1e-6000")
    assert float(rows[-2]["log10_error"]) == -6000
    assert not any("exact" in column for column in rows[0])
    last = table(chain(2, 3))[-1]
    assert (last["error"], last["log10_error"]) == ("0", "")


def test_no_name_is_read_as_a_formula_a_date_or_another_number(table, tmp_path):
    guarded = ["=1+1", "+1", "-1", "@a", " =1", "1/2", "007", "1e5", "MAR1", "true", "NA", "'a"]
    plain = ["32", "north", 'a "b", c', "a;=1+1", "Zürich"]
    rows = table(chain(18, 0, names=[*guarded, *plain, "\t=1\r\n"]))
    expected = [*(f"'{name}" for name in guarded), *plain, "'\\t=1\\r\\n"]
    assert [row["node"] for row in rows] == expected
    content = (tmp_path / "run.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    assert all(len(row) == 1 for row in csv.reader(content.decode().splitlines(), delimiter=";"))


def test_itf_holds_the_exact_run(itf):
    result = example("satellite", steps=20)
    states = itf(result)
    assert len(states) == 21
    for k, state in enumerate(states):
        assert state["x"] == [Fraction(str(x)) for x in result.state(k)]
        for node in states[0]["nodes"]:
            assert state["ages"][node] == result.ages(k, node)
            assert state["estimates"][node] == [Fraction(str(x)) for x in result.estimate(k, node)]
    assert states[-1]["x"][0].denominator > 2**53
    assert (states[0]["links"], states[-1]["links"]) == ({("west", "north")}, set())


def test_itf_holds_the_lies_and_the_lists(itf):
    states = itf(example("liars-take-turns"))
    assert states[0]["liars"] == {"1", "2"}
    assert states[1]["lies"] == {("2", "5"): {"ages": [0], "estimate": [200]}}
    assert states[2]["lists"]["5"][0]["1"] == {"age": 2, "estimate": [400]}


def test_itf_holds_malformed_lies_and_odd_names(itf):
    liars = Adversary(frozenset({0}), "malformed")
    names = (*ODD_NAMES, "#bigint", "#map")
    states = itf(example("satellite-attack", adversary=liars, steps=12, nodes=names))
    assert states[0]["nodes"] == list(names)
    claims = [
        x for s in states for lie in s["lies"].values() for x in lie["ages"] + lie["estimate"]
    ]
    assert {"NaN", None, Fraction(1, 2)} <= set(claims)


def test_an_export_past_the_limit_is_refused_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(size, "MAX_EXPORT_BYTES", 1000)
    with pytest.raises(verified_dso.LimitError, match=r"run\.csv: not written.*--rounded"):
        verified_dso.export_run(example("paper"), tmp_path / "run.csv")
    assert not list(tmp_path.iterdir())


def test_the_exports_hold_the_input_the_delays_and_the_reboots(tmp_path):
    result = verified_dso.run(verified_dso.example("delayed-chain"))
    for name in ("run.csv", "run.itf.json"):
        verified_dso.export_run(result, tmp_path / name)
    table = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert [row["u_1"] for row in table[:6:3]] == ["1", "-1"]
    assert [(row["node"], row["k"]) for row in table if row["rebooted"] == "1"] == [("rover", "12")]
    states = json.loads((tmp_path / "run.itf.json").read_text())["states"]
    assert states[0]["delays"]["#map"][0] == [{"#tup": ["mast", "relay"]}, {"#bigint": "2"}]
    assert states[12]["rebooted"] == {"#set": ["rover"]}
    assert states[1]["u"][0]["numerator"] == {"#bigint": "-1"}
