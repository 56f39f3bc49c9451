"""An exact run with each claim checked on it, and what that does and does not show."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.envelope import Envelope
from verified_dso.claims.judging import judge, unmet_premise, verdict_of
from verified_dso.claims.last_digits import find_doubt
from verified_dso.claims.shown_run import premises_of
from verified_dso.model.errors import LimitError
from verified_dso.model.records import Record, fraction
from verified_dso.model.verdict import Caveat, Verdict
from verified_dso.simulation.trace import Trace

_ABOUT_ERRORS = [name for name, claim in CLAIMS.items() if "detectable" in claim.premises]


class ErrorEnvelope(Record):
    """No regular node's error at step k exceeds constant·rateᵏ + floor."""

    constant: Fraction
    rate: Fraction
    floor: Fraction


class RunGuarantees(Record):
    """What the claims that apply promise. Each is None where no claim gives it."""

    horizon: int | None
    window: int | None
    delta: Fraction | None
    paper_deadline: int | None
    corollary_deadline: int | None
    deadline: int | None
    envelope: ErrorEnvelope | None


class CheckedRun:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.premises = premises_of(trace)
        self.outcomes = judge(trace, self.premises)
        self.verdict: Verdict = verdict_of(self.outcomes)
        self.doubt = None
        """Set if the claims hold, but the last digits of a rounded plant decide that."""
        if self.verdict == "holds":
            self.doubt = find_doubt(self.premises.setting, converges=self._earned(*_ABOUT_ERRORS))
        if self.doubt is not None:
            self.verdict = "unknown"

    @cached_property
    def obstacle(self) -> str | None:
        """Why convergence is not guaranteed, if it is not."""
        setting = self.premises.setting
        if "envelope" not in setting.scheme.claim_names:
            return None
        claim = CLAIMS[setting.scheme.claim_name("envelope")]
        try:
            unmet = unmet_premise(claim, self.premises, trusting=False)
        except LimitError as limit:
            return f"a premise is undecided, as {limit}"
        return None if unmet is None else self.premises[unmet].reason

    def caveats(self) -> Iterator[Caveat]:
        if not self._earned(*_ABOUT_ERRORS):
            yield Caveat("errors-not-bounded", "no claim about the size of the errors applies")
        elif not any(o.status == "holds" and o.claim.name in _ABOUT_ERRORS for o in self.outcomes):
            yield Caveat("errors-not-tested", "the run is too short to test a bound on the errors")
        if self.trace.scenario.target is not None:
            yield Caveat("target-not-judged", "the target is not judged, which `audit` does")

    def guarantees(self) -> RunGuarantees:
        setting = self.premises.setting
        paper = self._earned("finite-time", "resilient-convergence")
        paper = paper and setting.as_in_paper and self.premises["monotone-intervals"].holds
        envelope: Envelope | str = ""
        if self._earned("exponential", "resilient-convergence"):
            envelope = setting.envelope
        elif self._earned("bounded-error"):
            envelope = setting.disturbed_envelope
        paced = self._earned("tight-age-bound", "tight-resilient-age-bound")
        return RunGuarantees(
            horizon=setting.connectivity.horizon,
            window=setting.connectivity.window if paced else None,
            delta=fraction(setting.delta) if paced else None,
            paper_deadline=setting.paper_deadline if paper else None,
            corollary_deadline=setting.corollary_deadline if paper else None,
            deadline=setting.tight_deadline if self._earned("deadbeat-any-intervals") else None,
            envelope=None
            if isinstance(envelope, str)
            else ErrorEnvelope(**{k: fraction(v) for k, v in vars(envelope.overall).items()}),
        )

    def _earned(self, *names: str) -> bool:
        """Whether one of these claims applies with no premise merely assumed."""
        return any(
            outcome.claim.name in names
            and outcome.status in ("holds", "untested")
            and not outcome.assumed
            for outcome in self.outcomes
        )
