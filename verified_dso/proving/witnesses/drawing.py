"""Steps of given sizes, with seeded contents."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from itertools import product
from random import Random
from typing import ClassVar

from verified_dso.designing.coordinates import consecutive_spans
from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.numbers import Rational
from verified_dso.proving.witnesses.listing import (
    Held,
    Listing,
    NodeStep,
    Numbers,
    Sensing,
    State,
)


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


class Drawing(ABC):
    listing: ClassVar[Listing]

    def __init__(self, sizes: Sizes, draw: Random) -> None:
        self.sizes, self.draw = sizes, draw
        self.spans = consecutive_spans([sizes.dimension] * sizes.blocks)
        self.n = self.spans[-1].stop
        self.senders = range(sizes.first_node, sizes.first_node + sizes.reports + self.room + 1)
        self.spread = draw.choice([2, 4, 2 * len(self.senders)])

    @property
    @abstractmethod
    def room(self) -> int:
        """How many places a node's list has."""

    @abstractmethod
    def columns(self, block: range) -> range:
        """Those in which the block's rows of A may be other than zero."""

    @abstractmethod
    def own(self) -> Held: ...

    @abstractmethod
    def odd_ages(self) -> list[int | None]:
        """The ages in a report that the rule treats in a way of their own."""

    @abstractmethod
    def sensing(self, A: Matrix, j: int) -> Sensing:
        """A source of block j."""

    @abstractmethod
    def with_options(self, step: NodeStep) -> NodeStep:
        """With the settings that only this algorithm has."""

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
        A = identity(self.n) * 2
        for span in self.spans:
            for row, at in product(span, self.columns(span)):
                A[row, at] += at != row and self.draw.randint(0, 3) > 0
        return A

    def said(self) -> Held:
        age = self.draw.choice(self.odd_ages()) if self.draw.random() < 0.25 else self.age()
        return Held(age, self.numbers(self.sizes.dimension))

    def step(self) -> NodeStep:
        sizes, draw, A, sensing = self.sizes, self.draw, self.plant(), None
        if draw.random() < 0.25:
            sensing = self.sensing(A, draw.choice([sizes.blocks - 1, draw.randrange(sizes.blocks)]))
        own = [self.own() for _ in self.spans]
        for j in sensing.blocks if sensing else ():
            own[j] = Held(0, own[j].estimate)
        local = self.numbers(sensing.A.nrows()) if sensing and sensing.view is not None else None
        heard = sorted(draw.sample(self.senders, sizes.reports))
        preferred = draw.sample(self.senders, draw.randint(0, len(self.senders)))
        step = NodeStep(
            listing=self.listing,
            k=None if draw.random() < 0.08 else sizes.k,
            node=self.senders.stop,
            nodes=self.senders.stop + 1,
            A=A,
            spans=self.spans,
            own=State(tuple(own), local),
            inbox=[(sender, [self.said() for _ in self.spans]) for sender in heard],
            sensing=sensing,
            y=self.numbers(1) if sensing else (),
        )
        step = self.with_options(step)
        return replace(step, preferred=tuple(preferred)) if draw.random() < 0.3 else step
