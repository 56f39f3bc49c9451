"""The branches of the rules, and how often a run reached each."""

from collections import Counter
from collections.abc import Collection

from verified_dso.checking.conformance.rulebook import Rulebook
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.model.remarks import Remark
from verified_dso.model.verdict import Caveat

Coverage = Counter[str]

LONG_SILENCE = 256
"""Ages from here on no longer fit a byte."""

SHARED_BRANCHES = {
    "source-update": "a source's own update",
    "waiting": "a step at age ω",
    "stale": "a neighbour with older news",
    "tie": "a tie between neighbours",
    "long-silence": f"an age of {LONG_SILENCE} or more",
}
LIE_BRANCHES = {
    "lie": "a lie delivered to a follower",
    "lie-listed": "a lie in the list that is trimmed",
    "lie-nan": "a lie that is NaN",
    "lie-infinite": "a lie that is infinite",
    "lie-huge": "a lie near the largest number",
    "lie-negative-age": "a lie with a negative age",
    "lie-future-age": "a lie with an age above k",
    "lie-fractional-age": "a lie with an age that is no integer",
}
EXTENSION_BRANCHES = {
    "vector": "a trimmed block of several states",
    "open-loop": "a part that runs open loop",
    "input": "a known input that is not zero",
    "missing": "a missed measurement",
    "reboots": "a reboot",
    "delays": "a message that comes late",
    "repeats": "a sender that is heard twice in one step",
    "plant": "an estimate in the plant's coordinates",
}
_ARITHMETIC = {
    "source-update": "the sources' updates",
    "adoption": "the steps that take in a neighbour's estimate",
    "open-loop": "the open-loop steps",
}


NO_LIE = "no lie was delivered to a follower, so this is no test of Algorithm 2"


def branches_for(rulebook: Rulebook, allowance: Allowance) -> dict[str, str]:
    """Those that such an implementation can reach."""
    branches, unreachable = dict(rulebook.branches), set()
    if allowance.age_cap is not None:
        branches["age-at-cap"] = "an age that stays at the cap"
        if allowance.age_cap < LONG_SILENCE:
            unreachable.add("long-silence")
    if allowance.precision.quantum:
        unreachable |= {"lie-nan", "lie-infinite"}
    return {name: says for name, says in branches.items() if name not in unreachable}


def untried_repeats(rulebook: Rulebook, supports: Collection[str]) -> list[Caveat]:
    """A list that takes both reports of a liar gives that liar two votes."""
    if not rulebook.keeps_reports or "repeats" in supports:
        return []
    said = 'a liar that speaks twice in one step was not tried, since "supports" lacks "repeats"'
    return [Caveat("repeats-not-tested", said)]


def untested(rulebook: Rulebook, coverage: Coverage, nodes: int) -> Remark | None:
    """Why many runs with no failure are still no pass. `resolution` judges a single run."""
    if "lie" in rulebook.branches and not coverage["lie"]:
        return Remark(NO_LIE, "no-lie")
    if nodes > 1 and not coverage[rulebook.adoption_branch]:
        return Remark(rulebook.never_adopted.format(part="any sub-state"), "no-adoption")
    for branch, says in _ARITHMETIC.items():
        sharp, blunt = coverage[f"sharp {branch}"], coverage[f"blunt {branch}"]
        if blunt > sharp:
            return Remark(
                f"the rounding bound is too wide to test {says} in {blunt:,} of {sharp + blunt:,} "
                "cases; give the numbers more digits, or check a scenario with larger states",
                "wide-bound",
            )
        if not sharp and (branch == "source-update" or (branch == "adoption" and nodes > 1)):
            said = f"in {says} every estimate was zero, so no arithmetic was tested"
            return Remark(said, "all-zero")
    return None
