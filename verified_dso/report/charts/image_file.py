"""Charts as a PNG, SVG or PDF figure."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from verified_dso.model.wording import printable
from verified_dso.report.charts.chart import Chart, Stroke, Tick
from verified_dso.report.charts.inks import STYLES

_WIDTH_INCHES = 7.0
_PANEL_INCHES = 2.7
_LEGEND_CHARACTERS = 28

_SETTINGS: dict[Any, Any] = {
    # TeX would run a node's name as code.
    "text.usetex": False,
    "text.parse_math": True,
    "font.size": 9,
    # Journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "verified-dso",
}
_NO_DATES: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def draw(charts: Sequence[Chart], file_format: str) -> bytes:
    """One panel under the other. The same charts give the same bytes."""
    with matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=(_WIDTH_INCHES, _PANEL_INCHES * len(charts)), layout="constrained")
        panels = figure.subplots(len(charts), squeeze=False)[:, 0]
        for axes, chart in zip(panels, charts, strict=True):
            _frame(axes, chart)
            _legend(axes, [(_stroke(axes, each), each.label) for each in chart.strokes])
        content = io.BytesIO()
        figure.savefig(content, format=file_format, dpi=200, metadata=_NO_DATES.get(file_format))
    return content.getvalue()


def _frame(axes: Axes, chart: Chart) -> None:
    ticks = {tick.place: _tick_label(tick) for tick in chart.value_ticks()}
    for height in ticks:
        axes.axhline(height, color="#e4e4e4", linewidth=0.5, zorder=0)
    for lane in chart.lanes:
        axes.axhspan(lane.bottom, lane.top, color="#eceff3", linewidth=0, zorder=0)
        ticks[(lane.bottom + lane.top) / 2] = lane.label
    axes.set_yticks(list(ticks), list(ticks.values()))
    across = {tick.place: _drawable(tick.text) for tick in chart.ticks_across()}
    axes.set_xticks(list(across), list(across.values()), parse_math=False)
    axes.set(xlim=(-0.015, 1.015), ylim=(0, 1), xlabel=chart.across, ylabel=chart.quantity)
    axes.set_title(_drawable(chart.title), loc="left", fontsize=10, pad=8, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def _tick_label(tick: Tick) -> str:
    return (
        f"{tick.text}$\\mathdefault{{^{{{tick.exponent.replace('−', '-')}}}}}$"
        if tick.exponent
        else tick.text
    )


def _stroke(axes: Axes, stroke: Stroke) -> Line2D:
    """Draws it, and returns its sample for the legend."""
    style, (bottom, top) = STYLES[stroke.ink], stroke.between
    ink: dict[str, Any] = {"color": style.on_light, "linewidth": 1, "linestyle": "none"}
    line: dict[str, Any] = {"linestyle": (0, style.dashes)} if stroke.line else {}
    marks: dict[str, Any] = {"marker": Path(style.marker), "ms": 4.6, "mew": 0.8, "mfc": "none"}
    window = Rectangle((0, bottom), 1, top - bottom, transform=axes.transAxes)
    for artist in axes.plot(*zip(*stroke.line, strict=True), **ink | line):
        artist.set_clip_path(window)
    axes.plot(*zip(*stroke.markers, strict=True), clip_on=False, **ink | marks)
    return Line2D([], [], **ink | line | (marks if stroke.markers else {}))


def _legend(axes: Axes, samples: Sequence[tuple[Line2D, str]]) -> None:
    # The texts are set afterwards, since a legend gives `_` and `$` a meaning.
    legend = axes.legend(
        [line for line, _ in samples],
        ["-"] * len(samples),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=7.5,
        labelspacing=0.35,
        handlelength=2.6,
    )
    for text, (_, label) in zip(legend.get_texts(), samples, strict=True):
        text.set(text=textwrap.fill(_drawable(label), _LEGEND_CHARACTERS), parse_math=False)


def _drawable(text: str) -> str:
    """A character that the font lacks becomes an escape. Empty boxes would all look alike."""
    font = get_font(findfont(FontProperties()))
    return "".join(
        character if font.get_char_index(ord(character)) else ascii(character)[1:-1]
        for character in printable(text)
    )
