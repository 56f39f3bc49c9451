"""What `audit` says of the errors that the disturbance and the noise cause."""

from collections import Counter
from collections.abc import Iterator

from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import Measure
from verified_dso.auditing.accuracy.targets import NAMES, describe
from verified_dso.auditing.audit import Audit
from verified_dso.model.numbers import scientific
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import sentence
from verified_dso.report.summary import Paragraph, Table

_SIGNALS: dict[Measure, str] = {"worst": "signals with a bound", "rms": "signals with a std"}


def accuracy_parts(audit: Audit, saved: str) -> Iterator[Paragraph]:
    accuracy, scenario = audit.errors, audit.assessment.scenario
    for measure, found in accuracy.bounds.items():
        text = f"From an exact start, the {NAMES[measure]} is {describe(found.overall)}"
        if len(accuracy.bounds) > 1:
            text += f" under the {_SIGNALS[measure]}"
        text += f": {found.why_apart}." if found.why_apart else "."
        yield Paragraph(" ".join([text, *_peak(scenario, measure, found, saved)]))
    if audit.central_rms is not None:
        floor = f"about {scientific(audit.central_rms, 3)}"
        yield Paragraph(
            f"A central Kalman filter that hears every sensor has an RMS error of {floor}. "
            "In the long run no network does better."
        )
    if accuracy.bounds and not accuracy.limits:
        yield Paragraph("Add a [target] with `error` or `rms` to get a verdict on these figures.")


def _peak(scenario: Scenario, measure: Measure, found: ErrorBounds, saved: str) -> Iterator[str]:
    peak = found.peak
    if peak is None or not found.overall.lower:
        return
    text = f"it peaks at node {scenario.nodes[peak.node]}, in x{peak.state + 1}"
    by_signal: Counter[int | None] = Counter()
    for cause, share in peak.shares.items():
        by_signal[cause.node] += round(10_000 * share)
    for node, share in by_signal.most_common(1):
        signal = "the disturbance" if node is None else f"the noise at node {scenario.nodes[node]}"
        text += f", and {share / 100:.0f}% of {'that' if measure == 'worst' else 'the variance'}"
        text += f" comes from {signal}"
    yield sentence(text)
    if found.replay is not None:
        yield f"A run of {peak.k:,} steps reaches the lower figure. {saved}"


def accuracy_table(audit: Audit) -> Iterator[Table]:
    bounds, names = audit.errors.bounds, audit.assessment.scenario.nodes
    shown = {measure: found.by_node for measure, found in bounds.items() if found.by_node}
    if shown:
        rows = [
            (name, *(describe(by_node.get(node, Between())) for by_node in shown.values()))
            for node, name in enumerate(names)
        ]
        yield Table(("node", *(NAMES[measure] for measure in shown)), rows)
