"""Which of `prove`'s theorems stand behind an audit. None is cited whose premises are broken."""

from collections.abc import Iterator
from dataclasses import dataclass

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.claims.catalogue import tight_age_claim


@dataclass(frozen=True)
class Citations:
    proved: tuple[str, ...] = ()
    """Names that `prove` takes."""
    unproved: tuple[str, ...] = ()
    """Claims that the audit relies on, but that are only argued for this kind of scenario."""
    reason: str = ""
    """What the proofs of those leave out."""

    def to_json(self) -> dict[str, list[str]]:
        return {"proved": list(self.proved), "unproved": list(self.unproved)}

    def sentences(self) -> Iterator[str]:
        if self.proved:
            command = f"verified-dso prove {' '.join(self.proved)}"
            yield f"This design meets the premises of these machine-checked proofs: {command}"
        if self.unproved:
            lacking = f"No machine-checked proof covers {' or '.join(self.unproved)} {self.reason}"
            yield f"{lacking}. That is argued on paper, and tested on exact runs."


def citations(assessment: Assessment) -> Citations:
    scenario, resilient = assessment.scenario, assessment.setting.resilient
    ages = tight_age_claim(resilient)
    designed = assessment.no_gains is None and all(assessment.design.certificate.values())
    if scenario.algorithm == "consensus" or not designed or not assessment.applies(ages):
        return Citations()
    errors = [assessment.claim.name] if assessment.claim and not assessment.doubt else []
    if assessment.setting.disturbed and assessment.applies("bounded-error"):
        errors = ["bounded-error"]
    has_input = scenario.input is not None
    if scenario.reboots:
        return Citations((), (ages, *errors), "with reboots")
    if resilient and scenario.longest_delay and has_input:
        return Citations((), (ages, *errors), "for Algorithm 2 with both delays and an input")
    # The theorems without an input carry over, since an input changes no age and no error.
    carried_over = ["known-input"] * has_input
    if scenario.longest_delay:
        proved = ("ages-under-delay", *["form-under-delay"] * (not resilient), *carried_over)
        return Citations(proved, tuple(errors), "with delays")
    return Citations((ages, *errors, *carried_over))
