"""Contracts: lemmas about code whose statements do not depend on how the code is written.

So another rule can take the place of ours. Its contracts are proved anew, and all else stands.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from verified_dso.proving.kernel.logic import Cited, Fact, Statement, Values, lemma
from verified_dso.proving.kernel.symbolic.execution import Execution
from verified_dso.proving.kernel.symbolic.frames import Note, require
from verified_dso.proving.kernel.symbolic.interpreter import attribute
from verified_dso.proving.kernel.symbolic.values import Items, Refused
from verified_dso.proving.kernel.terms import TRUE, Term, ite, substitute
from verified_dso.proving.theory.code.instances import instances


def natural(term: Term) -> Term:
    """A length that needs no assumption."""
    return ite(term < 0, 0, term)


def belief_at(state: Any, block: Term, blocks: Term) -> Any:
    """One belief of the `NodeState` that a node gave, which must hold a tuple of them all."""
    beliefs = attribute(state, "beliefs")
    if not isinstance(beliefs, Items) or beliefs.kind != "tuple" or beliefs.keep is not None:
        raise Refused("a node's beliefs that are no tuple")
    require(beliefs.length == blocks, "the node does not give one belief for each block")
    return beliefs.item(block)


def _flat(cited: Cited) -> list[Fact]:
    return [cited] if isinstance(cited, Fact) else [f for part in cited for f in _flat(part)]


class Code:
    """Some code, which `execute` runs with a given rule in it, and the contracts that it meets.

    `invariants` gives lemmas about its loops, which the contracts may cite.
    """

    def __init__(
        self,
        execute: Callable[[Any], Execution],
        rule: object = None,
        *,
        invariants: Callable[[Execution], Mapping[Note, Fact]] = lambda execution: {},
    ) -> None:
        self._invariants = invariants
        self._execute, self.execution = execute, execute(rule)
        self._recipes: dict[Statement, Callable[[Execution], Fact]] = {}

    def meets(
        self,
        name: str,
        says: str,
        *,
        given: Term = TRUE,
        claim: Term,
        by: Cited = (),
        using: Callable[[Execution], Cited] = lambda execution: (),
        about: Sequence[Term] = (),
        at: Sequence[Term] = (),
        each: Callable[[Term], Iterable[Fact]] = lambda place: (),
        decreasing: Sequence[Term] = (),
        assuming: Sequence[Values] = (),
    ) -> Fact:
        """As `lemma`, which also cites what the code says about the claim and `about`.

        `using` gives facts about the code's own symbols. `at` are places in a sequence that the
        proof needs; the code's choices add more, and `each` gives facts to cite at all of them.
        """
        fixed = _flat(by)

        def recipe(execution: Execution) -> Fact:
            facts = _flat(using(execution))
            earlier = [substitute([claim], values)[0] for values in assuming]
            terms = [given, claim, *earlier, *about, *(fact.formula for fact in facts)]
            found = instances(execution, terms, at, each, self._invariants(execution))
            cites = [*fixed, *facts, *found, execution.nothing]
            return lemma(
                name,
                says,
                given=given,
                claim=claim,
                by=cites,
                decreasing=decreasing,
                assuming=assuming,
            )

        contract = recipe(self.execution)
        self._recipes[contract.origin] = recipe
        return contract

    def with_rule(self, rule: object) -> Callable[[Fact], Fact]:
        """Turns a fact about our rule into the same fact about that one, which is yet to check."""
        execution, done = self._execute(rule), dict[Statement, Statement]()

        def restated(fact: Fact) -> Fact:
            old = fact.origin
            if old not in done:
                new = self._recipes[old](execution).origin if old in self._recipes else old
                cites = tuple(map(restated, new.cites))
                same = all(a.origin is b.origin for a, b in zip(cites, new.cites, strict=True))
                done[old] = new if same else replace(new, cites=cites)
            return Fact(done[old], fact.values)

        return restated
