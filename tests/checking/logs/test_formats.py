import csv
import gzip
import io
import json
import math
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import verified_dso
from benchmarks.check_styles import numpy_class
from tests.builders import matrix, number, shipped, vector
from tests.checking.answers import notes, why
from verified_dso import InputError
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import CORRECT, MISTAKES
from verified_dso.checking.suite import Suite
from verified_dso.files.logs.digits import NO_LOSS, Loss, loss_in
from verified_dso.model.adversary import Adversary
from verified_dso.model.field import DrawnDelay
from verified_dso.model.gains import Gains
from verified_dso.model.network import NO_LINKS, Cycle

SATELLITE = shipped("satellite", steps=16)


def recorded(scenario=SATELLITE, implementation=None):
    """The rows of a log, with who was heard, and then the lies."""
    with Runner(implementation or CORRECT[scenario.algorithm]) as runner:
        run = runner.judge(scenario)
    names, rows, lies = scenario.nodes, {}, []
    states = {(0, node): run.first_states[node] for node in scenario.regular}
    states |= {(request.k + 1, request.node): reply for request, reply in run.exchanges}
    for (k, node), state in states.items():
        rows[k, node] = row_of(k, names[node], state)
    for request, _ in run.exchanges:
        rows[request.k, request.node] |= {
            "y": list(request.y),
            "heard": [names[heard.sender] for heard in request.inbox],
        }
        lies += [
            row_of(request.k, names[sender], said) | {"to": names[request.node]}
            for sender, said, _ in request.inbox
            if sender in scenario.adversary.nodes
        ]
    return [*rows.values(), *lies]


def row_of(k, node, state):
    row = {"k": k, "node": node, "ages": list(state.ages), "estimate": list(state.estimate)}
    return row | ({"local": list(state.local)} if state.local else {})


def as_lines(rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


def as_table(rows, spell=repr, delimiter=","):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["k", "node", "age1", "age2", *(f"estimate{i}" for i in range(1, 5)), "y1"])
    for row in rows:
        y = map(spell, row.get("y", []))
        writer.writerow([row["k"], row["node"], *row["ages"], *map(spell, row["estimate"]), *y])
    return text.getvalue()


def as_arrays(rows, nodes=4):
    def stacked(values):
        return np.array(values, float).reshape(len(rows) // nodes, nodes, -1)

    return {
        "estimate": stacked([row["estimate"] for row in rows]),
        "ages": stacked([row["ages"] for row in rows]),
        "y": stacked([row.get("y") or [math.nan] for row in rows]),
    }


@pytest.fixture
def judge(tmp_path):
    def call(content, scenario=SATELLITE, suffix=".log", **options):
        path = tmp_path / f"run{suffix}"
        if suffix == ".npz":
            np.savez(path, **content)
        elif suffix == ".mat":
            scipy.io.savemat(path, content)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return verified_dso.check(log=path, scenario=scenario, out=tmp_path, **options)

    return call


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "suffix"),
    [
        (as_lines, ".jsonl"),
        (json.dumps, ".json"),
        (as_table, ".csv"),
        (as_arrays, ".npz"),
        (as_arrays, ".mat"),
    ],
)
def test_each_format_passes_and_shows_one_wrong_number(judge, form, suffix):
    rows = recorded()
    assert judge(form(rows), suffix=suffix).notes == []
    rows[9 * 4 + 1]["estimate"][3] *= 1 + 1e-12
    failure = judge(form(rows), suffix=suffix).failure
    assert [failure[key] for key in ("k", "node", "substate", "coordinate")] == [9, "east", 1, 1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "saved",
    [
        lambda rows: b"\xef\xbb\xbf" + as_table(rows).replace("\n", "\r\n").encode(),
        lambda rows: as_table(rows, delimiter="\t").encode("utf-16"),
        lambda rows: as_table(rows, lambda x: repr(x).replace(".", ","), ";"),
        lambda rows: "# Flight 7\n\n" + as_table(rows[::-1]).upper().replace("\n", "\n\n"),
        lambda rows: as_table(rows).replace(",,,", ",Inf,-1,"),
        lambda rows: gzip.compress(as_lines(rows + rows[:3]).encode()),
        lambda rows: ("\n" + as_lines(rows).replace('"node"', '"Node"')).encode("utf-16"),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_answer(judge, saved):
    rows = recorded()
    clean = judge(as_lines(rows))
    assert clean and judge(saved(rows)).to_json() == clean.to_json()


@pytest.mark.slow
@pytest.mark.parametrize("form", ["{:.6g}", "{:.6f}", "{:.8e}"])
def test_few_digits_widen_the_bound_by_what_was_lost(judge, form):
    rows = recorded()
    result = judge(as_table(rows, form.format))
    assert result.verdict == "holds" and "estimates" in notes(result)["digits-lost"]
    rows[-1]["estimate"][0] += 1e-3
    assert judge(as_table(rows, form.format)).verdict == "violated"


def test_too_few_digits_are_no_pass(judge):
    assert judge(as_table(recorded(), "{:.1f}".format)).verdict == "unknown"


def test_float32_arrays_widen_the_bound(judge):
    arrays = {name: array.astype(np.float32) for name, array in as_arrays(recorded()).items()}
    result = judge(arrays, suffix=".npz")
    assert result.verdict == "holds" and "estimates" in notes(result)["digits-lost"]


def test_short_exact_numbers_widen_nothing(judge):
    paper = shipped("paper", steps=6)
    rows = recorded(paper)
    assert judge(as_lines(rows), paper).notes == []
    rows[-1]["estimate"][0] += 1
    assert judge(as_lines(rows), paper).verdict == "violated"


def test_short_exact_measurements_hide_no_float32_step(judge):
    """The measurements are 1, 1.5, 2.25, ..., which look as if they had six digits."""
    scenario = shipped("paper", steps=6, A=matrix([[1.5]]), initial={0: vector("1/3")})
    scenario = replace(scenario, gains=Gains(pole=number("1/7")))
    rows = recorded(scenario, MISTAKES["float32-innovation"].implementation)
    assert judge(as_lines(rows), scenario).mistakes == ["float32-step"]


def test_measurements_alone_may_be_cut(judge):
    rows = [row | {"y": [round(y, 5) for y in row.get("y", [])]} for row in recorded()]
    result = judge(as_lines(rows))
    assert result and notes(result)["digits-lost"] == ("measurements",)


@pytest.mark.parametrize(
    ("texts", "loss"),
    [
        (["1", "20", "3.0"], NO_LOSS),
        (["1.23457", "0.00123457", "1e+06"], Loss(6, 8)),
        (["100.500", "0.001"], Loss(6, 3)),
        (["0.30000000000000004"], Loss(None, 17)),
    ],
)
def test_the_format_is_read_from_the_longest_numbers(texts, loss):
    assert loss_in(texts) == loss


def test_a_mistake_is_named_and_its_scenario_replays(judge):
    mistake = MISTAKES["reads-updated-neighbours"].implementation
    result = judge(as_lines(recorded(implementation=mistake)))
    assert result.mistakes == ["reads-updated-neighbours"]
    assert not verified_dso.check(mistake, scenario=result.counterexample, out=None)
    assert verified_dso.run(result.counterexample).verdict == "holds"


def test_wrong_initial_ages(judge):
    rows = recorded()
    rows[1]["ages"] = [0, 0]
    assert judge(as_lines(rows)).failure["line"].startswith("line 1")


@pytest.mark.slow
@pytest.mark.parametrize("case", range(12))
def test_a_log_brings_its_own_links_and_lies(judge, case):
    scenario = Suite("resilient", supports=["vector", "open-loop"]).case(case)
    rows = recorded(scenario, numpy_class("resilient"))
    blank = replace(
        scenario, network=Cycle((NO_LINKS,)), adversary=Adversary(scenario.adversary.nodes)
    )
    from_log = judge(as_lines(rows), blank)
    live = verified_dso.check(numpy_class("resilient"), scenario=scenario)
    assert from_log.verdict == live.verdict != "violated"
    assert from_log.coverage["trim"] == live.coverage["trim"]


@pytest.mark.slow
@pytest.mark.parametrize("wire", [None, "float16"])
def test_algorithm_2_in_the_field(judge, wire):
    """Each node logs the messages that it was sent, and the scenario's seed is another."""
    last = shipped("satellite-attack").regular[-1]
    changes = {"delay": 2, "reboots": frozenset({(6, last)}), "measures": {1: (True, False)}}
    scenario = shipped("satellite-attack", steps=12, drawn_delay=DrawnDelay(0, 1), **changes)
    with Runner(numpy_class("resilient"), message_precision=wire) as runner:
        run = runner.judge(scenario)
    states = {(0, node): run.first_states[node] for node in scenario.regular}
    states |= {(request.k + 1, request.node): reply for request, reply in run.exchanges}
    rows = {
        at: row_of(at[0], scenario.nodes[at[1]], s) for at, s in (states | run.restarts).items()
    }
    for request, _ in run.exchanges:
        message = request.message(scenario.nodes)
        rows[request.k, request.node] |= {"y": message["y"], "inbox": message["inbox"]}
    other = replace(scenario, drawn_delay=DrawnDelay(0, 2))
    result = judge(as_lines(rows.values()), other, message_precision=wire, strict=True)
    assert result and all(result.coverage[name] for name in ("delays", "reboots", "missing"))
    rows[12, last]["estimate"][0] *= 1.001
    assert judge(as_lines(rows.values()), other, message_precision=wire).failure.k == 12


def test_a_reboot_resets_a_sources_own_observer_too(judge):
    suite = Suite("resilient", supports=["vector"])
    for case in range(60):
        scenario = replace(suite.case(case), steps=3)
        rows = recorded(scenario, numpy_class("resilient"))
        if any("local" in row for row in rows):
            break
    first = next(row for row in rows if "local" in row)
    last = next(row for row in rows if (row["k"], row["node"]) == (3, first["node"]))
    scenario = replace(scenario, reboots=frozenset({(3, scenario.nodes.index(first["node"]))}))
    last |= {key: first[key] for key in ("ages", "estimate")}
    assert judge(as_lines(rows), scenario).failure.k == 3
    last["local"] = first["local"]
    assert judge(as_lines(rows), scenario).failure is None


def test_arrays_bring_links_and_lies(judge):
    """Sources a and b say 1 and 2, the liar 9; with a = 2 the follower must hold 4."""
    scenario = verified_dso.make_scenario(
        algorithm="resilient",
        steps=1,
        plant={"A": [[2]]},
        sensors={name: [[1]] for name in "abc"},
        network={"nodes": list("abcd"), "graphs": [[]]},
        observer={"faults": 1},
        adversary={"nodes": ["c"]},
    )
    links, lies = np.zeros((1, 4, 4), bool), np.full((1, 4, 4, 2), np.nan)
    links[0, :3, 3], lies[0, 2, 3] = True, (0, 9)
    arrays = {"ages": [[0, 0, 0, -1], [0, 0, 0, 1]], "y": [[1, 1, 0, 0]], "links": links}
    for held, verdict in ((4, "holds"), (2, "violated")):
        estimate = [[1, 2, 0, 0], [2, 2, 0, held]]
        content = arrays | {"lies": lies, "estimate": estimate}
        assert judge(content, scenario, ".npz").verdict == verdict


COUPLED = verified_dso.make_scenario(
    steps=12,
    plant={"A": [[0.9, 0.2], [0.3, 1.0]]},
    sensors={"1": [[3, -2]], "2": [[0, 1]]},
    network={"nodes": ["1", "2"], "graphs": [[["1", "2"]], [], [["2", "1"]]]},
)


def own_design_log(pole=0.0, digits=17, turn=0.0):
    """A user's own float design: T by a rotation, so T⁻¹AT is only nearly triangular."""
    A, C = np.array([[0.9, 0.2], [0.3, 1.0]]), np.array([[3.0, -2], [0, 1]])
    angle = math.atan2(-2, 3) + turn
    T = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    Az, Cz = np.linalg.solve(T, A @ T), C @ T
    L = {str(j + 1): [[(Az[j, j] - pole) / Cz[j, j]]] for j in range(2)}
    observer = CORRECT["freshness"](
        {
            "nodes": ["1", "2"],
            "substates": [{"source": name, "size": 1} for name in "12"],
            "A": Az.tolist(),
            "C": {str(j + 1): [Cz[j].tolist()] for j in range(2)},
            "L": L,
            "estimates": {name: [0.0, 0.0] for name in "12"},
        }
    )
    rows, x = [{"T": T.tolist(), "L": L}], np.ones(2)
    for k in range(13):
        now = [
            {"k": k, "node": name, "ages": observer.ages[name], "y": [C[j] @ x]}
            | {"estimate": observer.estimates[name]}
            for j, name in enumerate("12")
        ]
        for node, row in enumerate(now):
            inbox = [now[a] for a, b in COUPLED.network.links(k) if b == node]
            observer.step(row | {"inbox": inbox})
        rows, x = rows + now, A @ x
    return json.loads(json.dumps(rows), parse_float=lambda text: float(f"{float(text):.{digits}g}"))


@pytest.mark.parametrize("digits", [17, 7])
def test_a_rounded_design_is_judged_not_refused(judge, digits):
    rows = own_design_log(digits=digits)
    result = judge(as_lines(rows), COUPLED)
    assert result.verdict == "holds"
    assert {"nearby-plant", "not-deadbeat"} <= notes(result).keys()
    rows[-1]["estimate"][1] *= 1 + 10 ** (4 - digits)
    failed = judge(as_lines(rows), COUPLED)
    assert failed.verdict == "violated" and verified_dso.run(failed.counterexample).max_age


def test_a_table_brings_its_design_in_comments(judge):
    design, *rows = own_design_log(pole=0.5)
    (a, b), (c, d) = design["T"]
    lines = [f"# T = [{a} {b}; {c} {d}]", *(f"# L_{n} = {L[0]}" for n, L in design["L"].items())]
    lines.append("k,node,age1,age2,z1,z2,y")
    for row in rows:
        lines.append(",".join(map(str, [row["k"], row["node"], *row["ages"], *row["estimate"]])))
        lines[-1] += f",{row['y'][0]}"
    result = judge("\n".join(lines) + "\n", COUPLED)
    assert result and float(*notes(result)["not-deadbeat"]) == pytest.approx(0.5, abs=0.01)


def test_a_wrong_design_is_a_violation(judge):
    assert why(judge(as_lines(own_design_log(pole=1.25)), COUPLED)) == ("violated", "design")
    assert why(judge(as_lines(own_design_log(turn=0.2)), COUPLED)) == ("violated", "design")


def test_short_gains_alone_are_no_excuse(judge):
    rows = own_design_log()
    rows[0]["L"]["1"] = [[round(rows[0]["L"]["1"][0][0], 5)]]
    del rows[0]["L"]["2"]
    assert judge(as_lines(rows), COUPLED).verdict != "holds"


def without(key):
    return lambda rows: as_lines([{k: v for k, v in row.items() if k != key} for row in rows])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rows: "", "the file is empty"),
        (lambda rows: as_lines(rows)[:-9], "line 68"),
        (lambda rows: as_lines([*rows, rows[5] | {"ages": [7, 7]}]), "differs from line 6"),
        (lambda rows: as_lines([rows[0] | {"node": "nort"}]), "did you mean 'north'"),
        (lambda rows: as_lines([rows[0] | {"ages": [0]}, *rows[1:]]), "but other records have 2"),
        (lambda rows: as_lines([{"T": [[1]]}, *rows]), "T: must be 4 by 4"),
        (lambda rows: as_lines([{"L": {"east": [[1]]}}, *rows]), "that node is no source"),
        (without("y"), "line 1: this node is a source, so it needs 1 number in y"),
        (without("ages"), 'line 1: the key "ages" is missing'),
        (lambda rows: as_table(rows).replace("estimate2", "x"), "columns skip a number"),
        (lambda rows: as_table(rows).replace("0.0", "oops", 1), "line 2: column 5: 'oops'"),
        (lambda rows: as_table(rows).partition("\n")[2], "no header row"),
    ],
)
def test_a_bad_log_names_the_place_and_the_cause(judge, spoil, words):
    with pytest.raises(InputError) as error:
        judge(spoil(recorded()))
    assert "run.log" in str(error.value) and words in str(error.value)


@pytest.mark.slow
@given(st.data())
def test_a_damaged_log_never_crashes(tmp_path_factory, data):
    scenario = shipped("satellite", steps=2)
    rows = recorded(scenario)
    text = data.draw(
        st.sampled_from([as_lines([{"T": np.eye(4).tolist()}, *rows]), as_table(rows)])
    )
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.sampled_from(["", "1e999", "NaN", "-", "null", "[", ",", "\n", "9" * 400]))
    path = tmp_path_factory.mktemp("logs") / "run.log"
    path.write_text(text[:start] + junk + text[start + data.draw(st.integers(0, 4)) :])
    try:
        answer = verified_dso.check(log=path, scenario=scenario, out=None).to_json()
    except (InputError, verified_dso.LimitError) as error:
        answer = str(error)
    assert json.dumps(answer, allow_nan=False)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_the_shipped_octave_script(cli, tmp_path):
    subprocess.run(["octave", "-q", verified_dso.example("write_log.m")], cwd=tmp_path, timeout=300)
    done = cli("check", "--scenario", verified_dso.example("satellite"), "--log", "satellite.mat")
    assert done.code == 0 and "not exactly deadbeat" in done.out


@pytest.mark.parametrize(
    ("mistake", "verdict"),
    [(None, "holds"), ("adopted-value-not-advanced", "violated"), ("coupling-left-out", "unknown")],
)
def test_plant_coordinates_with_the_T_of_design(judge, mistake, verdict):
    """Another T could explain a wrong coupling, but nothing in the first sub-state."""
    scenario = replace(COUPLED, gains=Gains(pole=number("1/2")), initial={1: vector(2, 1)})
    T = np.array(verified_dso.design(scenario).T.tolist(), float)
    rows = recorded(scenario, mistake and MISTAKES[mistake].implementation)
    rows = [row | {"estimate": (T @ row["estimate"]).tolist()} for row in rows]
    assert judge(as_lines(rows), scenario, coordinates="plant").verdict == verdict
