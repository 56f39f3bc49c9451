"""Lemma 7 on a run, and what remains of it for a block of several states.

Let B_0[k] be the least box around the regular sources' estimates at k, and B_r[k] the least box
around B_0[k] and A·B_{r-1}[k-1]. An estimate of age m lies in the least box around A·B_{m-1}[k-1].
For one state that is the paper's hull. For several it is larger than the box around the carried
estimates, because trimming can pick a corner that A then turns outward.
A known input moves each box as it moves the plant.
"""

from verified_dso.claims.finding import Finding
from verified_dso.claims.setting import Setting
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import ZERO, readable
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.simulation.trace import Trace

Box = tuple[Vector, Vector]
"""The lowest and the highest corner."""


def _around(low: list[Vector], high: list[Vector]) -> Box:
    return Vector.coordinatewise(min, low), Vector.coordinatewise(max, high)


class Hulls:
    """The boxes for sub-state j of a run."""

    def __init__(self, trace: Trace, j: int) -> None:
        self.trace, self.j = trace, j
        coordinates = trace.design.coordinates
        self.sources = sorted(
            set(coordinates.substates[j].sources) - trace.scenario.adversary.nodes
        )
        A = coordinates.A_block(j, j)
        positive = Matrix(A.nrows(), A.ncols(), [max(entry, ZERO) for entry in A.entries()])
        self._A, self._positive = LinearMap(A), LinearMap(positive)
        self._known: dict[tuple[int, int], Box] = {}

    def allowed(self, k: int, age: int) -> Box | None:
        """Where an estimate of that age may lie at k. None: nowhere."""
        if not self.sources or not 1 <= age <= k:
            return None
        date = k - age
        last = next((t for t in range(k, date, -1) if (t, date) in self._known), date)
        for t in range(last, k):
            estimates = [
                self.trace.states[t][node].beliefs[self.j].estimate for node in self.sources
            ]
            low, high = self._known[t, date] if t > date else (estimates[0], estimates[0])
            low, high = _around([low, *estimates], [high, *estimates])
            low, high = self._image(low, high)
            if (push := self.trace.push(t)) is not None:
                low, high = low + push[self.j], high + push[self.j]
            self._known[t + 1, date] = low, high
        return self._known[k, date]

    def _image(self, low: Vector, high: Vector) -> Box:
        if low is high:
            point = self._A @ low
            return point, point
        reach = self._positive @ (high - low)
        return self._A @ high - reach, self._A @ low + reach


def convex_hull(setting: Setting, trace: Trace) -> Finding:
    substates = trace.design.coordinates.substates
    hulls = [Hulls(trace, j) for j in range(len(substates))]
    cases = 0
    for k, states in enumerate(trace.states):
        for j, substate in enumerate(substates):
            for node in trace.regular:
                belief = states[node].beliefs[j]
                if belief.age is None or node in substate.sources:
                    continue
                cases += 1
                box = hulls[j].allowed(k, belief.age)
                if box is None:
                    message = f"it has age {belief.age}, but no regular source spoke that long ago"
                    return Finding.failure(message, k, node, j)
                if not (box[0].at_most(belief.estimate) and belief.estimate.at_most(box[1])):
                    return Finding.failure(_outside(belief.estimate, box), k, node, j)
    if not cases:
        return Finding(0, "no follower was ever informed")
    boxed = any(len(substate.span) > 1 for substate in substates)
    return Finding(cases, "as a box, taken anew at each step" if boxed else "")


def _outside(estimate: Vector, box: Box) -> str:
    rows = zip(box[0].entries(), estimate.entries(), box[1].entries(), strict=True)
    low, value, high = next(row for row in rows if not row[0] <= row[1] <= row[2])
    return f"its estimate {readable(value)} is outside [{readable(low)}, {readable(high)}]"
