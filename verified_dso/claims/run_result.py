"""The answer of `run`."""

from numbers import Integral
from typing import TYPE_CHECKING, Any

from verified_dso.claims.checked_run import CheckedRun, RunGuarantees
from verified_dso.claims.delayed_form import adoption_path
from verified_dso.claims.judging import Outcome, Status
from verified_dso.claims.restarts import reboot_notes
from verified_dso.claims.shown_run import ShownRun, run_to_show
from verified_dso.designing.checked_design import design_notes
from verified_dso.designing.design_result import substate_records
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.exchange import sympy_matrix, sympy_number
from verified_dso.model.records import Record, as_json
from verified_dso.model.verdict import Answer, qualified
from verified_dso.model.wording import sentence

if TYPE_CHECKING:
    import sympy

    from verified_dso.simulation.arrays import RunArrays


class FailurePlace(Record):
    k: int | None
    node: str | None
    substate: int | None


class ClaimOutcome(Record):
    """How one claim fared on a run. `assumed` are its premises that fail but are taken on trust."""

    name: str
    paper: str
    verdict: Status
    detail: str
    cases: int
    assumed: tuple[str, ...]
    witness: FailurePlace | None


class RunResult(Answer):
    """An exact run, with each claim checked on it. It speaks of this run, and proves nothing else.

    `claims` maps each claim's name to `holds`, `violated`, `not-applicable` (a premise fails),
    `untested` (the run gave it nothing to say) or `unknown` (a limit ran out). `outcomes` has the
    details, which the JSON lists under `claims`.
    """

    scope = "run"

    def __init__(self, checked: CheckedRun, *, strict: bool = False) -> None:
        trace, scenario = checked.trace, checked.trace.scenario
        self._checked, self._trace = checked, trace
        self.verdict, self.caveats = qualified(checked.verdict, checked.caveats(), strict=strict)
        self.algorithm: str = scenario.algorithm
        self.steps: int = trace.steps
        self.outcomes: list[ClaimOutcome] = list(map(self._described, checked.outcomes))
        self.claims: dict[str, str] = {each.name: each.verdict for each in self.outcomes}
        self.substates = substate_records(scenario, trace.design.coordinates)
        self.max_age: int | None = trace.max_age
        """The largest age that a regular node held."""
        self.converged_at: int | None = trace.converged_at
        """The step from which every error is exactly zero, if there is one."""
        self.notes: list[str] = [*scenario.notes, *design_notes(scenario, trace.design)]
        self.notes += reboot_notes(scenario, trace.design)
        if checked.doubt is not None:
            self.notes.append(sentence(checked.doubt.reason))

    @property
    def guarantees(self) -> RunGuarantees:
        return self._checked.guarantees()

    def ages(self, k: int, node: str | int) -> list[int | None]:
        """The node's age for each sub-state. None is ω: it has heard nothing yet."""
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

    def arrays(self) -> "RunArrays":
        """The whole run in NumPy arrays: its states, estimates, errors and ages."""
        from verified_dso.simulation.arrays import run_arrays

        return run_arrays(self._trace)

    def adoption_path(self, k: int, node: str | int, *, substate: int = 0) -> list[str] | None:
        """Who held the node's information at each step, from the source on. Algorithm 1 only.

        `substate` is a position in `substates`. None: the node has no such information.
        A delayed message counts as its sender's while it is on its way.
        """
        scenario = self._trace.scenario
        if "delayed-form" not in self.claims:
            raise InputError(f"only Algorithm 1 has adoption paths, not {scenario.algorithm!r}")
        if not isinstance(substate, Integral) or not 0 <= substate < len(self.substates):
            raise InputError(f"substate={substate!r}, but there are {len(self.substates)}, from 0")
        path = adoption_path(self._trace, self._step(k), self._node(node), substate)
        return None if path is None else [scenario.nodes[holder] for holder in path]

    def to_json(self, *, trace: bool = False) -> dict[str, Any]:
        scenario = self._trace.scenario
        data = {
            "verdict": self.verdict,
            "caveats": as_json(self.caveats),
            "scope": self.scope,
            "algorithm": self.algorithm,
            "steps": self.steps,
            "substates": as_json(self.substates),
            "max_age": self.max_age,
            "converged_at": self.converged_at,
            "claims": as_json(self.outcomes),
            "guarantees": self.guarantees.to_json(),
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

    def _described(self, outcome: Outcome) -> ClaimOutcome:
        place = None
        if (witness := outcome.witness) is not None:
            node = None if witness.node is None else self._trace.scenario.nodes[witness.node]
            place = FailurePlace(witness.k, node, witness.substate)
        return ClaimOutcome(
            outcome.claim.name,
            outcome.claim.source_for(self._checked.premises.setting),
            outcome.status,
            outcome.detail,
            outcome.cases,
            outcome.assumed,
            place,
        )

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


def checked_run_of(result: RunResult) -> CheckedRun:
    """For report/. It is no part of the public surface."""
    return result._checked


@run_to_show.register
def _shown(result: RunResult) -> ShownRun:
    checked = result._checked
    witness = next((outcome.witness for outcome in checked.outcomes if outcome.witness), None)
    return ShownRun(checked.trace, checked.premises, witness)
