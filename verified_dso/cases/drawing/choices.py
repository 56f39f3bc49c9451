"""The choices that a scenario is built from. In each of them the first option is the simplest."""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Chooser:
    """`below(n)` gives a number from 0 to n - 1: from a seed, or as hypothesis likes."""

    def __init__(self, below: Callable[[int], int]) -> None:
        self.below = below

    @staticmethod
    def seeded(seed: int | str) -> "Chooser":
        return Chooser(Random(seed).randrange)

    def scattered(self) -> "Chooser":
        """One whose choices all follow from a single choice of this one."""
        return Chooser.seeded(self.below(2**60))

    def between(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def among(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def one_in(self, count: int) -> bool:
        return self.below(count) == count - 1

    def several(self, options: Sequence[T], count: int) -> list[T]:
        """That many, with repeats, from one draw."""
        code, chosen = self.below(len(options) ** count), []
        for _ in range(count):
            code, place = divmod(code, len(options))
            chosen.append(options[place])
        return chosen

    def sample(self, options: Sequence[T], count: int | None = None) -> list[T]:
        """That many different ones in some order, from one draw. By default all of them."""
        left = list(options)
        count = len(left) if count is None else min(count, len(left))
        code, chosen = self.below(math.perm(len(left), count)), []
        for _ in range(count):
            code, place = divmod(code, len(left))
            chosen.append(left.pop(place))
        return chosen
