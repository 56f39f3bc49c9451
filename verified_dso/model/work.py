"""The meter for work that could go on too long.

Work is counted from sizes alone, in what would be microseconds on a laptop. A limit on that count
gives the same answer on every machine, as a limit on time would not.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from verified_dso.model.errors import LimitError

Work = float
"""About a microsecond: a round of a plain Python loop, or one small call into NumPy or flint."""

SECOND: Work = 1_000_000

FOR_A_REMARK: Work = SECOND
"""The allowance for a warning, or for a figure that is only shown."""
FOR_AN_EXTRA: Work = 3 * SECOND
"""For something that helps to act on a verdict, such as a harmful run or a repair."""
FOR_A_VERDICT: Work = 20 * SECOND
"""For a step without which the answer is unknown."""


def in_arrays(entries: float) -> Work:
    """NumPy's work on so many entries, one by one."""
    return entries / 100


def float_product(rows: int, inner: int, columns: int) -> Work:
    """One product of matrices of doubles."""
    return 1 + rows * inner * columns / 10_000


def ball_product(n: int, bits: int) -> Work:
    """One product of square matrices of balls, at that precision."""
    return 1 + n**3 * bits / 5000


class Meter:
    """An allowance of work. `task` names it in a refusal, as in "following the ages"."""

    def __init__(self, task: str, allowance: Work) -> None:
        self.task, self.allowance = task, allowance
        self.spent: Work = 0
        self._payer = _payer.get()

    @property
    def left(self) -> Work:
        return max(self.allowance - self.spent, 0)

    def affords(self, cost: Work) -> bool:
        return self.spent + cost <= self.allowance

    def rounds(self, cost: Work) -> int:
        """How many times what is left pays for that cost."""
        return int(self.left // max(cost, 1))

    def spend(self, cost: Work) -> None:
        """Pay before the work is done. Too much raises `LimitError`, and costs nothing."""
        if not self.affords(cost):
            raise LimitError(f"{self.task} would take too long")
        self.record(cost)

    def record(self, cost: Work) -> None:
        """Count work that is done whatever it costs."""
        self.spent += cost
        if self._payer is not None:
            self._payer.record(cost)

    @contextmanager
    def covering(self) -> Iterator[None]:
        """The meters that are made in this block count towards this one too.

        They keep their own allowances, so their answers are the same as anywhere else.
        """
        token = _payer.set(self)
        try:
            yield
        finally:
            _payer.reset(token)


_payer: ContextVar[Meter | None] = ContextVar("payer", default=None)
