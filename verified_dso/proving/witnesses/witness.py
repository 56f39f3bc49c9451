"""One step at which the code and the paper differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from verified_dso.model.matrices import Matrix
from verified_dso.model.records import Record, fraction
from verified_dso.proving.witnesses.listing import Held, NodeStep, Numbers, Sensing, State

Fractions = tuple[Fraction, ...]
Whole = int | str | None
"""A wrong rule can put anything where an int belongs. That is given as its `repr`."""


class WitnessEntry(Record):
    sender: Whole
    age: Whole
    estimate: Fractions


class WitnessBlock(Record):
    """What is held or said about one block. An age of None is ω."""

    age: Whole
    estimate: Fractions
    list: tuple[WitnessEntry, ...]


class WitnessState(Record):
    """`local` is the state of a source's own observer, under Algorithm 2."""

    blocks: tuple[WitnessBlock, ...]
    local: Fractions | None


class WitnessError(Record):
    raises: str


class WitnessReport(Record):
    sender: int
    says: tuple[WitnessBlock, ...]


class WitnessSource(Record):
    blocks: tuple[int, ...]
    A: tuple[Fractions, ...]
    C: tuple[Fractions, ...]
    L: tuple[Fractions, ...]
    y: Fractions


class StepWitness(Record):
    """One node's `state` and `inbox`, what the real `code` gave, and what the `paper` allows.

    `k` is None for the start. `block` is the first that differs, from 0. `only_ties` says that the
    paper allows the code's answer too, by another way to break a tie than the proofs fix.
    """

    algorithm: str
    k: int | None
    block: int
    A: tuple[Fractions, ...]
    sizes: tuple[int, ...]
    faults: int
    refresh: bool
    preferred: tuple[int, ...]
    source: WitnessSource | None
    state: WitnessState
    inbox: tuple[WitnessReport, ...]
    code: WitnessState | WitnessError
    paper: WitnessState
    only_ties: bool


@dataclass(frozen=True)
class StepDeparture:
    """A witness as it is found and shrunk. `code` is text if the code raises."""

    step: NodeStep
    code: State | str
    paper: State
    only_ties: bool = False

    @property
    def block(self) -> int:
        if isinstance(self.code, str):
            return len(self.paper.blocks) - 1
        pairs = enumerate(zip(self.code.blocks, self.paper.blocks, strict=False))
        shorter = min(len(self.code.blocks), len(self.paper.blocks) - 1)
        return next((j for j, (one, other) in pairs if one != other), shorter)

    def as_witness(self) -> StepWitness:
        step = self.step
        return StepWitness(
            algorithm=step.listing.algorithm,
            k=step.k,
            block=self.block,
            A=_rows(step.A),
            sizes=tuple(map(len, step.spans)),
            faults=step.faults,
            refresh=step.refresh,
            preferred=tuple(step.preferred),
            source=None if step.sensing is None else _source(step.sensing, step.y),
            state=_state(step.own),
            inbox=tuple(WitnessReport(sender, _blocks(said)) for sender, said in step.inbox),
            code=WitnessError(self.code) if isinstance(self.code, str) else _state(self.code),
            paper=_state(self.paper),
            only_ties=self.only_ties,
        )


def _fractions(numbers: Numbers) -> Fractions:
    return tuple(map(fraction, numbers))


def _rows(matrix: Matrix) -> tuple[Fractions, ...]:
    return tuple(_fractions(tuple(row)) for row in matrix.tolist())


def _source(sensing: Sensing, y: Numbers) -> WitnessSource:
    A, C, L = map(_rows, (sensing.A, sensing.C, sensing.L))
    return WitnessSource(tuple(sensing.blocks), A, C, L, _fractions(y))


def _whole(value: object) -> Whole:
    return value if value is None or type(value) is int else repr(value)


def _blocks(blocks: Sequence[Held]) -> tuple[WitnessBlock, ...]:
    def block(held: Held) -> WitnessBlock:
        entries = (
            WitnessEntry(_whole(s), _whole(age), _fractions(x)) for s, age, x in held.entries
        )
        return WitnessBlock(_whole(held.age), _fractions(held.estimate), tuple(entries))

    return tuple(map(block, blocks))


def _state(state: State) -> WitnessState:
    local = None if state.local is None else _fractions(state.local)
    return WitnessState(_blocks(state.blocks), local)
