"""The branches of the rules, and how often a run reached each."""

from collections import Counter

from verified_dso.model.scenario import Algorithm

Coverage = Counter[str]

LONG_SILENCE = 256
"""Ages from here on no longer fit a byte."""

_SHARED = {
    "source-update": "a source's own update",
    "waiting": "a step at age ω",
    "stale": "a neighbour that is no fresher",
    "tie": "a tie between neighbours",
    "long-silence": f"an age of {LONG_SILENCE} or more",
}
BRANCHES: dict[Algorithm, dict[str, str]] = {
    "freshness": _SHARED
    | {
        "coupled": "a sub-state coupled to an earlier one",
        "first-adoption": "a first adoption, from age ω",
        "adoption": "an adoption of something fresher",
        "equal-age": "a neighbour of the node's own age",
    },
    "resilient": _SHARED
    | {
        "list-filled": "a list that becomes full",
        "trim": "a trimmed list",
        "refreshed": "a listed neighbour that is fresher now",
        "heard-again": "a listed neighbour heard again at age ω",
        "eviction": "an entry that loses its place",
        "lie": "a lie delivered to a follower",
        "lie-listed": "a lie in the list that is trimmed",
        "lie-nan": "a lie that is NaN",
        "lie-infinite": "a lie that is infinite",
        "lie-huge": "a lie near the largest float",
        "lie-negative-age": "a lie with a negative age",
        "lie-future-age": "a lie with an age above k",
        "lie-fractional-age": "a lie with an age that is no integer",
    },
}
EXTENSION_BRANCHES = {
    "vector": "a trimmed block of several states",
    "open-loop": "a part that runs open loop",
}


def untested(algorithm: Algorithm, coverage: Coverage, nodes: int) -> str | None:
    """Why runs with no failure are still no pass."""
    if algorithm == "resilient" and not coverage["lie"]:
        return "no lie was delivered to a follower, so this is no test of Algorithm 2"
    if algorithm == "resilient" and not coverage["trim"]:
        return "no list was ever full, so nothing was trimmed"
    if algorithm == "freshness" and nodes > 1 and not coverage["first-adoption"]:
        return "no node ever adopted a neighbour's estimate"
    sharp, wide = coverage["sharp"], coverage["wide"]
    if 10 * wide > sharp + wide:
        return (
            f"the rounding bound is above 1% of the value in {wide:,} of {sharp + wide:,} "
            "comparisons, which is too wide to test much"
        )
    return None if sharp else "every estimate was zero, so no arithmetic was tested"
