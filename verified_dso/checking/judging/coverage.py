"""The branches of the rules, and how often a run reached each."""

from collections import Counter

from verified_dso.checking.rounding.precision import Allowance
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
        "lie-huge": "a lie near the largest number",
        "lie-negative-age": "a lie with a negative age",
        "lie-future-age": "a lie with an age above k",
        "lie-fractional-age": "a lie with an age that is no integer",
    },
}
EXTENSION_BRANCHES = {
    "vector": "a trimmed block of several states",
    "open-loop": "a part that runs open loop",
    "input": "a known input that is not zero",
}
_ARITHMETIC = {
    "source-update": "the sources' updates",
    "adoption": "the steps that take in a neighbour's estimate",
    "open-loop": "the open-loop steps",
}


def branches_for(algorithm: Algorithm, allowance: Allowance) -> dict[str, str]:
    """Those that such an implementation can reach."""
    branches = dict(BRANCHES[algorithm])
    if allowance.age_cap is not None:
        branches["age-at-cap"] = "an age that stays at the cap"
        if allowance.age_cap < LONG_SILENCE:
            del branches["long-silence"]
    if allowance.precision.quantum and algorithm == "resilient":
        del branches["lie-nan"], branches["lie-infinite"]
    return branches


def untested(algorithm: Algorithm, coverage: Coverage, nodes: int) -> str | None:
    """Why many runs with no failure are still no pass. `resolution` judges a single run."""
    if algorithm == "resilient" and not coverage["lie"]:
        return "no lie was delivered to a follower, so this is no test of Algorithm 2"
    if algorithm == "resilient" and not coverage["trim"]:
        return "no list was ever full, so nothing was trimmed"
    if algorithm == "freshness" and nodes > 1 and not coverage["first-adoption"]:
        return "no node ever adopted a neighbour's estimate"
    for branch, says in _ARITHMETIC.items():
        sharp, blunt = coverage[f"sharp {branch}"], coverage[f"blunt {branch}"]
        if blunt > sharp:
            return (
                f"the rounding bound is too wide to test {says} in {blunt:,} of {sharp + blunt:,} "
                "cases; give the numbers more digits, or check a scenario with larger states"
            )
        if not sharp and (branch == "source-update" or (branch == "adoption" and nodes > 1)):
            return f"in {says} every estimate was zero, so no arithmetic was tested"
    return None
