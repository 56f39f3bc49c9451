"""What is true of a loop that keeps the best item so far, such as a running maximum.

These are ordinary lemmas, by induction over the loop. One that is false only fails.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from verified_dso.proving.kernel.logic import Fact, lemma, recursion
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.frames import Note, Recurrence
from verified_dso.proving.kernel.symbolic.values import PLACE, ZERO
from verified_dso.proving.kernel.terms import (
    Symbol,
    Term,
    all_of,
    below,
    implies,
    ite,
    rebuild,
    subterms,
)
from verified_dso.proving.theory.code.instances import instances


def _replaced(root: Term, old: Sequence[Term], new: Sequence[Term]) -> Term:
    done = {id(one): other for one, other in zip(old, new, strict=True)}
    for term in subterms([root]):
        if id(term) not in done and any(id(part) in done for part in term.args):
            done[id(term)] = rebuild(term, [done.get(id(part), part) for part in term.args])
    return done.get(id(root), root)


def _selects(value: Term, state: Term, loop: Recurrence) -> bool:
    """Whether each branch keeps the state, or replaces it by what does not depend on it."""
    if value.op == "ite":
        return all(_selects(branch, state, loop) for branch in value.args[1:])
    uses_state = any(part is held for part in subterms([value]) for held in loop.states)
    return value is state or not uses_state


def _invariants(execution: Execution, loop: Recurrence) -> Iterator[tuple[Note, Fact]]:
    index, states, name = loop.index, loop.states, loop.states[0].op
    assert isinstance(name, Symbol)
    earlier = {index.value: index - 1}

    def taking(at: Term, start: Sequence[Term]) -> list[Term]:
        then = [state(**{index.value: at}) for state in states]
        return [_replaced(value(**{index.value: at}), then, start) for value in loop.following]

    def holds(values: Sequence[Term]) -> Term:
        return all_of(state == value for state, value in zip(states, values, strict=True))

    last, unfold = recursion(
        f"{name.name}.last",
        states[0].args,
        ZERO - 1,
        lambda before: ite(holds([state(**earlier) for state in states]), before, index - 1),
    )
    taken = below(last, index) & holds(taking(last, loop.first)) & ~holds(loop.first)
    origin = ite(last < 0, holds(loop.first), taken)
    stays = implies(below(PLACE, index), holds(taking(PLACE, states)))
    for suffix, says, claim, note in (
        ("origin", "it is the first value or an item", origin, Note(states[0], origin, (), True)),
        ("best", "no item so far would replace it", stays, Note(last, stays, [stays])),
    ):
        yield (
            note,
            lemma(
                f"{name.name}-{suffix}",
                f"a loop keeps the best so far: {says}",
                given=execution.when & (index >= 0) & (index <= loop.length),
                claim=claim,
                by=[unfold, instances(execution, states)],
                decreasing=[index],
                assuming=[earlier],
            ),
        )


@cache
def invariants(execution: Execution) -> dict[Note, Fact]:
    """For each such loop in the code, as notes that a contract can cite."""
    return {
        note: fact
        for loop in execution.loops
        if loop.is_whole
        and all(
            _selects(v, state, loop) for v, state in zip(loop.following, loop.states, strict=True)
        )
        for note, fact in _invariants(execution, loop)
    }


def _is_a_place(value: Term, state: Term, index: Term) -> bool:
    """Whether each branch keeps the state, or sets it to the loop's index."""
    if value.op == "ite":
        return all(_is_a_place(branch, state, index) for branch in value.args[1:])
    return value is state or value is index


@cache
def place_invariants(execution: Execution) -> dict[Note, Fact]:
    """For each variable in which a loop keeps a place, so that the code may index with it."""
    found = {}
    for loop in execution.loops:
        index = loop.index
        for state, first, following in zip(loop.states, loop.first, loop.following, strict=True):
            if (
                isinstance(state.op, Symbol)
                and following is not state
                and _is_a_place(following, state, index)
            ):
                claim = (state == first) | below(state, index)
                found[Note(state, claim, (), True)] = lemma(
                    f"{state.op.name}-place",
                    "a loop keeps a place: it is the first value, or that of an item so far",
                    given=execution.when & (index >= 0) & (index <= loop.length),
                    claim=claim,
                    by=instances(execution, [state]),
                    decreasing=[index],
                    assuming=[{index.value: index - 1}],
                )
    return found
