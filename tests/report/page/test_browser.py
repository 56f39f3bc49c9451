"""The pages, in headless Chromium."""

import pytest

import verified_dso
from tests.report.page.reading import WALK, rows
from tests.report.runs import ODD_NAMES, chain, example, odd_names
from verified_dso.model.wording import printable

pytestmark = pytest.mark.slow


def test_a_counterexample_opens_at_its_failing_step(show):
    page = show(example("liars-take-turns"))
    assert page.inner_text("body").startswith("violated\nconvex-hull: k = 2, node 5")
    assert page.inner_text("#k") == "k = 2"
    assert rows(page, "inbox") == ["2 0 200 198 lie, listed", "3 0 2 0 listed", "4 0 2 0 not used"]
    assert rows(page, "lies") == ["2 → 5 0 200 198 lie, listed"]
    assert page.locator("#graph .link").count() == 3
    assert page.locator("#graph .link.lie").count() == 1
    assert "outside the hull" in page.inner_text("#list")
    top = page.locator("#list tbody tr").first
    assert top.locator(".chip").all_inner_texts() == ["estimate", "liar 1, age 2", "liar 2, age 1"]
    assert page.locator("#list tr.within td:nth-child(2)").all_inner_texts() == ["4", "0"]
    page.click("#next")
    assert "inside the hull" in page.inner_text("#list")
    page.click("#to-witness")
    assert "outside the hull" in page.inner_text("#list")


def test_buttons_keys_slider_and_charts_all_step(show):
    page = show(example("paper"))
    chart = page.locator(".plot").first
    for act, k in [
        (lambda: page.click("#next"), 2),
        (lambda: page.keyboard.press("ArrowRight"), 3),
        (lambda: page.keyboard.press("End"), 30),
        (lambda: page.keyboard.press("ArrowRight"), 30),
        (lambda: page.click("#previous"), 29),
        (lambda: page.click("#first"), 0),
        (lambda: page.keyboard.press("ArrowLeft"), 0),
        (lambda: page.fill("#slider", "7"), 7),
        (lambda: page.press("#slider", "ArrowLeft"), 6),
        (chart.click, 15),
    ]:
        act()
        assert page.inner_text("#k") == f"k = {k}"
    assert rows(page, "states")[0] == f"true state {2**15}"
    assert page.locator(".cursor").first.get_attribute("x1") == "50%"


def test_a_chosen_node_shows_how_its_information_came(show):
    page = show(chain(3, 4))
    page.fill("#slider", "3")
    page.press("#graph-node-2", "Enter")
    assert page.inner_text("#path p") == "1 source → 2 (step 1) → 3 (step 2)"
    assert page.evaluate("document.activeElement.id") == "graph-node-2"


def test_the_legend_picks_out_a_line(show):
    page = show(example("paper"))
    for faded in (5, 0):
        page.locator(".legend button").first.click()
        assert page.locator(".faded").count() == faded


def test_names_stay_text(show):
    page = show(odd_names())
    assert page.title() == "violated: </title><!--<b>$x^$"
    assert page.locator("img, header b").count() == 0
    expected = [printable(name) for name in ODD_NAMES[:5]]
    assert page.locator("#graph .node > title").all_text_contents() == expected
    legend = page.locator(".legend").first.locator("button").all_inner_texts()
    assert legend[:3] == [f"node {name}" for name in expected[2:]]
    assert "\u202e" not in page.content()


def test_the_policy_stops_any_other_script(show, tmp_path, troubles):
    path = tmp_path / "page.html"
    verified_dso.save_report(example("paper"), path)
    intruder = b"<script>document.title = 'ran'</script></body>"
    path.write_bytes(path.read_bytes().replace(b"</body>", intruder))
    assert show(None).title().startswith("holds")
    assert "Content Security Policy" in troubles.pop()


@pytest.mark.parametrize(
    "name", ["satellite-attack", "paper-uniform", "three-f-sources", "ammonia-reactor", "hull-box"]
)
def test_every_step_of_every_node_can_be_shown(show, name):
    texts = show(example(name, steps=4)).evaluate(WALK)
    assert len(texts) >= 10
    assert not [text for text in texts if any(w in text for w in ("undefined", "null", "false"))]


@pytest.mark.parametrize("make", [odd_names, lambda: example("satellite-attack", steps=5)])
def test_a_phone_needs_no_sideways_scrolling(show, make):
    page = show(make(), viewport={"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_dark_and_light_differ(show):
    colour = "getComputedStyle(document.body).backgroundColor"
    light = show(example("paper"), color_scheme="light").evaluate(colour)
    assert light == "rgb(255, 255, 255)" != show(None, color_scheme="dark").evaluate(colour)


def test_the_verdict_and_the_charts_need_no_script(show):
    page = show(example("paper"), java_script_enabled=False)
    assert page.inner_text("#verdict") == "holds"
    assert page.locator(".lane + text").all_text_contents() == ["exactly 0", "ω"]
    assert page.locator(".plot polyline").first.bounding_box()["width"] > 900


def test_a_long_run_stays_small_and_says_what_was_thinned(show, tmp_path):
    page = show(chain(20, 2000, a=1))
    assert (tmp_path / "page.html").stat().st_size < 1_000_000
    assert "Thinned: of every 5 steps" in page.inner_text("#charts")
    assert "of 2,000 steps; 16 of 20 nodes" in page.inner_text("#steps")


def test_audit_shows_its_harm(show):
    page = show(verified_dso.audit(verified_dso.example("three-f-sources")))
    assert page.inner_text("#verdict") == "violated"
    assert page.inner_text("#witness").startswith("Witness: ")


@pytest.mark.parametrize(
    "command",
    [
        ["search", "--break", "total-faults", "--seed", 1, "--workers", 1],
        ["prove", "convex-hull", "--variant", "extra-liar"],
    ],
)
def test_search_and_prove_show_their_counterexample(show, cli, tmp_path, command):
    done = cli(*command, "--report", "page.html", "--plot", "plot.svg")
    assert done.code == 1
    page = show(None)
    assert page.inner_text("#verdict") == "violated"
    assert page.locator("#witness.here").count() == 1
    assert page.locator("#graph .liar").count() == 2
    assert "witness k = " in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_pass_without_a_run_still_says_how_strong_it_is(show, tmp_path):
    result = verified_dso.search(seed=1, cases=20, workers=1, out=None)
    page = show(result)
    assert "sampled" in page.inner_text("h1")
    assert page.locator("script, svg").count() == 0
    with pytest.raises(verified_dso.InputError, match="no run to draw"):
        verified_dso.save_plot(result, tmp_path / "plot.svg")


def test_a_late_message_and_a_reboot_are_shown(show):
    page = show(example("delayed-chain"))
    page.fill("#slider", "5")
    page.locator("#states button", has_text="relay").click()
    assert rows(page, "inbox") == ["mast (sent in step 2) 2 21 0 adopted"]
    page.locator("#states button", has_text="rover").click()
    assert "relay (step 3) → rover (step 4)" in page.inner_text("#path")
    page.fill("#slider", "12")
    assert "Then it rebooted" in page.inner_text("#inbox")
