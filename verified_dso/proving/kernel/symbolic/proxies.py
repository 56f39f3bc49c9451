"""What stands in for the rules' values. Whatever is not spelled out here is refused."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

from verified_dso.proving.kernel.terms import BOOL, FALSE, INT, TRUE, Term, Unmodelled, lift


class Opaque:
    """Python would answer these from the object's identity, which says nothing of its value."""

    def _refuse(self, *_: object) -> NoReturn:
        raise Unmodelled(f"a symbolic {type(self).__name__} cannot be tested or compared")

    __bool__ = __eq__ = __ne__ = __hash__ = _refuse


@dataclass(frozen=True, eq=False)
class Estimate(Opaque):
    """A value that can be added and subtracted."""

    term: Term

    def __add__(self, other: Self) -> Self:
        return type(self)(self.term + other.term)

    def __sub__(self, other: Self) -> Self:
        return type(self)(self.term - other.term)


@dataclass(frozen=True, eq=False)
class Believed(Opaque):
    """A belief or a memory. Reading its age forks on whether that is ω."""

    _omega: Term
    _age: Term
    estimate: Any
    entries: Any = None

    @property
    def age(self) -> Term | None:
        return None if self._omega else self._age


def age_terms(belief: Any) -> tuple[Term, Term]:
    """Whether the age is ω, and what it is if not."""
    if isinstance(belief, Believed):
        return lift(belief._omega, BOOL), belief._age
    return (TRUE, lift(0, INT)) if belief.age is None else (FALSE, lift(belief.age, INT))
