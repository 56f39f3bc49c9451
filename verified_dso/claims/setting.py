"""What is known about a design before it runs: its intervals and its guaranteed numbers."""

from dataclasses import dataclass
from functools import cached_property

from verified_dso.algorithms.scheme import Scheme
from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.connectivity import (
    STRONGLY_CONNECTED,
    JointConnectivity,
    Requirement,
    find_connectivity,
)
from verified_dso.claims.envelope import Envelope, NoEnvelopeError, build_envelope
from verified_dso.claims.restarts import RebootedAgeLaw, restarted_envelope
from verified_dso.designing.design import Design, most_followers
from verified_dso.designing.rates import delta
from verified_dso.designing.settling import DeadbeatSteps, settling_of
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Scenario


@dataclass(frozen=True)
class Setting:
    """A scenario and its design. A finite trace is judged over its first `horizon` steps.

    The numbers here are what the formulas give. They are guarantees where the premises of their
    claims hold.
    """

    scenario: Scenario
    design: Design
    horizon: int

    @property
    def scheme(self) -> Scheme:
        return self.scenario.scheme

    @property
    def disturbed(self) -> bool:
        signals = [self.scenario.disturbance, *self.scenario.noise.values()]
        return any(signal is not None and signal.bound > 0 for signal in signals)

    @property
    def as_in_paper(self) -> bool:
        """Whether messages take no extra steps and no node reboots."""
        return not (self.scenario.longest_delay or self.scenario.reboots)

    @cached_property
    def hops(self) -> int:
        return most_followers(self.scenario, self.design.coordinates)

    @property
    def delta(self) -> Rational:
        return delta(self.connectivity.intervals, self.hops)

    def requirements(self, r: int) -> list[Requirement]:
        substates = self.design.coordinates.substates
        return [Requirement(frozenset(substate.sources), r) for substate in substates]

    def connectivity_for(self, requirements: list[Requirement]) -> JointConnectivity:
        scenario = self.scenario
        nodes = len(scenario.nodes)
        return find_connectivity(
            scenario.network, nodes, requirements, self.horizon, scenario.window, scenario
        )

    @cached_property
    def connectivity(self) -> JointConnectivity:
        """For what the algorithm needs: `robust` for Algorithm 2, otherwise `rooted`."""
        return self.connectivity_for(self.requirements(3 * self.scenario.faults + 1))

    @cached_property
    def rooted_connectivity(self) -> JointConnectivity:
        return (
            self.connectivity_for(self.requirements(1))
            if self.scenario.faults
            else self.connectivity
        )

    @cached_property
    def strong_connectivity(self) -> JointConnectivity:
        return self.connectivity_for(list(STRONGLY_CONNECTED))

    def age_law(
        self, j: int | None = None, *, finest: bool = False, reboots: int | None = None
    ) -> AgeLaw:
        """For sub-state j, or for the worst of them. `reboots`: count only the first so many."""
        count = self.hops
        if j is not None:
            count = len(self.scenario.nodes) - len(self.design.coordinates.substates[j].sources)
        intervals = self.connectivity.finest if finest else self.connectivity.intervals
        # With f = 0 the first report fills the list, so Case 1 never holds an entry.
        stale_start = self.scenario.faults > 0 and not self.scenario.refresh
        if steps := self.scenario.reboot_steps[:reboots]:
            return RebootedAgeLaw(intervals, count, stale_start, steps)
        return AgeLaw(intervals, count, stale_start)

    @cached_property
    def settling(self) -> DeadbeatSteps:
        return settling_of(self.design, self.scenario.adversary.nodes)

    @property
    def deadbeat_gains(self) -> bool:
        """Whatever the open-loop part does."""
        return self.settling.sources is not None

    @property
    def _settling(self) -> tuple[list[int], int] | None:
        """The steps of the sources that settle in turn, and those of the open-loop part."""
        if self.settling.sources is None or self.settling.open_loop is None:
            return None
        steps = list(self.settling.sources.values())
        return self.in_turn(steps), self.settling.open_loop

    def in_turn(self, steps: list[int]) -> list[int]:
        """In a cascade each source waits for the one before. Otherwise all settle at once."""
        return steps if self.scheme.is_cascade else [max(steps, default=1)]

    @property
    def deadbeat(self) -> bool:
        return self._settling is not None

    @cached_property
    def paper_deadline(self) -> int | None:
        """Proposition 1 or Remark 7; None unless the gains are deadbeat and δ < 1."""
        if self._settling is None or self.delta >= 1 or not self.as_in_paper:
            return None
        sources, open_loop = self._settling
        return self._after_open_loop(self.age_law().paper_deadline(sources), open_loop)

    @property
    def corollary_deadline(self) -> int | None:
        """Corollary 1's n + 2N(N-1)T, for Algorithm 1 under bounded intervals."""
        longest, nodes = self.connectivity.intervals.longest, len(self.scenario.nodes)
        if longest is None or not (self.scheme.is_cascade and self.deadbeat and self.as_in_paper):
            return None
        return self.scenario.n + 2 * nodes * (nodes - 1) * longest

    @cached_property
    def tight_deadline(self) -> int | None:
        return self.deadline_after(len(self.scenario.reboot_steps))

    def deadline_after(self, reboots: int) -> int | None:
        """When every error is zero after so many of the steps with a reboot, until the next."""
        if self._settling is None:
            return None
        sources, open_loop = self._settling
        laws = (self.age_law(finest=finest, reboots=reboots) for finest in (False, True))
        deadline = min(law.tight_deadline(sources) for law in laws)
        return self._after_open_loop(deadline, open_loop, (0, *self.scenario.reboot_steps)[reboots])

    def _after_open_loop(self, deadline: int, open_loop: int, start: int = 0) -> int:
        # Where the blocks are not coupled, the open-loop part settles alongside the rest.
        return deadline + open_loop if self.scheme.is_cascade else max(deadline, start + open_loop)

    @cached_property
    def envelope(self) -> Envelope | str:
        """The error bound without disturbances, or why the proof gives none."""
        return self._envelope(disturbed=False)

    @cached_property
    def disturbed_envelope(self) -> Envelope | str:
        return self._envelope(disturbed=True)

    def envelope_for(self, ages: tuple[Rational, Rational], *, disturbed: bool) -> Envelope:
        """Given a slope and an offset that bound the ages at the nodes."""
        scenario, (slope, offset) = self.scenario, ages
        # A message on its way is one more holder of estimates, older by up to its delay.
        ages = slope, offset + scenario.longest_delay
        build = restarted_envelope if scenario.reboots else build_envelope
        return build(scenario, self.design, ages, disturbed=disturbed)

    def _envelope(self, *, disturbed: bool) -> Envelope | str:
        ages = self.age_law().linear_bound()
        try:
            return self.envelope_for(ages, disturbed=disturbed)
        except NoEnvelopeError as reason:
            return str(reason)
        except LimitError as limit:
            # The deadline says more than an envelope would, so nothing is left undecided.
            if self.deadbeat and not disturbed:
                return str(limit)
            raise
