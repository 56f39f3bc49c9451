"""The page: the verdict, the summary, the charts, and the run step by step."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files

from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.wording import counted
from verified_dso.report.charts.chart import Chart
from verified_dso.report.page.chart_svg import chart_figure, ink_styles, marker_shapes
from verified_dso.report.page.markup import Markup, isolated, tag
from verified_dso.report.page.step_data import step_data_of
from verified_dso.report.page.summary_html import parts_html, verdict_html
from verified_dso.report.summary import Summary

_CHART_SCRIPTS = ("elements.js", "charts.js")
_STEP_SCRIPTS = ("nodes.js", "graph.js", "panels.js", "stepper.js")


def page(summary: Summary, charts: Sequence[Chart], run: ShownRun | None) -> str:
    style = asset("page.css") + asset("run.css") + ink_styles()
    scripts = _CHART_SCRIPTS + _STEP_SCRIPTS * (run is not None)
    script = '"use strict";\n' + "\n".join(map(asset, scripts))
    maker = f"verified-dso {version('verified-dso')}"
    parts = parts_html((*summary.parts, *summary.details))
    sections = [verdict_html(summary, *_links(run)), tag("section", parts, id="summary")]
    pictures = [_charts(charts)] if charts else []
    if run is not None:
        caption = isolated(_caption(summary, run))
        sections.append(tag("p", caption, id="caption", class_="quiet"))
        # A counterexample is best understood at its failing step, so that comes first.
        is_failure = run.marked_step is not None and run.mark == "witness"
        pictures.insert(0 if is_failure else len(pictures), _steps(run))
    if pictures:
        pictures.append(tag("script", Markup(script)))
    body = tag("body", tag("main", sections, pictures), tag("footer", f"Written by {maker}."))
    head = _head(f"{summary.verdict}: {summary.title or summary.first_line}", maker, style, script)
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _head(title: str, maker: str, style: str, script: str) -> Markup:
    # Only these two texts may run or style, and nothing may be fetched.
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", name="generator", content=maker),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag("style", Markup(style)),
    )


def asset(name: str) -> str:
    return (files("verified_dso.report.page") / "assets" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _links(run: ShownRun | None) -> list[Markup]:
    if run is None:
        return []
    k = run.marked_step
    stepping = "Step through the run" if k is None else f"Step through it from k = {k:,}"
    return [tag("nav", tag("a", "Charts", href="#charts"), tag("a", stepping, href="#steps"))]


def _caption(summary: Summary, run: ShownRun) -> str:
    """The run on show may be one that the command made up, and not the user's own."""
    scenario = run.trace.scenario
    title = f" ({scenario.title})" if scenario.title not in ("", summary.title) else ""
    return (
        f"The errors and ages by step are those of one exact run of "
        f"{scenario.scheme.title}{title}, "
        f"on {counted(len(scenario.nodes), 'node')} for {counted(run.trace.steps, 'step')}."
        + " The plant is the actual one, and the nodes use the model."
        * (scenario.actual is not None)
    )


def _charts(charts: Sequence[Chart]) -> Markup:
    figures = map(chart_figure, charts)
    return tag("section", tag("h2", "Charts"), marker_shapes(), figures, id="charts")


def _steps(run: ShownRun) -> Markup:
    # With `<` escaped, no text inside can end the element.
    step_data = json.dumps(step_data_of(run), separators=(",", ":")).replace("<", "\\u003c")
    return tag(
        "section",
        tag("h2", "Step by step"),
        tag("noscript", "This view needs JavaScript."),
        tag("script", Markup(step_data), type="application/json", id="step-data"),
        id="steps",
    )
