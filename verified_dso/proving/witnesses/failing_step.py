"""From a contract that fails to a step that shows it.

The solver's model gives the sizes and ages. It leaves most of a list or an inbox open, so those are
drawn, and a step counts only once the real code has been run on it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, permutations
from random import Random
from typing import Any

from verified_dso.proving.witnesses.drawing import Sizes
from verified_dso.proving.witnesses.listing import NodeStep, allowed
from verified_dso.proving.witnesses.subject import RealNode
from verified_dso.proving.witnesses.witness import StepDeparture

_SMALL_DRAWS, _LARGE_DRAWS, _MOST_NUMBERS = 500, 250, 6_000
_MOST = {"faults": 300, "blocks": 130, "dimension": 130, "reports": 2_500, "first_node": 5_000}
_MOST_TIED = 6


def _sizes(
    model: Mapping[str, Sequence[int]], marks: Sequence[int], draw: Random
) -> Iterator[Sizes]:
    def small(most: int) -> Sizes:
        blocks, dimension = (draw.randint(1, 1 + most // part) for part in (2, 3))
        faults, reports = draw.randint(0, min(most, 2)), draw.randint(0, 1 + most)
        return Sizes(draw.randint(1, 3 + most), faults, blocks, dimension, reports)

    for count in range(_SMALL_DRAWS):
        yield small(count * 7 // _SMALL_DRAWS)
    for _ in range(_LARGE_DRAWS):
        large: dict[str, Any] = {}
        for role in ("k", "ages", "value", *_MOST):
            offered = model.get(role, ()) if draw.random() < 0.5 else marks
            fitting = [size for size in offered if 2 < size <= _MOST.get(role, size)]
            if fitting and draw.random() < 0.4:
                large[role] = draw.choice(fitting) + draw.randint(0, 3)
        if "ages" in large:
            large["ages"] = (large["ages"] - 1, *[0] * draw.randint(0, 1))
            large["k"] = max(large.get("k", 0), large["ages"][0] + draw.randint(1, 9))
        sizes = replace(small(3), **large)
        sizes = replace(sizes, reports=max(sizes.reports, draw.randint(0, 2 * sizes.faults + 2)))
        if sizes.numbers <= _MOST_NUMBERS and sizes.blocks * sizes.dimension <= _MOST["blocks"] + 3:
            yield sizes


def _simpler(step: NodeStep) -> Iterator[NodeStep]:
    if step.preferred:
        yield replace(step, preferred=())
        yield replace(step, preferred=step.preferred[:-1])
    if step.refresh:
        yield replace(step, refresh=False)
    count = chunk = len(step.inbox)
    while chunk and (chunk > 1 or count <= 16):
        for start in islice(range(0, count, chunk), 16):
            yield replace(step, inbox=[*step.inbox[:start], *step.inbox[start + chunk :]])
        chunk //= 2


def shrunk(subject: RealNode, witness: StepDeparture) -> StepDeparture:
    """With as few reports as will do, and marked if it is only about a tie."""
    while found := next(filter(None, map(subject.departs, _simpler(witness.step))), None):
        witness = found
    step = witness.step
    listed = (entry.sender for entry in step.own.blocks[witness.block].entries)
    senders = sorted({*listed, *(sender for sender, _ in step.inbox)})
    if isinstance(witness.code, str) or len(senders) > _MOST_TIED:
        return witness
    gave = witness.code.blocks[witness.block : witness.block + 1]
    others = (allowed(replace(step, preferred=order)) for order in permutations(senders))
    same_rest = witness.code.local == witness.paper.local
    return replace(
        witness, only_ties=same_rest and any((s.blocks[witness.block],) == gave for s in others)
    )


def find_witness(
    subject: RealNode, model: Mapping[str, Sequence[int]], marks: Sequence[int]
) -> StepDeparture | None:
    """`model` has sizes by their names in `Sizes`. A step that no tie explains is preferred."""
    draw, tied = Random(0), list[StepDeparture]()
    for sizes in _sizes(model, marks, draw):
        if (witness := subject.departs(subject.drawn_step(sizes, draw))) is not None:
            tied.append(shrunk(subject, witness))
            if not tied[-1].only_ties:
                return tied[-1]
            if len(tied) > 12:
                break
    return tied[0] if tied else None
