"""Results in a notebook: as HTML, as a figure, and as arrays."""

import json
import math
import subprocess
import sys
from html.parser import HTMLParser

import nbformat
import numpy as np
import pytest

import verified_dso
from tests.report.runs import example, odd_names

RUN_THE_CELLS = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell

shell, shown = InteractiveShell.instance(), []
for cell in json.load(sys.stdin):
    outcome = shell.run_cell(cell, store_history=True)
    outcome.raise_error()
    if outcome.result is not None:
        shown.append(sorted(shell.display_formatter.format(outcome.result)[0])[0])
print()
print(json.dumps(shown))
"""


@pytest.mark.slow
def test_the_shipped_notebook_runs_and_shows_its_results(tmp_path, monkeypatch):
    notebook = nbformat.read(verified_dso.example("notebook.ipynb"), as_version=4)
    nbformat.validate(notebook)
    cells = json.dumps([cell.source for cell in notebook.cells if cell.cell_type == "code"])
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    command = [sys.executable, "-c", RUN_THE_CELLS]
    done = subprocess.run(command, input=cells, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    html, png, text = "text/html", "image/png", "text/plain"
    assert json.loads(done.stdout.splitlines()[-1]) == [html, text, png, text, png, html, html]


def tags(html):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda name, attributes: found.append((name, dict(attributes)))
    parser.feed(html)
    return found


def test_a_cell_has_the_verdict_and_no_markup_of_the_users():
    found = tags(odd_names()._repr_html_())
    assert ("header", {"class": "violated"}) in found
    assert not {"script", "img", "b", "h1"} & {name for name, _ in found}
    assert not any("id" in attributes for _, attributes in found)


def test_a_design_shows_itself_but_has_nothing_to_plot():
    result = verified_dso.design(verified_dso.example("paper"))
    assert ("header", {"class": "holds"}) in tags(result._repr_html_())
    with pytest.raises(verified_dso.InputError) as caught:
        result.plot()
    assert caught.value.kind == "nothing-to-show"


def test_a_figure_is_drawn_in_steps_and_logarithms():
    errors, ages = example("paper", steps=6).plot().axes
    assert errors.lines[2].get_xdata() == pytest.approx(range(7))
    assert 10 ** errors.lines[2].get_ydata()[:3] == pytest.approx([1, 2, 4])
    assert ages.lines[4].get_ydata()[2:] == pytest.approx([1, 2, 1, 2, 1])


def test_the_arrays_are_the_exact_run():
    run = example("satellite-attack", steps=6)
    arrays = run.arrays()
    scenario = verified_dso.load_scenario(verified_dso.example("satellite-attack"))
    assert len(arrays.nodes) == len(scenario.nodes) - len(scenario.adversary.nodes)
    for k in arrays.k:
        assert arrays.states[k] == pytest.approx([float(x) for x in run.state(k)])
        for place, node in enumerate(arrays.nodes):
            assert arrays.estimates[k, place] == pytest.approx(
                list(map(float, run.estimate(k, node)))
            )
            assert abs(arrays.errors[k, place]).max() == pytest.approx(float(run.error(k, node)))
            ages = [math.inf if age is None else age for age in run.ages(k, node)]
            assert arrays.ages[k, place].tolist() == ages


def test_a_small_error_survives_a_huge_state_and_a_dead_node_is_nan():
    scenario = verified_dso.make_scenario(
        steps=4,
        plant={"A": 1, "x0": "1e30", "disturbance": [1]},
        sensors={"s": 1},
        network={"graphs": [[("s", "t")]], "deaths": [{"k": 3, "node": "t"}]},
    )
    arrays = verified_dso.run(scenario).arrays()
    assert (arrays.nodes, arrays.errors[2, :, 0].tolist()) == (("s", "t"), [-1, -2])
    assert np.isnan(arrays.estimates[:, 1, 0]).tolist() == [False] * 3 + [True] * 2
