"""Named strategies for liars. A strategy sees the whole run so far."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import count

from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.numbers import Rational
from verified_dso.model.seeded import draw
from verified_dso.model.vectors import Vector
from verified_dso.simulation.messages import honest_message
from verified_dso.simulation.trace import Trace


@dataclass(frozen=True)
class LiarTurn:
    """One chance to lie: the link from `sender` to `receiver` is up at step k."""

    trace: Trace
    k: int
    sender: int
    receiver: int
    options: Mapping[str, Rational]


Strategy = Callable[[LiarTurn], Message | None]
"""None is silence."""

_MALFORMED_AGES: tuple[Claimed | None, ...] = (
    Rational(-1),
    Rational(1, 2),
    None,
    "NaN",
    "Infinity",
    "-Infinity",
)
_MALFORMED_VALUES: tuple[Claimed, ...] = ("NaN", "Infinity", "-Infinity")


def claiming(turn: LiarTurn, age: Claimed | int | None, estimate: Iterable[Claimed]) -> Message:
    """A message with that age for every sub-state."""
    substates = len(turn.trace.design.coordinates.substates)
    return Message((Rational(age) if isinstance(age, int) else age,) * substates, tuple(estimate))


def off_by(turn: LiarTurn, offset: Rational | int) -> list[Rational]:
    """The true state, with every entry moved."""
    return [entry + offset for entry in turn.trace.state(turn.k).entries()]


def silent(turn: LiarTurn) -> None:
    return None


def honest(turn: LiarTurn) -> Message:
    return honest_message(turn.trace, turn.k, turn.sender)


def constant(turn: LiarTurn) -> Message:
    return claiming(turn, 0, (turn.options["value"],) * turn.trace.scenario.n)


def age_zero(turn: LiarTurn) -> Message:
    """Its own estimate, however stale, passed off as a source's."""
    return claiming(turn, 0, turn.trace.estimate(turn.k, turn.sender).entries())


def equivocating(turn: LiarTurn) -> Message:
    """Too high to some neighbours and too low to the others, and the reverse a step later."""
    offset = turn.options["size"] * (-1) ** (turn.k + turn.receiver) * (turn.receiver + 1)
    return claiming(turn, 0, off_by(turn, offset))


def colluding(turn: LiarTurn) -> Message:
    """Every liar tells one story: further out on the side to which the receiver already errs."""
    truth = turn.trace.state(turn.k).entries()
    held = turn.trace.estimate(turn.k, turn.receiver).entries()
    size = turn.options["size"]
    pushed = (x + (size if own >= x else -size) for x, own in zip(truth, held, strict=True))
    return claiming(turn, 0, pushed)


def replaying(turn: LiarTurn) -> Message:
    """What it would honestly have said `delay` steps ago."""
    return honest_message(turn.trace, max(turn.k - int(turn.options["delay"]), 0), turn.sender)


def hull_edge(turn: LiarTurn) -> Message:
    """In each coordinate the worst value that a regular node could tell the receiver, or has.

    Such a lie is never an outlier, so it draws the median as far as a lie can.
    """
    blocks = []
    for j, z in enumerate(turn.trace.plant[turn.k]):
        errors = [value - z for value in _honest_values(turn, j)]
        blocks.append(z + Vector.coordinatewise(partial(max, key=abs), errors))
    return _fresh(turn, blocks)


def opposite_corners(turn: LiarTurn) -> Message | None:
    """To half of the nodes one corner of the honest values' box, and to the rest the opposite.

    Each median then lands on a corner, and A turns the pair outward, by up to ‖A‖ a hop. With
    `seed` 0 the halves are every other node, and the corner is the one that A stretches most.
    """
    if _would_be_frozen(turn):
        return None
    seed, blocks = int(turn.options["seed"]), []
    side = draw(2, "side", seed, turn.receiver) if seed else turn.receiver % 2
    for j, A in enumerate(turn.trace.design.coordinates.diagonal):
        rows, values = A.matrix.tolist(), _honest_values(turn, j)
        row = max(rows, key=lambda row: sum(map(abs, row)))
        row = rows[draw(len(rows), "row", seed, j)] if seed else row
        low, high = (Vector.coordinatewise(end, values).entries() for end in (min, max))
        ends = zip(row, low, high, strict=True)
        blocks.append(Vector.of(top if (a < 0) == side else bottom for a, bottom, top in ends))
    return _fresh(turn, blocks)


def _would_be_frozen(turn: LiarTurn) -> bool:
    """Whether a report would sit in a list that is still short, where it cannot be renewed."""
    trace, scenario = turn.trace, turn.trace.scenario
    if scenario.refresh or scenario.longest_delay:
        return False
    states = trace.states[turn.k]
    heard = [sender for sender, to in scenario.network.links(turn.k) if to == turn.receiver]

    def stays_short(j: int) -> bool:
        listed = getattr(states[turn.receiver].beliefs[j], "entries", ())
        talking = (
            sender
            for sender in heard
            if sender in scenario.adversary.nodes or states[sender].beliefs[j].age is not None
        )
        return len({entry.sender for entry in listed}.union(talking)) <= 2 * scenario.faults

    waiting = [j for j, age in enumerate(trace.ages(turn.k, turn.receiver)) if age is None]
    return bool(waiting) and all(map(stays_short, waiting))


def _honest_values(turn: LiarTurn, j: int) -> list[Vector]:
    """Of block j: what a regular node could tell the receiver, or has told it."""
    trace = turn.trace
    states, liars = trace.states[turn.k], trace.scenario.adversary.nodes
    beliefs = [states[node].beliefs[j] for node in trace.regular]
    values = [belief.estimate for belief in beliefs if belief.age is not None]
    listed = getattr(states[turn.receiver].beliefs[j], "entries", ())
    values += [entry.estimate for entry in listed if entry.sender not in liars]
    return values or [beliefs[0].estimate]


def _fresh(turn: LiarTurn, blocks: list[Vector]) -> Message:
    estimate = turn.trace.design.coordinates.to_plant @ Vector.join(blocks)
    return claiming(turn, 0, estimate.entries())


def poisoning(turn: LiarTurn) -> Message | None:
    """A wrong value of the oldest age allowed while the receiver starts up, then silence."""
    if None not in turn.trace.ages(turn.k, turn.receiver):
        return None
    return claiming(turn, turn.k, off_by(turn, turn.options["size"]))


def turncoat(turn: LiarTurn) -> Message:
    """Honest before step `at`, and colluding from then on."""
    return honest(turn) if turn.k < turn.options["at"] else colluding(turn)


def is_due(turn: LiarTurn) -> bool:
    """Whether it is the sender's turn, when f of the liars lie at each step in rotation."""
    scenario = turn.trace.scenario
    liars, at_once = sorted(scenario.adversary.nodes), max(scenario.faults, 1)
    return (liars.index(turn.sender) - turn.k * at_once) % len(liars) < at_once


def taking_turns(turn: LiarTurn) -> Message:
    """At each step only f of the liars lie, and the others are honest."""
    return claiming(turn, 0, off_by(turn, turn.options["size"])) if is_due(turn) else honest(turn)


def malformed_message(turn: LiarTurn, kind: int, size: Rational | int) -> Message:
    """One of the reports that count as silence. Its other half is a lie that would do harm."""
    ages = (*_MALFORMED_AGES, Rational(turn.k + 1))
    kind %= len(ages) + len(_MALFORMED_VALUES)
    estimate: list[Claimed] = list(off_by(turn, size))
    if kind < len(ages):
        return claiming(turn, ages[kind], estimate)
    estimate[turn.k % len(estimate)] = _MALFORMED_VALUES[kind - len(ages)]
    return claiming(turn, 0, estimate)


def malformed(turn: LiarTurn) -> Message:
    """In rotation: ages that are negative, fractional or from the future, and values like NaN."""
    return malformed_message(turn, turn.k + turn.receiver, turn.options["size"])


def _listed_age(turn: LiarTurn, j: int) -> int:
    """The age that a report has to beat: the sender's in the receiver's list, or the stalest."""
    belief = turn.trace.states[turn.k][turn.receiver].beliefs[j]
    ages = {entry.sender: int(entry.age) for entry in getattr(belief, "entries", ())}
    return ages.get(turn.sender, max(ages.values(), default=belief.age or 0))


def chosen_message(turn: LiarTurn, choose: Callable[[int], int], size: int) -> Message | None:
    """Any message at all. `choose(n)` is a number below n, and 0 is the tamest choice."""
    kind = choose(8)
    if kind < 2:
        return honest(turn) if kind else None
    if kind == 7:
        return malformed_message(turn, choose(1000), size)
    substates = turn.trace.design.coordinates.substates
    if kind < 4:
        ages = [0] * len(substates)
    elif kind < 6:
        ages = [max(_listed_age(turn, j) + choose(3) - 1, 0) for j in range(len(substates))]
    else:
        ages = [choose(turn.k + 1) for _ in substates]
    offsets = (choose(2 * size + 1) for _ in range(turn.trace.scenario.n))
    signed = ((offset + 1) // 2 * (1 if offset % 2 else -1) for offset in offsets)
    estimate = (x + d for x, d in zip(off_by(turn, 0), signed, strict=True))
    return Message(tuple(map(Rational, ages)), tuple(estimate))


def free(turn: LiarTurn) -> Message | None:
    """Every message drawn afresh from `seed`. In a search, hypothesis draws them instead."""
    draws = count()
    key = "free", int(turn.options["seed"]), turn.k, turn.sender, turn.receiver
    return chosen_message(turn, lambda n: draw(n, *key, next(draws)), int(turn.options["size"]))


STRATEGIES: dict[str, tuple[Strategy, dict[str, int]]] = {
    "silent": (silent, {}),
    "script": (silent, {}),
    "honest": (honest, {}),
    "constant": (constant, {"value": 100}),
    "age-zero": (age_zero, {}),
    "equivocating": (equivocating, {"size": 100}),
    "colluding": (colluding, {"size": 100}),
    "replaying": (replaying, {"delay": 2}),
    "hull-edge": (hull_edge, {}),
    "opposite-corners": (opposite_corners, {"seed": 0}),
    "poisoning": (poisoning, {"size": 100}),
    "turncoat": (turncoat, {"at": 5, "size": 100}),
    "taking-turns": (taking_turns, {"size": 100}),
    "malformed": (malformed, {"size": 100}),
    "free": (free, {"seed": 0, "size": 100}),
}
_WHOLE_OPTIONS = {
    ("replaying", "delay"),
    ("turncoat", "at"),
    ("free", "seed"),
    ("free", "size"),
    ("opposite-corners", "seed"),
}


def named_strategy(adversary: Adversary) -> tuple[Strategy, dict[str, Rational]]:
    """The scenario's strategy, and its options with their defaults filled in."""
    if adversary.strategy not in STRATEGIES:
        hint = suggestion(adversary.strategy, STRATEGIES)
        raise InputError(f"adversary.strategy: unknown strategy {adversary.strategy!r}; {hint}")
    strategy, defaults = STRATEGIES[adversary.strategy]
    for name in adversary.options.keys() - defaults.keys():
        hint = suggestion(name, defaults) if defaults else "it takes none"
        raise InputError(
            f"adversary.options: {adversary.strategy!r} has no option {name!r}; {hint}"
        )
    for name, value in adversary.options.items():
        if (adversary.strategy, name) in _WHOLE_OPTIONS and (value.q != 1 or value < 0):
            raise InputError(
                f"adversary.options.{name}: expected a whole number of at least 0, not {value}"
            )
    return strategy, {key: Rational(value) for key, value in defaults.items()} | {
        **adversary.options
    }
