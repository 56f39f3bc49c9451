"""The page: the verdict, the summary, the charts, and the run step by step."""

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from importlib.resources import files

from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.wording import counted
from verified_dso.report.charts.chart import Chart
from verified_dso.report.page.chart_svg import chart_figure, ink_styles, marker_shapes
from verified_dso.report.page.markup import Markup, tag
from verified_dso.report.page.step_data import step_data_of
from verified_dso.report.run_text import ALGORITHM_NAMES
from verified_dso.report.summary import Paragraph, Summary, Table

_SCRIPTS = ("elements.js", "graph.js", "panels.js", "charts.js", "stepper.js")
_SIGNS = {"holds": "✓", "violated": "✗", "unknown": "?"}
_MOST_ROWS = 500


def page(summary: Summary, charts: Sequence[Chart], run: ShownRun | None) -> str:
    style = _asset("page.css") + _asset("run.css") + ink_styles()
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    maker = f"verified-dso {version('verified-dso')}"
    parts = map(_part, (*summary.parts, *summary.details))
    sections = [_verdict(summary, run), tag("section", parts, id="summary")]
    pictures = [_charts(charts)] if charts else []
    if run is not None:
        sections.append(tag("p", _caption(summary, run), id="caption", class_="quiet"))
        # A counterexample is best understood at its failing step, so that comes first.
        pictures.insert(len(pictures) if run.marked_step is None else 0, _steps(run))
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


def _asset(name: str) -> str:
    return (files("verified_dso.report.page") / "assets" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _verdict(summary: Summary, run: ShownRun | None) -> Markup:
    word = tag("span", summary.verdict, id="verdict", data_sign=_SIGNS[summary.verdict])
    parts = [tag("h1", word, " ", tag("span", summary.first_line, class_="headline"))]
    if summary.verdict == "unknown":
        parts.append(tag("p", "This is not a pass."))
    if summary.title:
        parts.append(tag("p", summary.title, class_="title"))
    if run is not None:
        k = run.marked_step
        stepping = "Step through the run" if k is None else f"Step through it from k = {k:,}"
        links = tag("a", "Charts", href="#charts"), tag("a", stepping, href="#steps")
        parts.append(tag("nav", links))
    return tag("header", parts, class_=summary.verdict)


def _part(part: Paragraph | Table) -> Markup:
    if isinstance(part, Paragraph):
        # Summaries indent what is there to be typed.
        return tag("p", part.text.strip(), class_="command" if part.text[:2] == "  " else part.tone)
    rows = (tag("tr", _cells(part, row)) for row in part.rows[:_MOST_ROWS])
    headings = tag("tr", (tag("th", heading, scope="col") for heading in part.header))
    grid = tag("table", [tag("thead", headings)] if any(part.header) else [], tag("tbody", rows))
    parts = [tag("h2", part.title)] if part.title else []
    kind = "scrolls" if part.status_column is None else "scrolls statuses"
    parts.append(tag("div", grid, class_=kind))
    if len(part.rows) > _MOST_ROWS:
        cut = f"These are the first {_MOST_ROWS} of {len(part.rows):,} rows."
        parts.append(tag("p", cut, class_="quiet"))
    return tag("div", parts)


def _cells(table: Table, row: Sequence[str]) -> Iterator[Markup]:
    for column, text in enumerate(row):
        if column == table.status_column:
            kind = text if text in _SIGNS else "other"
            yield tag(
                "td", tag("span", text, class_=f"status {kind}", data_sign=_SIGNS.get(text, "–"))
            )
        else:
            yield tag("td", text, class_="short" if len(text) <= 28 and "\n" not in text else None)


def _caption(summary: Summary, run: ShownRun) -> str:
    """The run on show may be one that the command made up, and not the user's own."""
    scenario = run.trace.scenario
    title = f" ({scenario.title})" if scenario.title not in ("", summary.title) else ""
    return (
        f"The errors and ages by step are those of one exact run of "
        f"{ALGORITHM_NAMES[scenario.algorithm]}{title}, "
        f"on {counted(len(scenario.nodes), 'node')} for {counted(run.trace.steps, 'step')}."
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
