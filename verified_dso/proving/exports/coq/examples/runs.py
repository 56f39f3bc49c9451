"""Which example run is for which theorem."""

from collections.abc import Callable, Iterable, Iterator

from verified_dso.proving.exports.coq.examples import liar, ring
from verified_dso.proving.exports.coq.examples.example import Example, Names
from verified_dso.proving.kernel.logic import Fact, Statement, foundations

_RUNS: dict[str, tuple[str, Callable[[Names], Example]]] = {
    # A theorem takes the first run that is for it or for something that it rests on.
    "Unseen": ("open-loop-within-driven", liar.unseen),
    "Delayed_liar": ("resilient-delayed-delivery", liar.delayed_liar),
    "Disturbed_liar": ("resilient-bounded-signals", liar.disturbed_liar),
    "Liar": ("faults", liar.liar),
    "Driven_ring": ("messages", ring.driven_ring),
    "Disturbed_ring": ("bounded-signals", ring.disturbed_ring),
    "Ring": ("", ring.ring),
}


def examples_for(results: Iterable[Fact]) -> Iterator[tuple[str, Example, Names, list[Statement]]]:
    """Each run under its name, with its algorithm's symbols and the results that it is for."""
    covered: dict[str, list[Fact]] = {name: [] for name in _RUNS}
    for result in results:
        rests_on = {"", *(statement.name for statement in foundations([result]))}
        covered[next(name for name, run in _RUNS.items() if run[0] in rests_on)].append(result)
    for name, (_, describe) in reversed(_RUNS.items()):
        kin = (other for other, run in _RUNS.items() if run[1].__module__ == describe.__module__)
        if covered[name]:
            names = Names(fact for other in kin for fact in covered[other])
            yield name, describe(names), names, [fact.origin for fact in covered[name]]
