import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_dso
from tests.builders import number
from tests.report.runs import chain, example, in_the_field, long_names, shown
from verified_dso.claims.finding import Witness
from verified_dso.claims.shown_run import run_to_show
from verified_dso.model.numbers import log10
from verified_dso.report.charts.building import charts_of
from verified_dso.report.charts.measures import Errors
from verified_dso.report.charts.names import BRIEF, USUAL, short_names
from verified_dso.report.charts.thinning import thinned

ZERO, OMEGA = -math.inf, math.inf


def charts(result):
    return charts_of(result, run_to_show(result))


def values(series):
    return [value for _, value in series.points]


def test_the_papers_example_shows_its_errors_deadlines_and_ages():
    errors, ages = charts(example("paper", steps=6))
    assert values(errors.series[1]) == pytest.approx([0, math.log10(2), math.log10(4), *[ZERO] * 4])
    assert {mark.label: mark.k for mark in errors.landmarks} == {
        "our deadline k = 3": 3,
        "paper's deadline k = 5": 5,
    }
    assert values(ages.series[2]) == [OMEGA, OMEGA, 1, 2, 1, 2, 1]
    assert ages.bounds[1].points == [(k, 2) for k in range(2, 7)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1e-5000", -5000), ("-1e5000", 5000), ("1/3", -math.log10(3)), ("0", ZERO)],
)
def test_logarithms_come_from_the_exact_number(text, expected):
    assert log10(number(text)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", ["satellite-attack", "jordan-attack", "ammonia-reactor"])
def test_drawn_errors_are_the_runs_errors(name):
    trace = shown(example(name, steps=12)).trace
    for k in range(trace.steps + 1):
        expected = {node: log10(trace.error(k, node)) for node in trace.regular}
        assert Errors(trace).logs(k) == pytest.approx(expected, abs=1e-9)


def test_an_error_too_small_for_a_float_stays_out_of_the_zero_lane():
    errors, _ = charts(chain(2, 11, x0="1e5000", gains={"pole": "1e-1000"}))
    source = errors.series[0]
    assert values(source) == pytest.approx(range(5000, -6001, -1000))
    assert all(errors.floor.top < height < 1 for _, height in errors.strokes[0].line)


def test_zero_and_omega_have_lanes_with_a_row_for_each_node():
    errors, ages = charts(example("paper"))
    rows = {stroke.line[-1][1] for stroke in errors.strokes[:3]}
    assert len(rows) == 3
    assert all(0 < row < errors.floor.top for row in rows)
    assert ages.ceiling.label == "ω"
    assert ages.ceiling.bottom < ages.strokes[2].line[0][1] < 1


@pytest.mark.parametrize("name", ["satellite", "disturbance-bounded", "sqrt-intervals"])
def test_the_drawn_envelope_is_the_guaranteed_one(name):
    result = example(name)
    stated = {key: number(text) for key, text in result.to_json()["guarantees"]["envelope"].items()}
    (envelope,) = charts(result)[0].bounds
    for k, value in envelope.points:
        bound = stated["constant"] * stated["rate"] ** k + stated["floor"]
        assert value == pytest.approx(log10(bound), abs=1e-6)


def test_no_bound_is_drawn_where_its_claim_does_not_apply():
    for chart in charts(example("three-f-sources", assume=frozenset())):
        assert not chart.bounds
        assert not chart.landmarks
        assert "4 neighbours" in chart.notes[0]


def test_a_bound_on_a_false_assumption_says_so():
    errors, ages = charts(example("liars-take-turns"))
    labels = [bound.label for bound in (*errors.bounds, *ages.bounds)]
    assert len(labels) == 3
    assert all(label.endswith("if total-faults held") for label in labels)
    assert errors.landmarks[-1].label == "witness k = 2"


def test_a_large_network_is_summarised_but_keeps_its_witness():
    _, ages = charts_of(None, shown(chain(30, 40), witness=Witness("", 5, 19)))
    last = {series.label: values(series)[-1] for series in ages.series}
    assert last == {"largest of 30 nodes": 29, "median": 15, "smallest": 0, "node 20": 19}


@pytest.mark.slow
@given(st.dictionaries(st.integers(0, 9999), st.sampled_from([ZERO, OMEGA, -7.0, 9.0]), max_size=9))
def test_thinning_keeps_every_spike(spikes):
    kept = thinned([(k, spikes.get(k, 1.0)) for k in range(10_000)])
    assert len(kept) < 1100
    assert (kept[0][0], kept[-1][0]) == (0, 9999)
    for k, value in spikes.items():
        assert any(abs(at - k) < 20 and seen == value for at, seen in kept)


def test_an_implementation_is_drawn_beside_the_exact_run():
    replies = {(0, 1): ([None], [0.0]), (1, 1): ([1], [100.0]), (2, 1): (["x"], [math.nan])}
    gap, errors, ages = charts_of(None, shown(chain(2, 3), replies=replies))
    assert values(gap.series[0]) == pytest.approx([ZERO, 2, math.inf])
    assert values(errors.series[-1]) == pytest.approx([0, math.log10(98), math.inf])
    assert values(ages.series[-1]) == [OMEGA, 1, OMEGA]


def test_an_audit_draws_the_worst_age_of_its_schedule():
    worst = charts(verified_dso.audit(verified_dso.example("paper")))[-1]
    assert values(worst.series[0])[:4] == [OMEGA, OMEGA, 2, 2]
    assert max(values(worst.bounds[0])) == 4


def test_an_audit_draws_the_very_deadlines_of_its_table():
    # The run on show is cut at its deadline, and by itself would fit shorter windows.
    graphs = [[[1, 2], [2, 3]]] * 4 + [[]] * 8 + [[[1, 2], [2, 3]]] * 8
    network = {"graphs": graphs, "repeat": False}
    result = verified_dso.audit(
        verified_dso.make_scenario(plant={"A": 2}, sensors={1: 1}, network=network)
    )
    table, chart = result.to_json()["guarantees"]["deadline"], charts(result)[0]
    drawn = " ".join([*(mark.label for mark in chart.landmarks), *chart.notes])
    assert re.findall(r"k = (\d+)", drawn) == [str(table[k]) for k in ("schedule", "ours", "paper")]
    assert table["paper"] > 20


@given(st.sets(st.text("ab-", max_size=40), max_size=12), st.sampled_from([BRIEF, USUAL]))
def test_short_names_stay_distinct(names, length):
    short = short_names(tuple(sorted(names)), length)
    assert len(set(short)) == len(names)
    assert all(len(name) <= length for name in short)


def test_a_short_name_keeps_what_sets_it_apart():
    assert all(
        f"{i:02}" in name for i, name in enumerate(short_names(tuple(long_names(30)), BRIEF))
    )


def test_a_target_on_outputs_is_drawn_against_each_rows_limit():
    result = verified_dso.run(in_the_field())
    target, errors, *_ = charts(result)
    (series,) = target.series
    for k, value in series.points:
        position, speed = result.estimate(k, "t") - result.state(k)
        assert 10**value == pytest.approx(float(max(abs(position) / 2, abs(position + speed) / 3)))
    assert values(target.bounds[0]) == [0, 0]
    assert {it.label: it.points[-1][0] for it in errors.series}["node r"] == 5
