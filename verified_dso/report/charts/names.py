"""Nodes' names, cut short so that they can still be told apart."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from verified_dso.model.wording import printable

USUAL, BRIEF = 24, 11


@lru_cache(maxsize=8)
def short_names(names: tuple[str, ...], length: int = USUAL) -> Sequence[str]:
    """No two are alike. A name keeps its ends, or else the part in which it differs from others."""
    whole = list(map(printable, names))
    short = [shortened(name, length) for name in whole]
    for group in _alike(short):
        around = _around_differences([whole[node] for node in group], length)
        for node, name in zip(group, around, strict=True):
            short[node] = name
    for group in _alike(short):
        for node in group:
            number = f"#{node + 1}"
            short[node] = shortened(short[node], length - len(number)) + number
    return short


def shortened(name: str, length: int = USUAL) -> str:
    """Names often differ only at the end, so the middle goes."""
    if len(name) <= length:
        return name
    head = (length - 1) // 2
    return f"{name[:head]}…{name[head + 1 - length :]}"


def _alike(names: Sequence[str]) -> list[list[int]]:
    groups = defaultdict(list)
    for node, name in enumerate(names):
        groups[name].append(node)
    return [group for group in groups.values() if len(group) > 1]


def _shared_start(names: list[str]) -> int:
    return len(list(takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))))


def _around_differences(names: list[str], length: int) -> list[str]:
    """What the names do not share, with as much of what leads up to it as there is room for."""
    start = _shared_start(names)
    shared_end = _shared_start([name[start:][::-1] for name in names])
    room = length - 2
    spare = max(room - (max(map(len, names)) - start - shared_end), 0)
    tail = max(shared_end - spare // 3, 0)
    start = max(start - (spare - (shared_end - tail)), 0)
    parts = (shortened(name[start : len(name) - tail], room) for name in names)
    return [f"{'…' * (start > 0)}{part}{'…' * (tail > 0)}" for part in parts]
