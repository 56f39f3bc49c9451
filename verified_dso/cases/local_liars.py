"""Which nodes a search may turn into liars."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Scenario


def may_lie(scenario: Scenario) -> list[int]:
    """Not those that set an input or that the target names, nor the last one left alive."""
    trusted = {*(scenario.control.setters if scenario.control else ())}
    trusted.update((scenario.target.nodes or ()) if scenario.target else ())
    if scenario.deaths and not trusted.intersection(scenario.survivors):
        trusted.add(scenario.survivors[-1])
    return [node for node in range(len(scenario.nodes)) if node not in trusted]


def spread_out(scenario: Scenario, candidates: Iterable[int]) -> list[int]:
    """Each candidate in turn, unless a regular node would then hear more than f liars."""
    senders = senders_by_receiver(scenario.network.possible_links())
    allowed, liars = set(may_lie(scenario)), set[int]()
    for node in filter(allowed.__contains__, candidates):
        more = liars | {node}
        heard = (len(more.intersection(senders[i])) for i in senders.keys() - more)
        if len(more) < len(scenario.nodes) and all(count <= scenario.faults for count in heard):
            liars = more
    return sorted(liars)


def placements_among(
    scenario: Scenario, suspects: Sequence[int], count: int
) -> Iterator[Collection[int]]:
    """Sets of `count` liars, or as many as fit where they are local. Early suspects come first."""
    if scenario.local_liars and suspects:
        turns = ([*suspects[first:], *suspects[:first]] for first in range(len(suspects)))
        return (spread_out(scenario, turn) for turn in turns)
    return combinations(suspects, min(count, len(scenario.nodes) - 1, len(suspects)))
