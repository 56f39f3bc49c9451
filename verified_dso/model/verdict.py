"""What every command answers."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from verified_dso.model.records import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Verdict = Literal["holds", "violated", "unknown"]

EXIT_CODES: dict[Verdict, int] = {"holds": 0, "violated": 1, "unknown": 3}
BAD_INPUT_EXIT_CODE = 2


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on all of several things. No evidence at all is not a pass."""
    seen = set(verdicts)
    if "violated" in seen:
        return "violated"
    return "holds" if seen == {"holds"} else "unknown"


class Caveat(Record):
    """Something that a `holds` leaves out, and that its user might not expect.

    `kind` is a stable name for scripts. `message` is a short clause for the first line.
    """

    kind: str
    message: str


def qualified(
    verdict: Verdict, caveats: Iterable[Caveat], *, strict: bool
) -> tuple[Verdict, list[Caveat]]:
    """A result's verdict and caveats. Only a pass has caveats, and `strict` makes it unknown."""
    kept = list(dict.fromkeys(caveats)) if verdict == "holds" else []
    return "unknown" if strict and kept else verdict, kept


class Answer:
    """A result is true only when its verdict is `holds`, so `assert result` is a real test.

    `verdict` is `holds`, `violated` or `unknown`. `caveats` lists what a `holds` leaves out, each
    with a `kind` and a `message`. `print(result)` shows the command's first screen, and `to_json()`
    gives what `--json` prints. In a notebook, a result shows itself.
    """

    verdict: Verdict
    caveats: list[Caveat]

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.verdict}>"

    def __str__(self) -> str:
        # By name, since report/ is built on the results, and is slow to load.
        screen: str = import_module("verified_dso.report.screens").first_screen(self)
        return screen

    def _repr_html_(self) -> str | None:
        html: str | None = import_module("verified_dso.report.screens").notebook_html(self)
        return html

    def plot(self) -> "Figure":
        """The charts that `save_plot` draws, as a matplotlib figure with an axes for each.

        Raises `InputError` if there is nothing to draw, as after a proof that holds.
        """
        figure: Figure = import_module("verified_dso.report.writing").figure_for(self)
        return figure
