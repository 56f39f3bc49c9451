"""The core of an audit: each assumption, the claim that guarantees convergence, and the verdict."""

from dataclasses import replace
from functools import cached_property

from verified_dso.auditing.ages.contraction import TransientBound, bound_transient
from verified_dso.auditing.ages.schedule import Schedule
from verified_dso.auditing.assumptions.deaths import follows_each_death, without_deaths
from verified_dso.auditing.assumptions.network import horizon_of
from verified_dso.auditing.assumptions.reasons import reason_for
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.claims.catalogue import CLAIMS, Claim
from verified_dso.claims.connectivity import (
    STRONGLY_CONNECTED,
    Coverage,
    JointConnectivity,
    Requirement,
    find_connectivity,
)
from verified_dso.claims.finding import Finding
from verified_dso.claims.judging import unmet_premise
from verified_dso.claims.last_digits import find_doubt
from verified_dso.claims.premises import Decision, Premise, Premises, decide_connectivity
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import Design, design_for
from verified_dso.designing.last_digits.doubts import Doubt
from verified_dso.designing.modes import Mode
from verified_dso.designing.obstacles import starved_modes
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.network import RandomLinks
from verified_dso.model.scenario import TACIT, Scenario, Tacit
from verified_dso.model.verdict import Verdict
from verified_dso.simulation.run import Simulation

_ABOUT_GAINS = ("deadbeat", "stable-gains", "fast-gains")


def _design(scenario: Scenario) -> tuple[Design, str | None]:
    """Where the rate recipe fails, a design with stand-in gains, and the reason."""
    try:
        return design_for(scenario), None
    except InputError as error:
        if error.key != "observer.gains.rate":
            raise
        stand_in = replace(scenario, gains=replace(scenario.gains, rate=None))
        return design_for(stand_in), error.cause


class _AnyLiars(Premises):
    """Decided as if no node were known to lie, since any f of them may. Only the count is kept."""

    def __init__(self, setting: Setting, as_given: Premises, no_gains: str | None) -> None:
        super().__init__(setting)
        self._as_given = as_given
        self._no_gains = no_gains

    def __getitem__(self, premise: Premise) -> Decision:
        if premise == "total-faults":
            return self._as_given[premise]
        if premise in _ABOUT_GAINS and self._no_gains is not None:
            return Decision(False, f"there are no gains: {self._no_gains}")
        given = self._as_given.setting.scenario
        if premise in ("rooted", "robust") and not follows_each_death(given):
            connectivity = (
                self.setting.connectivity
                if premise == "robust"
                else self.setting.rooted_connectivity
            )
            return decide_connectivity(self.setting.scenario, _after_deaths(connectivity, given))
        return super().__getitem__(premise)


def _after_deaths(connectivity: JointConnectivity, scenario: Scenario) -> JointConnectivity:
    """A gap that was found without the dying is real only once they are dead."""
    if (gap := connectivity.gap) is None or (last := max(scenario.deaths.values())) <= gap.start:
        return connectivity
    end = None if gap.end is None or gap.end <= last else gap.end
    return replace(connectivity, gap=replace(gap, start=last, end=end))


class Assessment:
    """`scenario.assume` is never taken on trust. `like` lends its design, or `design` is it."""

    def __init__(
        self, scenario: Scenario, *, like: "Assessment | None" = None, design: Design | None = None
    ) -> None:
        self.scenario, self.auditor = scenario, scenario.scheme.auditor()
        if like is not None:
            designed = like.design, like.no_gains
        else:
            designed = _design(scenario) if design is None else (design, None)
        self.design: Design = designed[0]
        self.no_gains: str | None = designed[1]
        if scenario.adversary != Adversary():
            # Its constructor refuses the adversaries that `run` would refuse.
            Simulation(scenario, self.design)
        honest = replace(scenario, adversary=Adversary())
        # Without ages, a dead node's silence changes the weights, which the baseline refuses.
        plain = without_deaths(honest, self.design) if scenario.scheme.keeps_ages else honest
        self.setting = Setting(plain, self.design, horizon_of(scenario))
        """It has no liars and no deaths."""
        self._as_given = Premises(replace(self.setting, scenario=scenario))
        self.premises: Premises = _AnyLiars(self.setting, self._as_given, self.no_gains)
        self.spreading: Premise = scenario.scheme.spreading
        self.links = scenario.network.unrolled()
        self._judged_links = plain.network.unrolled() if scenario.deaths else self.links
        self.limits: dict[str, str] = {}
        """What was cut short by a limit, and why."""

    def status(self, premise: Premise) -> Verdict:
        """A failure that more steps of a random network might mend is no failure yet."""
        if self.premises[premise].holds:
            return "holds"
        if premise == self.spreading and self.blocks_only_the_dying:
            return "unknown"
        connectivity = self.connectivity_of(premise)
        # A stated window may fail only because the dying were left out too early.
        is_sure = self.scenario.window is not None and follows_each_death(self.scenario)
        if connectivity is not None and connectivity.gap is not None and not is_sure:
            network, nodes = self._judged_links, len(self.scenario.nodes)
            # A trace is judged as it is. Any other network that is not known for ever goes on.
            if not network.is_known_for_ever and network.recorded_steps is None:
                coverage = Coverage(network, nodes, self.requirements_of(premise))
                if coverage.gap_in(network.lasting_links(), 0, None) is None:
                    return "unknown"
        return "violated"

    @cached_property
    def blocks_only_the_dying(self) -> bool:
        """Whether news fails to spread, but is not seen to miss a node that anything is owed to."""
        connectivity, dying = self.connectivity_of(self.spreading), set(self.scenario.deaths)
        if connectivity is None or connectivity.gap is None or connectivity.gap.blocked - dying:
            return False
        plain = self.setting.scenario
        coverages = (
            Coverage(plain.network, len(plain.nodes), [need], plain)
            for need in dict.fromkeys(self.requirements_of(self.spreading))
        )
        gaps = (each.find_gap(self.setting.horizon, plain.window) for each in coverages)
        return all(gap is None or gap.blocked <= dying for gap in gaps)

    def requirements_of(self, premise: Premise) -> list[Requirement]:
        if premise == "connected":
            return list(STRONGLY_CONNECTED)
        return self.setting.requirements(3 * self.scenario.faults + 1 if premise == "robust" else 1)

    def connectivity_of(self, premise: Premise) -> JointConnectivity | None:
        if premise == "connected":
            return self.setting.strong_connectivity
        if premise == "rooted":
            return self.setting.rooted_connectivity
        return self.setting.connectivity if premise == "robust" else None

    def least_window(self, premise: Premise) -> int | None:
        """Whatever window the scenario states."""
        scenario, connectivity = self.setting.scenario, self.connectivity_of(premise)
        if connectivity is None:
            return None
        if scenario.window is None and self._judged_links is scenario.network:
            return connectivity.window
        requirements = self.requirements_of(premise)
        nodes, horizon = len(scenario.nodes), self.setting.horizon
        return find_connectivity(
            self._judged_links, nodes, requirements, horizon, None, scenario
        ).window

    @cached_property
    def schedule(self) -> Schedule | None:
        """None where information does not spread, or the algorithm keeps no ages."""
        if not self.scenario.scheme.keeps_ages or not self.premises[self.spreading].holds:
            return None
        try:
            return Schedule(self.setting, self._judged_links, self.setting.horizon)
        except LimitError as limit:
            self.limits["ages on this schedule"] = str(limit)
            return None

    @property
    def whole_schedule(self) -> Schedule | None:
        """The schedule, if it was followed for as long as the network is known."""
        schedule = self.schedule
        return (
            schedule if schedule and schedule.horizon == self.setting.connectivity.horizon else None
        )

    @cached_property
    def lossy(self) -> LossyDesign | None:
        """The design over all draws of its links, where they are random."""
        network = self.scenario.network
        if not isinstance(network, RandomLinks) or not self.scenario.scheme.keeps_ages:
            return None
        return LossyDesign(self.scenario, self.design, network)

    @cached_property
    def baseline(self) -> Finding | None:
        """For a consensus baseline, what one period does to the errors."""
        return self.auditor.baseline(replace(self.setting, scenario=self.scenario))

    @cached_property
    def has_age_bounds(self) -> bool:
        scheme = self.scenario.scheme
        return scheme.keeps_ages and self.applies(scheme.claim_name("tight-ages"))

    @cached_property
    def tacit(self) -> list[Tacit]:
        """What the paper assumes in silence, the scenario breaks, and no claim can do without."""
        return [name for name in TACIT if not self.premises[name].holds]

    def as_given(self, premise: Premise) -> Decision:
        """With the scenario's own liars and deaths, which `premises` has set aside."""
        return self._as_given[premise] if premise == "no-deaths" else self.premises[premise]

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
        names = self.auditor.guarantees
        return next((CLAIMS[name] for name in names if self.applies(name)), None)

    @cached_property
    def failures(self) -> list[Premise]:
        """The broken premises that stand in the way of a guarantee, gravest first."""
        if self.claim is not None:
            return []
        needed: list[Premise] = ["detectable", "total-faults", self.spreading]
        # With missed measurements or feedback, A - LC is not what decides.
        if self.no_gains is None and not self.tacit:
            needed.append("stable-gains")
        if self.gains_too_slow:
            needed.append("slow-growth")
        needed.append("no-disturbance")
        return [premise for premise in needed if self.status(premise) == "violated"]

    @cached_property
    def gains_too_slow(self) -> bool:
        """Whether the intervals grow, and no proof shows that these gains keep up."""
        if (
            self.setting.connectivity.intervals.longest is not None
            or self.premises["deadbeat"].holds
        ):
            return False
        try:
            return not self.premises["fast-gains"].holds
        except LimitError:
            return True

    @cached_property
    def transient_bound(self) -> TransientBound | None:
        """Up to the end of a finite trace or the deadline of deadbeat gains, whichever is first."""
        if self.schedule is None or self.no_gains is not None:
            return None
        ends = (self.setting.connectivity.horizon, self.schedule.deadline)
        steps = min((end for end in ends if end is not None), default=None)
        try:
            return None if steps is None else bound_transient(self.setting, self.schedule, steps)
        except LimitError as limit:
            self.limits["bound on the errors' swell"] = str(limit)
            return None

    @cached_property
    def too_short(self) -> bool:
        """Whether a finite trace meets the premises, but may end before the errors have shrunk."""
        schedule, horizon = self.schedule, self.setting.connectivity.horizon
        if self.claim is None or horizon is None or self.baseline is not None:
            return False
        if schedule is None or (
            self.setting.deadbeat_gains and schedule.substates_exact_by is None
        ):
            return True
        if schedule.deadline is not None and schedule.deadline <= horizon:
            return False
        return self.transient_bound is None or self.transient_bound.final >= 1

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
        if self.scenario.scheme.tolerates_liars or not unseen:
            hidden: tuple[Premise, ...] = (
                () if self.premises["detectable"].holds else ("detectable",)
            )
            return (self.spreading, *hidden)
        return ("detectable", *[self.spreading] * (not self.premises[self.spreading].holds))

    @cached_property
    def starved(self) -> Mode | None:
        """A mode with too few sources, where that is the gravest failure."""
        grave = [premise for premise in self.failures if premise not in self.doubted]
        if grave[:1] != [self.spreading] or self.setting.connectivity.gap is None:
            return None
        return next(iter(starved_modes(self.scenario, self.design)), None)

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
