"""A scenario as the public functions accept it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from verified_dso.designing.design import as_tuned
from verified_dso.files.scenarios.reader import read_scenario_file
from verified_dso.model.errors import InputError
from verified_dso.model.progress import stage
from verified_dso.model.scenario import Scenario

ScenarioSource = Scenario | str | os.PathLike[str]


@contextmanager
def opened(source: ScenarioSource, *, links_in_log: bool = False) -> Iterator[Scenario]:
    """The scenario, with tuned gains as numbers, so that no edit of it tunes them again.

    Faults that only show while working on it still name its file.
    """
    if isinstance(source, Scenario):
        yield as_tuned(source)
        return
    with stage(f"reading {source}"):
        scenario = read_scenario_file(source, links_in_log=links_in_log)
    try:
        yield as_tuned(scenario)
    except InputError as error:
        raise InputError(f"{os.fspath(source)}: {error}") from None
