"""The record of one judged run."""

from dataclasses import dataclass, field
from functools import cached_property

from verified_dso.cases.sizes import Sizes, sizes_of
from verified_dso.checking.conformance.coverage import Coverage
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.invariants import Invariant
from verified_dso.checking.conformance.resolution import Resolution
from verified_dso.checking.rounding.drift import Drift, drift_between
from verified_dso.checking.subjects.messages import FloatState, Request, SaidAge
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.claims.shown_run import Departure
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.trace import Trace


@dataclass
class Judgement:
    """What one run showed."""

    rounded: RoundedDesign
    exact: Trace
    trace: Trace
    """The float run, with each float as the rational that it is. It ends before a non-finite
    state, so possibly one step before `failure.k`. Liars have their states of the exact run."""
    failure: CheckFailure | None = None
    undecided: Remark | None = None
    """Why a run with no failure is no pass."""
    overflow_at: int | None = None
    """Where the run was stopped because the plant outgrew the floats."""
    out_of_range: bool = False
    """It was stopped where a correct implementation may overflow, whatever the cause."""
    coverage: Coverage = field(default_factory=Coverage)
    invariants: list[Invariant] = field(default_factory=list)
    first_states: dict[int, FloatState] = field(default_factory=dict)
    restarts: dict[tuple[int, int], FloatState] = field(default_factory=dict)
    """By (k, node): the state after a reboot."""
    exchanges: list[tuple[Request, FloatState]] = field(default_factory=list)
    parted_at: int | None = None
    out_of_step: bool = False
    """It broke the protocol or timed out, so its process is of no further use."""
    after_another_init: bool = False
    """The same scenario had just passed in the same process."""
    waited: int = 0
    """The steps of an idle start that only repeat step 0. Such a run is not held to invariants."""
    resolution: Resolution | None = None
    is_partial: bool = False
    """Only its steps are judged, so there is no trace and no invariant."""
    has_gaps: bool = False
    """Of a log that lacks some steps of a node."""

    @property
    def scenario(self) -> Scenario:
        return self.rounded.scenario

    @property
    def broken(self) -> list[Invariant]:
        return [invariant for invariant in self.invariants if invariant.witness is not None]

    @property
    def departure(self) -> Departure | None:
        """For a page."""
        if (failure := self.failure) is None or not (failure.ages or failure.values):
            return None
        if failure.kind == "xhat":
            return None
        values = [(allowed.value, allowed.bound) for allowed in failure.values]
        return Departure(failure.ages, failure.coordinate, failure.seen, values, self.parted_at)

    @property
    def replies(self) -> dict[tuple[int, int], tuple[tuple[SaidAge, ...], tuple[float, ...]]]:
        """The ages and the estimate that each regular node held, by (k, node)."""
        states = {
            (0, n): self.first_states[n] for n in self.exact.regular if n in self.first_states
        }
        states |= {(request.k + 1, request.node): reply for request, reply in self.exchanges}
        states |= self.restarts
        states |= {(1 + self.waited, n): state for (k, n), state in states.items() if k == 1}
        return {place: (state.ages, state.estimate) for place, state in states.items()}

    @cached_property
    def shortfalls(self) -> list[Remark]:
        """What this run alone tested too little, each with what to do about it."""
        nodes = {request.node for request, _ in self.exchanges} or set(self.exact.regular)
        return list(dict.fromkeys(self.resolution.shortfalls(nodes))) if self.resolution else []

    @property
    def sizes(self) -> Sizes:
        steps = self.exchanges[-1][0].k + 1 if self.exchanges else 0
        ages = (age for _, reply in self.exchanges for age in reply.ages if isinstance(age, int))
        return sizes_of(self.scenario, self.rounded.design, steps, max(ages, default=0))

    @property
    def oldest_age(self) -> int:
        """The largest that a node heard or should hold, whatever it replied."""
        ages = [*(self.failure.ages if self.failure else ()), self.sizes["age"]]
        for request, _ in self.exchanges:
            heard = (age for message in request.inbox for age in message.said.ages)
            ages += [age for age in heard if age is not None and age <= request.k]
        return int(max(age or 0 for age in ages))

    @cached_property
    def drift(self) -> Drift:
        return drift_between(self.trace, self.exact, self.parted_at)
