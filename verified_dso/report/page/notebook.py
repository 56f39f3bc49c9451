"""A result in a notebook's cell. It has no script, and its style reaches nothing outside it."""

from verified_dso.report.page.document import asset
from verified_dso.report.page.markup import Markup, tag
from verified_dso.report.page.summary_html import parts_html, verdict_html
from verified_dso.report.summary import Summary


def notebook_cell(summary: Summary) -> str:
    parts = [verdict_html(summary, heading="div"), *parts_html(summary.parts)]
    if summary.details:
        parts.append(tag("details", tag("summary", "Details"), parts_html(summary.details)))
    style = tag("style", Markup(asset("notebook.css")))
    # MathJax would take a node's name between dollar signs for a formula.
    return str(tag("div", style, parts, class_="verified-dso tex2jax_ignore mathjax_ignore"))
