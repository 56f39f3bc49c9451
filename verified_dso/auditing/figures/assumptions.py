"""Each assumption of the paper, and the evidence where one fails."""

from collections.abc import Mapping
from dataclasses import field
from fractions import Fraction
from typing import Any

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.records import Record, SparseRecord, fraction
from verified_dso.model.scenario import ASSUMPTIONS, TACIT, Assumption
from verified_dso.model.verdict import Verdict


class AssumptionWitness(SparseRecord):
    """What a user needs to verify a failure. Each assumption fills the fields that concern it."""

    fails: str | None = None
    """In the witness of the whole audit: the assumption, `growth`, `input` or `target`."""
    message: str | None = None
    cause: str | None = None
    """For `growth`, what drives it."""
    modes: list[str] | None = None
    directions: list[list[str]] | None = None
    intervals: list[list[int]] | None = None
    delta: str | None = None
    interval: list[int | None] | None = None
    blocked: list[str] | None = None
    needs: int | None = None
    direction: str | None = None
    liars: list[str] | None = None
    faults: int | None = None
    disturbance: str | None = None
    noise: dict[str, str] | None = None
    source: str | None = None
    node: str | None = None
    nodes: list[str] | None = None
    k: int | None = None

    def to_json(self) -> dict[str, Any]:
        always = {"fails": self.fails} if self.message is not None else {}
        if self.noise is not None:
            always["disturbance"] = self.disturbance
        return always | super().to_json()


def witness_from(details: Mapping[str, Any], **more: str | None) -> AssumptionWitness:
    return AssumptionWitness(**{**details, **more})


class AssumptionOutcome(Record):
    verdict: Verdict
    reason: str
    witness: AssumptionWitness | None
    window: int | None = None
    """For an assumption about the network, the least T with which it holds."""
    about_network: bool = field(default=False, repr=False)

    def to_json(self) -> dict[str, Any]:
        data = super().to_json()
        if not data.pop("about_network"):
            del data["window"]
        return data


class AssumptionOutcomes(Record):
    """`outcomes.slow_growth` is `outcomes["slow-growth"]`.

    The last four the paper makes in silence. They are None unless the scenario breaks them.
    """

    observable: AssumptionOutcome
    detectable: AssumptionOutcome
    monotone_intervals: AssumptionOutcome
    slow_growth: AssumptionOutcome
    connected: AssumptionOutcome
    rooted: AssumptionOutcome
    robust: AssumptionOutcome
    total_faults: AssumptionOutcome
    no_disturbance: AssumptionOutcome
    exact_model: AssumptionOutcome | None = None
    no_feedback: AssumptionOutcome | None = None
    every_measurement: AssumptionOutcome | None = None
    no_deaths: AssumptionOutcome | None = None

    def __post_init__(self) -> None:
        named = {name: getattr(self, _attribute(name)) for name in (*ASSUMPTIONS, *TACIT)}
        dict.update(self, {name: outcome for name, outcome in named.items() if outcome})

    def to_json(self) -> dict[str, Any]:
        return {name: outcome.to_json() for name, outcome in self.items()}


def _attribute(name: str) -> str:
    return name.replace("-", "_")


def assumption_outcomes(assessment: Assessment) -> AssumptionOutcomes:
    outcomes = {_attribute(name): _outcome(assessment, name) for name in ASSUMPTIONS}
    for name in TACIT:
        if not (decision := assessment.as_given(name)).holds:
            witness = witness_from(decision.witness)
            outcomes[_attribute(name)] = AssumptionOutcome("violated", decision.reason, witness)
    return AssumptionOutcomes(**outcomes)


def _outcome(assessment: Assessment, name: Assumption) -> AssumptionOutcome:
    decision = assessment.premises[name]
    window, about_network = (
        assessment.least_window(name),
        assessment.connectivity_of(name) is not None,
    )
    if assessment.doubt is not None and name in assessment.doubted:
        return AssumptionOutcome("unknown", assessment.doubt.reason, None, window, about_network)
    witness = None if decision.holds else witness_from(decision.witness)
    status = assessment.status(name)
    return AssumptionOutcome(status, decision.reason, witness, window, about_network)


class IntervalFigures(Record):
    """The intervals over each of which information spreads."""

    kind: str
    delta: Fraction
    found: list[int] | None
    """For a finite trace, the boundaries of its shortest intervals."""


def interval_figures(assessment: Assessment) -> IntervalFigures | None:
    setting = assessment.setting
    connectivity, found = setting.connectivity, None
    if connectivity.gap is not None:
        return None
    if connectivity.horizon is not None:
        found = [
            connectivity.finest.boundary(q)
            for q in range(connectivity.finest.index(connectivity.horizon) + 1)
        ]
    return IntervalFigures(connectivity.intervals.describe(), fraction(setting.delta), found)
