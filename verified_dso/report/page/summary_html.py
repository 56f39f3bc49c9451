"""A summary as HTML, for a page and for a notebook."""

from collections.abc import Iterable, Iterator, Sequence

from verified_dso.report.page.markup import Markup, isolated, prose, tag
from verified_dso.report.summary import Paragraph, Summary, Table

_SIGNS = {"holds": "✓", "violated": "✗", "unknown": "?"}
_MOST_ROWS = 500


def verdict_html(summary: Summary, *more: Markup, heading: str = "h1") -> Markup:
    identity = "verdict" if heading == "h1" else None
    word = tag(
        "span", summary.verdict, id=identity, class_="verdict", data_sign=_SIGNS[summary.verdict]
    )
    parts = [tag(heading, word, " ", tag("span", prose(summary.first_line), class_="headline"))]
    if summary.verdict == "unknown":
        parts.append(tag("p", "This is not a pass."))
    if summary.title:
        parts.append(tag("p", isolated(summary.title), class_="title"))
    return tag("header", parts, more, class_=summary.verdict)


def parts_html(parts: Iterable[Paragraph | Table]) -> Iterator[Markup]:
    for part in parts:
        if isinstance(part, Table):
            yield _table(part)
        elif part.text.startswith("  "):
            # Summaries indent what is there to be typed.
            yield tag("p", isolated(part.text.strip()), class_="command")
        elif not part.is_for_terminal:
            yield tag("p", prose(part.text.strip()), class_=part.tone)


def _table(table: Table) -> Markup:
    rows = (
        tag("tr", _cells(table, row, number in table.excused))
        for number, row in enumerate(table.rows[:_MOST_ROWS])
    )
    headings = tag("tr", (tag("th", isolated(heading), scope="col") for heading in table.header))
    grid = tag("table", [tag("thead", headings)] if any(table.header) else [], tag("tbody", rows))
    parts = [tag("h2", isolated(table.title))] if table.title else []
    kind = "scrolls" if table.status_column is None else "scrolls statuses"
    # Focus lets the arrow keys scroll it.
    parts.append(tag("div", grid, class_=kind, tabindex=0))
    if len(table.rows) > _MOST_ROWS:
        cut = f"These are the first {_MOST_ROWS} of {len(table.rows):,} rows."
        parts.append(tag("p", cut, class_="quiet"))
    return tag("div", parts)


def _cells(table: Table, row: Sequence[str], is_excused: bool) -> Iterator[Markup]:
    for column, text in enumerate(row):
        if column == table.status_column:
            kind = text if text in _SIGNS and not is_excused else "other"
            sign = _SIGNS.get(kind, "–")
            yield tag("td", tag("span", text, class_=f"status {kind}", data_sign=sign))
        else:
            is_short = len(text) <= 28 and "\n" not in text
            yield tag("td", prose(text), class_="short" if is_short else None)
