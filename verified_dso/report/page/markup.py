"""HTML in which a plain string is always text."""

import re
from collections.abc import Iterable, Iterator
from html import escape

from verified_dso.model.wording import printable

_RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_RIGHT_TO_LEFT_WORDS = re.compile(rf"([{_RIGHT_TO_LEFT}](?:[ _.…-]{{0,3}}[{_RIGHT_TO_LEFT}0-9])*+)")
_CODE = re.compile(r"(?<![\w`])`([^`\n]+)`")


class Markup(str):
    """HTML that is safe as it stands."""


def tag(name: str, /, *children: str | Iterable[str], **attributes: object) -> Markup:
    """`class_` gives `class`, and `aria_label` gives `aria-label`. None leaves an attribute out."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_as_html(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    parts = (part for child in children for part in ([child] if isinstance(child, str) else child))
    closing = "" if name in ("meta", "link", "input") else f"</{name}>"
    return Markup(f"<{name}{listed}>{''.join(map(_as_html, parts))}{closing}")


def prose(text: str) -> Iterator[str]:
    """A sentence of ours, in which backticks mark what is to be typed."""
    for place, part in enumerate(_CODE.split(text)):
        yield from [tag("code", isolated(part))] if place % 2 else isolated(part)


def isolated(text: str) -> Iterator[str]:
    """Side by side, two right-to-left names would swap places, and so reverse an arrow."""
    for place, part in enumerate(_RIGHT_TO_LEFT_WORDS.split(text)):
        yield tag("bdi", part) if place % 2 else part


def _as_html(text: str) -> str:
    if isinstance(text, Markup):
        return text
    return escape(text if text.isprintable() else printable(text, keep="\n"))
