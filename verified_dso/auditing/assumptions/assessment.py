"""The core of an audit: each assumption, the claim that guarantees convergence, and the verdict."""

from dataclasses import replace
from functools import cached_property

from verified_dso.auditing.ages.contraction import Swell, bound_swell
from verified_dso.auditing.ages.schedule import Schedule
from verified_dso.auditing.assumptions.network import as_cycle, horizon_of
from verified_dso.auditing.assumptions.reasons import reason_for
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.claims.catalogue import CLAIMS, Claim
from verified_dso.claims.connectivity import (
    STRONGLY_CONNECTED,
    Coverage,
    Pacing,
    Requirement,
    find_pacing,
)
from verified_dso.claims.finding import Finding
from verified_dso.claims.judging import unmet_premise
from verified_dso.claims.last_digits import find_doubt
from verified_dso.claims.premises import Decision, Premise, Premises
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import Design, design_for
from verified_dso.designing.last_digits.doubts import Doubt
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.network import RandomLinks
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.verdict import Verdict
from verified_dso.simulation.run import Simulation
from verified_dso.simulation.trace import Trace

_GUARANTEES: dict[Algorithm, tuple[str, ...]] = {
    "freshness": ("finite-time", "deadbeat-any-intervals", "exponential"),
    "resilient": ("resilient-convergence", "deadbeat-any-intervals"),
    "consensus": ("consensus-convergence",),
}
_ABOUT_GAINS = ("deadbeat", "stable-gains", "fast-gains")


def _design(scenario: Scenario) -> tuple[Design, str | None]:
    """Where the rate recipe fails, a design with stand-in gains, and the reason."""
    try:
        return design_for(scenario), None
    except InputError as error:
        if scenario.gains.rate is None:
            raise
        stand_in = replace(scenario, gains=replace(scenario.gains, rate=None))
        return design_for(stand_in), str(error).removeprefix("observer.gains.rate: ")


class _AnyLiars(Premises):
    """Decided as if no node were known to lie, since any f of them may. Only the count is kept."""

    def __init__(self, setting: Setting, scenario: Scenario, no_gains: str | None) -> None:
        super().__init__(setting)
        self._as_given = Premises(replace(setting, scenario=scenario))
        self._no_gains = no_gains

    def __getitem__(self, premise: Premise) -> Decision:
        if premise == "total-faults":
            return self._as_given[premise]
        if premise in _ABOUT_GAINS and self._no_gains is not None:
            return Decision(False, f"there are no gains: {self._no_gains}")
        return super().__getitem__(premise)


class Assessment:
    """`scenario.assume` is never taken on trust. `like` lends its design, if that is the same."""

    def __init__(self, scenario: Scenario, *, like: "Assessment | None" = None) -> None:
        self.scenario = scenario
        designed = _design(scenario) if like is None else (like.design, like.no_gains)
        self.design: Design = designed[0]
        self.no_gains: str | None = designed[1]
        if scenario.adversary != Adversary():
            # Its constructor refuses the adversaries that `run` would refuse.
            Simulation(scenario, self.design)
        honest = replace(scenario, adversary=Adversary())
        self.setting = Setting(honest, self.design, horizon_of(scenario))
        self.premises: Premises = _AnyLiars(self.setting, scenario, self.no_gains)
        self.spreading: Premise = "robust" if self.setting.resilient else "rooted"
        self.links = as_cycle(scenario.network)
        self.limits: dict[str, str] = {}
        """What was cut short by a limit, and why."""

    def status(self, premise: Premise) -> Verdict:
        """A failure that more steps of a random network might mend is no failure yet."""
        if self.premises[premise].holds:
            return "holds"
        pacing = self.pacing_of(premise)
        if pacing is not None and pacing.gap is not None and self.scenario.window is None:
            network, nodes = self.links, len(self.scenario.nodes)
            if isinstance(network, RandomLinks):
                coverage = Coverage(network, nodes, self.requirements_of(premise))
                if coverage.gap_in([*filter(network.chance, network.candidates)], 0, None) is None:
                    return "unknown"
        return "violated"

    def requirements_of(self, premise: Premise) -> list[Requirement]:
        if premise == "connected":
            return list(STRONGLY_CONNECTED)
        return self.setting.requirements(3 * self.scenario.faults + 1 if premise == "robust" else 1)

    def pacing_of(self, premise: Premise) -> Pacing | None:
        if premise == "connected":
            return self.setting.connected_pacing
        if premise == "rooted":
            return self.setting.rooted_pacing
        return self.setting.pacing if premise == "robust" else None

    def least_window(self, premise: Premise) -> int | None:
        """Whatever window the scenario states."""
        scenario, pacing = self.scenario, self.pacing_of(premise)
        if pacing is None:
            return None
        if scenario.window is None and self.links is scenario.network:
            return pacing.window
        requirements = self.requirements_of(premise)
        nodes, horizon = len(scenario.nodes), self.setting.horizon
        return find_pacing(self.links, nodes, requirements, horizon, None, scenario).window

    @cached_property
    def schedule(self) -> Schedule | None:
        """None where information does not spread, or the algorithm keeps no ages."""
        if self.scenario.algorithm == "consensus" or not self.premises[self.spreading].holds:
            return None
        try:
            return Schedule(self.setting, self.links, self.setting.horizon)
        except LimitError as limit:
            self.limits["ages on this schedule"] = str(limit)
            return None

    @property
    def whole_schedule(self) -> Schedule | None:
        """The schedule, if it was followed for as long as the network is known."""
        schedule = self.schedule
        return schedule if schedule and schedule.horizon == self.setting.pacing.horizon else None

    @cached_property
    def lossy(self) -> LossyDesign | None:
        """The design over all draws of its links, where they are random."""
        network = self.scenario.network
        if not isinstance(network, RandomLinks) or self.scenario.algorithm == "consensus":
            return None
        return LossyDesign(self.scenario, self.design, network)

    @cached_property
    def baseline(self) -> Finding | None:
        """For a consensus baseline, what one period does to the errors."""
        if self.scenario.algorithm != "consensus":
            return None
        scenario = replace(self.scenario, network=self.links)
        setting = replace(self.setting, scenario=scenario)
        try:
            return CLAIMS["consensus-convergence"].test(setting, Trace(scenario, self.design))
        except LimitError as limit:
            return Finding(0, str(limit))

    def applies(self, name: str) -> bool:
        try:
            return unmet_premise(CLAIMS[name], self.premises, trusting=False) is None
        except LimitError as limit:
            self.limits[name] = str(limit)
            return False

    @cached_property
    def claim(self) -> Claim | None:
        """The claim about convergence whose premises hold, as far as the network is known."""
        if not all(self.design.certificate.values()):
            return None
        if self.baseline is not None and (
            self.baseline.witness is not None or not self.baseline.cases or self.setting.disturbed
        ):
            return None
        names = _GUARANTEES[self.scenario.algorithm]
        return next((CLAIMS[name] for name in names if self.applies(name)), None)

    @cached_property
    def failures(self) -> list[Premise]:
        """The broken premises that stand in the way of a guarantee, gravest first."""
        if self.claim is not None:
            return []
        needed: list[Premise] = ["detectable", "total-faults", self.spreading]
        if self.no_gains is None:
            needed.append("stable-gains")
        if self.gains_too_slow:
            needed.append("slow-growth")
        needed.append("no-disturbance")
        return [premise for premise in needed if self.status(premise) == "violated"]

    @cached_property
    def gains_too_slow(self) -> bool:
        """Whether the intervals grow, and no proof shows that these gains keep up."""
        if self.setting.pacing.intervals.longest is not None or self.premises["deadbeat"].holds:
            return False
        try:
            return not self.premises["fast-gains"].holds
        except LimitError:
            return True

    @cached_property
    def swell(self) -> Swell | None:
        """Up to the end of a finite trace or the deadline of deadbeat gains, whichever is first."""
        if self.schedule is None or self.no_gains is not None:
            return None
        ends = (self.setting.pacing.horizon, self.schedule.deadline)
        steps = min((end for end in ends if end is not None), default=None)
        try:
            return None if steps is None else bound_swell(self.setting, self.schedule, steps)
        except LimitError as limit:
            self.limits["bound on the errors' swell"] = str(limit)
            return None

    @cached_property
    def too_short(self) -> bool:
        """Whether a finite trace meets the premises, but may end before the errors have shrunk."""
        schedule, horizon = self.schedule, self.setting.pacing.horizon
        if self.claim is None or horizon is None or self.baseline is not None:
            return False
        if schedule is None or (
            self.setting.deadbeat_gains and schedule.substates_exact_by is None
        ):
            return True
        if schedule.deadline is not None and schedule.deadline <= horizon:
            return False
        return self.swell is None or self.swell.final >= 1

    @cached_property
    def doubt(self) -> Doubt | None:
        """Set where a change in the last digits of a rounded plant would change the answer."""
        converges = self.premises["detectable"].holds and (
            self.premises[self.spreading].holds or self.claim is not None
        )
        return find_doubt(self.setting, converges=converges)

    @property
    def doubted(self) -> tuple[Premise, ...]:
        """The premises that are neither held nor broken beyond that doubt."""
        if self.doubt is None:
            return ()
        if self.doubt.need is None:
            return ("stable-gains",)
        unseen = not self.doubt.need.sources
        if self.setting.resilient or not unseen:
            hidden: tuple[Premise, ...] = (
                () if self.premises["detectable"].holds else ("detectable",)
            )
            return (self.spreading, *hidden)
        return ("detectable", *[self.spreading] * (not self.premises[self.spreading].holds))

    @property
    def verdict(self) -> Verdict:
        if self.claim is not None:
            return "unknown" if self.too_short or self.doubt else "holds"
        diverges = self.baseline is not None and self.baseline.witness is not None
        broken = set(self.failures) - set(self.doubted)
        return "violated" if broken or (diverges and not self.doubt) else "unknown"

    @property
    def reason(self) -> str:
        return reason_for(self)
