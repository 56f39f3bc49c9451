"""A chart as SVG. Positions across are percentages, so it fits any width without a script."""

import json
import math
from collections.abc import Iterator

from verified_dso.report.charts.chart import STEPS, Chart, Stroke
from verified_dso.report.charts.inks import STYLES, Ink
from verified_dso.report.page.markup import Markup, isolated, prose, tag

_HEIGHT = 260
_WIDTH_OF_LINES = 1000
_LINE_WIDTH = 1.5
_MARKER_RADIUS = 3.7
_TICKS_ON_A_PHONE = 26
"""In characters."""


def ink_styles() -> str:
    return "".join(
        f".ink-{ink} {{ --ink: light-dark({style.on_light}, {style.on_dark}); stroke-dasharray: "
        f"{' '.join(f'{_LINE_WIDTH * dash:g}' for dash in style.dashes) or 'none'}; }}\n"
        for ink, style in STYLES.items()
    )


def marker_shapes() -> Markup:
    """Once in a page that has charts."""
    return tag("svg", tag("defs", map(_shape, STYLES)), class_="shapes", aria_hidden="true")


def _shape(ink: Ink) -> Markup:
    points = (f"{_MARKER_RADIUS * x:g},{-_MARKER_RADIUS * y:g}" for x, y in STYLES[ink].marker)
    return tag("polyline", id=f"shape-{ink}", points=" ".join(points))


def chart_figure(chart: Chart) -> Markup:
    drawing = tag(
        "svg",
        _frame(chart),
        map(_stroke, chart.strokes),
        class_="plot",
        width="100%",
        height=_HEIGHT,
        role="img",
        aria_label=f"{chart.title}: {chart.quantity} against {chart.across}",
        data_steps=chart.steps if chart.across == STEPS else None,
        data_values=_values(chart),
    )
    scale = f"{chart.quantity}{', log scale,' * chart.logarithmic} against {chart.across}"
    return tag(
        "figure",
        tag("figcaption", tag("h3", isolated(chart.title)), tag("span", scale, class_="quiet")),
        tag("div", drawing, class_="frame slanted" if chart.has_slanted_ticks else "frame"),
        tag("ul", map(_legend_entry, chart.strokes), class_="legend"),
        [tag("p", prose(" ".join(chart.notes)), class_="quiet")] if chart.notes else [],
        class_="chart",
    )


def _values(chart: Chart) -> str:
    """What the pointer reads off. A lane's value is "+" or "-", since JSON has no infinity."""

    def written(value: float) -> float | str:
        return round(value, 4) if math.isfinite(value) else "+" if value > 0 else "-"

    values = {
        "last": chart.steps,
        "across": "k" if chart.across == STEPS else chart.across,
        "names": chart.full_names,
        "logarithmic": chart.logarithmic,
        "ceiling": chart.ceiling_label,
        "series": [
            [stroke.label, stroke.ink, [(k, written(value)) for k, value in stroke.points]]
            for stroke in chart.strokes
            if stroke.points
        ],
    }
    return json.dumps(values, separators=(",", ":"))


def _x(place: float) -> str:
    return f"{100 * place:.2f}%"


def _y(height: float) -> float:
    return round(_HEIGHT * (1 - height), 1)


def _frame(chart: Chart) -> Iterator[Markup]:
    for lane in chart.lanes:
        top, bottom = _y(lane.top), _y(lane.bottom)
        yield tag("rect", class_="lane", y=top, width="100%", height=round(bottom - top, 1))
        yield tag("text", lane.label, class_="value", x=-8, y=round((top + bottom) / 2) + 4)
    for tick in chart.value_ticks():
        y = _y(tick.place)
        label = [tick.text, tag("tspan", tick.exponent, dy=-5)] if tick.exponent else [tick.text]
        yield tag("line", class_="grid", x2="100%", y1=y, y2=y)
        yield tag("text", label, class_="value", x=-8, y=round(y) + 4)
    yield tag("line", class_="axis", x2="100%", y1=_HEIGHT, y2=_HEIGHT)
    ticks = chart.ticks_across()
    is_crowded = not chart.categories and sum(len(it.text) + 1 for it in ticks) > _TICKS_ON_A_PHONE
    for number, tick in enumerate(ticks):
        x, kind = _x(tick.place), "step minor" if is_crowded and number % 2 else "step"
        yield tag("line", class_="axis", x1=x, x2=x, y1=_HEIGHT, y2=_HEIGHT + 4)
        yield tag("text", tick.text, class_=kind, x=x, y=_HEIGHT + 18)


def _stroke(stroke: Stroke) -> Markup:
    bottom, top = map(_y, stroke.between)
    points = " ".join(f"{round(x * _WIDTH_OF_LINES, 1):g},{_y(y):g}" for x, y in stroke.line)
    line = tag(
        "svg",
        tag("polyline", points=points),
        y=top,
        width="100%",
        height=round(bottom - top, 1),
        viewBox=f"0 {top} {_WIDTH_OF_LINES} {round(bottom - top, 1)}",
        preserveAspectRatio="none",
    )
    markers = (_marker(stroke, _x(x), _y(y)) for x, y in stroke.markers)
    return tag("g", line, markers, class_=f"ink-{stroke.ink}", data_series=stroke.ink)


def _marker(stroke: Stroke, x: str, y: float) -> Markup:
    return tag("use", href=f"#shape-{stroke.ink}", x=x, y=y)


def _legend_entry(stroke: Stroke) -> Markup:
    sample = [tag("line", x2=28, y1=8, y2=8)] if stroke.line else []
    sample += [_marker(stroke, "50%", 8)] if stroke.markers else []
    swatch = tag("svg", sample, class_=f"ink-{stroke.ink}", width=28, height=16, aria_hidden="true")
    label = tag("span", isolated(stroke.label))
    return tag("li", tag("button", swatch, label, type="button", data_series=stroke.ink))
