"""Logs as people write them. The code that writes them shares none with the package."""

import csv
import json
import random
import shutil
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.linalg

import verified_dso
from benchmarks import logs
from benchmarks import logs_numpy as theirs
from tests.checking.answers import caveats, notes, why
from tests.files.samples import refused
from verified_dso import InputError


def turn(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


# The first sensor sees three states, and the second the other two, which those drive.
A = scipy.linalg.block_diag(turn(0.4), 0.9, 1.01 * turn(0.7))
A[3:, :3] = 0.2
SETUP = theirs.Setup(
    A,
    [np.array([[1.0, 0, 1, 0, 0]]), np.zeros((0, 5)), np.array([[0, 1.0, 0, 1, 0]])],
    [[(0, 1)], [(1, 2)], [(2, 0)], []],
    steps=16,
)
PLAIN = logs.Style()


@pytest.fixture
def judge(tmp_path):
    def call(log, setup=SETUP, style=PLAIN, **options):
        plant = {"A": setup.A.tolist()} | ({"B": setup.B.tolist()} if style.driven else {})
        scenario = logs.write_scenario(tmp_path / "scenario.json", setup, plant, style)
        if isinstance(log, dict):
            np.savez(path := tmp_path / "run.npz", **log)
        elif isinstance(log[0], dict):
            (path := tmp_path / "run.jsonl").write_text("\n".join(map(json.dumps, log)))
        else:
            path = log
        return verified_dso.check(
            scenario=scenario, log=path, out=tmp_path, **style.options | options
        )

    return call


@pytest.fixture
def records(tmp_path):
    def call(bug=None, setup=SETUP, **options):
        [path] = theirs.write_lines(theirs.simulate(setup, bug), tmp_path / "x.jsonl", **options)
        return list(map(json.loads, path.read_text().splitlines()))

    return call


def arrays(setup=SETUP, bug=None):
    run = theirs.simulate(setup, bug)
    y = np.array([[y[0] if len(y) else np.nan for y in step] for step in run.y])
    gains = {f"L_{node + 1}": L for node, L in run.L.items()}
    return {"estimate": np.array(run.z), "ages": np.array(run.ages), "y": y, "T": run.T} | gains


def links(setup=SETUP):
    cube = np.zeros((setup.steps, 3, 3))
    for k, node in np.ndindex(setup.steps, 3):
        cube[k, setup.senders(k, node), node] = 1
    return cube


def without(content, *keys):
    return {key: value for key, value in content.items() if key not in keys}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, style in logs.STYLES.items() if style.write])
def test_each_style_holds_and_shows_its_bugs(judge, tmp_path, name):
    style = logs.STYLES[name]
    setup, _ = logs.varied(SETUP, {}, style)
    for bug in (None, "A off by 0.1%"):
        log = style.write(theirs.simulate(setup, bug, *style.types), tmp_path)
        assert judge(log, setup, style).verdict == ("violated" if bug else "holds")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_what_octave_saves(judge, tmp_path):
    folders = logs.run_octave(replace(SETUP, steps=logs.STEPS), tmp_path)
    for file in ("workspace.mat", "cells.mat", "text.mat", "table.csv"):
        assert judge([folders[None] / file])
    assert judge([folders["neighbour's coupling"] / "cells.mat"]).verdict == "violated"


def test_a_numerical_rank_is_judged_against_a_nearby_plant(judge, records):
    setup, _ = logs.varied(SETUP, {}, logs.STYLES["rotated plant"])
    distance, sizes = notes(judge(records(setup=setup), setup))["nearby-plant"]
    assert 0 < 10**10 * distance < 1 and sizes == [3, 2]
    failed = judge(records("late measurement", setup), setup)
    assert verified_dso.run(failed.counterexample).verdict != "violated"
    design, *rows = records(setup=setup)
    assert refused(judge, [without(design, "T"), *rows], setup).kind == "own-T"


@pytest.mark.parametrize(
    ("leak", "verdict"), [(1e-6, "holds"), (2e-3, "unknown"), (0.1, "violated")]
)
def test_a_plant_that_is_not_near_is_not_the_scenarios(judge, records, leak, verdict):
    stated = replace(SETUP, A=A + leak * np.eye(5, k=3))
    assert judge(records(), stated).verdict == verdict


def test_a_log_that_fits_otherwise_is_not_violated(judge, records):
    design, *rows = records()
    after = [old | without(new, "k", "y") for old, new in zip(rows, rows[3:], strict=False)]
    flipped = arrays() | {"links": links().transpose(0, 2, 1)}
    x = np.einsum("ij,knj->kni", flipped["T"], flipped["estimate"])
    for log, names in (
        (records(plant=True), ["plant"]),
        (flipped, ["transposed"]),
        (flipped | {"estimate": x}, ["plant", "transposed"]),
        ([design | {"T": np.linalg.inv(design["T"]).tolist()}, *rows], ["inverse-T"]),
        ([design, *after], ["state-after"]),
        (
            without(arrays(), "estimate") | {"xhat": arrays()["estimate"]},
            ["decomposed"],
        ),
    ):
        assert why(judge(log)) == ("unknown", "other-meaning", *names)


@pytest.mark.slow
def test_what_was_not_read_is_never_held_against_the_implementation(judge):
    other = replace(SETUP, graphs=SETUP.graphs[1:])
    driven = replace(SETUP, B=np.ones((5, 1)))
    inputs = np.array(theirs.simulate(driven).u)
    for log, name in (
        (arrays(other) | {"adj": links(other)}, "adj"),
        (arrays(other) | {"W": links(other)}, "W"),
        (without(arrays(), "L_3") | {"K3": arrays()["L_3"]}, "K3"),
        (arrays(driven) | {"B": driven.B}, "B"),
        (arrays(driven) | {"u": inputs}, "u"),
    ):
        result = judge(log)
        assert result.verdict == "unknown" and name in result.reason.about
    assert judge(arrays(other)).verdict == judge(arrays(driven)).verdict == "violated"
    assert judge(arrays(driven) | {"B": driven.B, "u": inputs})


def as_table(rows, path):
    """The design goes into comments, and a list of numbers into numbered columns."""
    design, *rows = rows
    matrices = without(design, "L") | {f"L_{node}": L for node, L in design.get("L", {}).items()}
    cells = [
        {"k": row["k"], "node": row["node"]}
        | {f"{key}{i + 1}": x for key in ("ages", "estimate", "y") for i, x in enumerate(row[key])}
        | without(row, "ages", "estimate", "y")
        for row in rows
    ]
    with path.open("w", newline="") as file:
        file.writelines(f"# {name} = {M}\n" for name, M in matrices.items())
        writer = csv.DictWriter(file, list(cells[0]))
        writer.writeheader()
        writer.writerows(cells)
    return [path]


@pytest.mark.slow
@pytest.mark.parametrize("is_table", [False, True])
def test_what_was_not_read_is_known_by_its_content_under_any_name(
    judge, records, tmp_path, is_table
):
    other = replace(SETUP, graphs=SETUP.graphs[1:])
    driven = replace(SETUP, B=np.ones((5, 1)))

    def verdict(rows):
        result = judge(as_table(rows, tmp_path / "run.csv") if is_table else rows)
        return why(result)

    def valve(k, node):
        return {"valve": float(np.sin(k))}

    def senders(k, node):
        return {"rx": [str(sender + 1) for sender in other.senders(k, node)]}

    design, *rows = records()
    assert verdict(records(setup=driven, extra=valve)) == ("unknown", "unread-input", "valve")
    assert verdict(records(setup=other, extra=senders)) == ("unknown", "unread-links", "rx")
    assert verdict(
        [{"T": design["T"], "L": {"1": design["L"]["1"]}, "M": design["L"]["3"]}, *rows]
    ) == ("unknown", "unread-gain", "M")
    # An input would move every node alike, which none of these mistakes does.
    for bug in theirs.BUGS:
        assert verdict(records(bug, extra=valve))[0] == "violated"
    assert verdict(records(setup=driven, extra=lambda k, node: {"time": k / 2}))[0] == "violated"


def test_an_array_under_any_name_may_be_the_input(judge):
    driven = replace(SETUP, B=np.ones((5, 1)))
    valve = {"valve": np.array(theirs.simulate(driven).u)}
    result = judge(arrays(driven) | valve)
    assert why(result) == ("unknown", "unread-input", "valve")
    assert judge(arrays(bug="A off by 0.1%") | valve).verdict == "violated"


def test_what_plainly_is_the_scenarios_excuses_nothing(judge):
    harmless = {"adj": links(), "A": A, "time": np.arange(17.0), "N": 3}
    assert notes(judge(arrays() | harmless))["unused-variable"] == tuple(harmless)
    assert judge(arrays(bug="adopted estimate not advanced") | harmless).verdict == "violated"


@pytest.mark.parametrize("names", [("L1", "L3"), ("L1", "L2"), ("L0", "L1")])
def test_gains_may_be_numbered_by_node_or_in_order(judge, names):
    gains = dict(zip(names, (arrays()["L_1"], arrays()["L_3"]), strict=True))
    assert judge(without(arrays(), "L_1", "L_3") | gains)


def test_an_age_for_every_node(judge):
    log = arrays()
    assert judge(log | {"ages": np.insert(log["ages"], 1, 0, axis=2)})


def test_axes_in_any_order_and_stacked_outputs(judge):
    log = arrays()
    log |= {"estimate": log["estimate"].T, "ages": log["ages"].T, "y": log["y"][:, [0, 2]].T}
    result = judge(log | {"links": np.moveaxis(links(), 0, 2)})
    assert result and ("estimate", (2, 1, 0)) in [note.about for note in result.notes]


def test_blank_rows_are_gaps_but_an_estimate_that_stays_nan_is_not(judge):
    log = arrays()
    log["estimate"][6], log["ages"][6] = np.nan, np.nan
    result = judge(log)
    assert (result.verdict, result.replies, caveats(result)) == ("holds", 42, ["steps-not-judged"])
    log["estimate"][10:, 1], log["ages"][10:, 1] = np.nan, np.nan
    assert judge(log).verdict == "violated"


def test_one_node_needs_what_it_heard(judge, records):
    design, *rows = records()
    own = [row for row in rows if row["node"] == "2"]
    assert judge([design, *own]).verdict == "unknown"
    heard = [
        without(row, "y") | {"to": 2} for row in rows if row["node"] == "1" and row["k"] % 4 == 0
    ]
    alone = judge([design, *own, *heard])
    assert (alone.verdict, alone.replies, caveats(alone)) == ("holds", 16, ["steps-not-judged"])


def test_a_message_must_be_what_its_sender_held(judge, records):
    design, *rows = records()
    updated = rows[3 * 5] | {"k": 4, "to": 2}
    failure = judge([design, *rows, updated]).failure
    assert (failure.kind, failure.k, failure.node) == ("protocol", 5, "2")


def test_every_tenth_step_is_no_pass(judge, records):
    result = judge(records(keep=lambda k, node: k % 10 == 0))
    assert why(result) == ("unknown", "node-not-judged")


def test_parts_may_differ_in_their_digits(judge, tmp_path):
    run = theirs.simulate(SETUP)
    first = theirs.write_table(run, tmp_path / "a.csv", keep=lambda k, node: node == 0)
    rest = theirs.write_table(
        run, tmp_path / "b.csv", "%.7g", design=False, keep=lambda k, n: n > 0
    )
    assert judge(first + rest)
    again = theirs.write_table(run, tmp_path / "c.csv", "%.7g", design=False)
    assert refused(judge, first + again).kind == "conflict"


def test_a_repeated_flag_keeps_every_part(cli, tmp_path):
    scenario = logs.write_scenario(tmp_path / "s.json", SETUP, {"A": A.tolist()}, PLAIN)
    parts = theirs.write_each_node(theirs.simulate(SETUP), tmp_path)
    done = cli("check", "--scenario", scenario, "--json", *(f"--log={part}" for part in parts))
    assert (done.code, done.json["replies"]) == (0, 48)


def test_a_network_must_come_from_somewhere(judge, records):
    assert refused(judge, records(), style=logs.STYLES["links in the log"]).kind == "no-links"


def test_unused_keys_and_columns_are_named(judge, records, tmp_path):
    assert notes(judge(records(extra=lambda k, node: {"rssi": -60})))["unused-key"] == ("'rssi'",)
    [path] = theirs.write_table(theirs.simulate(SETUP), tmp_path / "run.csv")
    path.write_text("# dt = 0.1\n" + path.read_text().replace("y1", "y1,battery"))
    assert notes(judge([path]))["unused-comment"] == ("'dt'",)


def test_plant_coordinates_without_T(judge, records):
    """With its gains in its own basis, the log needs its T. That is no fault of the observer."""
    design, *rows = records(plant=True)
    result = judge([without(design, "T"), *rows], coordinates="plant")
    assert why(result) == ("unknown", "own-T")


def test_a_design_that_printing_spoiled_is_not_held_against_it(judge, records):
    design, *rows = records()
    skew = np.tril(np.ones((5, 5))) @ np.diag([1, 1, 1, 1e-2, 1e-2]) @ np.tril(np.ones((5, 5))).T
    skew[:3, 3:] = 0
    setup, _ = logs.varied(SETUP, {}, logs.STYLES["rotated plant"])
    T = theirs.simulate(setup).T @ skew
    printed = [[float(f"{entry:.4g}") for entry in row] for row in T]
    short = json.loads(json.dumps(design), parse_float=lambda text: float(f"{float(text):.4g}"))
    result = judge([short | {"T": printed}, *rows], setup)
    assert why(result) == ("unknown", "design-digits")


def test_cells_and_files_of_single_nodes(judge, tmp_path):
    log = arrays()
    cells = {name: np.empty(3, object) for name in ("estimate", "ages", "y")}
    parts = [tmp_path / "design.npz"]
    np.savez(parts[0], **without(log, *cells))
    for node in range(3):
        own = {name: log[name][:, node] for name in cells}
        np.savez(path := tmp_path / f"part_{'abc'[node]}.npz", node=node + 1, **own)
        parts.append(path)
        for name, cell in cells.items():
            cell[node] = np.zeros((0, 0)) if (name, node) == ("y", 1) else own[name].T
    scipy.io.savemat(tmp_path / "cells.mat", log | cells)
    assert (
        judge(parts).to_json()["replies"]
        == judge([tmp_path / "cells.mat"]).to_json()["replies"]
        == 48
    )


def test_a_workbook(judge, tmp_path):
    run = theirs.simulate(SETUP)
    design = theirs.write_each_node(run, tmp_path)[0]
    [table] = theirs.write_table(run, tmp_path / "all.csv", design=False)
    header, *rows = (line.split(",") for line in table.read_text().splitlines())
    book = openpyxl.Workbook()
    for row in [header, *([float(cell) if cell else None for cell in row] for row in rows)]:
        book.active.append(row)
    book.save(tmp_path / "run.xlsx")
    assert judge([design, tmp_path / "run.xlsx"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_arrays_of_any_shape_never_crash(judge, seed):
    rng, short = random.Random(seed), replace(SETUP, steps=3)
    names = [
        *arrays(short),
        "links",
        "lies",
        "u",
        "B",
        "sizes",
        "k",
        "node",
        "L",
        "L2",
        "adj",
        "xhat",
    ]
    for _ in range(15):
        log = arrays(short)
        for name in rng.sample(names, 2):
            shape = rng.choices((0, 1, 2, 3, 3, 4, 5), k=rng.randint(0, 4))
            log[name] = np.full(shape, rng.choice((0, 1, 2.5, -1, np.nan, np.inf, 1e308, "a")))
        try:
            answer = judge(log, short).to_json()
        except (InputError, verified_dso.LimitError) as error:
            answer = str(error)
        assert json.dumps(answer, allow_nan=False)
