"""`demo`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from verified_dso.api.audit import audit
from verified_dso.api.check import check
from verified_dso.api.examples import example
from verified_dso.api.prove import prove
from verified_dso.api.run import run
from verified_dso.api.search import search
from verified_dso.checking.gallery import MISTAKES
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.progress import stage
from verified_dso.model.records import Record, as_json
from verified_dso.model.verdict import Answer, Verdict, weakest
from verified_dso.report.audit_text import summarise_audit
from verified_dso.report.check_text import summarise_check
from verified_dso.report.prove_text import summarise_proofs
from verified_dso.report.run_text import summarise_run
from verified_dso.report.search_text import summarise_search
from verified_dso.report.summary import Summary
from verified_dso.report.terminal import show_stop

_FIRST_CLAIMS = ("delayed-form", "age-bound")
_SECOND_CLAIMS = ("resilient-age-bound", "convex-hull")


@dataclass(frozen=True)
class Stop:
    heading: str
    command: str
    """How to do the same from the command line."""
    expected: Verdict
    visit: Callable[[], Summary]


def _running(heading: str, name: str, expected: Verdict = "holds") -> Stop:
    command = f"examples {name} > {name}.toml && verified-dso run {name}.toml"
    return Stop(heading, command, expected, lambda: summarise_run(run(example(name))))


def _proving(heading: str, claims: tuple[str, ...], **sizes: Any) -> Stop:
    command = " ".join(["prove", *claims, *(f"--{key} {size}" for key, size in sizes.items())])
    return Stop(heading, command, "holds", lambda: summarise_proofs(prove(*claims, **sizes)))


def _checking(heading: str, mistake: str) -> Stop:
    wrong = MISTAKES[mistake]
    return Stop(
        heading,
        f"check --algorithm {wrong.algorithm} -- YOUR COMMAND",
        "violated",
        lambda: summarise_check(check(wrong.implementation, algorithm=wrong.algorithm, out=None)),
    )


TOUR = (
    _running("Averaging neighbours diverges on the paper's example", "paper-uniform", "violated"),
    _running("Algorithm 1 tracks an unstable satellite exactly", "satellite"),
    _running("Algorithm 2 does so against a liar", "satellite-attack"),
    _proving("Algorithm 1 on every small network", _FIRST_CLAIMS, nodes=3, window=2, steps=5),
    _proving(
        "Algorithm 2 against every liar on a small network",
        _SECOND_CLAIMS,
        nodes=5,
        sources=4,
        faults=1,
        window=1,
        steps=2,
    ),
    _proving("The same claims for every network and all time", _FIRST_CLAIMS + _SECOND_CLAIMS),
    _checking("Is my float implementation right? This one sorts a NaN", "sorts-nan"),
    Stop(
        "Can an adversary break this design? With one liar too many",
        "search --break total-faults --seed 1",
        "violated",
        lambda: summarise_search(search(breaking="total-faults", seed=1, workers=1, out=None)),
    ),
    Stop(
        "Do my plant and my network meet the assumptions?",
        "examples paper > paper.toml && verified-dso audit paper.toml",
        "holds",
        lambda: summarise_audit(audit(example("paper"))),
    ),
)


class DemoStop(Record):
    title: str
    verdict: Verdict
    expected: Verdict
    answer: str


class DemoResult(Answer):
    """The tour's verdict: `holds` when every stop, the failures too, came out as it should."""

    def __init__(self, visited: list[tuple[Stop, Summary]]) -> None:
        self.verdict: Verdict = weakest(_as_expected(*visit) for visit in visited)
        self.caveats = []
        self.stops = [
            DemoStop(at.heading, it.verdict, at.expected, it.headline) for at, it in visited
        ]

    def to_json(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "caveats": [], "stops": as_json(self.stops)}


def _as_expected(stop: Stop, summary: Summary) -> Verdict:
    if summary.verdict == "unknown":
        return "unknown"
    return "holds" if summary.verdict == stop.expected else "violated"


@checks_arguments
def demo(*, show: bool = False) -> DemoResult:
    """A short tour of the whole product on shipped examples. `show` prints each stop as it ends.

    It writes no files, and takes under a minute.

    >>> import verified_dso
    >>> assert verified_dso.demo(show=True)  # doctest: +SKIP
    """
    visited = []
    for number, stop in enumerate(TOUR, start=1):
        with stage(f"stop {number} of {len(TOUR)}"):
            summary = stop.visit()
        visited.append((stop, summary))
        if show:
            show_stop(f"{number}. {stop.heading}", f"verified-dso {stop.command}", summary)
    return DemoResult(visited)
