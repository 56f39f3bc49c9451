"""The answer of `run`."""

from numbers import Integral
from typing import TYPE_CHECKING, Any

from verified_dso.claims.catalogue import CLAIMS, envelope_claim
from verified_dso.claims.delayed_form import adoption_path
from verified_dso.claims.envelope import Envelope
from verified_dso.claims.judging import Outcome, judge, unmet_premise, verdict_of
from verified_dso.claims.last_digits import find_doubt
from verified_dso.claims.premises import Premises
from verified_dso.claims.restarts import reboot_notes
from verified_dso.claims.setting import Setting
from verified_dso.designing.design_result import design_notes, substates_json
from verified_dso.model.errors import InputError, LimitError, suggestion
from verified_dso.model.exchange import sympy_matrix, sympy_number
from verified_dso.model.verdict import Answer, Verdict
from verified_dso.model.wording import sentence
from verified_dso.simulation.trace import Trace

if TYPE_CHECKING:
    import sympy

_ABOUT_ERRORS = [name for name, claim in CLAIMS.items() if "detectable" in claim.premises]


class RunResult(Answer):
    """An exact run, with each claim checked on it. It speaks of this run, and proves nothing else.

    `claims` maps each claim's name to `holds`, `violated`, `not-applicable` (a premise fails),
    `untested` (the run gave it nothing to say) or `unknown` (a limit ran out).
    """

    def __init__(self, trace: Trace) -> None:
        scenario = trace.scenario
        self._trace = trace
        self._premises = Premises(Setting(scenario, trace.design, trace.steps))
        self._outcomes = judge(trace, self._premises)
        self.verdict: Verdict = verdict_of(self._outcomes)
        self.claims: dict[str, str] = {o.claim.name: o.status for o in self._outcomes}
        self.substates: list[dict[str, Any]] = substates_json(scenario, trace.design.coordinates)
        self.max_age: int | None = trace.max_age
        self.converged_at: int | None = trace.converged_at
        self.notes: list[str] = [*scenario.notes, *design_notes(scenario, trace.design)]
        self.notes += reboot_notes(scenario, trace.design)
        self._doubt = None
        if self.verdict == "holds":
            self._doubt = find_doubt(self._premises.setting, converges=self._earned(*_ABOUT_ERRORS))
        if self._doubt is not None:
            self.verdict = "unknown"
            self.notes.append(sentence(self._doubt.reason))
        if scenario.target is not None:
            self.notes.append("One run cannot show that the target is met: `audit` decides that.")

    def ages(self, k: int, node: str | int) -> list[int | None]:
        """The node's freshness index for each sub-state; None is ω."""
        return self._trace.ages(self._step(k), self._node(node))

    def estimate(self, k: int, node: str | int) -> "sympy.ImmutableMatrix":
        """x̂[k] at the node, in the plant's coordinates."""
        return sympy_matrix(self._trace.estimate(self._step(k), self._node(node)))

    def state(self, k: int) -> "sympy.ImmutableMatrix":
        """x[k]."""
        return sympy_matrix(self._trace.state(self._step(k)))

    def error(self, k: int, node: str | int) -> "sympy.Rational":
        """The largest absolute entry of x̂[k] - x[k]."""
        return sympy_number(self._trace.error(self._step(k), self._node(node)))

    def adoption_path(self, k: int, node: str | int, *, substate: int = 0) -> list[str] | None:
        """Who held the node's information at each step, from the source on. Algorithm 1 only.

        `substate` is a position in `substates`. None: the node has no such information.
        A delayed message counts as its sender's while it is on its way.
        """
        scenario = self._trace.scenario
        if scenario.algorithm != "freshness":
            raise InputError(f"only Algorithm 1 has adoption paths, not {scenario.algorithm!r}")
        if not isinstance(substate, Integral) or not 0 <= substate < len(self.substates):
            raise InputError(f"substate={substate!r}, but there are {len(self.substates)}, from 0")
        path = adoption_path(self._trace, self._step(k), self._node(node), substate)
        return None if path is None else [scenario.nodes[holder] for holder in path]

    def to_json(self, *, trace: bool = False) -> dict[str, Any]:
        scenario = self._trace.scenario
        data = {
            "verdict": self.verdict,
            "scope": "run",
            "algorithm": scenario.algorithm,
            "steps": self._trace.steps,
            "substates": self.substates,
            "max_age": self.max_age,
            "converged_at": self.converged_at,
            "claims": [self._outcome_json(outcome) for outcome in self._outcomes],
            "guarantees": self._guarantees(),
            "notes": self.notes,
        }
        if trace:
            data["trace"] = [
                {scenario.nodes[node]: self._node_json(k, node) for node in self._trace.regular}
                for k in range(self._trace.steps + 1)
            ]
        return data

    def _node_json(self, k: int, node: int) -> dict[str, Any]:
        estimate = [str(entry) for entry in self._trace.estimate(k, node).entries()]
        return {"ages": self._trace.ages(k, node), "estimate": estimate}

    def _outcome_json(self, outcome: Outcome) -> dict[str, Any]:
        witness, names = outcome.witness, self._trace.scenario.nodes
        return {
            "name": outcome.claim.name,
            "paper": outcome.claim.source_for(self._premises.setting),
            "verdict": outcome.status,
            "detail": outcome.detail,
            "cases": outcome.cases,
            "assumed": list(outcome.assumed),
            "witness": witness
            and {
                "k": witness.k,
                "node": None if witness.node is None else names[witness.node],
                "substate": witness.substate,
            },
        }

    def _earned(self, *names: str) -> bool:
        """Whether one of these claims applies with no premise merely assumed."""
        return any(
            outcome.claim.name in names
            and outcome.status in ("holds", "untested")
            and not outcome.assumed
            for outcome in self._outcomes
        )

    def _guarantees(self) -> dict[str, Any]:
        setting = self._premises.setting
        paper = self._earned("finite-time", "resilient-convergence")
        paper = paper and setting.as_in_paper and self._premises["monotone-intervals"].holds
        envelope: Envelope | str = ""
        if self._earned("exponential", "resilient-convergence"):
            envelope = setting.envelope
        elif self._earned("bounded-error"):
            envelope = setting.disturbed_envelope
        paced = self._earned("tight-age-bound", "tight-resilient-age-bound")
        return {
            "horizon": setting.pacing.horizon,
            "window": setting.pacing.window if paced else None,
            "delta": str(setting.delta) if paced else None,
            "paper_deadline": setting.paper_deadline if paper else None,
            "corollary_deadline": setting.corollary_deadline if paper else None,
            "deadline": setting.tight_deadline if self._earned("deadbeat-any-intervals") else None,
            "envelope": None
            if isinstance(envelope, str)
            else {key: str(value) for key, value in vars(envelope.overall).items()},
        }

    def _obstacle(self) -> str | None:
        """Why convergence is not guaranteed, if it is not."""
        setting = self._premises.setting
        if setting.scenario.algorithm == "consensus":
            return None
        claim = CLAIMS[envelope_claim(setting.resilient)]
        try:
            unmet = unmet_premise(claim, self._premises, trusting=False)
        except LimitError as limit:
            return f"a premise is undecided, as {limit}"
        return None if unmet is None else self._premises[unmet].reason

    def _step(self, k: int) -> int:
        if not isinstance(k, Integral):
            raise InputError(f"k: expected a whole number, not {type(k).__name__}")
        if not 0 <= k <= self._trace.steps:
            raise InputError(f"k={k} is outside the run, 0 to {self._trace.steps}")
        return k

    def _node(self, node: str | int) -> int:
        scenario, name = self._trace.scenario, str(node)
        if name not in scenario.nodes:
            raise InputError(f"unknown node {name!r}; {suggestion(name, scenario.nodes)}")
        if scenario.nodes.index(name) in scenario.adversary.nodes:
            raise InputError(f"node {name!r} is a liar, and has no state to show")
        return scenario.nodes.index(name)
