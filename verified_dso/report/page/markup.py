"""HTML in which a plain string is always text."""

from collections.abc import Iterable
from html import escape

from verified_dso.model.wording import printable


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


def _as_html(text: str) -> str:
    if isinstance(text, Markup):
        return text
    return escape(text if text.isprintable() else printable(text, keep="\n"))
