"""One step at which the code and the paper differ, in words."""

from collections.abc import Iterator, Sequence

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.model.wording import counted, listed
from verified_dso.proving.witnesses.witness import (
    StepWitness,
    WitnessBlock,
    WitnessError,
    WitnessState,
)
from verified_dso.report.summary import Paragraph, Table

_MOST_REPORTS = 7
Row = tuple[str, ...]


def describe_witness(witness: StepWitness, code: str) -> Iterator[Paragraph | Table]:
    j, has_list = witness.block, scheme_named(witness.algorithm).tolerates_liars
    yield Paragraph(_setting(witness, code, has_faults=has_list))
    rows = [_row("the node holds", witness.state.blocks[j], has_age=witness.k is not None)]
    rows += [_row(f"node {it.sender} says", it.says[j]) for it in witness.inbox[:_MOST_REPORTS]]
    if (more := len(witness.inbox) - _MOST_REPORTS) > 0:
        rows.append((f"and {counted(more, 'more report')}", "", "", ""))
    rows += [_outcome(f"{code} gave", witness.code, j)]
    rows += [_outcome("the paper allows", witness.paper, j)]
    width = 4 if has_list else 3
    header = ("", "age", "estimate", "list, as sender: age, estimate")
    yield Table(header[:width], [row[:width] for row in rows])
    if isinstance(witness.code, WitnessError):
        yield Paragraph(f"The error was {witness.code.raises}.")
    if witness.only_ties:
        winner = "lower rank" if has_list else "earlier report"
        yield Paragraph(f"The paper lets a tie go either way. The proofs need the {winner} to win.")
    yield Paragraph("--json has this step in full, as `witness`.", "quiet")


def _setting(witness: StepWitness, code: str, *, has_faults: bool) -> str:
    j = witness.block
    facts = [] if witness.k is None else [f"k = {witness.k}"]
    if has_faults:
        facts += [f"f = {witness.faults}", *["refresh"] * witness.refresh]
    if len(witness.sizes) > 1:
        facts.append(f"j = {j}")
    facts += _plant(witness)
    if witness.preferred:
        facts.append(f"ties go to {listed([str(s) for s in witness.preferred], ' before ', 4)}")
    who = "a source" if witness.source and j in witness.source.blocks else "one node"
    when = "the start" if witness.k is None else "a step"
    return f"Here is {when} of {who}, on which {code} was run: {', '.join(facts)}."


def _plant(witness: StepWitness) -> Iterator[str]:
    """The block's own part of A, and its coupling to the blocks before."""
    j = witness.block
    start, stop = sum(witness.sizes[:j]), sum(witness.sizes[: j + 1])
    rows = witness.A[start:stop]
    yield f"A = {_vector([_vector(row[start:stop]) for row in rows])}"
    if any(entry for row in rows for entry in row[:start]):
        earlier = _vector([x for held in witness.state.blocks[:j] for x in held.estimate])
        coupling = _vector([_vector(row[:start]) for row in rows])
        yield f"coupled by {coupling} to its earlier estimates {earlier}"


def _vector(numbers: Sequence[object]) -> str:
    entries = [str(number) for number in numbers]
    return entries[0] if len(entries) == 1 else f"[{listed(entries, ' ', 4)}]"


def _row(what: str, held: WitnessBlock, *, has_age: bool = True) -> Row:
    entries = [f"{it.sender}: {it.age}, {_vector(it.estimate)}" for it in held.list]
    age = "ω" if held.age is None else str(held.age)
    return what, age if has_age else "", _vector(held.estimate), listed(entries, "; ", 5)


def _outcome(what: str, state: WitnessState | WitnessError, j: int) -> Row:
    if isinstance(state, WitnessError):
        return what, "an error", "", ""
    return _row(what, state.blocks[j]) if j < len(state.blocks) else (what, "nothing", "", "")
