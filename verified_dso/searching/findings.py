"""All that a search gathered, and what that does and does not show."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from verified_dso.checking.conformance.coverage import untested, untried_repeats
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.model.records import as_json
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat, Verdict
from verified_dso.model.wording import counted
from verified_dso.searching.peak import PeakRun
from verified_dso.searching.saving.in_words import account_of
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import SearchTarget, Trial
from verified_dso.searching.trials.tally import Tally


@dataclass
class SearchFindings:
    target: SearchTarget
    seed: int | None
    """None for a replay."""
    tally: Tally
    find: Counterexample | None = None
    shown: Trial | None = None
    """The find's run."""
    stopped_by: str = ""
    unshrunk: Scenario | None = None
    for_convergence: "SearchFindings | None" = None
    """The same search for the claims of convergence alone, if the find breaks only a formula."""
    peak: PeakRun | None = None
    files: Mapping[str, Path] = field(default_factory=dict)
    counterexample: str | None = None
    resumable: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def reason(self) -> str | None:
        """Why finding nothing is still no pass."""
        return None if self.find else self.stopped_by or self._unjudged() or self._untested()

    @property
    def verdict(self) -> Verdict:
        return "violated" if self.find else "unknown" if self.reason else "holds"

    @property
    def converges(self) -> bool | None:
        other = self.for_convergence
        return None if other is None or other.reason else other.find is None

    @cached_property
    def account(self) -> list[str]:
        if self.find is None or self.shown is None:
            return []
        mistakes = explanations(self.shown.judgement) if self.shown.judgement else {}
        told = account_of(self.find, self.shown.trace)
        told += [f"A known mistake would give the same here: {says}" for says in mistakes.values()]
        if self.find.messages:
            told.append("The saved scenario only comes close. These messages show the failure:")
            told += [json.dumps(as_json(message)) for message in self.find.messages]
        if self.for_convergence is not None:
            told.append(_convergence_in_words(self.for_convergence))
        return told

    def caveats(self) -> Iterator[Caveat]:
        """Where a pass on the user's design says less than that it converges."""
        space, held = self.target.space, self.target.space.held
        if self.target.implementation is not None and space.fixed_faults != 0:
            yield from untried_repeats(space.scheme.rulebook(), space.extensions)
        if held is None or self.target.implementation is not None:
            return
        if space.holds_network and not held.network.is_known_for_ever:
            steps = counted(held.steps, "step")
            if held.network.is_random:
                yield Caveat("one-seed", f"only {steps} of one seed of the links were tested")
            else:
                yield Caveat("finite-trace", f"only the network's first {steps} were tested")
        if self.tally.claims["bounded-error"]:
            yield Caveat("only-bounded", "under noise the error is only tested to stay bounded")
        if held.target is not None:
            yield Caveat("target-not-judged", "the target is not judged, which `audit` does")

    def _unjudged(self) -> str | None:
        counts, doubts, target = self.tally.counts, self.tally.doubts, self.target
        if "unfinished" in doubts and (target.own_code or not counts["cases"]):
            hangs = ", or look for a hang in your code" * bool(target.own_code)
            return f"{doubts['unfinished']}; give it a larger --budget{hangs}"
        if counts["cases"] == counts["discarded"]:
            return "no case was judged" + " that drops this assumption" * bool(counts["discarded"])
        if counts["undecided"]:
            cases = counted(counts["undecided"], "case")
            return f"{cases} could not be judged: {doubts['undecided']}"
        if counts["unguaranteed"]:
            cases = counted(counts["unguaranteed"], "case")
            variant = " (divergence is certified for the reference rules only)" * bool(target.rule)
            return (
                f"no harm was found{variant}, but in {cases} "
                f"nothing guarantees convergence, which {doubts['unguaranteed']}"
            )
        return None

    def _untested(self) -> str | None:
        counts, target, space = self.tally.counts, self.target, self.target.space
        if target.implementation is not None:
            # With f = 0 there is no lie to deliver.
            branches = self.tally.branches + Counter(lie=space.fixed_faults == 0)
            return untested(space.scheme.rulebook(), branches, space.nodes or 2)
        if not counts["tested"]:
            asked = "the claims asked for" if target.claims else "a claim of convergence"
            return f"no case put {asked} to the test; try more cases, or more steps"
        if space.usual_faults and not counts["attacked"]:
            return "no liar ever had a link to a regular node"
        return None


def _convergence_in_words(other: SearchFindings) -> str:
    says = "That claim is the paper's formula for an estimate, which convergence does not need."
    if other.find is not None:
        return (
            f"{says} But your variant also breaks {other.find.claim}, a bound on the error; "
            f"see a case with --claim {other.find.claim}."
        )
    if other.reason:
        return f"{says} Whether your variant converges is unknown: {other.reason}."
    tested = counted(other.tally.counts["tested"], "case")
    return f"{says} Your variant met every bound on the error in {tested}; this is sampled."
