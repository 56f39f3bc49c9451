"""What an audit's `holds` leaves out."""

from collections.abc import Iterator

from verified_dso.auditing.accuracy.floats import FORMATS, InFormat, in_format
from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.fragility import false_source_warning
from verified_dso.designing.caveats import FLOATS_NOT_JUDGED, NO_SENSOR_USED, UNSTABLE_IN_FLOATS
from verified_dso.model.scenario import measuring_nodes
from verified_dso.model.verdict import Caveat
from verified_dso.model.wording import counted


def used_sensors(assessment: Assessment) -> list[int]:
    """The nodes whose measurements enter some estimate."""
    scenario = assessment.scenario
    return [
        node
        for node, gain in assessment.design.gains.items()
        if not gain.is_zero
        if any(scenario.measures.get(node, [True])) and scenario.is_alive(0, node)
    ]


def unused_sensors(assessment: Assessment) -> list[int]:
    return sorted(set(measuring_nodes(assessment.scenario)) - set(used_sensors(assessment)))


def in_doubles(assessment: Assessment) -> InFormat:
    return in_format(assessment.design, FORMATS[-1], None)


def caveats_of(accuracy: Accuracy, rounded: InFormat | None) -> list[Caveat]:
    """`rounded` is `in_doubles`, or None where that costs too much."""
    return [
        *_of_the_design(accuracy.assessment, rounded),
        *_of_the_network(accuracy),
        *accuracy.caveats,
    ]


def _of_the_design(assessment: Assessment, rounded: InFormat | None) -> Iterator[Caveat]:
    if not used_sensors(assessment):
        yield NO_SENSOR_USED
    if rounded is None:
        yield FLOATS_NOT_JUDGED
    elif not rounded.stable:
        yield UNSTABLE_IN_FLOATS
    if false_source_warning(assessment.scenario, assessment.design) is not None:
        yield Caveat("false-source", "a source observes a mode only by the plant's last digits")


def _of_the_network(accuracy: Accuracy) -> Iterator[Caveat]:
    assessment = accuracy.assessment
    horizon, steps = assessment.setting.connectivity.horizon, assessment.scenario.steps
    if horizon is None:
        return
    if assessment.links.is_random:
        if accuracy.one_seed:
            yield Caveat("one-seed", "only one seed of the random links was judged")
    elif steps > horizon:
        rest = counted(steps - horizon, "step")
        yield Caveat("steps-not-judged", f"the trace ends {rest} before the scenario does")
