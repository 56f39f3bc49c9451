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

from verified_dso.report.charts.chart import Chart, Ink, Lane, Point, Tick
from verified_dso.report.plain import printable

_WIDTH_INCHES = 7.0
_PANEL_INCHES = 2.7
_LEGEND_CHARACTERS = 28
_TITLE_CHARACTERS = 64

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
_STYLES: dict[Ink, dict[str, Any]] = {
    "0": {"color": "#0072b2", "marker": "o"},
    "1": {"color": "#c77700", "marker": "s"},
    "2": {"color": "#00866b", "marker": "^"},
    "3": {"color": "#b5508f", "marker": "D"},
    "4": {"color": "#3a9fd6", "marker": "v"},
    "5": {"color": "#8a5a2b", "marker": "<"},
    "6": {"color": "#6a55c9", "marker": ">"},
    "7": {"color": "#6f7f14", "marker": "P"},
    "float": {"color": "#c62828", "marker": "x", "linestyle": (0, (3, 1.5))},
    "bound": {"color": "#222222", "linestyle": (0, (6, 3))},
    "tight": {"color": "#222222", "linestyle": (0, (1.2, 1.8))},
    "deadline": {"color": "#666666", "marker": "v"},
    "tight-deadline": {"color": "#666666", "marker": "v", "markerfacecolor": "white"},
    "witness": {"color": "#c62828", "marker": "X"},
}


def draw(charts: Sequence[Chart], file_format: str) -> bytes:
    """One panel under the other. The same charts give the same bytes."""
    with matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=(_WIDTH_INCHES, _PANEL_INCHES * len(charts)), layout="constrained")
        panels = figure.subplots(len(charts), squeeze=False)[:, 0]
        for axes, chart in zip(panels, charts, strict=True):
            _frame(axes, chart)
            _legend(axes, _lines(axes, chart))
        panels[-1].set_xlabel("step k")
        content = io.BytesIO()
        figure.savefig(content, format=file_format, dpi=200, metadata=_NO_DATES.get(file_format))
    return content.getvalue()


def _frame(axes: Axes, chart: Chart) -> None:
    ticks = {tick.height: _tick_label(tick) for tick in chart.value_ticks()}
    for height in ticks:
        axes.axhline(height, color="#e4e4e4", linewidth=0.5, zorder=0)
    lanes: list[Lane] = [lane for lane in (chart.floor, chart.ceiling) if lane is not None]
    for lane in lanes:
        axes.axhspan(lane.bottom, lane.top, color="#eceff3", linewidth=0, zorder=0)
        ticks[(lane.bottom + lane.top) / 2] = lane.label
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_xticks(chart.step_ticks(), [f"{tick:,}" for tick in chart.step_ticks()])
    span = max(chart.steps, 1)
    axes.set(xlim=(-0.015 * span, 1.015 * span), ylim=(0, 1), ylabel=chart.quantity)
    title = _shortened(_drawable(chart.title), _TITLE_CHARACTERS)
    axes.set_title(title, loc="left", fontsize=10, pad=8, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def _tick_label(tick: Tick) -> str:
    return (
        f"{tick.text}$\\mathdefault{{^{{{tick.exponent.replace('−', '-')}}}}}$"
        if tick.exponent
        else tick.text
    )


def _lines(axes: Axes, chart: Chart) -> list[tuple[Line2D, str]]:
    drawn = []
    for series in chart.series:
        line, markers = chart.line(series), set(chart.markers(series))
        marked = [place for place, point in enumerate(line) if point in markers]
        artist = _plot(axes, line, series.ink)
        artist.set(markevery=marked, markersize=3.6, markerfacecolor="none", markeredgewidth=0.8)
        drawn.append((artist, _shortened(_drawable(series.label), _LEGEND_CHARACTERS)))
    bottom, top = chart.axis
    for bound in chart.bounds:
        artist = _plot(axes, [(k, chart.height(value)) for k, value in bound.points], bound.ink)
        artist.set_clip_path(Rectangle((0, bottom), 1, top - bottom, transform=axes.transAxes))
        if len(bound.points) == 1:
            artist.set_marker("_")
        drawn.append((artist, chart.bound_label(bound)))
    for rule in chart.rules:
        artist = axes.axvline(rule.k, linewidth=0.7, zorder=1.5, **_STYLES[rule.ink])
        artist.set(markevery=[1], markersize=5.5, clip_on=False)
        drawn.append((artist, rule.label))
    return drawn


def _plot(axes: Axes, points: Sequence[Point], ink: Ink) -> Line2D:
    return axes.plot(*zip(*points, strict=True), linewidth=1, **_STYLES[ink])[0]


def _legend(axes: Axes, drawn: Sequence[tuple[Line2D, str]]) -> None:
    # The texts are set afterwards, since a legend gives `_` and `$` a meaning.
    legend = axes.legend(
        [line for line, _ in drawn],
        ["-"] * len(drawn),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=7.5,
        labelspacing=0.35,
        handlelength=2.6,
    )
    for text, (_, label) in zip(legend.get_texts(), drawn, strict=True):
        lines = textwrap.wrap(label, _LEGEND_CHARACTERS)
        text.set(text="\n".join(lines), parse_math=False)


def _shortened(text: str, length: int) -> str:
    """Names often differ only at the end, so the middle goes."""
    return text if len(text) <= length else f"{text[: length // 2]}…{text[1 - length // 2 :]}"


def _drawable(text: str) -> str:
    """A character that the font lacks becomes an escape. Empty boxes would all look alike."""
    font = get_font(findfont(FontProperties()))
    return "".join(
        character if font.get_char_index(ord(character)) else ascii(character)[1:-1]
        for character in printable(text)
    )
