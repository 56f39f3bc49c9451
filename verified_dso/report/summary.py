"""A result as people read it, before it is laid out for a terminal or a page.

Every string here is plain text. Whatever shows it must escape it.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from verified_dso.model.verdict import Caveat, Verdict


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "warning", "quiet"] = "plain"
    is_for_terminal: bool = False
    """Advice on flags, which a page or a notebook leaves out."""


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    status_column: int | None = None
    """The column that holds verdicts, to colour."""
    excused: Collection[int] = ()
    """The rows whose verdict does not bear on the answer, and so gets no colour."""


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
    caveats: Sequence[Caveat] = ()

    @property
    def first_line(self) -> str:
        """What follows the verdict: the headline, and every caveat."""
        if not self.caveats:
            return self.headline
        left_out = "; ".join(caveat.message for caveat in self.caveats)
        if self.verdict == "holds":
            return f"{self.headline}; but {left_out}"
        return f"--strict allows no caveat, and {left_out}. Apart from that: {self.headline}"
