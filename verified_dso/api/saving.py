"""`save_report`, `save_plot` and `export_run`."""

import os

from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError
from verified_dso.report.destinations import kind_of
from verified_dso.report.screens import summarise
from verified_dso.report.writing import write_export, write_plot, write_report


@checks_arguments
def save_report(result: object, path: str | os.PathLike[str]) -> None:
    """Write the result of `run`, `check`, `search`, `prove` or `audit` as one HTML page.

    The page is self-contained. It gives the verdict, and for a run or a counterexample the errors,
    the ages and a step-by-step view. Raises `InputError` if the file cannot be written.

    >>> import pathlib, tempfile, verified_dso
    >>> result = verified_dso.run(verified_dso.example("paper"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     verified_dso.save_report(result, f"{folder}/paper.html")
    ...     "<title>holds: " in pathlib.Path(folder, "paper.html").read_text(encoding="utf-8")
    True
    """
    _require_result(result)
    kind_of(path, "report")
    write_report(path, summarise(result), result)


@checks_arguments
def save_plot(result: object, path: str | os.PathLike[str]) -> None:
    """Draw the errors and ages of a result's run, as PNG, SVG or PDF by the path's suffix.

    Raises `InputError` if the result has no run to draw, or the file cannot be written.

    >>> import pathlib, tempfile, verified_dso
    >>> result = verified_dso.run(verified_dso.example("paper"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     verified_dso.save_plot(result, f"{folder}/paper.pdf")
    ...     pathlib.Path(folder, "paper.pdf").read_bytes()[:4]
    b'%PDF'
    """
    _require_result(result)
    kind_of(path, "plot")
    write_plot(path, result)


@checks_arguments
def export_run(result: object, path: str | os.PathLike[str], *, rounded: bool = False) -> None:
    """Write a result's exact run as CSV (`.csv`) or in the Informal Trace Format (`.itf.json`).

    `rounded` leaves the exact fractions out of a CSV file. Raises `InputError` if the result has
    no run or the file cannot be written, and `LimitError` if it would be too large.

    >>> import pathlib, tempfile, verified_dso
    >>> result = verified_dso.run(verified_dso.example("paper"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     verified_dso.export_run(result, f"{folder}/paper.csv", rounded=True)
    ...     pathlib.Path(folder, "paper.csv").read_text().splitlines()[:2]
    ['node,k,age_1,log10_error,error,estimate_1,x_1,format', '1,0,0,0.0,1,0,1,1']
    """
    _require_result(result)
    kind = kind_of(path, "csv", "itf")
    if rounded and kind != "csv":
        raise InputError("rounded: only CSV can be rounded; ITF has no decimals")
    write_export(path, kind, result, rounded=rounded)


def _require_result(result: object) -> None:
    name = type(result).__name__
    if name not in ("RunResult", "CheckResult", "SearchResult", "ProveResult", "AuditResult"):
        raise InputError(
            f"result: expected what run, check, search, prove or audit returns, not {name}"
        )
