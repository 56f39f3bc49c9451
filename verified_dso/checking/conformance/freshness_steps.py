"""Algorithm 1's rule, run on enclosures."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

from verified_dso.checking.conformance.comparison import Boxed, JudgedStep, StepJudge
from verified_dso.checking.conformance.coverage import Coverage
from verified_dso.checking.conformance.resolution import Rival, RulePart, Terms
from verified_dso.checking.rounding.enclosures import Enclosure, Numbers
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.observers import freshness
from verified_dso.observers.nodes import tie_rank
from verified_dso.observers.values import Belief

_Inbox = Sequence[tuple[int, Sequence[Boxed]]]


class FreshnessJudge(StepJudge):
    def __init__(self, rounded: RoundedDesign, coverage: Coverage) -> None:
        super().__init__(rounded, coverage)
        spans = rounded.coordinates.spans
        self._coupled = [
            any(rounded.A[row][column] for row in span for column in range(span.start))
            for span in spans
        ]
        self.rows = [self._A_row(j) for j in range(len(spans))]
        self._sources = {
            node: (
                self._A_row(j, node),
                freshness.Sensor(j, self._C_row(node, j), self.gains[node]),
            )
            for j, substate in enumerate(rounded.coordinates.substates)
            for node in substate.sources
        }

    def _A_row(self, j: int, source: int | None = None) -> freshness.BlockRow[Enclosure]:
        """Its own T⁻¹AT may have residues where ours has zeros, and it may use them."""
        blocks = range(len(self._coupled))
        maps = {q: M for q in blocks if (M := self.rounded.A_map(j, q, source)) is not None}
        return freshness.BlockRow(maps.pop(j), list(maps.items()))

    def _C_row(self, node: int, j: int) -> freshness.BlockRow[Enclosure]:
        blocks = range(len(self._coupled) if self.rounded.allowance.slack else j + 1)
        maps = {q: self.rounded.C_map(node, q) for q in blocks}
        return freshness.BlockRow(maps.pop(j), list(maps.items()))

    def judge_rule(self, move: JudgedStep) -> None:
        request = move.request
        rank = tie_rank(self.rounded.scenario, request.k, request.node)
        senders = [heard.sender for heard in request.inbox]
        inbox = sorted(zip(senders, move.inbox, strict=True), key=lambda item: rank(item[0]))
        source = self._sources.get(request.node)
        for j in range(len(self.rows)):
            if source is not None and source[1].substate == j:
                self._judge_source(move, *source)
            else:
                self._judge_follower(move, j, inbox)

    def _finished(self, move: JudgedStep, j: int, step: Boxed) -> Boxed:
        """With the known input added, and the age capped."""
        pushes = self.pushes(move.request.u)
        estimate = step.estimate + pushes[j] if pushes else step.estimate
        return Belief(self.rounded.allowance.capped(step.age), estimate)

    def _judge_source(
        self,
        move: JudgedStep,
        A: freshness.BlockRow[Enclosure],
        sensor: freshness.Sensor[Enclosure],
    ) -> None:
        j, node, own = sensor.substate, move.request.node, move.own.beliefs
        # A missed measurement is as good as the one that the source expects.
        y = self.measurement(move) or freshness.apply_row(sensor.C, own[j].estimate, own)
        late = self.lateness(move)
        allowed = self._finished(move, j, freshness.source_step(A, sensor, own, y))
        if not move.fits(j, allowed):
            raise self.refuse(move, j, [allowed], self.source_line(move))
        self.coverage["source-update"] += 1

        def terms() -> Terms:
            predicted = freshness.apply_row(A, own[j].estimate, own)
            innovation = y - freshness.apply_row(sensor.C, own[j].estimate, own)
            return self.source_terms(node, late, predicted, innovation)

        self.accept_source(move, j, allowed, terms)

    def _judge_follower(self, move: JudgedStep, j: int, heard: _Inbox) -> None:
        own, row, inbox = move.own.beliefs, self.rows[j], [said for _, said in heard]
        usual = freshness.follower_step(row, j, own, inbox)
        others = (freshness.follower_step(row, j, own, other) for other in _readings(j, heard))
        refused = []
        for step in chain([usual], others):
            if move.fits(j, allowed := self._finished(move, j, step)):
                break
            refused.append(allowed)
        else:
            raise self.refuse(move, j, refused, _line(own[j], usual))
        if refused:
            self.chose_otherwise(move)
        self._count(j, own[j], [report[j] for report in inbox])
        adopts = step.age is not None and step.age - 1 != own[j].age

        def terms() -> Terms:
            found: dict[Rival, Numbers] = {"A": step.estimate.centres}
            if adopts:
                kept = freshness.apply_row(row, own[j].estimate, own)
                found["own"] = (kept - step.estimate).centres
            return found

        self.accept(move, RulePart("adoption" if adopts else "open-loop", j), allowed, terms)

    def _count(self, j: int, own: Boxed, reports: Sequence[Boxed]) -> None:
        coverage = self.coverage
        offers = [report for report in reports if report.age is not None]
        ages = [report.age for report in reports if report.age is not None]
        coverage["coupled"] += self._coupled[j]
        if not ages:
            return
        least = min(ages)
        best = [offer.estimate.centres for offer in offers if offer.age == least]
        # Only a choice between different values can tell right from wrong.
        if own.age is None or least < own.age:
            coverage["first-adoption" if own.age is None else "adoption"] += 1
            coverage["tie"] += any(value != best[0] for value in best)
        elif any(value != own.estimate.centres for value in best):
            coverage["equal-age" if least == own.age else "stale"] += 1


def _readings(j: int, heard: _Inbox) -> Iterator[list[Sequence[Boxed]]]:
    """Inboxes that between them give every allowed result.

    The order breaks ties, so each report gets to be first. Any one report of a sender may be the
    one that counts, and its stalest stands least in the way of the others.
    """

    def staleness(item: tuple[int, Sequence[Boxed]]) -> float:
        return math.inf if (age := item[1][j].age) is None else age

    stalest = dict(sorted(heard, key=staleness))
    yield list(stalest.values())
    for sender, first in heard:
        yield [first, *(said for other, said in stalest.items() if other != sender)]


def _line(own: Boxed, allowed: Boxed) -> str:
    if own.age is None:
        does = "runs open loop" if allowed.age is None else "adopts the freshest neighbour"
        return f"line 4 (Case 1), where the node {does}"
    if allowed.age == own.age + 1:
        return "line 5 (Case 2), where no neighbour is fresher and the node runs open loop"
    return "line 5 (Case 2), where the node adopts the freshest neighbour"
