"""Choices made by hypothesis, which varies them and can climb toward a target."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, configuration
from hypothesis import strategies as st

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.files.output import scratch_folder

T = TypeVar("T")

# Hypothesis favours integers that it finds in the source of imported modules, so what a seed gives
# would depend on the process. No module has one this far out, and draws here are uniform.
_FAR_OUT = 3**40
# It passes over small ones, and those shrink well too.
_NEVER_FAVOURED, _BASE = 100, 64
# Hypothesis gives up on a case with too many draws, so the rest follow from one drawn seed.
_MOST_DRAWS = 300


@lru_cache(maxsize=1024)
def _integers(count: int) -> st.SearchStrategy[int]:
    return st.integers(_FAR_OUT, _FAR_OUT + count - 1)


def numbers_below(count: int) -> st.SearchStrategy[int]:
    """From 0, to which they shrink. A large one is drawn digit by digit."""
    if count <= _NEVER_FAVOURED:
        return st.integers(0, count - 1)
    digits = st.tuples(numbers_below(-(-count // _BASE)), st.integers(0, _BASE - 1))
    return digits.map(lambda drawn: min(drawn[0] * _BASE + drawn[1], count - 1))


def chooser(draw: Callable[[st.SearchStrategy[int]], int]) -> Chooser:
    drawn = Chooser(lambda count: draw(_integers(count)) - _FAR_OUT)
    draws, rest = 0, None

    def below(count: int) -> int:
        nonlocal draws, rest
        if count == 1:
            return 0
        draws += 1
        if draws <= _MOST_DRAWS and count < 2**64:
            return drawn.below(count)
        rest = rest or drawn.scattered()
        return rest.below(count)

    return Chooser(below)


def from_choices(build: Callable[[Chooser], T]) -> st.SearchStrategy[T]:
    @st.composite
    def built(draw: st.DrawFn) -> T:
        return build(chooser(draw))

    return built()


def own_settings(examples: int, phases: Sequence[Phase]) -> hypothesis.settings:
    """For a seeded run of ours, whatever profile the user's own tests have loaded."""
    return hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=examples,
        phases=phases,
        database=None,
        deadline=None,
        derandomize=False,
        backend="hypothesis",
        report_multiple_bugs=False,
        suppress_health_check=tuple(HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )


@contextmanager
def no_litter() -> Iterator[None]:
    """Keep hypothesis's caches out of the user's folder, unless it has a home already."""
    where: object = configuration.storage_directory(intent_to_write=False)
    usual = str(getattr(where, "path", where))
    if os.path.isdir(usual):
        yield
        return
    with scratch_folder() as home:
        configuration.set_hypothesis_home_dir(home)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(usual)
