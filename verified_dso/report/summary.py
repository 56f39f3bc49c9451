"""A result as people read it, before it is laid out for a terminal or a page.

Every string here is plain text. Whatever shows it must escape it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from verified_dso.model.verdict import Verdict


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "warning", "quiet"] = "plain"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    status_column: int | None = None
    """The column that holds verdicts, to colour."""


@dataclass(frozen=True)
class Summary:
    verdict: Verdict
    headline: str
    """What follows the verdict on the first line: of what, and how strongly."""
    parts: Sequence[Paragraph | Table] = ()
    """The first screen: the reason, every warning, and what to do next."""
    title: str = ""
    details: Sequence[Paragraph | Table] = ()
    """The rest. A page always shows it, and a terminal with `--details`."""
