"""What `audit` says of the errors that the disturbance and the noise cause."""

import math
from collections import Counter
from collections.abc import Iterator

from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.goal import Measure
from verified_dso.auditing.accuracy.reasons import NAMES, describe, output_name
from verified_dso.auditing.audit import Audit
from verified_dso.auditing.loss.sampled import SampledRms
from verified_dso.model.error_system import Origin
from verified_dso.model.numbers import to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted, sentence
from verified_dso.report.summary import Paragraph, Table

_SIGNALS: dict[Measure, str] = {
    "worst": "without the signals that have a std",
    "rms": "under all signals together",
}
_ORIGINS: dict[Origin, str] = {
    "disturbance": "the disturbance",
    "noise": "the noise",
    "input": "the input, through the model's error",
    "start": "the plant's own start, through the model's error",
}


def accuracy_parts(audit: Audit, saved: str) -> Iterator[Paragraph]:
    accuracy, scenario = audit.errors, audit.assessment.scenario
    for measure, found in accuracy.bounds.items():
        text = f"From an exact start, the {NAMES[measure]} is {describe(found.overall)}"
        if len(accuracy.bounds) > 1:
            text += f" {_SIGNALS[measure]}"
        text += f": {found.why_apart}." if found.why_apart else "."
        yield Paragraph(" ".join([text, *_peak(scenario, measure, found, saved)]))
    if accuracy.sampled_rms is not None:
        yield _sampled(accuracy.sampled_rms)
    growth, is_said = accuracy.growth, accuracy.grounds in ("convergence", "exact-start-only")
    if growth is not None and audit.assessment.tacit and not is_said:
        what = "the errors and the state" if scenario.control else "the errors"
        yield Paragraph(f"In the long run, a step multiplies {what} by {describe(growth)}.")
    if comparisons := list(_comparisons(audit)):
        yield Paragraph(" ".join(comparisons))
    if accuracy.bounds and not accuracy.limits:
        yield Paragraph("Add a [target] with `error` or `rms` to get a verdict on these figures.")


def _comparisons(audit: Audit) -> Iterator[str]:
    others, sizes = audit.alternatives, audit.message_sizes
    if others is None or sizes is None:
        return
    central = audit.central_rms
    figures = {
        "with no sensors": others.no_sensors,
        "with a Kalman filter at each node that the same links flood with measurements": (
            others.flooding
        ),
        "with one that hears every sensor at once": None if central is None else to_float(central),
    }
    told = [
        f"{f'about {value:.3g}' if math.isfinite(value) else 'unbounded'} {how}"
        for how, value in figures.items()
        if value is not None
    ]
    if told:
        yield f"To compare, the RMS error is {'; '.join(told)}."
    if sizes.flooding:
        ours = counted(sizes.ours, "number")
        yield f"A message has {ours} here, and up to {sizes.flooding:,} in flooding."


def _sampled(rms: SampledRms) -> Paragraph:
    doubt = " Rare long waits may matter here, and make that too low." * rms.heavy_tailed
    return Paragraph(
        f"In {rms.runs} sampled runs the RMS error is {rms.value:.3g}, at node {rms.node} "
        f"(95%: {rms.low:.3g} to {rms.high:.3g}). It is no bound.{doubt}"
    )


def _peak(scenario: Scenario, measure: Measure, found: ErrorBounds, saved: str) -> Iterator[str]:
    peak = found.peak
    if peak is None or not found.overall.lower or found.overall.diverges:
        return
    text = f"it peaks at node {scenario.nodes[peak.node]}, in {output_name(scenario, peak.state)}"
    by_signal: Counter[tuple[Origin, int | None]] = Counter()
    for cause, share in peak.shares.items():
        by_signal[cause.origin, cause.node] += round(10_000 * share)
    for (origin, node), share in by_signal.most_common(1):
        signal = _ORIGINS[origin] + ("" if node is None else f" at node {scenario.nodes[node]}")
        text += f", and {share / 100:.0f}% of {'that' if measure == 'worst' else 'the mean square'}"
        text += f" comes from {signal}"
    yield sentence(text)
    if found.replay is not None:
        yield f"A run of {counted(peak.k, 'step')} reaches the lower figure. {saved}"


def accuracy_table(audit: Audit) -> Iterator[Table]:
    bounds, names = audit.errors.bounds, audit.assessment.scenario.nodes
    shown = {measure: found.by_node for measure, found in bounds.items() if found.by_node}
    if shown:
        rows = [
            (names[node], *(describe(by_node.get(node, Between())) for by_node in shown.values()))
            for node in audit.errors.analysis.goal.nodes
        ]
        yield Table(("node", *(NAMES[measure] for measure in shown)), rows)
