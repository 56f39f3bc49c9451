"""Does `prove --rule` accept a rule that is written in another way but means the same?

Each rewrite replaces functions in a copy of observers/freshness.py or observers/resilient.py. The
baseline is the copy itself.

    python -m benchmarks.rewrites [WORD]
"""

import ast
import inspect
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from verified_dso.observers import freshness, resilient
from verified_dso.proving.bounded.checks import CHECKS
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.unbounded import Prover
from verified_dso.proving.user_rule import user_rule

IMPORTS = """
import math, statistics
from dataclasses import replace
from functools import reduce
from operator import attrgetter
"""
_CARRY = """
        age = None if best.age is None else best.age + 1
        return Belief(age, apply_row(A, best.estimate, own))
"""

FRESHNESS = {
    "the paper's rule, copied": "",
    "reduce in place of the loop": """
    def follower_step(A, j, own, inbox):
        best = reduce(lambda best, report: fresher(best, report[j]), inbox, own[j])"""
    + _CARRY,
    "a list comprehension": """
    def follower_step(A, j, own, inbox):
        best = reduce(fresher, [report[j] for report in inbox], own[j])"""
    + _CARRY,
    "min with an infinite key": """
    def follower_step(A, j, own, inbox):
        offers = [own[j], *(report[j] for report in inbox)]
        best = min(offers, key=lambda offer: math.inf if offer.age is None else offer.age)"""
    + _CARRY,
    "the paper's set F, then its argmin": """
    def follower_step(A, j, own, inbox):
        mine = own[j]
        heard = [report[j] for report in inbox if report[j].age is not None]
        better = [offer for offer in heard if mine.age is None or offer.age < mine.age]
        best = min(better, key=attrgetter("age")) if better else mine"""
    + _CARRY,
    "sorted by a pair": """
    def follower_step(A, j, own, inbox):
        offers = [own[j]] + [report[j] for report in inbox]
        best = sorted(offers, key=lambda offer: (offer.age is None, offer.age or 0))[0]"""
    + _CARRY,
    "two variables, and continue": """
    def follower_step(A, j, own, inbox):
        age, estimate = own[j].age, own[j].estimate
        for report in inbox:
            offer = report[j]
            if offer.age is None:
                continue
            if age is None or age > offer.age:
                age, estimate = offer.age, offer.estimate
        if age is not None:
            age += 1
        return Belief(age=age, estimate=apply_row(A, estimate, own))
    """,
    "the best neighbour first, then the node itself": """
    def follower_step(A, j, own, inbox):
        best = None
        for report in inbox:
            offer = report[j]
            if offer.age is not None and (best is None or offer.age < best.age):
                best = offer
        if best is None or (own[j].age is not None and own[j].age <= best.age):
            best = own[j]"""
    + _CARRY,
    "a loop over indices": """
    def follower_step(A, j, own, inbox):
        best = own[j]
        for at in range(len(inbox)):
            best = fresher(best, inbox[at][j])"""
    + _CARRY,
    "the index of the best report": """
    def follower_step(A, j, own, inbox):
        ages = [math.inf if b[j].age is None else b[j].age for b in [own, *inbox]]
        at = ages.index(min(ages))
        best = own[j] if at == 0 else inbox[at - 1][j]"""
    + _CARRY,
    "the coupling by sum": """
    def apply_row(row, estimate, own):
        return sum((block @ own[q].estimate for q, block in row.coupling), row.diagonal @ estimate)
    """,
    "the coupling by reduce, terms first": """
    def apply_row(row, estimate, own):
        terms = [block @ own[q].estimate for q, block in row.coupling]
        return reduce(lambda total, term: term + total, terms, row.diagonal @ estimate)
    """,
    "a list of offers built by append": """
    def follower_step(A, j, own, inbox):
        offers = []
        for report in inbox:
            if report[j].age is not None:
                offers.append(report[j])
        best = fresher(own[j], min(offers, key=lambda offer: offer.age, default=own[j]))"""
    + _CARRY,
}

_ADMIT = """
    def admit(f, frozen, rank, entries, new):
        def staleness(entry):
            return entry.age, rank(entry.sender)
"""
_EVICT = """
        if len(entries) < 2 * f + 1:
            return entries + (new,)
        place = max(range(frozen, len(entries)), key=lambda at: staleness(entries[at]))
        if staleness(new) < staleness(entries[place]):
            return entries[:place] + (new,) + entries[place + 1 :]
        return entries
"""
_REFRESH = """
            if place < frozen or entries[place].age <= new.age:
                return entries
            return entries[:place] + (new,) + entries[place + 1 :]"""

RESILIENT = {
    "the paper's rule, copied": "",
    "reduce in place of the loop": """
    def next_list(f, k, own, inbox, rank, refresh):
        frozen = len(own.entries) if own.age is None and not refresh else 0
        def hear(entries, report):
            new = usable(k, report)
            return entries if new is None else admit(f, frozen, rank, entries, new)
        return reduce(hear, inbox, own.entries)
    """,
    "len(values) // 2 for f": """
    def trim(f, values):
        return sorted(values)[len(values) // 2]
    """,
    "statistics.median": """
    def trim(f, values):
        return statistics.median(values)
    """,
    "from highest to lowest, and a slice": """
    def trim(f, values):
        kept = sorted(values, reverse=True)[f : len(values) - f]
        return kept[0]
    """,
    "a list sorted in place": """
    def trim(f, values):
        ordered = list(values)
        ordered.sort()
        return ordered[-f - 1 + len(ordered)]
    """,
    "a hoisted max of the ages": """
    def advance(A, f, estimate, entries):
        oldest = max((entry.age for entry in entries), default=0)
        carried = tuple([Entry(e.sender, e.age + 1, A @ e.estimate) for e in entries])
        if len(entries) != 2 * f + 1:
            return Memory(None, A @ estimate, carried)
        middle = estimate.coordinatewise(lambda xs: trim(f, xs), [e.estimate for e in entries])
        return Memory(1 + oldest, A @ middle, carried)
    """,
    "a hoisted max of the staleness": _ADMIT
    + """
        stalest = max(range(frozen, len(entries)), key=lambda at: staleness(entries[at]), default=0)
        senders = tuple(entry.sender for entry in entries)
        if new.sender in senders:
            place = senders.index(new.sender)
            wins = place >= frozen and new.age < entries[place].age
        elif len(entries) <= 2 * f:
            place, wins = len(entries), True
        else:
            place, wins = stalest, staleness(entries[stalest]) > staleness(new)
        return entries[:place] + (new,) + entries[place + 1 :] if wins else entries
    """,
    "append, replace, and the age from the carried list": """
    def advance(A, f, estimate, entries):
        carried = []
        for entry in entries:
            carried.append(Entry(entry.sender, entry.age + 1, A @ entry.estimate))
        age = None
        if len(carried) == 2 * f + 1:
            age = sorted(entry.age for entry in carried)[-1]
            estimate = estimate.coordinatewise(partial(trim, f), [e.estimate for e in entries])
        return Memory(age, A @ estimate, tuple(carried))
    """,
    "a search loop that returns": _ADMIT
    + """
        for place, entry in enumerate(entries):
            if entry.sender != new.sender:
                continue"""
    + _REFRESH
    + _EVICT,
    "next with a default": _ADMIT
    + """
        place = next((at for at, e in enumerate(entries) if e.sender == new.sender), None)
        if place is not None:"""
    + _REFRESH
    + _EVICT,
    "a dict of places": _ADMIT
    + """
        places = {entry.sender: at for at, entry in enumerate(entries)}
        if new.sender in places:
            place = places[new.sender]"""
    + _REFRESH
    + _EVICT,
    "the usable reports filtered first": """
    def next_list(f, k, own, inbox, rank, refresh):
        frozen = 0 if refresh or own.age is not None else len(own.entries)
        J = [Entry(s, b.age, b.estimate) for s, b in inbox if b.age is not None and 0 <= b.age <= k]
        entries = own.entries
        for new in J:
            entries = admit(f, frozen, rank, entries, new)
        return entries
    """,
    "one list, changed in place": """
    def next_list(f, k, own, inbox, rank, refresh):
        entries = list(own.entries)
        frozen = len(entries) if own.age is None and not refresh else 0
        for sender, belief in inbox:
            if belief.age is None or belief.age < 0 or belief.age > k:
                continue
            new = Entry(sender, belief.age, belief.estimate)
            for place, entry in enumerate(entries):
                if entry.sender == sender:
                    if place >= frozen and new.age < entry.age:
                        entries[place] = new
                    break
            else:
                if len(entries) < 2 * f + 1:
                    entries.append(new)
                    continue
                keys = [(entry.age, rank(entry.sender)) for entry in entries]
                place = max(range(frozen, len(entries)), key=lambda at: keys[at])
                if (new.age, rank(sender)) < keys[place]:
                    entries[place] = new
        return tuple(entries)
    """,
    "the paper's two cases apart": """
    def next_list(f, k, own, inbox, rank, refresh):
        entries = own.entries
        if own.age is None and not refresh:
            for new in filter(None, (usable(k, report) for report in inbox)):
                entries = admit(f, len(own.entries), rank, entries, new)
        else:
            for new in filter(None, map(partial(usable, k), inbox)):
                entries = admit(f, 0, rank, entries, new)
        return entries
    """,
    "the stalest of a slice": _ADMIT
    + """
        if any(entry.sender == new.sender for entry in entries):
            place = [entry.sender for entry in entries].index(new.sender)"""
    + _REFRESH
    + """
        if len(entries) < 2 * f + 1:
            return (*entries, new)
        at, stalest = max(enumerate(entries[frozen:]), key=lambda pair: staleness(pair[1]))
        if staleness(stalest) <= staleness(new):
            return entries
        return tuple(new if place == frozen + at else e for place, e in enumerate(entries))
    """,
    "a running maximum of the ages": """
    def advance(A, f, estimate, entries):
        age = None
        if len(entries) == 2 * f + 1:
            oldest = entries[0].age
            for entry in entries:
                oldest = max(oldest, entry.age)
            age = oldest + 1
            estimate = estimate.coordinatewise(partial(trim, f), [e.estimate for e in entries])
        carried = tuple(Entry(e.sender, e.age + 1, A @ e.estimate) for e in entries)
        return Memory(age, A @ estimate, carried)
    """,
    "a loop that finds the stalest": _ADMIT
    + """
        senders = [entry.sender for entry in entries]
        if new.sender in senders:
            place = senders.index(new.sender)"""
    + _REFRESH
    + """
        if len(entries) < 2 * f + 1:
            return entries + (new,)
        place = frozen
        for at in range(frozen + 1, len(entries)):
            if staleness(entries[at]) > staleness(entries[place]):
                place = at
        if staleness(new) < staleness(entries[place]):
            return entries[:place] + (new,) + entries[place + 1 :]
        return entries
    """,
}
REWRITES = {
    f"{algorithm}: {name}": (module, functions)
    for algorithm, module, table in (
        ("freshness", freshness, FRESHNESS),
        ("resilient", resilient, RESILIENT),
    )
    for name, functions in table.items()
}


def rewritten(name: str) -> str:
    """The module's source, with the rewrite's functions in place of its own."""
    module, functions = REWRITES[name]
    tree = ast.parse(inspect.getsource(module))
    new = {node.name: node for node in ast.parse(textwrap.dedent(functions)).body}
    tree.body = [new.pop(getattr(node, "name", None), node) for node in tree.body]
    assert not new, "a rewrite replaces functions that exist"
    tree.body[2:2] = ast.parse(IMPORTS).body
    return ast.unparse(tree)


def outcome(name: str, folder: Path, solver: Solver, claims: Iterable[str] = CHECKS) -> str:
    """`holds`, or why the first claim that fails does so."""
    path = folder / f"rule{list(REWRITES).index(name)}.py"
    path.write_text(rewritten(name), encoding="utf-8")
    prover = Prover(solver, user_rule(f"{path}:follower_step", None))
    failed = (proof for proof in map(prover.prove_node, claims) if proof.verdict != "holds")
    return next((proof.detail for proof in failed), "holds")


def main() -> None:
    word, started = "".join(sys.argv[1:2]), time.monotonic()
    with tempfile.TemporaryDirectory() as scratch, Solver() as solver:
        # Most queries are the same for every rule.
        solver.ask = cache(solver.ask)
        outcomes = {}
        for name in (name for name in REWRITES if word in name):
            outcomes[name] = outcome(name, Path(scratch), solver)
            print(f"{name}  ⇒  {outcomes[name]}", flush=True)
    counted = [found for name, found in outcomes.items() if REWRITES[name][1]]
    proved, seconds = counted.count("holds"), time.monotonic() - started
    print(f"\n{proved} of {len(counted)} rewrites proved, in {seconds:.0f} s")
    sys.exit(any(found != "holds" for found in outcomes.values()))


if __name__ == "__main__":
    main()
