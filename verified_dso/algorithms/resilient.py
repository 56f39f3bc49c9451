"""Algorithm 2: trim the 2f+1 freshest reports, mode by mode."""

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


class ResilientScheme(Scheme):
    name = "resilient"
    title = "Algorithm 2"
    options = frozenset({"ties", "faults", "refresh", "split", "liars"})
    keeps_ages = True
    tolerates_liars = True
    is_cascade = False
    spreading = paper_spreading = "robust"
    claim_names: ClassVar = {
        "paper-ages": "resilient-age-bound",
        "tight-ages": "tight-resilient-age-bound",
        "envelope": "resilient-convergence",
        "paper-deadline": "resilient-convergence",
        "divergence": "no-divergence",
    }
    misled_claims = ("convex-hull",)

    def designer(self) -> Designer:
        from verified_dso.designing.by_modes import ModalDesigner

        return ModalDesigner()

    def observer(self, scenario: Scenario, design: Design) -> Observer:
        from verified_dso.simulation.nodes import resilient_observer

        return resilient_observer(scenario, design)

    def observer_with(
        self, scenario: Scenario, design: Design, rule: Callable[..., Any]
    ) -> Observer:
        from verified_dso.simulation.nodes import resilient_observer

        return resilient_observer(scenario, design, rule)

    def observer_in(self, scenario: Scenario, design: Design, arithmetic: Arithmetic) -> Observer:
        from verified_dso.simulation.nodes import resilient_observer

        return resilient_observer(scenario, design, arithmetic=arithmetic)

    def envelope_builder(self) -> type[EnvelopeBuilder]:
        from verified_dso.claims.envelope import TrimmedEnvelope

        return TrimmedEnvelope

    def auditor(self) -> Auditor:
        from verified_dso.auditing.assumptions.auditors import ResilientAuditor

        return ResilientAuditor()

    def provable(self) -> Provable:
        from verified_dso.proving.provable import ResilientProofs

        return ResilientProofs()

    def plant_style(self) -> PlantStyle:
        from verified_dso.cases.drawing.styles import RedundantSensors

        return RedundantSensors()

    def rulebook(self) -> Rulebook:
        from verified_dso.checking.rulebooks import RESILIENT

        return RESILIENT
