"""Steps of given sizes, with seeded contents."""

from dataclasses import dataclass
from random import Random

from verified_dso.designing.coordinates import consecutive_spans
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.numbers import Rational
from verified_dso.proving.witnesses.listing import Held, Listed, Numbers, Sensing, State, Step


@dataclass(frozen=True)
class Sizes:
    """`ages` are where the ages cluster, and `first_node` is the least sender."""

    k: int
    faults: int = 0
    blocks: int = 1
    dimension: int = 1
    reports: int = 1
    ages: tuple[int, ...] = (0,)
    first_node: int = 0
    value: int = 0

    @property
    def numbers(self) -> int:
        """About how many a step of these sizes holds."""
        return (self.reports + 2 * self.faults + 3) * self.blocks * self.dimension


class _Drawing:
    def __init__(self, resilient: bool, sizes: Sizes, draw: Random) -> None:
        self.resilient, self.sizes, self.draw = resilient, sizes, draw
        self.spans = consecutive_spans([sizes.dimension] * sizes.blocks)
        self.n, self.room = self.spans[-1].stop, 2 * sizes.faults + 1 if resilient else 0
        self.senders = range(sizes.first_node, sizes.first_node + sizes.reports + self.room + 1)
        self.spread = draw.choice([2, 4, 2 * len(self.senders)])

    def numbers(self, count: int) -> Numbers:
        most = 9 + 2 * len(self.senders)
        return tuple(Rational(self.sizes.value + self.draw.randint(1, most)) for _ in range(count))

    def matrix(self, rows: int, columns: int, filled: int | None = None) -> Matrix:
        width = columns if filled is None else filled
        cells = [(at < width) * self.draw.randint(1, 3) for at in [*range(columns)] * rows]
        return Matrix(rows, columns, cells)

    def age(self, least: int = 0) -> int:
        age = self.draw.choice(self.sizes.ages) + self.draw.randrange(self.spread)
        return max(min(age, self.sizes.k), least)

    def plant(self) -> Matrix:
        size, A = self.sizes.dimension, identity(self.n) * 2
        for row in range(self.n):
            start = row - row % size
            for at in range(start if self.resilient else 0, start + size):
                A[row, at] += at != row and self.draw.randint(0, 3) > 0
        return A

    def own(self) -> Held:
        estimate, draw = self.numbers(self.sizes.dimension), self.draw
        if not self.resilient:
            return Held(draw.choice([None, self.age(1), self.age(1)]), estimate)
        listed = draw.sample(self.senders, draw.choice([self.room, draw.randint(0, self.room)]))
        entries = tuple(Listed(s, self.age(1), self.numbers(len(estimate))) for s in listed)
        full = len(entries) == self.room
        return Held(max(entry.age for entry in entries) if full else None, estimate, entries)

    def said(self) -> Held:
        odd = [None, -1, self.sizes.k, self.sizes.k + 1] if self.resilient else [None]
        age = self.draw.choice(odd) if self.draw.random() < 0.25 else self.age()
        return Held(age, self.numbers(self.sizes.dimension))

    def sensing(self, A: Matrix) -> Sensing:
        j = self.draw.choice([self.sizes.blocks - 1, self.draw.randrange(self.sizes.blocks)])
        span = self.spans[j]
        if self.resilient:
            size = len(span) + 1
            parts = (size, self.n), (size, size), (1, size), (size, 1)
            return Sensing({j: range(1, size)}, *(self.matrix(*shape) for shape in parts))
        C = self.matrix(1, self.n, span.stop)
        return Sensing({j: span}, identity(self.n), A, C, self.matrix(self.n, 1))

    def step(self) -> Step:
        sizes, draw, A = self.sizes, self.draw, self.plant()
        sensing = self.sensing(A) if draw.random() < 0.25 else None
        own = [self.own() for _ in self.spans]
        for j in sensing.blocks if sensing else ():
            own[j] = Held(0, own[j].estimate)
        local = self.numbers(sensing.A.nrows()) if sensing and self.resilient else None
        heard = sorted(draw.sample(self.senders, sizes.reports))
        preferred = draw.sample(self.senders, draw.randint(0, len(self.senders)))
        return Step(
            resilient=self.resilient,
            k=None if draw.random() < 0.08 else sizes.k,
            node=self.senders.stop,
            nodes=self.senders.stop + 1,
            A=A,
            spans=self.spans,
            own=State(tuple(own), local),
            inbox=[(sender, [self.said() for _ in self.spans]) for sender in heard],
            sensing=sensing,
            y=self.numbers(1) if sensing else (),
            faults=sizes.faults if self.resilient else 0,
            refresh=self.resilient and draw.random() < 0.3,
            preferred=tuple(preferred) if draw.random() < 0.3 else (),
        )


def drawn_step(resilient: bool, sizes: Sizes, draw: Random) -> Step:
    return _Drawing(resilient, sizes, draw).step()
