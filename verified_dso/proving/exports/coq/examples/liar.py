"""Algorithm 2 with f = 1. Node 4 hears two of the four sources at each step, and node 0 lies.

The state changes its sign at each step.
"""

from functools import partial
from typing import Any

from verified_dso.proving.exports.coq.examples.common import (
    HALF,
    certificates,
    certified,
    either,
    even,
    shared_hints,
    shared_values,
)
from verified_dso.proving.exports.coq.examples.example import Example, Names
from verified_dso.proving.kernel.logic import set_of
from verified_dso.proving.kernel.terms import REAL, Symbol, Term, below, implies, ite
from verified_dso.proving.theory.bounds import recipe
from verified_dso.proving.theory.mathematics.algebra import gamma
from verified_dso.proving.theory.mathematics.reals import nth_order
from verified_dso.proving.theory.names import i, k, x
from verified_dso.proving.theory.resilient.code import total_is_local
from verified_dso.proving.theory.resilient.twin import TWINS

_LIARS, _ = set_of("first-node", x == 0)
_ROUND = recipe.Round(recipe.asked, gamma)


def _first_heard(k: Term) -> Term:
    return ite(even(k), 0, 2)


def _calm(k: Term, *_: Term) -> Term:
    return either(even(k), 1, -1)


def _response(k: Term, *_: Term) -> Term:
    """Of the state, to an input that is always 1."""
    return either(even(k), 0, 1)


def _with_input() -> dict[str, Any]:
    """A second run, which is the first one shifted by that response."""

    def twin(role: str, original: Symbol, sort: str, *arguments: Term) -> Term:
        value = Term(original, arguments, sort)
        if sort != REAL:
            return value
        return value + _response(arguments[0]) - (1 if role == "given" else 0)

    values: dict[str, Any] = {"push": 1, "seen-push": 1}
    values |= {"response": _response, "seen-response": _response}
    for (role, original), term in TWINS.items():
        values[f"{role}.{original.name}"] = partial(twin, role, original, term.sort)
    return values


def liar(names: Names) -> Example:
    def told(name: str, lie: Any) -> Any:
        return lambda k, i, n: ite(
            names("sender", k, i, n) == 0, lie, names(name, k, names("sender", k, i, n))
        )

    values = shared_values(1, stale_start=True)
    values |= dict.fromkeys(("A", "a", "own-A", "L"), -1)
    values |= dict.fromkeys(("own-C", "span", "view", "part", "block-part", "f", "dimension"), 1)
    values |= dict.fromkeys(("alpha", "gamma", "settling", "recipe-alpha", "factor-of-F"), 1)
    values |= dict.fromkeys(("initial-error", "own-initial-error"), 1)
    values |= dict.fromkeys(("F", "initial", "w", "seen-w", "noise", "block", "later-blocks"), 0)
    values |= dict.fromkeys(("disturbance-bound", "steady-bound"), 0)
    values |= dict.fromkeys(("refresh", "has-sensor", "disturbed"), False)
    values |= {
        "N": 5,
        "liars": _LIARS,
        "is-source": lambda i: i < 4,
        "coordinate": lambda v, c: v,
        "rho": HALF,
        "rate-of-F": HALF,
        "z": _calm,
        "seen": lambda k, i: names("z", k),
        "measurement": lambda k, i: names("z", k) + names("noise", k, i),
        "link": lambda k, s, i: (i == 4) & below(s - _first_heard(k), 2),
        "degree": lambda k, i: ite(i < 4, 0, 2),
        "sender": lambda k, i, n: _first_heard(k) + ite(n < 1, 0, 1),
        "position": lambda k, i, s: s - _first_heard(k),
        "said-omega": told("omega", False),
        "said-age": told("age", 0),
        "said": told("estimate", 7),
        "rank": lambda k, i, s: s,
        "reachable": 4,
    }
    values |= {"up": values["link"], "delay": 0, "arrival": lambda k, s, i: s - _first_heard(k)}
    values |= _with_input()
    regular = (i >= 1) & (i <= 4)
    return Example(
        says="Algorithm 2 with f = 1: a follower hears four sources in turn, of which one lies.",
        values=values,
        ranges={"k": (-1, 4), "i": (3, 4), "s": (0, 0), "c": (0, 0), "": (0, 3)},
        shows=[
            (
                "Every estimate starts at 0, which is wrong.",
                implies(regular, names("estimate", 0, i) == 0)
                & implies(regular & (i < 4), names("local", 0, i) == 0)
                & (names("z", 0) == 1),
            ),
            (
                "The lie 7 gets into the follower's list again and again.",
                implies(
                    (k >= 0) & even(k),
                    (names("stored.sender", k + 1, 4, 0) == 0)
                    & (names("stored.estimate", k + 1, 4, 0) == -7),
                ),
            ),
        ],
        at={"k": 40, "i": 4, "d": 0, "p": 0, "scale": 1},
        hints=shared_hints(1, stale_start=True)
        | {
            "resilient-recipe-gains": lambda: [
                [recipe.any_rate, _ROUND.facts[:2]],
                nth_order(low=_ROUND.rate, high=_ROUND.rate),
            ],
            **{
                f"driven-{statement.name}": partial(names.fact, statement.name)
                for statement in names.statements
            },
            "local-faults": lambda: total_is_local,
            "fast-gains": lambda: names.fact("decay-within-envelope")(d=0),
            "resilient-certified-gains": lambda: certified(names, "resilient-certified-gains"),
        },
        tries={
            "heard": lambda i, q, s: [2 * q, 2 * q + 1],
            "stray": lambda S: range(4),
            "exceeds": lambda high, v: [0],
        },
    )


def disturbed_liar(names: Names) -> Example:
    example = liar(names)
    example.says = "The same liar, with a disturbance and noise that never die out."
    example.values |= {"disturbed": True, "disturbance-bound": 1, "steady-bound": 2}
    example.values |= {"z": lambda k: _calm(k) + _response(k), "w": 1, "seen-w": 1, "noise": 1}
    wrong = names("estimate", k, 4) != names("z", k)
    example.shows = [*example.shows, ("The error does not die out.", implies(k >= 2, wrong))]
    return example


def delayed_liar(names: Names) -> Example:
    example = liar(names)
    example.says = "The same liar, where every message of node 1 comes a step late."

    def sender(k: Term, i: Term, n: Term) -> Term:
        return ite(even(k), 0, ite(n < 1, 1, ite(n < 2, 2, 3)))

    example.values |= {
        "delay": lambda k, s, i: ite(s == 1, 1, 0),
        "degree": lambda k, i: ite(i < 4, 0, ite(even(k), 1, 3)),
        "sender": sender,
        "arrival": lambda k, s, i: ite(s == 0, 0, s - 1),
        "said-omega": False,
        "said-age": lambda k, i, n: ite(sender(k, i, n) == 1, 1, 0),
    }
    late = names("up", k, 1, 4) & (names("delay", k, 1, 4) == 1)
    example.shows = [*example.shows, ("Late messages never end.", implies(even(k), late))]
    return example


def unseen(names: Names) -> Example:
    example = liar(names)
    example.says = "Algorithm 2 on a stable state that no node measures, under a disturbance."
    example.values |= {"A": 0, "w": lambda k: -_calm(k), "is-source": False, "said-omega": True}
    wrong = names("estimate", k, 4) != names("z", k)
    example.shows = [("The error never dies out.", implies(k >= 0, wrong))]
    example.at |= {"F_factor": 1, "F_rate": HALF, "start": 1, "steady": 1}
    example.hints["open-loop-within-driven"] = lambda: [
        fact(M=names("A"), M_rate=HALF) for fact in certificates(names)
    ]
    return example
