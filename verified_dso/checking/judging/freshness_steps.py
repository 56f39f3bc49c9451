"""Algorithm 1's rule, run on enclosures."""

from collections.abc import Sequence

from verified_dso.checking.judging.comparison import Boxed, Move, StepJudge
from verified_dso.checking.judging.coverage import Coverage
from verified_dso.checking.rounding.enclosures import Enclosure
from verified_dso.checking.subjects.rounded_design import RoundedDesign, columns
from verified_dso.observers import freshness
from verified_dso.simulation.nodes import tie_rank


class FreshnessJudge(StepJudge):
    def __init__(self, rounded: RoundedDesign, coverage: Coverage) -> None:
        super().__init__(rounded, coverage)
        spans = rounded.coordinates.spans
        self._coupled = [
            [
                q
                for q in range(j)
                if any(rounded.A[row][column] for row in spans[j] for column in spans[q])
            ]
            for j in range(len(spans))
        ]
        self.rows = [self._A_row(j) for j in range(len(spans))]
        self._sensors = {
            node: freshness.Sensor(j, self._C_row(node, j), rounded.L_map(node))
            for j, substate in enumerate(rounded.coordinates.substates)
            for node in substate.sources
        }

    def _A_row(self, j: int) -> freshness.BlockRow[Enclosure]:
        rounded, others = self.rounded, self._coupled[j]
        if rounded.allowance.A_slack:
            # Its own T⁻¹AT has residues where ours has zeros, and it may use them.
            others = [q for q in range(len(self._coupled)) if q != j]
        return freshness.BlockRow(rounded.A_map(j, j), [(q, rounded.A_map(j, q)) for q in others])

    def _C_row(self, node: int, j: int) -> freshness.BlockRow[Enclosure]:
        rounded, slack = self.rounded, self.rounded.allowance.C_slack
        spans = rounded.coordinates.spans[: None if slack else j + 1]
        blocks = [rounded.map(columns(rounded.C[node], span), slack) for span in spans]
        return freshness.BlockRow(blocks[j], [(q, M) for q, M in enumerate(blocks) if q != j])

    def judge(self, move: Move) -> None:
        request, own = move.request, move.own.beliefs
        rank = tie_rank(self.rounded.scenario, request.k, request.node)
        inbox = [said.beliefs for _, said in sorted(move.inbox, key=lambda item: rank(item[0]))]
        sensor = self._sensors.get(request.node)
        expected = freshness.step(self.rows, sensor, own, self.measurement(move), inbox)
        for j, allowed in enumerate(expected):
            if sensor is not None and sensor.substate == j:
                if not move.fits(j, allowed):
                    raise self.refuse(move, j, [allowed], "line 2, the source's update")
                self.coverage["source-update"] += 1
            else:
                if not move.fits(j, allowed):
                    allowed = self._other_tie_break(move, j, inbox, allowed)
                self._count(j, own[j], [report[j] for report in inbox])
            self.accept(move, j, allowed)

    def _other_tie_break(
        self, move: Move, j: int, inbox: Sequence[Sequence[Boxed]], usual: Boxed
    ) -> Boxed:
        """The inbox's order breaks ties, so each neighbour gets to be first."""
        own = move.own.beliefs
        steps = [freshness.follower_step(self.rows[j], j, own, [first, *inbox]) for first in inbox]
        for allowed in steps:
            if move.fits(j, allowed):
                self.chose_otherwise(move)
                return allowed
        raise self.refuse(move, j, [usual, *steps], _line(own[j], usual))

    def _count(self, j: int, own: Boxed, reports: Sequence[Boxed]) -> None:
        coverage = self.coverage
        offers = [report for report in reports if report.age is not None]
        ages = [report.age for report in reports if report.age is not None]
        coverage["coupled"] += bool(self._coupled[j])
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


def _line(own: Boxed, allowed: Boxed) -> str:
    if own.age is None:
        does = "runs open loop" if allowed.age is None else "adopts the freshest neighbour"
        return f"line 4 (Case 1), where the node {does}"
    if allowed.age == own.age + 1:
        return "line 5 (Case 2), where no neighbour is fresher and the node runs open loop"
    return "line 5 (Case 2), where the node adopts the freshest neighbour"
