"""A file that may mean another plant stops with a question, and all that is left is named."""

import control
import pytest
import scipy.signal

import verified_dso
from benchmarks import writers
from tests.files.samples import fault, matrix, refused, remarks, saved, scenario

PAIR = {"graphs": [[(1, 2)]]}


@pytest.fixture
def read(tmp_path):
    def call(text, name="p.m", sensor=None, **keys):
        plant = {"file": saved(tmp_path, name, text)} | keys
        return scenario(plant=plant, sensors={1: sensor or {"outputs": [1]}}, network=PAIR)

    return call


@pytest.mark.parametrize(
    "line",
    [
        "sysd = c2d(ss(A, [1; 1], C, 0), Ts);",
        "sys = ss(A, B, C, zeros(1, 1), 'Name', 'rig');",
        "[F, G] = c2d(A, [1; 1], Ts);",
        "F = expm(A * Ts);",
        "F = eye(2) + Ts*A;",
        "K = lqr(A, B, 1, 1);",
        "Ad = [0.9 0; 0 1.02];",
        "% the continuous-time model",
    ],
)
def test_a_continuous_A_with_a_period_beside_it(read, line):
    text = f"A = [-0.25 0; 0 0.5];\nC = [1 0];\nTs = 0.1;\n{line}\n"
    assert fault(read, text) == ("time", "continuous", "discrete")
    assert verified_dso.audit(read(text, sample_time="0.1")).verdict == "violated"
    assert verified_dso.audit(read(text, time="discrete")).verdict == "holds"


@pytest.mark.parametrize("line", ["", "sys = ss(A, [1; 1], C, 0, Ts);", "Ac = [0 1; 0 0];"])
def test_a_discrete_A_saved_with_its_period_gets_a_note(read, line):
    plant = read(f"A = [1 0.1; 0 1]; C = [1 0]; Ts = 0.1; {line}")
    assert "discrete-by-period" in remarks(plant)


def test_scalars_are_not_chosen_over_matrices(read):
    text = "a = 0.25; c = 2; Ad = [1 0.5; 0 1]; Cd = [0 1]; Bd = [0; 1];"
    assert fault(read, text) == ("variables", {"A": "Ad", "C": "Cd"}, {"A": "a", "C": "c"})
    chosen = read(text, variables={"A": "Ad"}, input=[1])
    assert (chosen.sensors[0], chosen.B) == (matrix([0, 1]), matrix([0], [1]))
    assert remarks(chosen)["unused-variable"] == ["a", "c"]
    assert verified_dso.audit(read(text, variables={"A": "Ad"})).verdict == "violated"


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("a = 0.5; c = 1; F = eye(2);", {}, ("variables", {"A": "F"}, {"A": "a", "C": "c"})),
        (
            "A = 0.5; C = 1; sys.A = eye(2);",
            {"time": "discrete"},
            ("variables", {"A": "sys.A"}, {"A": "A", "C": "C"}),
        ),
        (
            "ctrl.A = 1; ctrl.C = 1; Ad = eye(2);",
            {},
            ("variables", {"A": "Ad"}, {"A": "ctrl.A", "C": "ctrl.C"}),
        ),
        ("A = 1; c = 3; H = 2;", {}, ("variables", {"C": "c"}, {"C": "H"})),
        (
            "Ad = 1; Cd = 3; C = 2;",
            {"variables": {"A": "Ad"}},
            ("variables", {"C": "Cd"}, {"C": "C"}),
        ),
        ("Ac = 1; C = 1; Ts = 1;", {"variables": {"A": "Ac"}}, ("time", "continuous", "discrete")),
        ("A = 1; C = 1; dt = 0; Ts = 1;", {}, ("time", "continuous", "discrete")),
        ("A = 1; C = 1; E = 2; sys = dss(A, 1, C, 0, E, 1);", {}, ("variables", {"A": "A"})),
        ("s.A = 1; s.C = 1;\ns = c2d(s, 1);", {}, ("changed-later", 2)),
        ("A = 1; C = 1;\nif (x) A(1, 1) = 2; end", {}, ("changed-later", 2)),
        ("A = 1; C = 1;\nA++;", {}, ("changed-later", 2)),
    ],
)
def test_other_doubts(read, text, keys, expected):
    assert fault(read, text, **keys) == expected


@pytest.mark.parametrize(
    "text",
    [
        "a = [1 2; 0 1]; b = [0; 1]; c = [1 0];",
        "A = [1 2; 0 1]; c = [1 0]; a = 5; A1 = eye(2); disp(A == 1); plot(A, Color='r')",
        "A = [1 2; 0 1]; Ad = A; C = [1 0]; time = 'discrete';",
        "A = [1 2; 0 1]; C = [1 0]; sys.A = [1 2; 0 1]; sys.C = [1 0];",
        "A = [[1, 2]; [0, 1]]; C = [1; 0]'; x0 = zeros(2, 1);",
    ],
)
def test_files_that_leave_no_doubt(read, text):
    plant = read(text)
    assert (plant.A, plant.sensors[0]) == (matrix([1, 2], [0, 1]), matrix([1, 0]))


def test_all_that_a_script_or_a_table_holds_is_used_or_named(read):
    script = read("A = 1; C = 1; B = 2; K = rand(1);\nsave more.mat\n", time="discrete")
    assert remarks(script) == {"unused-line": [2], "unused-variable": ["B", "K"]}
    table = read("Rig 7 as built\nA\n1,2\n3,4\nC\n1,0\nQ\n5,6\n", "p.csv", time="discrete")
    assert remarks(table) == {"unused-line": [1], "unused-variable": ["Q"]}


def test_a_matrix_from_outside_the_struct_is_named(read):
    assert list(remarks(read("s.A = 1; C = 2;", time="discrete"))) == ["outside-struct"]


def test_labels_in_two_orders(read):
    text = "A\n,p,v\np,1,2\nv,0,1\nC\n,v,p\ny,1,0\n"
    assert fault(read, text, "p.csv") == ("labels-differ", 6)


@pytest.mark.parametrize(
    ("banner", "body", "rows"),
    [
        ("coordinate real general", "3 3 2\n1 1 .25\n2 2 3", (["1/4", 0, 0], [0, 3, 0], [0, 0, 0])),
        ("coordinate pattern symmetric", "% c\n2 2 1\n2 1", ([0, 1], [1, 0])),
        ("coordinate complex hermitian", "2 2 1\n2 1 3 0", ([0, 3], [3, 0])),
        ("array integer general", "2 2\n1\n2\n3\n4", ([1, 3], [2, 4])),
        ("array unsigned-integer general", "2 2\n0\n2\n1\n1", ([0, 1], [2, 1])),
        ("array real symmetric", "2 2\n1\n2\n3", ([1, 2], [2, 3])),
        ("array real skew-symmetric", "2 2\n5", ([0, -5], [5, 0])),
    ],
)
def test_matrix_market_is_no_table(read, banner, body, rows):
    text = f"%%MatrixMarket matrix {banner}\n{body}\n"
    assert matrix(*rows) == read(text, "p.txt", [1] * len(rows)).A


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("2 2 2\n1 1 1\n", ("damaged", 2)),
        ("2 2 1\n0 1 1\n", ("out-of-range", 3)),
        ("2 2 2\n1 1 1\n1 1 2\n", ("given-twice", 4)),
        ("9000 9000 0\n", ("limit", "")),
    ],
)
def test_bad_matrix_market(read, body, expected):
    text = f"%%MatrixMarket matrix coordinate real general\n{body}"
    assert fault(read, text, "p.mtx", [1, 1]) == expected


def workbook(path, **sheets):
    return {"plant": writers.workbook(path, **sheets), "sensors": {1: {"outputs": [1]}}}


@pytest.mark.parametrize(
    "sheets",
    [
        {"About": [["Measured in May"]], "A": [[0.1, 2], [0, 1]], "C": [[1, 0]]},
        {"Model": [[None, "A"], [None, 0.1, 2], [None, 0, 1], [], [None, "C"], [None, 1, 0]]},
        {"One": [["A"], [0.1, 2], [0, 1]], "Two": [["C"], [1, 0]]},
    ],
)
def test_workbooks(tmp_path, sheets):
    plant = scenario(**workbook(tmp_path / "p.xlsx", **sheets))
    assert (plant.A, plant.sensors[0]) == (matrix(["1/10", 2], [0, 1]), matrix([1, 0]))


@pytest.mark.parametrize(("cell", "kind"), [("=1+1", "uncomputed"), ("#DIV/0!", "not-a-number")])
def test_a_cell_without_a_value_is_not_taken_for_empty(tmp_path, cell, kind):
    keys = workbook(tmp_path / "p.xlsx", A=[[1, cell]], C=[[1]])
    assert refused(scenario, **keys).kind == kind


def test_a_system_without_a_time_base():
    system = control.ss(2, 1, 1, 0, dt=None)
    assert fault(scenario, plant=system) == ("time", "continuous", "discrete")
    assert matrix([2]) == scenario(plant={"system": system, "time": "discrete"}).A


def test_a_systems_B_and_D_are_used_or_named():
    system = scipy.signal.StateSpace(2, 3, 1, 4, dt=1)
    assert list(remarks(scenario(plant=system))) == ["unused-B", "unused-D"]
    driven = scenario(plant={"system": system, "input": [1]})
    assert (driven.B, len(driven.notes)) == (matrix([3]), 1)
