"""A formula about tables as data, for the procedure of Evaluation.v."""

from collections import Counter
from collections.abc import Callable, Sequence

from verified_dso.proving.exports.coq.examples.tables import Tables
from verified_dso.proving.kernel.terms import BOOL, REAL, Symbol, Term, subterms

_BUILDERS = {"+": "Add", "-": "Sub", "*": "Mul", "not": "Not", "=>": "Implies", "=": "Iff"}
_RELATIONS = {"<": "Less", "<=": "AtMost", "=": "Equal"}


def place(tables: Tables, symbol: Symbol, arguments: Sequence[str], *, as_data: bool) -> str:
    """Of an entry in its table."""
    total, pattern = "0", "({} + clamp ({}) {} {} {} * {})"
    if as_data:
        total, pattern = "(Number 0)", "(Add {} (Mul (Clamp ({}) {} {} {}) (Number {})))"
    for parameter, x, stride in zip(
        symbol.parameters, arguments, tables.strides(symbol), strict=True
    ):
        total = pattern.format(total, *tables.range_of(parameter), x, stride)
    return total


def as_data(formula: Term, variables: Sequence[Term], reader: Callable[[Term], str]) -> str:
    """`reader` names the function that builds a look-up from its arguments."""
    terms, lets = list(subterms([formula])), list[str]()
    uses = Counter(id(argument) for term in terms for argument in term.args)
    texts = {id(variable): f"(Var {at})" for at, variable in enumerate(variables)}
    for term in terms:
        if id(term) not in texts:
            text = _built(term, [texts[id(argument)] for argument in term.args], reader)
            if uses[id(term)] > 1 and term.args:
                lets.append(f"let part'{len(lets)} := {text} in\n")
                text = f"part'{len(lets) - 1}"
            texts[id(term)] = text
    return f"({''.join(lets)}{texts[id(formula)]})"


def _built(term: Term, parts: list[str], reader: Callable[[Term], str]) -> str:
    if isinstance(term.op, Symbol):
        return f"({' '.join([reader(term), *parts])})"
    if term.op == "constant":
        return (
            f"(Truth {str(term.value).lower()})"
            if term.sort == BOOL
            else f"(Number ({term.value}))"
        )
    if term.op in ("and", "or"):
        return (
            "".join(f"({term.op.title()} {x} " for x in parts[:-1])
            + parts[-1]
            + ")" * (len(parts) - 1)
        )
    if term.op == "div":
        return f"(Div {parts[0]} {term.args[1].value})"
    if term.op == "ite":
        builder = "Either" if term.sort == BOOL else "Choose"
    elif term.op in _RELATIONS and term.args[0].sort != BOOL:
        builder = f"Compare {str(term.args[0].sort == REAL).lower()} {_RELATIONS[term.op]}"
    else:
        builder = _BUILDERS[term.op]
    return f"({builder} {' '.join(parts)})"
