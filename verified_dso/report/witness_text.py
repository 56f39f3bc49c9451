"""One step at which the code and the paper differ, in words."""

from collections.abc import Iterator, Sequence

from verified_dso.model.wording import counted, listed
from verified_dso.proving.witnesses.listing import Held, Numbers, State, Step
from verified_dso.proving.witnesses.witness import StepWitness
from verified_dso.report.summary import Paragraph, Table

_MOST_REPORTS = 7
Row = tuple[str, ...]


def describe_witness(witness: StepWitness, code: str) -> Iterator[Paragraph | Table]:
    step, j = witness._step, witness.block
    yield Paragraph(_setting(step, j, code))
    rows = [_row("the node holds", step.own.blocks[j], step)]
    rows += [_row(f"node {s} says", said[j], step) for s, said in step.inbox[:_MOST_REPORTS]]
    if (more := len(step.inbox) - _MOST_REPORTS) > 0:
        rows.append((f"and {counted(more, 'more report')}", "", "", ""))
    rows += [_outcome(f"{code} gave", witness._code, step, j)]
    rows += [_outcome("the paper allows", witness._paper, step, j)]
    width = 4 if step.resilient else 3
    header = ("", "age", "estimate", "list, as sender: age, estimate")
    yield Table(header[:width], [row[:width] for row in rows])
    if isinstance(witness._code, str):
        yield Paragraph(f"The error was {witness._code}.")
    if witness.only_ties:
        winner = "lower rank" if step.resilient else "earlier report"
        yield Paragraph(f"The paper lets a tie go either way. The proofs need the {winner} to win.")
    yield Paragraph("--json has this step in full, as `witness`.", "quiet")


def _setting(step: Step, j: int, code: str) -> str:
    span = step.spans[j]
    facts = [] if step.k is None else [f"k = {step.k}"]
    if step.resilient:
        facts += [f"f = {step.faults}", *["refresh"] * step.refresh]
    if len(step.spans) > 1:
        facts.append(f"j = {j}")
    block = [_vector([step.A[row, at] for at in span]) for row in span]
    facts.append(f"A = {block[0] if len(span) == 1 else _vector(block)}")
    if not step.resilient and any(step.A[row, at] for row in span for at in range(span.start)):
        earlier = _vector([x for held in step.own.blocks[:j] for x in held.estimate])
        coupling = _vector([_vector([step.A[row, at] for at in range(span.start)]) for row in span])
        facts.append(f"coupled by {coupling} to its earlier estimates {earlier}")
    if step.preferred:
        facts.append(f"ties go to {listed([str(s) for s in step.preferred], ' before ', 4)}")
    who = "a source" if step.sensing and j in step.sensing.blocks else "one node"
    when = "the start" if step.k is None else "a step"
    return f"Here is {when} of {who}, on which {code} was run: {', '.join(facts)}."


def _vector(numbers: Sequence[object] | Numbers) -> str:
    entries = [str(number) for number in numbers]
    return entries[0] if len(entries) == 1 else f"[{listed(entries, ' ', 4)}]"


def _row(what: str, held: Held, step: Step) -> Row:
    entries = [f"{s}: {age}, {_vector(value)}" for s, age, value in held.entries]
    age = "" if step.k is None and what.endswith("holds") else "ω" if held.age is None else held.age
    return what, str(age), _vector(held.estimate), listed(entries, "; ", 5)


def _outcome(what: str, state: State | str, step: Step, j: int) -> Row:
    if isinstance(state, str) or j >= len(state.blocks):
        return what, "an error" if isinstance(state, str) else "nothing", "", ""
    return _row(what, state.blocks[j], step)
