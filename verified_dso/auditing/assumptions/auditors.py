"""The steps of an audit that depend on the algorithm. `Scheme.auditor` hands one out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from verified_dso.auditing.assumptions.network import max_faults
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.designing.modes import Mode
from verified_dso.model.errors import LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.trace import Trace

if TYPE_CHECKING:
    from verified_dso.auditing.accuracy.analysis import ErrorAnalysis
    from verified_dso.auditing.assumptions.assessment import Assessment


class Auditor:
    guarantees: ClassVar[tuple[str, ...]]
    """The claims that guarantee convergence, the strongest first."""
    reports_max_faults: ClassVar[bool] = False

    def baseline(self, setting: Setting) -> Finding | None:
        """What one period does to the errors, where no theorem says that they converge."""
        return None

    def max_faults(self, setting: Setting, modes: Sequence[Mode]) -> int | None:
        return None

    def proofs_under_delay(self, scenario: Scenario) -> tuple[str, ...]:
        """The machine-checked theorems that cover this scenario's fixed delays."""
        return ()

    def error_analysis(self, assessment: "Assessment") -> "ErrorAnalysis":
        """Bounds on the errors, and their growth. They build on this module, so load late."""
        from verified_dso.auditing.accuracy.analysis import ErrorAnalysis

        return ErrorAnalysis(assessment)


class FreshnessAuditor(Auditor):
    guarantees = ("finite-time", "deadbeat-any-intervals", "exponential")

    def proofs_under_delay(self, scenario: Scenario) -> tuple[str, ...]:
        return ("ages-under-delay", "form-under-delay")

    def error_analysis(self, assessment: "Assessment") -> "ErrorAnalysis":
        from verified_dso.auditing.accuracy.linear import LinearAnalysis

        return LinearAnalysis(assessment)


class ResilientAuditor(Auditor):
    guarantees = ("resilient-convergence", "deadbeat-any-intervals")
    reports_max_faults = True

    def max_faults(self, setting: Setting, modes: Sequence[Mode]) -> int | None:
        return max_faults(setting, modes)

    def proofs_under_delay(self, scenario: Scenario) -> tuple[str, ...]:
        return ("ages-under-delay",) if scenario.input is None else ()

    def error_analysis(self, assessment: "Assessment") -> "ErrorAnalysis":
        from verified_dso.auditing.accuracy.under_liars import TrimmedAnalysis

        return TrimmedAnalysis(assessment)


class ConsensusAuditor(Auditor):
    guarantees = ("consensus-convergence",)

    def baseline(self, setting: Setting) -> Finding:
        claim = CLAIMS["consensus-convergence"]
        scenario = replace(setting.scenario, network=setting.scenario.network.unrolled())
        if scenario.actual or scenario.control or scenario.measures or scenario.deaths:
            return Finding(0, "its period map leaves out what the paper assumes in silence")
        try:
            return claim.test(replace(setting, scenario=scenario), Trace(scenario, setting.design))
        except LimitError as limit:
            return Finding(0, str(limit))
