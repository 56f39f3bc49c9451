"""How each kind of line looks, on a page and in an image file alike.

A colour always comes with a dash or a marker, so that colour is never the only cue.
"""

import math
from dataclasses import dataclass
from typing import Literal, get_args

NodeInk = Literal["0", "1", "2", "3", "4", "5", "6", "7"]
Ink = (
    NodeInk
    | Literal["float", "bound", "tight", "deadline", "tight-deadline", "own-deadline", "witness"]
    | Literal["target", "worst", "death"]
)
NODE_INKS: tuple[Ink, ...] = get_args(NodeInk)

Outline = tuple[tuple[float, float], ...]
"""A marker as one stroke of the pen, within the unit circle."""


@dataclass(frozen=True)
class Style:
    on_light: str
    on_dark: str
    marker: Outline
    dashes: tuple[float, ...] = ()
    """In line widths."""


def _polygon(corners: int, first_degrees: int) -> Outline:
    turns = (math.radians(first_degrees + 360 * corner / corners) for corner in range(corners + 1))
    return tuple((round(math.cos(turn), 2), round(math.sin(turn), 2)) for turn in turns)


def _spokes(tips: Outline) -> Outline:
    return tuple(point for tip in tips for point in ((0, 0), tip))


_PLUS, _CROSS = _spokes(_polygon(4, 0)), _spokes(_polygon(4, 45))

STYLES: dict[Ink, Style] = {
    "0": Style("#0072b2", "#5cb3f0", _polygon(12, 0)),
    "1": Style("#c77700", "#f2b134", _polygon(4, 45)),
    "2": Style("#00866b", "#3fcfa5", _polygon(3, 90)),
    "3": Style("#b5508f", "#ee94c8", _polygon(4, 0)),
    "4": Style("#3a9fd6", "#a9e2ff", _polygon(3, 270)),
    "5": Style("#8a5a2b", "#d1a377", _polygon(3, 180)),
    "6": Style("#6a55c9", "#ac9dff", _polygon(3, 0)),
    "7": Style("#6f7f14", "#c0d355", _PLUS),
    "float": Style("#bc1f28", "#ff8585", _CROSS, (3, 1.5)),
    "bound": Style("#1b2026", "#e4e9ee", _PLUS, (6, 3)),
    "tight": Style("#1b2026", "#e4e9ee", _PLUS, (1.3, 2)),
    "deadline": Style("#59636e", "#9ba6b2", _polygon(3, 270), (6, 3)),
    "tight-deadline": Style("#59636e", "#9ba6b2", _polygon(4, 0), (1.3, 2)),
    "own-deadline": Style("#59636e", "#9ba6b2", _polygon(4, 45)),
    "target": Style("#9a3412", "#fdba74", _PLUS, (9, 2.5)),
    "worst": Style("#1b2026", "#e4e9ee", _polygon(3, 270), (1, 2)),
    "death": Style("#59636e", "#9ba6b2", _CROSS, (2, 2)),
    "witness": Style("#bc1f28", "#ff8585", _CROSS),
}
