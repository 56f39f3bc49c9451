"""Algorithm 1 on a ring of three nodes that is never connected at any one step.

Node 0 measures z_0, which changes its sign at each step. Node 1 measures z_1, which adds up z_0.
"""

from fractions import Fraction
from typing import Any

from verified_dso.proving.exports.coq.examples.common import (
    HALF,
    ZERO,
    certified,
    either,
    even,
    oldest,
    shared_hints,
    shared_values,
)
from verified_dso.proving.exports.coq.examples.example import Example, Names
from verified_dso.proving.kernel.terms import INT, Term, below, implies, ite
from verified_dso.proving.theory.names import i, j, k, node

_LATE = 3
"""The holder that is a message: node 0 sends it at step 0, and node 1 hears it at step 1."""


def _round(place: Term) -> Term:
    return place - 3 * (place // 3)


def _up(k: Term, s: Term, i: Term) -> Term:
    return ite(even(k), ((s == 0) & (i == 1)) | ((s == 2) & (i == 0)), (s == 1) & (i == 2))


def _hears(k: Term, i: Term) -> Term:
    return ite(even(k), (i == 0) | (i == 1), i == 2)


def _calm(k: Term, j: Term) -> Term:
    """The state, with no disturbance and no input."""
    return ite(j == 0, either(even(k), 1, -1), either(even(k), 2, 3))


def _moved(k: Term, j: Term) -> Term:
    return _calm(k, j) + either(even(k), 0, 1)


def _excess(k: Term, j: Term) -> Term:
    """What must be added at step k to keep the state on the path `_moved`."""
    first = _moved(k, j * 0)
    return _moved(k + 1, j) - ite(j == 0, -first, _moved(k, j) + first)


def _envelopes(signals: int) -> dict[str, Any]:
    """What the formulas of claims/error_bounds.py give, worked out apart from them."""
    age, error = oldest(2, stale_start=False), 2
    first = 2**age * error
    second = 2**age * (error + first / Fraction(1, 4) + first / HALF)
    first_floor = 2**age * (2 * signals / HALF + age * signals)
    second_floor = 2**age * (4 * (first_floor + 2 * signals) + age * (first_floor + signals))
    return {
        "envelope.constant": lambda j: either(j == 0, first, second),
        "envelope.rate": _rate,
        "envelope.floor": lambda j: either(j == 0, first_floor, second_floor),
        "initial-error": error,
        "rate-of-F": _rate,
        "disturbed": bool(signals),
        "disturbance-bound": signals,
        "noise-bound": signals,
    }


def _rate(j: Term) -> Term:
    return either(j == 0, HALF, Fraction(3, 4))


def ring(names: Names) -> Example:
    def sign(j: Term) -> Term:
        return either(j == 0, -1, 1)

    values = shared_values(2, stale_start=False) | _envelopes(0)
    values |= dict.fromkeys(("C", "span", "A.block", "size", "settling", "growth"), 1)
    values |= dict.fromkeys(
        ("factor-of-F", "factor-of-A", "rate-of-A", "norm-of-A", "norm-of-G"), 1
    )
    values |= dict.fromkeys(("recipe-alpha", "recipe-beta"), 1)
    values |= dict.fromkeys(("A.column", "C.terms", "initial", "w", "noise", "position"), 0)
    values |= {
        "N": 3,
        "blocks": 2,
        "substates": 2,
        "source": lambda j: j,
        "measures": lambda i: below(i, 2),
        "own-substate": lambda i: i,
        "A": sign,
        "L": sign,
        "F": lambda j: ite(below(j, 2), ZERO, sign(j)),
        "A.terms": lambda j: ite(j == 1, 1, 0),
        "z": _calm,
        "measurement": lambda k, i: names("z", k, i) + names("noise", k, i),
        "link": _up,
        "degree": lambda k, i: ite(_hears(k, i), 1, 0),
        "sender": lambda k, i, n: ite(i == 0, 2, i - 1),
        "walk": lambda q, s, i, m: _round(s + m),
        "walk-length": lambda q, s, i: _round(i - s),
        "tau": lambda j: ite(j < 0, 0, ite(j > 2, 19, 9 * j)),
    }
    error = names("estimate", k, i, j) - names("z", k, j)
    held = node(i) & below(j, 2)
    return Example(
        says="Algorithm 1 on a ring of three nodes, with two coupled sub-states.",
        values=values,
        ranges={"k": (-1, 12), "i": (-1, 4), "s": (0, 0), "j": (0, 1), "": (0, 1)},
        shows=[
            (
                "Every estimate starts at 0, which is wrong.",
                implies(held, (names("estimate", k, i, j) == 0) & (error != 0))(k=0),
            ),
            (
                "The link from node 0 to node 1 goes up and down for ever.",
                names("link", k, 0, 1) != names("link", k + 1, 0, 1),
            ),
            (
                "Node 2's age for block 0 keeps changing.",
                implies(
                    k >= 2,
                    ~names("omega", k, 2, 0) & (names("age", k, 2, 0) != names("age", k + 1, 2, 0)),
                ),
            ),
        ],
        at={"k": 40, "i": 1, "j": 0, "q": 0, "scale": 1},
        hints=shared_hints(2, stale_start=False)
        | {
            "certified-gains": lambda: certified(names, "certified-gains"),
            "recipe-gains": lambda: [certified(names, "recipe-gains"), names.fact("recipe-rates")],
        },
        tries={"heard": lambda i, q, s: [2 * q, 2 * q + 1]},
    )


def disturbed_ring(names: Names) -> Example:
    example = ring(names)
    example.says = "The same ring, with a disturbance and noise that never die out."
    example.values |= _envelopes(2)
    example.values |= {"z": _moved, "w": _excess, "noise": lambda k, i: either(even(k), 1, -1)}
    error = names("estimate", k, 0, 0) - names("z", k, 0)
    example.shows = [
        example.shows[0],
        ("The error does not die out.", implies(k >= 0, (error != 0) | (error != 0)(k=k + 1))),
    ]
    return example


def driven_ring(names: Names) -> Example:
    example = ring(names)
    example.says = "The same ring, with a known input, and a first message that comes a step late."
    names.unknown("counted-age", INT, k, i, j)

    def twin(name: str) -> Any:
        return lambda *arguments: names(name, *arguments)

    example.values |= {
        "z": _moved,
        "push": _excess,
        "up": _up,
        "delay": lambda k, s, i: ite((k == 0) & (s == 0), 1, 0),
        "is-message": lambda i: i == _LATE,
        "author": 0,
        "sent": 0,
        "arrival": 0,
        "degree": lambda k, i: ite(ite((i == 1) & below(k, 2), k == 1, _hears(k, i)), 1, 0),
        "sender": lambda k, i, n: ite(i == 0, 2, ite((k == 1) & (i == 1), _LATE, i - 1)),
        # A message grows older for ever, which no table can hold.
        "age": lambda k, i, j: names("counted-age", k, i, j) + ite(i == _LATE, k, 0),
        "plain-omega": twin("omega"),
        "plain-age": twin("age"),
        "plain-estimate": lambda k, i, j: names("estimate", k, i, j) - _moved(k, j) + _calm(k, j),
        "plain-z": _calm,
        "plain-measurement": _calm,
    }
    example.hints["plain-run"] = lambda: names.fact("holder-step")
    example.shows = [
        example.shows[0],
        ("The input is never 0.", names("push", k, 0) != 0),
        (
            "The first message of node 0 is late.",
            (names("delay", 0, 0, 1) == 1) & names("omega", 1, 1, 0),
        ),
    ]
    return example
