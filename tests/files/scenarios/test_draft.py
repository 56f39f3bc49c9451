import random
import re
from pathlib import Path

import pytest

import verified_dso
from benchmarks import writers
from benchmarks.writers import random_plant, random_stack
from tests.files.samples import fault, matrix, refusal, refused
from verified_dso import init, load_scenario

PLANT = "A = [1 0.1; 0 1]; C = [1 0; 0 1]; Ts = 2;\n"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def file(name, text):
    Path(name).write_text(text)
    return name


def answered(path):
    """The scenario after a user has taken the first answer to each question."""
    text = re.sub(r"(# TODO:(?:.*\n)+?)# (\w+ = |\[sensors\]\n)", r"\1\2", path.read_text())
    path.write_text(text.replace("[sensors]\n# 1 =", "[sensors]\n1 ="))
    return load_scenario(path)


def test_clear_files_give_a_scenario_that_audits_as_it_stands(cli):
    trace = "".join(f"2025-02-03 08:00:{k:02},a,b\n" for k in range(0, 20, 2))
    done = cli("init", file("rig.m", PLANT), file("l.csv", f"t,i,j\n{trace}"), "-o", "new/s.toml")
    said = " ".join(done.out.split())
    assert done.code == 0
    assert "rig.m: a discrete plant of 2 states, with a period of 2 (A and C)" in said
    assert "read as 10 steps of 2 nodes ('a' and 'b')" in said
    assert "one step lasts 2 s: the plant's period" in said
    assert verified_dso.audit("new/s.toml").verdict == "holds"


def test_what_only_the_user_knows_stops_the_scenario_until_it_is_answered():
    plant = file("p.m", "a = 1; c = 2; Ac = [0 1; 0 0]; Cc = [1 0];")
    draft = init(plant, file("n.txt", "23:59:50 1 2\n00:00:10 2 3\n"))
    assert [it.kind for it in draft.todo] == [
        "variables",
        "time",
        "sample_time",
        "columns",
        "times",
    ]
    assert not draft
    refusal(load_scenario, draft.path)
    read = answered(draft.path)
    assert (read.n, read.steps, read.continuous is None) == (2, 2, False)


def test_a_lone_matrix_needs_sensors_and_gets_a_ring():
    draft = init(file("a.csv", "1,1\n0,1\n"))
    assert [it.kind for it in draft.todo + draft.assumed] == ["sensors", "time", "graphs"]
    assert refused(load_scenario, draft.path).key == "sensors"
    assert verified_dso.audit(answered(draft.path)).verdict == "holds"


def test_the_only_candidate_is_assumed():
    draft = init(file("p.json", '{"Ad": 2, "Cd": 1, "time": "discrete"}'))
    assert draft and "Ad" in draft.found[0]
    assert verified_dso.audit(draft.path).verdict == "holds"


def test_two_guesses_on_one_key_are_written_as_one():
    read = load_scenario(init(file("p.m", "Ap = [0.9 0.1; 0 1];\nCp = [1 0];\n")).path)
    assert (read.A, read.sensors[0]) == (matrix(["9/10", "1/10"], [0, 1]), matrix([1, 0]))


@pytest.mark.slow
def test_any_mix_of_variables_gives_a_scenario_that_opens():
    rng = random.Random(3)
    parts = ["Ad = [1 0; 1 1]", "Ac = [0 1; 0 -300]", "F = [-9 0; 0 -1]", "s.A = eye(2)", "a = 1"]
    parts += ["A = [0.5 0; 0 1]", "C = [1 0]", "Cd = [0 1]", "H = [1 1]", "c = [1 2 3]", "Ts = 2"]
    parts += ["C = rand(1, 2)", "x0 = rand(2, 1)", "x0 = [1; 2; 3]", "x0 = [4; 5]", "dt = 0"]
    for number in range(150):
        chosen = [rng.choice(parts[:6]), *rng.sample(parts, rng.randint(0, 4))]
        text = "".join(f"{it};\n" for it in {it.split()[0]: it for it in chosen}.values())
        draft = init(file("p.m", text), out=f"{number}.toml")
        if not draft:
            refusal(load_scenario, draft.path)
        assert answered(draft.path).n in (1, 2), text


@pytest.mark.parametrize(
    "text", ["A = [0 1; -4 252];", "A = [-1.5 1; 0 -1]; Ts = 0.1;", "Ap = [9 0; 0 1];"]
)
def test_a_plant_that_would_explode_if_discrete_is_a_question(text):
    draft = init(file("p.m", text + ("Cp = [1 0]" if "Ap" in text else "C = [1 0]")))
    assert [it.kind for it in draft.todo] == ["time"]
    assert refused(load_scenario, draft.path).key == "plant"
    assert answered(draft.path).continuous is not None


def test_a_plant_that_says_it_is_discrete_is_believed():
    assert init(file("p.json", '{"A": 252, "C": 1, "time": "discrete"}'))


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("time,id,lat,lon\n0,a,47.5,8.1\n0,b,47.5,8.3\n", []),
        ("Pass,Start,Stop\n1,2 Mar 2031 08:00:00,2 Mar 2031 08:10:00\n", []),
        ("at;car_angle;car_id;car_x;car_y\n0.0;90.0;c0;0.0;0.0\n0.0;90.0;c1;50.0;0.0\n", []),
        ("1 2 3 4\n2 5\n3 5\n4 5 1\n", []),
        ("0 0.0 0 0\n1 0.0 20 30\n0 1.0 0 5\n1 1.0 20 15\n0 2.0 5 5\n", ["node t x y"]),
        ("1 2 0.25\n2 1 0.5\n2 3 0.75\n3 2 0.0\n", ["i j chance", "i j t", "i j weight"]),
    ],
)
def test_only_layouts_that_fit_are_offered(text, offered):
    question, *_ = init(file("p.m", PLANT), file("n.txt", text)).todo
    assert (question.kind, list(question.about)) == ("columns", offered)
    assert "cannot tell" in question and "node, x and y" in question


def test_a_file_on_another_drive_keeps_its_whole_path(monkeypatch):
    def across_drives(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patched:
        patched.setattr("os.path.relpath", across_drives)
        draft = init(file("p.m", PLANT))
    assert load_scenario(draft.path).n == 2


def test_names_from_a_file_stay_text():
    edge = '<edge source="a&#10;[x]" target="b&quot; = 1"/>'
    network = file("n\n.xml", f'<graphml><graph edgedefault="undirected">{edge}</graph></graphml>')
    assert load_scenario(init(file("p.m", PLANT), network).path).nodes == ("a\n[x]", 'b" = 1')


def test_nothing_is_replaced_and_bad_input_writes_nothing():
    assert "exists already" in refusal(init, file("p.m", PLANT), out=file("s.toml", "mine"))
    assert fault(init, "p.m", "missing.csv") == ("no-file", "contacts")
    assert fault(init, file("wide.csv", "1,2\n")) == ("wrong-size", "")
    assert (Path("s.toml").read_text(), Path("scenario.toml").exists()) == ("mine", False)


def test_every_format_gets_a_scenario(tmp_path):
    (A, C, _), stack = random_plant(7), random_stack(7)
    plant = writers.PLANTS["npz"](tmp_path / "plant", A, C)
    for formats, written in ((writers.TRACES, stack), (writers.GRAPHS, stack[0])):
        for name, write in formats.items():
            network = write(tmp_path / "network", written)["contacts"]
            draft = init(plant, network, out=f"{name} {written.ndim}.toml")
            assert len(answered(draft.path).nodes) == len(stack[0]) or name == "weighted", name
