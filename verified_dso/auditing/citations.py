"""Which of `prove`'s theorems stand behind an audit. None is cited whose premises are broken."""

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.model.records import Record


class Citations(Record):
    proved: list[str]
    """The claims of `prove` whose premises the design meets."""
    unproved: list[str]
    """The claims that the audit relies on, but that are only argued for such a scenario."""
    beyond: list[str]
    """The features of the scenario that the proofs of those leave out."""


def citations(assessment: Assessment) -> Citations:
    scenario = assessment.scenario
    designed = assessment.no_gains is None and all(assessment.design.certificate.values())
    if not designed or not assessment.has_age_bounds:
        return Citations([], [], [])
    ages = scenario.scheme.claim_name("tight-ages")
    errors = [assessment.claim.name] if assessment.claim and not assessment.doubt else []
    if assessment.setting.disturbed and assessment.applies("bounded-error"):
        errors = ["bounded-error"]
    if beyond := _beyond_every_proof(assessment):
        return Citations([], [ages, *errors], beyond)
    # The theorems without an input carry over, since an input changes no age and no error.
    carried_over = ["known-input"] * (scenario.input is not None)
    delayed = assessment.auditor.proofs_under_delay(scenario)
    proved = [*delayed] if scenario.longest_delay else [ages, *errors]
    unproved = errors if scenario.longest_delay else []
    applying = list(filter(assessment.applies, [*proved, *carried_over]))
    return Citations(applying, unproved, ["delays"] * bool(unproved))


def _beyond_every_proof(assessment: Assessment) -> list[str]:
    scenario = assessment.scenario
    uncovered = scenario.longest_delay and not assessment.auditor.proofs_under_delay(scenario)
    features = {
        "reboots": scenario.reboots,
        "deaths": scenario.deaths,
        "delays that vary": scenario.drawn_delay,
        "delays and an input": uncovered,
    }
    return [name for name, is_given in features.items() if is_given]
