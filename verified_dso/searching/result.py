"""The answer of `search`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from verified_dso.checking.conformance.coverage import untested
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.model.numbers import round_down
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Answer, Verdict
from verified_dso.model.wording import counted
from verified_dso.searching.judging.counterexample import Counterexample
from verified_dso.searching.judging.judges import Target, Trial
from verified_dso.searching.judging.tally import Tally
from verified_dso.searching.peak import Peak
from verified_dso.searching.saving.in_words import account_of, what_fails

_EVENTS = ("steps", "lies", "ties", "evictions")
_KINDS_OF_CASE = ("tested", "unguaranteed", "undecided", "discarded")


class SearchResult(Answer):
    """A find, or what a sample of cases covered. It is true only if the verdict is `holds`.

    With a find, `scenario` is the smallest failing case reached, `claim` is what fails in it,
    `account` tells it in sentences, and `counterexample` is its file. `reason` says why a verdict
    is `unknown`. `seed` and `cases` repeat the search, and `coverage` counts what it met.
    Without a find on your own design, `peak` has the largest error reached, and a bound on it.
    """

    def __init__(
        self,
        target: Target,
        seed: int | None,
        tally: Tally,
        find: Counterexample | None = None,
        shown: Trial | None = None,
        *,
        stopped_by: str = "",
    ) -> None:
        self._target, self._tally, self._find = target, tally, find
        self._trace = None if shown is None else shown.trace
        self._witness = None if find is None else find.witness
        self._replies = shown.judgement.replies if shown and shown.judgement else {}
        self._files: Mapping[str, Path] = {}
        self._unshrunk: Scenario | None = None
        self._resumable = False
        self._peak: Peak | None = None
        self._converges: bool | None = None
        self.seed = seed
        self.cases: int = tally.counts["cases"]
        self.scenario: Scenario | None = None if find is None else find.scenario
        self.claim: str | None = None if find is None else find.claim
        self.counterexample: str | None = None
        self.account: list[str] = []
        if find is not None and shown is not None:
            self.account = account_of(find, shown.trace)
            mistakes = explanations(shown.judgement) if shown.judgement else {}
            self.account += [
                f"A known mistake would give the same here: {says}" for says in mistakes.values()
            ]
        self.reason: str | None = None if find else stopped_by or _doubt(target, tally)
        self.verdict: Verdict = "violated" if find else "unknown" if self.reason else "holds"
        self.notes: list[str] = list(target.space.held.notes if target.space.held else ())
        if self.verdict == "holds":
            self.notes += _limits_of_a_pass(target, tally)
        self.coverage: dict[str, Any] = _coverage(tally)

    def __repr__(self) -> str:
        detail = what_fails(self._find) if self._find else self.reason or "sampled"
        return f"<SearchResult {self.verdict}, seed {self.seed}, {self.cases:,} cases: {detail}>"

    def _add_convergence(self, other: "SearchResult") -> None:
        """What a search for the claims of convergence alone says of the same variant."""
        says = "That claim is the paper's formula for an estimate, which convergence does not need."
        if other.claim is not None:
            self._converges = False
            says += (
                f" But your variant also breaks {other.claim}, a bound on the error; "
                f"see a case with --claim {other.claim}."
            )
        elif other:
            self._converges = True
            tested = counted(other.coverage["tested"], "case")
            says += f" Your variant met every bound on the error in {tested}; this is sampled."
        else:
            says += f" Whether your variant converges is unknown: {other.reason}."
        self.account.append(says)

    @property
    def peak(self) -> dict[str, Any] | None:
        """`error` and `bound` are multiples of the largest initial error, as exact text."""
        if (peak := self._peak) is None:
            return None
        scenario = peak.trace.scenario
        return {
            "error": str(round_down(peak.error, 12)),
            "bound": None if peak.bound is None else str(peak.bound),
            "k": peak.k,
            "node": scenario.nodes[peak.node],
            "runs": peak.runs,
            "scenario": scenario_to_data(scenario),
        }

    def to_json(self) -> dict[str, Any]:
        space = self._target.space
        return {
            "verdict": self.verdict,
            "scope": "sampled",
            "reason": self.reason,
            "algorithm": space.algorithm,
            "break": space.dropped and space.dropped.name,
            "seed": self.seed,
            "cases": self.cases,
            "coverage": self.coverage,
            "counterexample": self.counterexample,
            "find": self._find and self._find_json(self._find),
            "peak": self.peak,
            "resumable": self._resumable,
            "notes": self.notes,
        }

    def _find_json(self, find: Counterexample) -> dict[str, Any]:
        witness, scenario = find.witness, find.scenario
        return {
            "claim": find.claim,
            "message": witness.message,
            "k": witness.k,
            "node": None if witness.node is None else scenario.nodes[witness.node],
            "substate": witness.substate,
            "meets_error_bounds": self._converges,
            "account": self.account,
            "scenario": scenario_to_data(scenario),
            "files": {kind: str(path) for kind, path in self._files.items()},
        }


def _coverage(tally: Tally) -> dict[str, Any]:
    data = tally.to_json()
    del data["counts"], data["doubts"]
    return {key: tally.counts[key] for key in ("cases", *_KINDS_OF_CASE, *_EVENTS)} | data


def _limits_of_a_pass(target: Target, tally: Tally) -> Iterator[str]:
    """Where a pass on the user's design says less than that it converges."""
    held = target.space.held
    if held is None or target.implementation is not None:
        return
    if target.space.holds_network and not held.network.is_known_for_ever:
        yield f"Your network does not repeat, and only its first {held.steps:,} steps were tested."
    if tally.claims["bounded-error"]:
        yield (
            "Under a disturbance or noise, what was tested is that the error stays bounded. "
            "It need not converge."
        )


def _doubt(target: Target, tally: Tally) -> str | None:
    """Why finding nothing is still no pass."""
    counts, space = tally.counts, target.space
    if "unfinished" in tally.doubts and (target.own_code or not counts["cases"]):
        hangs = ", or look for a hang in your code" * bool(target.own_code)
        return f"{tally.doubts['unfinished']}; give it a larger --budget{hangs}"
    if counts["cases"] == counts["discarded"]:
        return "no case was judged" + " that drops this assumption" * bool(counts["discarded"])
    if counts["undecided"]:
        cases = counted(counts["undecided"], "case")
        return f"{cases} could not be judged: {tally.doubts['undecided']}"
    if counts["unguaranteed"]:
        cases = counted(counts["unguaranteed"], "case")
        variant = " (divergence is certified for the reference rules only)" * bool(target.rule)
        return (
            f"no harm was found{variant}, but in {cases} "
            f"nothing guarantees convergence, which {tally.doubts['unguaranteed']}"
        )
    faults = space.fixed_faults
    if target.implementation is not None:
        # With f = 0 there is no lie to deliver.
        branches = tally.branches + Counter(lie=faults == 0)
        return untested(space.scheme.rulebook(), branches, space.nodes or 2)
    if not counts["tested"]:
        asked = "the claims asked for" if target.claims else "a claim of convergence"
        return f"no case put {asked} to the test; try more cases, or more steps"
    if space.scheme.tolerates_liars and faults != 0 and not counts["attacked"]:
        return "no liar ever had a link to a regular node"
    return None
