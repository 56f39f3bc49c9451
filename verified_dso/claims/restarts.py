"""The guarantees under reboots: each one starts anew, from whatever the nodes then hold."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.envelope import Bound, Envelope, build_envelope
from verified_dso.designing.design import Design
from verified_dso.designing.spectrum import growth_rate
from verified_dso.model.balls import Ball, largest, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.limits import MAX_EXPONENT
from verified_dso.model.matrices import norm, worst_signs
from verified_dso.model.numbers import ONE, ZERO, Rational, round_up
from verified_dso.model.powers import power_bound
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted


@dataclass(frozen=True)
class RebootedAgeLaw(AgeLaw):
    """The law counts its intervals from the first boundary that is not before the last reboot."""

    reboots: tuple[int, ...] = ()
    """The steps at which some node reboots, in order."""

    def _first_interval(self, start: int) -> int:
        return self.intervals.index(start - 1) + 1

    def _recovered_by(self, start: int) -> int:
        return self._boundary(self._first_interval(start) + self._warm_up)

    @property
    def triggered_by(self) -> int:
        return self._boundary(self._first_interval(self.reboots[-1]) + self.hops)

    def paper_bound(self, k: int) -> None:
        return None

    def tight_bound(self, k: int) -> int | None:
        earlier = bisect_right(self.reboots, k)
        if not earlier or not self.hops:
            return super().tight_bound(k)
        passed = self.intervals.index(k) - self._first_interval(self.reboots[earlier - 1])
        if passed < self.hops:
            return None
        return k if passed < self._warm_up else super().tight_bound(k)

    def linear_bound(self) -> tuple[Rational, Rational]:
        """With k counted from the last reboot, and no age counted from before it."""
        slope, offset = super().linear_bound()
        longest_wait = max(self._recovered_by(start) - start for start in self.reboots)
        return slope, max(offset + slope * self.reboots[-1], Rational(longest_wait))

    def tight_deadline(self, settling: Sequence[int]) -> int:
        start = self.reboots[-1]
        if not settling:
            return start
        first = max(super().tight_deadline([start + settling[0]]), self._recovered_by(start))
        later = [first + settling[1], *settling[2:]] if settling[1:] else []
        return max(first, super().tight_deadline(later))


def reboot_notes(scenario: Scenario, design: Design) -> list[str]:
    """What the scenario's reboots do, for a reader of a verdict."""
    rebooting = {node for _, node in scenario.reboots} - scenario.adversary.nodes
    if not rebooting or not scenario.scheme.keeps_ages:
        return []
    sources, followers = rebooting & design.gains.keys(), rebooting - design.gains.keys()
    notes = [
        "A reboot voids the guarantees until they have been earned anew; the last one is at "
        f"k = {scenario.reboot_steps[-1]}."
    ]
    if sources and scenario.faults:
        notes.append(
            f"A source that reboots ({scenario.names(sources)}) reports its initial estimate with "
            "age 0, so it is one more faulty node until it has settled again. Together with "
            f"{counted(scenario.faults, 'liar')} it can pull nodes off that were exact."
        )
    elif sources:
        notes.append(
            f"A source that reboots ({scenario.names(sources)}) reports its initial estimate with "
            "age 0, and the other nodes adopt it."
        )
    if followers and scenario.faults:
        notes.append(
            f"A follower that reboots ({scenario.names(followers)}) misleads nobody, but a liar "
            "can make its age as old as the run for a while."
        )
    return notes


def restarted_envelope(
    scenario: Scenario, design: Design, ages: tuple[Rational, Rational], *, disturbed: bool
) -> Envelope:
    """One bound for all k ≥ 0. `ages` are those of `RebootedAgeLaw.linear_bound`.

    The envelope is linear in the initial errors. So the one for errors of 1 is scaled, at each
    reboot, by the larger of the bound so far and the error of a node that has forgotten all.
    """
    unit = build_envelope(_with_unit_errors(scenario, design), design, ages, disturbed=disturbed)
    to_z, zero = design.coordinates.from_plant, Vector.zeros(scenario.n)
    starts = [scenario.initial.get(node, zero) for node in scenario.regular]
    forgotten, state = max((to_z @ x).norm() for x in starts), _StateBound(scenario, design)
    sizes = {0: Ball(max((to_z @ (x - scenario.x0)).norm() for x in starts))}
    previous = 0
    for k in scenario.reboot_steps:
        left = [
            Ball(b.constant) * sizes[previous] * Ball(b.rate) ** (k - previous) + Ball(b.floor)
            for b in unit.blocks
        ]
        sizes[k], previous = largest([*left, Ball(forgotten) + state.at(k)]), k

    def scaled(bound: Bound) -> Bound:
        scale = largest([size / Ball(bound.rate) ** k for k, size in sizes.items()])
        if not scale < Ball(10) ** MAX_EXPONENT:
            raise LimitError("the reboots come too late for an error envelope to be written down")
        return replace(bound, constant=round_up(bound.constant * upper_end(scale), 3))

    return Envelope(tuple(map(scaled, unit.blocks)), scaled(unit.overall))


def _with_unit_errors(scenario: Scenario, design: Design) -> Scenario:
    """Every entry of z starts wrong by 1, with the signs that a source's own view feels most."""
    signs = dict.fromkeys(range(len(scenario.nodes)), (1,) * scenario.n)
    for node, view in design.views.items():
        signs[node] = worst_signs(view.rows)
    starts = {each: design.coordinates.to_plant @ Vector.of(each) for each in set(signs.values())}
    initial = {node: starts[each] for node, each in signs.items()}
    return replace(scenario, x0=Vector.zeros(scenario.n), initial=initial)


class _StateBound:
    """‖z[k]‖ ≤ β·γ^k·(‖z[0]‖ + k·the largest push of the input and the disturbance)."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        coordinates = design.coordinates
        self.gamma = max(growth_rate(coordinates.A), ONE)
        self.beta = power_bound(coordinates.A, self.gamma)
        self.start, self.push = (coordinates.from_plant @ scenario.x0).norm(), ZERO
        if scenario.disturbance is not None:
            self.push += norm(coordinates.T_inverse) * scenario.disturbance.bound
        if scenario.input is not None and scenario.B is not None:
            self.push += norm(coordinates.T_inverse * scenario.B) * scenario.input.bound

    def at(self, k: int) -> Ball:
        return Ball(self.beta * (self.start + k * self.push)) * Ball(self.gamma) ** k
