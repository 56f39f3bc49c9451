"""The baselines of Section III: a weighted mean of the neighbours, however stale they are."""

from collections.abc import Mapping, Sequence

from verified_dso.model.matrices import identity
from verified_dso.model.numbers import Rational
from verified_dso.model.vectors import LinearMap, Vector


def uniform_peers(senders: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    """Each node averages itself and its neighbours."""
    return {node: [node, *heard] for node, heard in senders.items()}


def tree_peers(senders: Mapping[int, Sequence[int]], source: int) -> dict[int, list[int]]:
    """Each node copies its parent in this step's breadth-first tree from the source."""
    parents = {source: [source]}
    while True:
        level = {
            node: [sender for sender in heard if sender in parents][:1]
            for node, heard in senders.items()
            if node not in parents and any(sender in parents for sender in heard)
        }
        if not level:
            return parents
        parents |= level


def mean(estimates: Sequence[Vector]) -> Vector:
    """The mean that the baselines carry forward, with equal weights."""
    total = sum(estimates[1:], estimates[0])
    return LinearMap(identity(len(total)) * Rational(1, len(estimates))) @ total
