"""The baselines of Section III: a weighted mean of the neighbours."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from verified_dso.algorithms.scheme import Scheme
from verified_dso.model.errors import InputError

if TYPE_CHECKING:
    from verified_dso.auditing.assumptions.auditors import Auditor
    from verified_dso.cases.drawing.styles import PlantStyle
    from verified_dso.checking.conformance.rulebook import Rulebook
    from verified_dso.designing.design import Design, Designer
    from verified_dso.model.scenario import Scenario
    from verified_dso.observers.nodes import Observer


class ConsensusScheme(Scheme):
    name = "consensus"
    title = "the consensus baseline"
    options = frozenset({"weights"})
    keeps_ages = False
    tolerates_liars = False
    is_cascade = True
    claim_names: ClassVar = {"divergence": "consensus-convergence"}

    def designer(self) -> Designer:
        from verified_dso.designing.cascade import BaselineDesigner

        return BaselineDesigner()

    def observer(self, scenario: Scenario, design: Design) -> Observer:
        from verified_dso.simulation.nodes import ConsensusObserver

        return ConsensusObserver(scenario, design)

    def auditor(self) -> Auditor:
        from verified_dso.auditing.assumptions.auditors import ConsensusAuditor

        return ConsensusAuditor()

    def plant_style(self) -> PlantStyle:
        from verified_dso.cases.drawing.styles import JointSensors

        return JointSensors()

    def rulebook(self) -> Rulebook:
        raise InputError(
            'algorithm: the "consensus" baselines are there to compare with, by `run`; '
            '`check` judges "freshness" (Algorithm 1) and "resilient" (Algorithm 2)',
            key="algorithm",
        )
