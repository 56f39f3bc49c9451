"""How old information can be, and when deadbeat gains must have made every error zero."""

from collections.abc import Sequence
from dataclasses import dataclass

from verified_dso.designing.rates import delta, delta_bar
from verified_dso.model.intervals import Intervals
from verified_dso.model.numbers import ZERO, Rational


@dataclass(frozen=True)
class AgeLaw:
    """Each interval brings fresh information to at least one more of the `hops` other nodes."""

    intervals: Intervals
    hops: int
    """N - 1 for Algorithm 1, and M = N - |S| for Algorithm 2."""
    stale_start: bool = False
    """Algorithm 2 as published: an entry from Case 1 may be stale until t_{2M}."""

    @property
    def triggered_by(self) -> int:
        return self.intervals.boundary(self.hops)

    @property
    def _warm_up(self) -> int:
        return 2 * self.hops if self.stale_start else self.hops

    def paper_bound(self, k: int) -> int | None:
        """Lemmas 4 and 6, as sharp as their proofs; needs (C1). None while ω is still allowed."""
        if k < self.triggered_by:
            return None
        bound = 2 * self.hops * self.intervals.length_at(k)
        q = self.intervals.index(k)
        if self.hops and not self.stale_start and (q % self.hops, k) == (0, self._boundary(q)):
            return min(bound, k - self._boundary(q - self.hops))
        return bound

    def tight_bound(self, k: int) -> int | None:
        """In interval q, information dates from t_{q-hops} or later. Needs no (C1)."""
        q = self.intervals.index(k)
        if q < self.hops:
            return None
        if self.hops == 0:
            return 0
        return k if q < self._warm_up else k - self._boundary(q - self.hops)

    def linear_bound(self) -> tuple[Rational, Rational]:
        """A slope below 1 and an offset with age ≤ slope·k + offset, counting ω as age k."""
        intervals, spanned = self.intervals, max(self.hops + 1, self._warm_up)
        if self.hops == 0:
            return ZERO, ZERO
        if intervals.longest is not None:
            return ZERO, Rational(spanned * intervals.longest - 1)
        # t_{q+1} + b/s ≤ (1 + s)(t_q + b/s), applied once for each interval that an age spans.
        s = self._spare_growth()
        slope = 1 - (1 + s) ** -spanned
        return slope, slope * intervals.intercept(s) / s

    def constant_bound(self) -> int | None:
        """On every age at every step, counting ω as age k. None: the ages may grow for ever."""
        slope, offset = self.linear_bound()
        return None if slope else int(offset.ceil())

    def paper_deadline(self, settling: Sequence[int]) -> int:
        """τ̄_N of Proposition 1, given each source's nilpotency index. Needs (C1) and (C2)."""
        deadline = 0
        for steps in settling:
            deadline = max(self.triggered_by, self._paper_dated_from(deadline + steps))
        return deadline

    def tight_deadline(self, settling: Sequence[int]) -> int:
        """The same from the tight bound, for any intervals at all."""
        deadline = 0
        for steps in settling:
            deadline += steps
            if self.hops:
                first_after = self.intervals.index(deadline - 1) + 1
                deadline = self._boundary(max(first_after + self.hops, self._warm_up))
        return deadline

    def _boundary(self, q: int) -> int:
        return self.intervals.boundary(q)

    def _spare_growth(self) -> Rational:
        """A little more than limsup g(k)/k, and within (C2) if that is."""
        exact = delta(self.intervals, self.hops)
        if exact >= 1:
            return self.intervals.growth * Rational(17, 16)
        return delta_bar(exact) / (2 * self.hops)

    def _paper_dated_from(self, date: int) -> int:
        """The least τ with k - 2·hops·g(k) ≥ date for all k ≥ τ."""
        intervals, factor = self.intervals, 2 * self.hops
        if self.hops == 0:
            return date
        s = ZERO if intervals.longest is not None else self._spare_growth()
        surely = int(((date + factor * intervals.intercept(s)) / (1 - factor * s)).ceil())
        for q in range(intervals.index(surely), -1, -1):
            span = intervals.span(q)
            needed = date + factor * (span.stop - span.start)
            if needed > span.start:
                return min(needed, span.stop)
        raise AssertionError("the first interval starts at 0, before any date")
