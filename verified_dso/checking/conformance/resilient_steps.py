"""Algorithm 2's rule, run on enclosures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from verified_dso.checking.conformance.comparison import Boxed, JudgedStep, StepJudge
from verified_dso.checking.conformance.coverage import Coverage
from verified_dso.checking.conformance.hidden_lists import Explanation, HiddenLists, Sighting
from verified_dso.checking.conformance.resolution import Rival, RulePart, Terms
from verified_dso.checking.rounding.enclosures import DrivenMap, Enclosure, Numbers, RoundedMap
from verified_dso.checking.subjects.messages import Floats, FloatState
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.observers import resilient
from verified_dso.observers.nodes import tie_rank
from verified_dso.observers.values import Belief, Linear


@dataclass
class _Followed:
    """After a gap in a log, a list is unknown until it is full of reports dated `since` or later.

    Those beat every older entry, so they can be followed alone.
    """

    lists: HiddenLists
    since: int
    next_step: int = 0
    is_known: bool = False


class ResilientJudge(StepJudge):
    def __init__(self, rounded: RoundedDesign, coverage: Coverage) -> None:
        super().__init__(rounded, coverage)
        blocks = range(len(rounded.coordinates.spans))
        self.blocks = [cast("RoundedMap", rounded.A_map(j, j)) for j in blocks]
        self._local_maps = {node: rounded.local_maps(node) for node in rounded.L}
        self._lists: dict[tuple[int, int], _Followed] = {}
        self._carriers: dict[Floats, Sequence[Linear[Enclosure]]] = {}

    def carriers(self, u: Floats) -> Sequence[Linear[Enclosure]]:
        """For each block, what carries a value over a step with this input."""
        if not u:
            return self.blocks
        if u not in self._carriers:
            self._carriers[u] = list(map(DrivenMap, self.blocks, self.pushes(u)))
        return self._carriers[u]

    def judge_rule(self, move: JudgedStep) -> None:
        node, substates = move.request.node, self.rounded.coordinates.substates
        if node in self._local_maps:
            self._judge_source(move)
        for j in range(len(self.blocks)):
            if j == len(substates) or node not in substates[j].sources:
                self._judge_follower(move, j)

    def resume_at(self, k: int) -> None:
        for followed in self._lists.values():
            followed.next_step = k

    def restart(self, k: int, node: int) -> None:
        super().restart(k, node)
        for j in range(len(self.blocks)):
            self._lists[node, j] = _Followed(self._empty_lists(), since=0, next_step=k)

    def _empty_lists(self) -> HiddenLists:
        scenario = self.rounded.scenario
        return HiddenLists(scenario.faults, scenario.refresh, self.rounded.allowance.age_cap)

    def _judge_source(self, move: JudgedStep) -> None:
        rounded, node = self.rounded, move.request.node
        loss, spans = rounded.allowance.estimates, rounded.design.views[node].spans
        before = Enclosure.of(rounded.local_state(node, move.own.state), loss)
        (A, C, B), late, line = self._local_maps[node], self.lateness(move), self.source_line(move)
        # A missed measurement is as good as the one that the source expects.
        y = self.measurement(move) or C @ before
        after = resilient.source_step(resilient.Sensor(A, C, self.gains[node]), before, y).estimate
        if B is not None:
            after += B @ Enclosure.of(move.request.u, rounded.allowance.measurements)

        def terms(span: range) -> Terms:
            whole = self.source_terms(node, late, A @ before, y - C @ before)
            if not any(map(any, rounded.L[node][span.start : span.stop])):
                whole = {"A": whole["A"]}
            return {rival: term[span.start : span.stop] for rival, term in whole.items()}

        for j, span in spans.items():
            allowed = Belief(0, after.part(span))
            if not move.fits(j, allowed):
                raise self.refuse(move, j, [allowed], line)
            self.accept_source(move, j, allowed, partial(terms, span))
        local = move.reply.state.local
        if local is not None and not after.meets(seen := Enclosure.of(local, loss)):
            boxes, name = [after], '"local"'
            raise self.refuse_value(move, min(spans), boxes, seen, local, line, name)
        self.coverage["source-update"] += 1

    def _judge_follower(self, move: JudgedStep, j: int) -> None:
        scenario, request, own = self.rounded.scenario, move.request, move.own.beliefs[j]
        followed = self._followed(request.k, request.node, j, own)
        if followed is None:
            return
        # Copies of a message are one report.
        copies = dict(zip(request.inbox, move.inbox, strict=True))
        heard = [(message, said[j]) for message, said in copies.items()]
        A, fits = self.carriers(request.u)[j], partial(move.fits, j)
        if followed.since and not followed.is_known:
            known = request.k - followed.since
            heard = [(message, said) for message, said in heard if (said.age or 0) <= known]
        sighting = Sighting(
            request.k,
            own,
            [(message.sender, said) for message, said in heard],
            [
                place
                for place, (message, said) in enumerate(heard)
                if not message.said.is_finite or said.estimate.may_overflow
            ],
            partial(tie_rank, scenario, request.k, request.node),
            A,
            (lambda after: after.age is None or fits(after)) if followed.since else fits,
        )
        lists = followed.lists
        found = lists.follow(sighting)
        if found is None:
            # With a non-finite lie, the list may be short or full. Take the case that it chose.
            meant = min(lists.refused, key=lambda after: after.age != move.age(j))
            raise self.refuse(move, j, lists.refused, _line(own.age, meant.age))
        followed.is_known = not followed.since or found.after.age is not None
        if not followed.is_known:
            self.coverage["list-unknown"] += 1
            return
        if not found.is_usual:
            self.chose_otherwise(move)
        self._accept_list(move, j, sighting, found)

    def _accept_list(
        self, move: JudgedStep, j: int, sighting: Sighting, found: Explanation
    ) -> None:
        request, A, own = move.request, sighting.A, sighting.own
        trims = found.after.age is not None

        def terms() -> Terms:
            value, pushes = found.after.estimate, self.pushes(request.u)
            value = next(
                (o for o in value.options if o.meets(move.reply.beliefs[j].estimate)), value
            )
            changed: dict[Rival, Numbers] = {"A": (value - pushes[j] if pushes else value).centres}
            if trims:
                changed["own"] = (A @ own.estimate - value).centres
            return changed

        self.accept(move, RulePart("adoption" if trims else "open-loop", j), found.after, terms)
        if j < len(self.rounded.coordinates.substates):
            self._count(sighting, found)
            for sender, said, delay in request.inbox:
                if sender in self._liars:
                    self._count_lie(request.k - delay, j, said)

    def _followed(self, k: int, node: int, j: int, own: Boxed) -> _Followed | None:
        """None while nothing can be known of the node's list."""
        followed = self._lists.get((node, j))
        cap = self.rounded.allowance.age_cap
        # At the cap, a report no longer beats every older entry.
        is_tied = followed and cap and not followed.is_known and k - followed.since >= cap - 1
        if followed is None or followed.next_step != k or is_tied:
            has_list = j < len(self.rounded.coordinates.substates)
            if k and has_list and own.age is None:
                self.coverage["list-unknown"] += 1
                return None
            followed = self._lists[node, j] = _Followed(self._empty_lists(), k if has_list else 0)
        followed.next_step = k + 1
        return followed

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

    def _count_lie(self, k: int, j: int, said: FloatState) -> None:
        age, huge = said.ages[j], self.rounded.allowance.largest_sent / 2**10
        kinds = {
            "lie": True,
            "lie-nan": any(map(math.isnan, said.estimate)),
            "lie-infinite": any(map(math.isinf, said.estimate)),
            "lie-huge": any(huge < abs(value) < math.inf for value in said.estimate),
            "lie-negative-age": age is not None and age < 0,
            "lie-future-age": age is not None and age > k,
            "lie-fractional-age": age is not None and age % 1 != 0,
        }
        self.resolution.lied_to.add(j)
        self.coverage.update(kind for kind, applies in kinds.items() if applies)


def _line(before: int | None, after: int | None) -> str:
    if before is not None:
        return "lines 15 to 17 (Case 2), which keep the 2f+1 freshest reports and trim them"
    if after is None:
        return "lines 4 to 7 (Case 1), where the list is short and the node runs open loop"
    return "lines 9 to 12 (Case 1), where the list becomes full and is trimmed"
