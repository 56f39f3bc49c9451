"""A result, written to a file of some kind. Each writer loads only when it is asked for."""

import os
from typing import TYPE_CHECKING

from verified_dso.claims.shown_run import ShownRun
from verified_dso.files.output import write_whole
from verified_dso.files.text.decoding import FilePath, shown_path
from verified_dso.model.errors import InputError, LimitError
from verified_dso.report.charts.building import charts_of, shown_run
from verified_dso.report.destinations import Kind, require_firmware_folder, require_writable
from verified_dso.report.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NothingToShowError(InputError):
    """The result carries no run, as after a proof that holds."""


def write_report(path: FilePath, summary: Summary, result: object) -> None:
    from verified_dso.report.page.document import page

    run = _run_for(path, result)
    write_whole(path, page(summary, charts_of(result, run), run))


def write_plot(path: FilePath, result: object) -> None:
    charts = charts_of(result, _run_for(path, result))
    if not charts:
        raise NothingToShowError(f"{shown_path(path)}: not written: this answer has no run to draw")
    from verified_dso.report.charts.image_file import draw

    write_whole(path, draw(charts, os.fspath(path).lower().rpartition(".")[2]))


def figure_for(result: object) -> "Figure":
    charts = charts_of(result, shown_run(result))
    if not charts:
        raise NothingToShowError("this answer has no run to draw", kind="nothing-to-show")
    from verified_dso.report.charts.image_file import figure_of

    return figure_of(charts)


def write_export(path: FilePath, kind: Kind, result: object, *, rounded: bool) -> None:
    from verified_dso.report.exports.csv_table import csv_table
    from verified_dso.report.exports.itf import itf_trace

    run = _run_for(path, result)
    if run is None:
        raise NothingToShowError(f"{shown_path(path)}: not written: this answer has no run")
    trace = run.trace
    try:
        content = csv_table(trace, exact=not rounded) if kind == "csv" else itf_trace(trace)
    except LimitError as limit:
        raise LimitError(f"{shown_path(path)}: not written: {limit}") from None
    write_whole(path, content)


def write_design(path: FilePath, result: object) -> None:
    from verified_dso.designing.design import with_gains_kept
    from verified_dso.designing.design_result import DesignResult, checked_design_of
    from verified_dso.report.exports.c_header import c_header
    from verified_dso.report.exports.design_arrays import mat_file, npz_file

    assert isinstance(result, DesignResult)
    checked = checked_design_of(result)
    require_writable(path, checked.scenario.files)
    if os.fspath(path).lower().endswith(".toml"):
        from verified_dso.files.scenarios.writer import save_scenario

        save_scenario(with_gains_kept(checked.scenario, checked.design), path)
        return
    writers = {"npz": npz_file, "mat": mat_file, "h": c_header}
    writer = writers[os.fspath(path).lower().rpartition(".")[2]]
    try:
        content = writer(checked.scenario, checked.design)
    except InputError as error:
        raise error.reworded(f"{shown_path(path)}: not written: {error}") from None
    write_whole(path, content)


def write_firmware(folder: FilePath, result: object) -> None:
    from verified_dso.designing.design_result import DesignResult, checked_design_of
    from verified_dso.report.exports.firmware import firmware_files

    assert isinstance(result, DesignResult)
    checked = checked_design_of(result)
    require_firmware_folder(folder, checked.scenario.files)
    try:
        files = firmware_files(checked.scenario, checked.design)
    except InputError as error:
        raise error.reworded(f"{shown_path(folder)}: not written: {error}") from None
    for name, content in files.items():
        write_whole(os.path.join(folder, name), content)


def _run_for(path: FilePath, result: object) -> ShownRun | None:
    """The result's run, once it is clear that `path` is none of the files behind it."""
    run = shown_run(result)
    require_writable(path, () if run is None else run.trace.scenario.files)
    return run
