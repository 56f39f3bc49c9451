"""The typed figures of an audit's `accuracy`."""

from collections.abc import Sequence

from verified_dso.auditing.accuracy.alternatives import Alternatives, MessageSizes
from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.reasons import MOST_DIGITS
from verified_dso.auditing.audit import Audit
from verified_dso.auditing.figures.rounding import rounded_up
from verified_dso.auditing.loss.sampled import SampledRms
from verified_dso.model.error_system import Origin
from verified_dso.model.numbers import scientific
from verified_dso.model.records import Figure, Record, SparseRecord


class CertifiedRange(Record):
    """The true value lies between the two. Each is certified, and may be infinite."""

    lower: Figure
    upper: Figure


class PeakPlace(Record):
    k: int
    node: str
    state: int
    """From 1."""


class SignalShare(Record):
    noise_at: str | None
    """None: it is no noise."""
    entry: int
    share: float
    signal: Origin


class ErrorDetails(Record):
    by_node: dict[str, CertifiedRange]
    peak: PeakPlace | None
    shares: list[SignalShare]
    why_apart: str | None
    by_output: list[CertifiedRange]
    """For each row of the target's `of`, or else each state."""
    sampled: SampledRms | None
    """On random links or delays, where the bounds are far apart."""


class DetailsByMeasure(SparseRecord):
    worst: ErrorDetails | None = None
    rms: ErrorDetails | None = None


class AccuracyFigures(Record):
    worst: CertifiedRange | None
    rms: CertifiedRange | None
    details: DetailsByMeasure
    settling: int | None
    """A step from which the scenario's own start and signals keep within the target."""
    central_rms: Figure | None
    alternatives: Alternatives | None
    """Beside an RMS error, estimates of the same figure. `quick` leaves them out."""
    message_sizes: MessageSizes | None
    scenario: str | None
    """The saved scenario that reaches the lower bound on the worst error."""


def accuracy_figures(audit: Audit, saved: str | None) -> AccuracyFigures:
    accuracy = audit.errors
    names, bounds = accuracy.assessment.scenario.nodes, accuracy.bounds
    details = {
        str(measure): _details(found, names, accuracy.sampled_rms if measure == "rms" else None)
        for measure, found in bounds.items()
    }
    return AccuracyFigures(
        worst=enclosure(bounds["worst"].overall) if "worst" in bounds else None,
        rms=enclosure(bounds["rms"].overall) if "rms" in bounds else None,
        details=DetailsByMeasure(**details),
        settling=accuracy.settling,
        central_rms=rounded_up(audit.central_rms),
        alternatives=audit.alternatives,
        message_sizes=audit.message_sizes,
        scenario=saved,
    )


def enclosure(ends: Between) -> CertifiedRange:
    upper = Figure("Infinity" if ends.upper is None else scientific(ends.upper, MOST_DIGITS))
    return CertifiedRange(
        upper if ends.diverges else Figure(scientific(ends.lower, MOST_DIGITS)), upper
    )


def _details(found: ErrorBounds, names: Sequence[str], sampled: SampledRms | None) -> ErrorDetails:
    peak = found.peak
    shares = [
        SignalShare(
            None if cause.node is None else names[cause.node],
            cause.entry + 1,
            round(share, 4),
            cause.origin,
        )
        for cause, share in (peak.shares.items() if peak else ())
    ]
    return ErrorDetails(
        {names[node]: enclosure(ends) for node, ends in found.by_node.items()},
        None if peak is None else PeakPlace(peak.k, names[peak.node], peak.state + 1),
        shares,
        found.why_apart,
        list(map(enclosure, found.by_output)),
        sampled,
    )
