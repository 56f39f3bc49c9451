import re
from pathlib import Path

import pytest

import verified_dso
from benchmarks import writers
from benchmarks.writers import random_plant, random_stack
from tests.files.samples import refusal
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
    questions = ["A could be", "may be continuous", "the period", "no header", "midnight"]
    assert len(draft.todo) == 5 and all(map(str.__contains__, draft.todo, questions))
    assert not draft
    refusal(load_scenario, draft.path)
    read = answered(draft.path)
    assert (read.n, read.steps, read.continuous is None) == (2, 2, False)


def test_a_lone_matrix_needs_sensors_and_gets_a_ring():
    draft = init(file("a.csv", "1,1\n0,1\n"))
    assert "has no C" in draft.todo[0] and "form a one-way ring" in draft.assumed[1]
    assert "sensors" in refusal(load_scenario, draft.path)
    assert verified_dso.audit(answered(draft.path)).verdict == "holds"


def test_the_only_candidate_is_assumed():
    draft = init(file("p.json", '{"Ad": 2, "Cd": 1, "time": "discrete"}'))
    assert draft and "Ad" in draft.found[0]
    assert verified_dso.audit(draft.path).verdict == "holds"


def test_names_from_a_file_stay_text():
    edge = '<edge source="a&#10;[x]" target="b&quot; = 1"/>'
    network = file("n\n.xml", f'<graphml><graph edgedefault="undirected">{edge}</graph></graphml>')
    assert load_scenario(init(file("p.m", PLANT), network).path).nodes == ("a\n[x]", 'b" = 1')


def test_nothing_is_replaced_and_bad_input_writes_nothing():
    assert "exists already" in refusal(init, file("p.m", PLANT), out=file("s.toml", "mine"))
    assert "no such file" in refusal(init, "p.m", "missing.csv")
    assert "must be square" in refusal(init, file("wide.csv", "1,2\n"))
    assert (Path("s.toml").read_text(), Path("scenario.toml").exists()) == ("mine", False)


def test_every_format_gets_a_scenario(tmp_path):
    (A, C, _), stack = random_plant(7), random_stack(7)
    plant = writers.PLANTS["npz"](tmp_path / "plant", A, C)
    for formats, written in ((writers.TRACES, stack), (writers.GRAPHS, stack[0])):
        for name, write in formats.items():
            network = write(tmp_path / "network", written)["contacts"]
            draft = init(plant, network, out=f"{name} {written.ndim}.toml")
            assert len(answered(draft.path).nodes) == len(stack[0]) or name == "weighted", name
