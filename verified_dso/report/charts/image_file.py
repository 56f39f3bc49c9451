"""Charts as a PNG, SVG or PDF figure."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from verified_dso.model.wording import printable
from verified_dso.report.charts.chart import Chart, Spot, Stroke, Tick
from verified_dso.report.charts.inks import STYLES

_WIDTH_INCHES = 7.0
_PANEL_INCHES = 2.7
_LEGEND_CHARACTERS = 28
_AXIS_CHARACTERS = 34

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


class _NotebookFigure(Figure):
    """It shows itself in a notebook, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(content := io.BytesIO(), format="png", dpi=110)
        return content.getvalue()


def figure_of(charts: Sequence[Chart]) -> Figure:
    """One panel under the other. Its data are steps across, and ages or log10 of errors up."""
    with matplotlib.rc_context(_SETTINGS):
        size = _WIDTH_INCHES, _PANEL_INCHES * len(charts)
        figure = _NotebookFigure(figsize=size, layout="constrained")
        panels = figure.subplots(len(charts), squeeze=False)[:, 0]
        for axes, chart in zip(panels, charts, strict=True):
            _legend(axes, [(_stroke(axes, chart, each), each.label) for each in chart.strokes])
            _frame(axes, chart)
    return figure


def draw(charts: Sequence[Chart], file_format: str) -> bytes:
    """The same charts give the same bytes."""
    with matplotlib.rc_context(_SETTINGS):
        content, metadata = io.BytesIO(), _NO_DATES.get(file_format)
        figure_of(charts).savefig(content, format=file_format, dpi=200, metadata=metadata)
    return content.getvalue()


def _frame(axes: Axes, chart: Chart) -> None:
    value, width = chart.value_at, max(chart.steps, 1)
    ticks = {value(tick.place): _tick_label(tick) for tick in chart.value_ticks()}
    for level in ticks:
        axes.axhline(level, color="#e4e4e4", linewidth=0.5, zorder=0)
    for lane in chart.lanes:
        axes.axhspan(value(lane.bottom), value(lane.top), color="#eceff3", linewidth=0, zorder=0)
        ticks[value((lane.bottom + lane.top) / 2)] = lane.label
    axes.set_yticks(list(ticks), list(ticks.values()))
    across = {tick.place * width: _drawable(tick.text) for tick in chart.ticks_across()}
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    slant = slant if chart.has_slanted_ticks else {}
    axes.set_xticks(list(across), list(across.values()), parse_math=False, **slant)
    axes.set(xlim=(-0.015 * width, 1.015 * width), ylim=(value(0), value(1)))
    axes.set(xlabel=chart.across, ylabel=textwrap.fill(chart.quantity, _AXIS_CHARACTERS))
    axes.set_title(_drawable(chart.title), loc="left", fontsize=10, pad=8, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def _tick_label(tick: Tick) -> str:
    return (
        f"{tick.text}$\\mathdefault{{^{{{tick.exponent.replace('−', '-')}}}}}$"
        if tick.exponent
        else tick.text
    )


def _stroke(axes: Axes, chart: Chart, stroke: Stroke) -> Line2D:
    """Draws it, and returns its sample for the legend."""
    style, (bottom, top) = STYLES[stroke.ink], stroke.between
    ink: dict[str, Any] = {"color": style.on_light, "linewidth": 1, "linestyle": "none"}
    line: dict[str, Any] = {"linestyle": (0, style.dashes)} if stroke.line else {}
    marks: dict[str, Any] = {"marker": Path(style.marker), "ms": 4.6, "mew": 0.8, "mfc": "none"}
    window = Rectangle((0, bottom), 1, top - bottom, transform=axes.transAxes)

    def as_data(spots: Sequence[Spot]) -> Iterator[tuple[float, ...]]:
        width = max(chart.steps, 1)
        return zip(*((x * width, chart.value_at(y)) for x, y in spots), strict=True)

    for artist in axes.plot(*as_data(stroke.line), **ink | line):
        artist.set_clip_path(window)
    axes.plot(*as_data(stroke.markers), clip_on=False, **ink | marks)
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
