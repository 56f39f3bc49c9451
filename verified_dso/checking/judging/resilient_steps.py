"""Algorithm 2's rule, run on enclosures."""

import math
from functools import partial

from verified_dso.checking.judging.comparison import Move, StepJudge
from verified_dso.checking.judging.coverage import Coverage
from verified_dso.checking.judging.hidden_lists import Explanation, HiddenLists, Sighting
from verified_dso.checking.rounding.enclosures import Enclosure
from verified_dso.checking.subjects.messages import State
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.observers import resilient
from verified_dso.observers.values import Belief
from verified_dso.simulation.nodes import tie_rank

_SOURCE_LINE = "line 2, the source's update"


class ResilientJudge(StepJudge):
    def __init__(self, rounded: RoundedDesign, coverage: Coverage) -> None:
        super().__init__(rounded, coverage)
        scenario, allowance = rounded.scenario, rounded.allowance
        self.blocks = [rounded.A_map(j, j) for j in range(len(rounded.coordinates.spans))]
        self._sensors = {
            node: resilient.Sensor[Enclosure](
                rounded.map(rounded.matrix(gain.A, "T⁻¹AT"), allowance.A_slack),
                rounded.map(rounded.matrix(gain.C, "CT"), allowance.C_slack),
                rounded.L_map(node),
            )
            for node, gain in rounded.design.gains.items()
        }
        self._lists = {
            (node, j): HiddenLists(block, scenario.faults, scenario.refresh)
            for node in scenario.regular
            for j, block in enumerate(self.blocks)
        }

    def judge(self, move: Move) -> None:
        node, substates = move.request.node, self.rounded.coordinates.substates
        if node in self._sensors:
            self._judge_source(move)
        for j in range(len(self.blocks)):
            if j == len(substates) or node not in substates[j].sources:
                self._judge_follower(move, j)

    def _judge_source(self, move: Move) -> None:
        rounded, node = self.rounded, move.request.node
        loss, spans = rounded.allowance.estimates, rounded.design.views[node].spans
        before = Enclosure.of(rounded.local_state(node, move.own.state), loss)
        after = resilient.source_step(self._sensors[node], before, self.measurement(move))
        for j, span in spans.items():
            allowed = Belief(after.age, after.estimate.part(span))
            if not move.fits(j, allowed):
                raise self.refuse(move, j, [allowed], _SOURCE_LINE)
            self.accept(move, j, allowed)
        local = move.reply.state.local
        if local is not None and not after.estimate.meets(seen := Enclosure.of(local, loss)):
            boxes, name = [after.estimate], '"local"'
            raise self.refuse_value(move, min(spans), boxes, seen, local, _SOURCE_LINE, name)
        self.coverage["source-update"] += 1

    def _judge_follower(self, move: Move, j: int) -> None:
        scenario, request, own = self.rounded.scenario, move.request, move.own.beliefs[j]
        lies = [(sender, said) for sender, said in request.inbox if sender in self._liars]
        sighting = Sighting(
            request.k,
            own,
            [(sender, said.beliefs[j]) for sender, said in move.inbox],
            [sender for sender, said in lies if not said.is_finite],
            partial(tie_rank, scenario, request.k, request.node),
            partial(move.fits, j),
        )
        lists = self._lists[request.node, j]
        found = lists.follow(sighting)
        if found is None:
            # With a non-finite lie, the list may be short or full. Take the case that it chose.
            meant = min(lists.refused, key=lambda after: after.age != move.age(j))
            raise self.refuse(move, j, lists.refused, _line(own.age, meant.age))
        if not found.is_usual:
            self.chose_otherwise(move)
        self.accept(move, j, found.after)
        if j < len(self.rounded.coordinates.substates):
            self._count(sighting, found)
            for _, said in lies:
                self._count_lie(request.k, j, said)

    @property
    def _liars(self) -> frozenset[int]:
        return self.rounded.scenario.adversary.nodes

    def _count(self, sighting: Sighting, found: Explanation) -> None:
        coverage, waiting = self.coverage, sighting.own.age is None
        listed = {entry.sender: entry.age for entry in found.before}
        for report in sighting.reports:
            offer = resilient.usable(sighting.k, report)
            if offer is not None and offer.sender in listed:
                is_fresher = offer.age < listed[offer.sender]
                coverage["heard-again" if waiting else "refreshed" if is_fresher else "stale"] += 1
        if found.after.age is not None:
            chosen = {entry.sender for entry in found.chosen}
            coverage["trim"] += 1
            coverage["vector"] += len(sighting.own.estimate.centres) > 1
            coverage["list-filled"] += waiting
            coverage["tie"] += found.was_tie
            coverage["eviction"] += len(listed.keys() - chosen)
            coverage["lie-listed"] += not chosen.isdisjoint(self._liars)

    def _count_lie(self, k: int, j: int, said: State) -> None:
        age, huge = said.ages[j], self.rounded.allowance.precision.largest / 2**10
        kinds = {
            "lie": True,
            "lie-nan": any(map(math.isnan, said.estimate)),
            "lie-infinite": any(map(math.isinf, said.estimate)),
            "lie-huge": any(huge < abs(value) < math.inf for value in said.estimate),
            "lie-negative-age": age is not None and age < 0,
            "lie-future-age": age is not None and age > k,
            "lie-fractional-age": age is not None and age % 1 != 0,
        }
        self.coverage.update(kind for kind, applies in kinds.items() if applies)


def _line(before: int | None, after: int | None) -> str:
    if before is not None:
        return "lines 15 to 17 (Case 2), which keep the 2f+1 freshest reports and trim them"
    if after is None:
        return "lines 4 to 7 (Case 1), where the list is short and the node runs open loop"
    return "lines 9 to 12 (Case 1), where the list becomes full and is trimmed"
