"""Who lies, and how."""

from collections.abc import Mapping, Sequence

from verified_dso.cases.drawing.choices import Chooser
from verified_dso.cases.drawing.loose import tenths
from verified_dso.cases.local_liars import may_lie, spread_out
from verified_dso.cases.own_code import as_strategy
from verified_dso.cases.space import Space
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.numbers import Rational, round_down
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.adversaries import (
    STRATEGIES,
    LiarTurn,
    Strategy,
    chosen_message,
    honest,
    is_due,
    named_strategy,
)

Choices = Mapping[str, Sequence[int]]

_OPTIONS: Choices = {
    "size": (100, 1, 10**6),
    "value": (100, 0, -(10**6)),
    "at": (5, 1, 2, 9),
    "delay": (2, 1, 5),
    "seed": range(1000),
}
# These have many more ways to behave than the others.
_AGAIN = ("free", "malformed", "free", "free")
_SIZES_FOR_FLOATS = (100, 10**20, 10**38, 10**308)


def draw_named(
    choose: Chooser, liars: Sequence[int], name: str, choices: Choices = _OPTIONS
) -> Adversary:
    options = {key: Rational(choose.among(choices[key])) for key in STRATEGIES[name][1]}
    return Adversary(frozenset(liars), name, options)


def draw_adversary(
    choose: Chooser, space: Space, scenario: Scenario
) -> tuple[str, Adversary, Strategy | None]:
    """Its name, the scenario's part, and the strategy to play where no name stands for it."""
    liars = (_local_liars if scenario.local_liars else _total_liars)(choose, space, scenario)
    if not liars:
        return "", Adversary(), None
    again = _AGAIN + ("free",) * 30 * (space.largest is not None)
    name = choose.among([*space.adversaries, *(n for n in again if n in space.adversaries)])
    choices = _OPTIONS
    if space.largest is not None:
        sizes = (size for size in _SIZES_FOR_FLOATS if size < space.largest)
        choices = {**_OPTIONS, "size": (1, *sizes)}
    if (own := space.adversaries[name]) is not None:
        strategy = as_strategy(own, choose.below)
    elif name == "free" and space.largest is not None and not choose.one_in(4):
        strategy = _rough(choose.scattered(), space.huge)
    elif name == "free":
        strategy = _free(choose, choose.among(choices["size"]))
    elif space.takes_turns:
        strategy = _with_its_options(draw_named(choose, liars, name, choices))
    else:
        return name, draw_named(choose, liars, name, choices), None
    if space.takes_turns:
        return name, Adversary(frozenset(liars), "honest"), _in_turns(strategy)
    return name, Adversary(frozenset(liars), "script"), strategy


def _total_liars(choose: Chooser, space: Space, scenario: Scenario) -> list[int]:
    if space.held is None and scenario.adversary.nodes:
        return sorted(scenario.adversary.nodes)
    allowed = may_lie(scenario)
    count = min(space.liars_for(scenario.faults), len(scenario.nodes) - 1)
    first = []
    if space.suspects and not choose.one_in(2):
        first = sorted(space.suspects.intersection(allowed))
    return first + choose.sample([n for n in allowed if n not in first], count - len(first))


def _local_liars(choose: Chooser, space: Space, scenario: Scenario) -> list[int]:
    """The named ones, or else as many as can lie while no node hears more than f of them."""
    allowed = may_lie(scenario)
    if space.breaks("total-faults"):
        inboxes = senders_by_receiver(scenario.network.possible_links()).values()
        heard = ([node for node in senders if node in allowed] for senders in inboxes)
        crowded = [senders for senders in heard if len(senders) > scenario.faults]
        return choose.sample(choose.among(crowded), scenario.faults + 1) if crowded else []
    if scenario.adversary.nodes and choose.one_in(2):
        return sorted(scenario.adversary.nodes)
    return spread_out(scenario, [*sorted(space.suspects), *choose.sample(allowed)])


def _free(choose: Chooser, size: int) -> Strategy:
    return lambda turn: chosen_message(turn, choose.below, size)


def _rough(choose: Chooser, huge: Rational) -> Strategy:
    """Mostly near the truth, where the trim cannot simply discard it. The rest tries floats."""
    wild: tuple[Claimed, ...] = ("NaN", "NaN", "Infinity", "-Infinity", huge, -huge)

    def age(turn: LiarTurn, j: int) -> Rational | None:
        k, belief = turn.k, turn.trace.states[turn.k][turn.receiver].beliefs[j]
        listed = [e.age for e in getattr(belief, "entries", ()) if e.sender == turn.sender]
        valid = (0, 0, min(k, 1), choose.between(0, k), k, *listed * 4)
        invalid = (-1, -k - 2, *[k + 1] * 3, k + 7, 2**32, *[Rational(1, 2)] * 2, None)
        claimed = choose.among(invalid) if choose.one_in(3) else choose.among(valid)
        return None if claimed is None else Rational(claimed)

    def lie(turn: LiarTurn) -> Message:
        size, truth = choose.among((1, 1, 1, 10, 1000)), turn.trace.state(turn.k).entries()
        values: list[Claimed] = [round_down(x, 3) + tenths(choose, 20) * size for x in truth]
        if choose.one_in(3):
            values[choose.below(len(values))] = choose.among(wild)
        substates = turn.trace.design.coordinates.substates
        return Message(tuple(age(turn, j) for j in range(len(substates))), tuple(values))

    return lie


def _with_its_options(adversary: Adversary) -> Strategy:
    strategy, options = named_strategy(adversary)
    return lambda turn: strategy(LiarTurn(turn.trace, turn.k, turn.sender, turn.receiver, options))


def _in_turns(strategy: Strategy) -> Strategy:
    def one_after_the_other(turn: LiarTurn) -> Message | None:
        return strategy(turn) if is_due(turn) else honest(turn)

    return one_after_the_other
