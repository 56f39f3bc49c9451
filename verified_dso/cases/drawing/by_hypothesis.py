"""Choices made by hypothesis, which varies them and can climb toward a target."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from hypothesis import strategies as st

from verified_dso.cases.drawing.choices import Chooser

T = TypeVar("T")

# Hypothesis favours integers that it finds in the source of imported modules, so what a seed gives
# would depend on the process. No module has one this far out, and draws here are uniform.
_FAR_OUT = 3**40
# Hypothesis gives up on a case with too many draws, so the rest follow from one drawn seed.
_MOST_DRAWS = 300


@lru_cache(maxsize=1024)
def _integers(count: int) -> st.SearchStrategy[int]:
    return st.integers(_FAR_OUT, _FAR_OUT + count - 1)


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
