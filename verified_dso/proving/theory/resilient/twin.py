"""A second run of Algorithm 2, with a known input. It has the first one's links, ties and liars.

Its step is the same code, so it meets the same contracts, in symbols of its own. What the step
gives then passes through `memory_with_input`.
"""

from verified_dso.observers import transit
from verified_dso.observers.resilient import Memory
from verified_dso.proving.kernel.logic import Fact, member, stated
from verified_dso.proving.kernel.symbolic.execution import Execution, run
from verified_dso.proving.kernel.symbolic.values import DataclassValue, Maybe, SymbolicVector
from verified_dso.proving.kernel.symbolic.vectors import VECTOR, coordinate, dimension, times
from verified_dso.proving.kernel.terms import (
    Symbol,
    Term,
    below,
    function,
    implies,
    rebuild,
    subterms,
    variable,
)
from verified_dso.proving.theory.code.contracts import Code
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.names import S, degree, i, k, p, sender, v
from verified_dso.proving.theory.resilient import code
from verified_dso.proving.theory.resilient.code import ListTerms, age, estimate, omega, stored

_NETWORK = [code.follows, code.f, code.refresh, code.rank, degree, sender]
_DESIGN = [code.A, code.own_A, code.own_C, code.gain, code.part, dimension]
_MATHEMATICS = [times(code.A, v), coordinate(v), member(S, 0), counting.count(S, 0)]
_SHARED = {term.op for term in subterms(_NETWORK + _DESIGN + _MATHEMATICS)}
_STATE = {term.op for term in (omega, age, estimate, code.local, *vars(stored).values())}
TWINS: dict[tuple[str, Symbol], Term] = {}
"""The symbol that stands for each of the first run's: `driven` in a state, `given` by a step."""


def _renamed(root: Term, stepped: bool) -> Term:
    done: dict[int, Term] = {}
    for term in subterms([root]):
        args, like = [done.get(id(part), part) for part in term.args], term
        if isinstance(term.op, Symbol) and term.op not in _SHARED:
            role = "given" if stepped and term.op in _STATE and term.args[0] is k + 1 else "driven"
            if (role, term.op) not in TWINS:
                name, says = (
                    f"{role}.{term.op.name}",
                    f"`{term.op.name}`, in the run with the input",
                )
                parameters = [variable(f"at{n}", arg.sort) for n, arg in enumerate(args)]
                TWINS[role, term.op] = function(name, term.sort, *parameters, says=says)
            like = TWINS[role, term.op]
        if args or like is not term:
            done[id(term)] = rebuild(like, args)
    return done.get(id(root), root)


def driven(term: Term) -> Term:
    return _renamed(term, stepped=False)


def given(term: Term) -> Term:
    """As `driven`, where the state at k + 1 is what the step gives, before the input."""
    return _renamed(term, stepped=True)


def also(fact: Fact) -> Fact:
    """Cite the fact itself too, so that it is checked."""
    name = fact.origin.name
    says = f"the run with the input meets `{name}`, as every run does"
    return stated(f"driven-{name}", "model", says, given(fact.origin.formula))


def _memory(state: list[Term], entries: ListTerms) -> DataclassValue:
    held = SymbolicVector(state[2], dimension)
    return DataclassValue.of(
        Memory, age=Maybe(state[0], state[1]), estimate=held, entries=entries.for_code()
    )


push = function("push", VECTOR, k, says="the block of T⁻¹Bu at step k")
_state, _list = [term(k=k + 1) for term in (omega, age, estimate)], vars(stored(k=k + 1)).values()
_before, _after = ([as_(term) for term in _state] for as_ in (given, driven))
_unmoved, _moved = (ListTerms(*map(as_, _list)) for as_ in (given, driven))
_stepping = (k >= 0) & code.regular & (_unmoved.size >= 0)
_pushes = Code(
    lambda _: Execution(
        "resilient-input",
        "`memory_with_input`, on what the node's step gives",
        [k, i],
        _stepping,
        lambda: run(
            transit.memory_with_input, _memory(_before, _unmoved), SymbolicVector(push, dimension)
        ),
        _memory(_after, _moved),
    )
)
_shifted = ListTerms(_unmoved.size, _unmoved.sender, _unmoved.age, _unmoved.estimate + push)
takes_input = _pushes.meets(
    "memory-takes-input",
    "the input moves a node's estimate and all that it lists, and leaves the ages",
    given=_stepping,
    claim=((_after[0] == _before[0]) & (_before[0] | (_after[1] == _before[1])))
    & ((_after[2] == _before[2] + push) & (_moved.size == _unmoved.size))
    & implies(below(p, _moved.size), _moved.same_entry(_shifted))
    & _pushes.execution.returns,
    at=[p],
)
