"""Algorithm 1: adopt the freshest information on offer."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

from verified_dso.algorithms.scheme import Scheme

if TYPE_CHECKING:
    from verified_dso.auditing.assumptions.auditors import Auditor
    from verified_dso.cases.drawing.styles import PlantStyle
    from verified_dso.checking.conformance.rulebook import Rulebook
    from verified_dso.claims.envelope import EnvelopeBuilder
    from verified_dso.designing.design import Design, Designer
    from verified_dso.model.scenario import Scenario
    from verified_dso.observers.nodes import Observer
    from verified_dso.proving.provable import Provable
    from verified_dso.simulation.arithmetic.exact import Arithmetic


class FreshnessScheme(Scheme):
    name = "freshness"
    title = "Algorithm 1"
    options = frozenset({"ties"})
    keeps_ages = True
    tolerates_liars = False
    is_cascade = True
    claim_names: ClassVar = {
        "paper-ages": "age-bound",
        "tight-ages": "tight-age-bound",
        "envelope": "exponential",
        "paper-deadline": "finite-time",
        "divergence": "no-divergence",
    }
    misled_claims = ("deadbeat-any-intervals", "exponential")

    def designer(self) -> Designer:
        from verified_dso.designing.cascade import CascadeDesigner

        return CascadeDesigner()

    def observer(self, scenario: Scenario, design: Design) -> Observer:
        from verified_dso.simulation.nodes import freshness_observer

        return freshness_observer(scenario, design)

    def observer_with(
        self, scenario: Scenario, design: Design, rule: Callable[..., Any]
    ) -> Observer:
        from verified_dso.simulation.nodes import freshness_observer

        return freshness_observer(scenario, design, rule)

    def observer_in(self, scenario: Scenario, design: Design, arithmetic: Arithmetic) -> Observer:
        from verified_dso.simulation.nodes import freshness_observer

        return freshness_observer(scenario, design, arithmetic=arithmetic)

    def envelope_builder(self) -> type[EnvelopeBuilder]:
        from verified_dso.claims.envelope import CascadeEnvelope

        return CascadeEnvelope

    def auditor(self) -> Auditor:
        from verified_dso.auditing.assumptions.auditors import FreshnessAuditor

        return FreshnessAuditor()

    def provable(self) -> Provable:
        from verified_dso.proving.provable import FreshnessProofs

        return FreshnessProofs()

    def plant_style(self) -> PlantStyle:
        from verified_dso.cases.drawing.styles import JointSensors

        return JointSensors()

    def rulebook(self) -> Rulebook:
        from verified_dso.checking.rulebooks import FRESHNESS

        return FRESHNESS
