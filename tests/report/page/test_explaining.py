"""Pages that explain their answer, on a desktop and on a phone."""

from functools import cache
from itertools import combinations

import pytest

import verified_dso
from tests.report.page.reading import WALK, rows
from tests.report.runs import chain, example, in_the_field, long_names, noisy_line
from verified_dso.checking.gallery import MISTAKES
from verified_dso.examples.implementations.freshness import Observer

pytestmark = pytest.mark.slow

DESKTOP, PHONE = {"width": 1200, "height": 800}, {"width": 360, "height": 700}
BOXES = """(found) => found.map((it) => it.getBoundingClientRect())
  .filter((box) => box.width).map((box) => [box.left, box.top, box.right, box.bottom])"""
NAMES = long_names(40)


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def view(show, request):
    return lambda result: show(result, viewport=request.param)


@cache
def long_line():
    return verified_dso.audit(noisy_line(NAMES, {"error": 30}), quick=True)


@cache
def lossy():
    return verified_dso.audit(noisy_line(list("abc"), {"rms": 10**9}, probability=0.8), quick=True)


@cache
def checked(mistake, algorithm):
    return verified_dso.check(MISTAKES[mistake].implementation, algorithm=algorithm, out=None)


def boxes(locator):
    return locator.evaluate_all(BOXES)


def overlap(a, b):
    return min(a[2], b[2]) - max(a[0], b[0]) > 1 and min(a[3], b[3]) - max(a[1], b[1]) > 1


def test_an_audit_opens_at_its_worst_node_and_step_with_the_target(view):
    page, peak = view(long_line()), long_line().accuracy.details.worst.peak
    assert (peak.node, page.inner_text("#k")) == (NAMES[21], "k = 40")
    assert page.get_attribute("#states .chosen bdi", "title") == NAMES[21]
    assert "40 > 30" in page.inner_text("#target .chosen")
    assert page.locator("#target .chosen .gauge.over").count() == 1
    by_node, errors = (page.locator(".chart").nth(place) for place in range(2))
    assert by_node.locator("button[data-series=worst]").inner_text().endswith("unit-21")
    assert any(text.endswith("-21") for text in by_node.locator(".step").all_text_contents())
    assert errors.locator(".plot [data-series=target]").count() == 1


@pytest.mark.parametrize("count", [5, 7, 40])
def test_long_names_differ_and_are_neither_clipped_nor_overlapping(view, count):
    page = view(long_line() if count == 40 else chain(count, 3, names=long_names(count)))
    for names in ("#graph .name", "#states bdi"):
        assert len(set(page.locator(names).all_text_contents())) == min(count, 16)
    labels, (frame,) = boxes(page.locator("#graph .name")), boxes(page.locator("#graph"))
    assert all(frame[0] <= it[0] and it[2] <= frame[2] for it in labels)
    assert all(frame[1] <= it[1] and it[3] <= frame[3] for it in labels)
    assert not any(overlap(*pair) for pair in combinations(labels, 2))
    assert all(bottom - top < 25 for _, top, _, bottom in boxes(page.locator("#stage bdi")))
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


def test_the_steps_along_a_chart_do_not_overlap(view):
    ticks = boxes(view(chain(2, 1400, a=1)).locator(".plot").first.locator(".step"))
    assert len(ticks) > 2
    assert not any(overlap(*pair) for pair in combinations(ticks, 2))


def test_an_arrow_between_right_to_left_names_points_from_sender_to_receiver(view):
    sender, receiver = "תחנה", "مركز"
    scenario = verified_dso.make_scenario(
        plant={"A": 2}, sensors={sender: 1}, network={"nodes": [sender, receiver], "graphs": [[]]}
    )
    repair = view(verified_dso.audit(scenario)).locator("p", has_text=f"{sender} → {receiver}")
    order = repair.first.locator("bdi").all_inner_texts()[:2]
    first, second = boxes(repair.first.locator("bdi"))[:2]
    assert order == [sender, receiver]
    assert first[2] < second[0] or first[1] < second[1]


def test_a_lossy_audit_has_a_live_legend_and_a_far_target_in_view(view):
    page = view(lossy())
    for chart in page.locator(".chart").all()[:2]:
        chart.locator(".legend button").first.click()
        assert chart.locator(".faded").count() > 0
        (line,) = boxes(chart.locator(".plot [data-series=target] polyline"))
        (plot,) = boxes(chart.locator(".plot"))
        assert plot[1] <= line[1] <= plot[3]


def test_the_pointer_shows_the_values(view):
    chart = view(example("paper", steps=4)).locator(".chart").first
    chart.locator(".plot").hover()
    shown = chart.locator(".values").inner_text().split("\n")
    assert shown[:4] == ["k = 2", "node 1: exactly 0", "node 2: 4", "node 3: exactly 0"]


def test_a_click_past_the_kept_steps_says_so_and_stays(view):
    page = view(chain(2, 1400, a=1))
    chart = page.locator(".chart").first
    chart.locator(".plot").click()
    assert page.inner_text("#k") == "k = 1"
    assert page.get_attribute("#slider", "max") in chart.get_by_role("status").inner_text()
    page.click("#next")
    assert not chart.get_by_role("status").is_visible()


def test_arrow_keys_scroll_a_wide_table(show):
    page = show(example("ammonia-reactor", steps=3), viewport={"width": 240, "height": 700})
    wide = (
        "[...document.querySelectorAll('.scrolls')].find((it) => it.scrollWidth > it.clientWidth)"
    )
    page.evaluate(f"{wide}.focus()")
    with_scroll = "new Promise((done) => document.activeElement.addEventListener('scroll', done))"
    page.evaluate(f"void (window.scrolled = {with_scroll})")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#k") == "k = 1"
    page.evaluate("window.scrolled.then(() => 1)")
    assert page.evaluate("document.activeElement.scrollLeft") > 0


def test_a_page_has_no_advice_for_a_terminal_and_no_backticks(view):
    assert "--report" not in view(example("liars-take-turns")).inner_text("body")
    page = view(example("paper"))
    assert "`" not in page.inner_text("body")
    assert page.locator("code").count() > 0


def test_an_assumption_that_is_not_needed_is_not_red(view):
    result = verified_dso.audit(noisy_line(list("abc"), {"error": 30}), quick=True)
    assert (result.verdict, result.assumptions.connected.verdict) == ("holds", "violated")
    page = view(result)
    assert page.locator(".status.violated").count() == 0
    assert "violated" in page.locator(".status.other").all_inner_texts()


@pytest.mark.parametrize(
    ("mistake", "algorithm"),
    [("sorts-nan", "resilient"), ("adopted-age-not-increased", "freshness")],
)
def test_a_failing_check_shows_what_the_rule_allows(view, mistake, algorithm):
    result = checked(mistake, algorithm)
    page, failure = view(result), result.failure
    assert page.inner_text("#k") == f"k = {failure.k}"
    _, gave, allowed = page.locator("#reply tr.wrong td").all_inner_texts()
    assert gave == f"✗ {failure.seen}"
    assert allowed.startswith(str(getattr(failure.allowed[0], "value", failure.allowed[0])))
    assert "exact run" not in " ".join(rows(page, "reply"))


class TakesTheLastThenSlips(Observer):
    def step(self, message):
        reply = super().step(message | {"inbox": message["inbox"][::-1]})
        if (message["node"], message["k"]) == ("t", 3):
            reply["estimate"][0] += 100
        return reply


def test_after_a_legal_tie_the_rule_starts_from_the_codes_own_state(view):
    # Two liars offer equally fresh values, and the exact run takes the first.
    lies = [
        {"k": 1, "from": liar, "to": "t", "ages": [0], "estimate": [value]}
        for liar, value in (("a", 5), ("b", -7))
    ]
    scenario = verified_dso.make_scenario(
        steps=5,
        plant={"A": 1},
        sensors={"s": 1},
        network={"nodes": list("sabt"), "graphs": [[], [("a", "t"), ("b", "t")], [], [], []]},
        adversary={"nodes": ["a", "b"], "messages": lies},
    )
    result = verified_dso.check(TakesTheLastThenSlips, scenario=scenario, out=None)
    assert (result.failure.k, verified_dso.run(scenario).estimate(4, "t")[0]) == (4, 5)
    _, gave, allowed = view(result).locator("#reply tr.wrong td").all_inner_texts()
    assert (gave, allowed.split()[0]) == ("✗ 93.0", "-7.0")


def test_a_run_in_the_field(view):
    result = verified_dso.run(in_the_field())
    page = view(result)
    assert page.locator(".plot [data-series=death]").count() == page.locator(".chart").count() == 4
    page.fill("#slider", "3")
    page.locator("#states button", has_text="s").click()
    assert "no measurement" in page.inner_text("#inbox")
    _, setter, value, _ = page.locator("#inputs td").all_inner_texts()
    position, speed = result.estimate(2, "t")
    assert (setter, value) == ("t", str(-position / 10 - speed / 2))
    assert [row.split()[0] for row in rows(page, "target")] == ["t"]
    page.locator("#states button", has_text="r").click()
    page.fill("#slider", "6")
    assert page.locator("#death").count() == page.locator("#graph .dead").count() == 1
    assert not [text for text in page.evaluate(WALK) if "undefined" in text or "null" in text]
