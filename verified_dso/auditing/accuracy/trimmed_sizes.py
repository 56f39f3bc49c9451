"""Upper bounds on each entry of Algorithm 2's errors, over all liars.

No lie reaches a source's own observer, which is linear. By Lemma 7 each entry of any other estimate
lies between two honest ones, so each step of age multiplies the bound by at most |A|. On a known
schedule it is sharper to follow the reports: one that waits d steps in a list grows by |Aᵈ| alone.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from operator import mul

import numpy as np

from verified_dso.auditing.accuracy.list_contents import CarriedReport, ListContents, Trim
from verified_dso.auditing.accuracy.response import Effort, Response
from verified_dso.auditing.accuracy.triangular import TriangularErrors
from verified_dso.auditing.ages.waiting import longest_wait
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.designing.design import Design
from verified_dso.designing.placement import height_bits
from verified_dso.model.adoptions import alone
from verified_dso.model.error_system import Cause, ErrorModel, SourceGain
from verified_dso.model.errors import LimitError
from verified_dso.model.float_balls import MARGIN, TINY
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import Matrix, identity, stack, submatrix, take_rows
from verified_dso.model.numbers import to_float
from verified_dso.model.work import FOR_AN_EXTRA, Meter, ball_product

_LEAST_TERMS, _MOST_TERMS = 500, 10**7


def own_model(design: Design, node: int, causes: Sequence[Cause] = ()) -> ErrorModel:
    """A source's own observer, as the only node of a network."""
    gain, n = design.gains[node], design.gains[node].A.nrows()
    heard = [c if c.node is None else replace(c, node=0) for c in causes if c.node in (None, node)]
    from_plant = design.views[node].rows * design.coordinates.T_inverse
    source = SourceGain(0, gain.L, gain.C, gain.polynomial)
    return ErrorModel(gain.A, [range(n)], [source], from_plant, identity(n), heard)


def open_loop_model(design: Design, causes: Sequence[Cause] = ()) -> ErrorModel:
    coordinates, part = design.coordinates, design.coordinates.open_loop
    A, from_plant = submatrix(coordinates.A, part, part), take_rows(coordinates.T_inverse, part)
    heard = [cause for cause in causes if cause.node is None]
    return ErrorModel(A, [range(len(part))], [], from_plant, identity(len(part)), heard)


class ErrorSizes:
    """Bounds on each entry of the error in z, as multiples of the largest cause."""

    def __init__(
        self, assessment: Assessment, causes: list[Cause], power: int, effort: Effort
    ) -> None:
        design, links = assessment.design, assessment.links
        coordinates, n = design.coordinates, assessment.scenario.n
        self._design, self._causes, self._power, self._effort = design, causes, power, effort
        self._unit = max(cause.size for cause in causes)
        self._steps = alone(links.recorded_steps)
        self._known: dict[str, Floats] = {}
        self._own = {node: self._at_source(node) for node in design.views}
        self._held = self._after(
            longest_wait(assessment), np.array([np.zeros(n), *self._own.values()])
        )
        if part := coordinates.open_loop:
            self._held[part.start :] = self._linear(open_loop_model(design, causes))

    def at(self, node: int) -> Floats:
        sizes = self._held.copy()
        for span in _spans_measured(self._design, node):
            sizes[span] = self._own[node][span]
        return sizes

    def along(self, lists: Sequence[ListContents]) -> Floats:
        """By node. Blocks that would cost too much keep the bound from their age alone."""
        sizes = np.array([self.at(node) for node in range(len(self._design.coordinates.C))])
        meter = Meter("following the lists", FOR_AN_EXTRA)
        with suppress(LimitError):
            for j, contents in enumerate(lists):
                for node, size in self._followers(j, contents, meter).items():
                    sizes[node, self._design.coordinates.spans[j]] = size
        return sizes

    def _followers(self, j: int, contents: ListContents, meter: Meter) -> dict[int, Floats]:
        coordinates, offers = (
            self._design.coordinates,
            set[CarriedReport]().union(*contents.trims.values()),
        )
        waits = [offer.carried for offer in offers] + list(
            map(contents.uninformed_for, contents.by_node)
        )
        A, longest = coordinates.A_block(j, j), max([1, *waits])
        meter.spend(longest * ball_product(A.nrows(), 64 + longest * height_bits(A)))
        powers = list(accumulate([A] * longest, mul, initial=identity(A.nrows())))
        growth, entering = (
            list(map(above, powers)),
            take_rows(coordinates.T_inverse, coordinates.spans[j]),
        )
        steps = [self._pushed(power * entering) ** self._power for power in powers[:-1]]
        # What the disturbance adds to an error that is carried so many steps.
        added = MARGIN * np.cumsum([np.zeros(A.nrows()), *steps], axis=0) ** (1 / self._power)
        known = self._from_sources(j, offers, powers)

        def size_of(offer: CarriedReport) -> Floats:
            if offer not in known:
                assert isinstance(offer.origin, Trim)
                known[offer] = growth[offer.carried] @ medians[offer.origin]
            return MARGIN * (known[offer] + added[offer.carried])  # type: ignore[no-any-return]

        medians: dict[Trim, Floats] = {}
        for trim in sorted(contents.trims):
            sizes = [np.zeros(A.nrows()), *map(size_of, contents.trims[trim])]
            medians[trim] = self._larger(np.array(sizes))
        found = {}
        for node, trims in contents.by_node.items():
            stepped = [size_of(CarriedReport(trim, 1)) for trim in trims]
            # At any one step it is either informed or not, and the liars choose which.
            either = [np.max(stepped, axis=0, initial=0), added[contents.uninformed_for(node)]]
            found[node] = MARGIN * self._larger(np.array(np.broadcast_arrays(*either)))
        return found

    def _from_sources(
        self, j: int, offers: set[CarriedReport], powers: list[Matrix]
    ) -> dict[CarriedReport, Floats]:
        """A source's error is linear, so it is carried first and bounded afterwards."""
        found: dict[CarriedReport, Floats] = {}
        for node in self._design.coordinates.substates[j].sources:
            if own := sorted(offer for offer in offers if offer.origin == node):
                model = own_model(self._design, node, self._causes)
                block = take_rows(model.to_outputs, self._design.views[node].spans[j])
                outputs = stack([powers[offer.carried] * block for offer in own], block.ncols())
                sizes = self._linear(replace(model, to_outputs=outputs))
                found |= zip(own, sizes.reshape(len(own), -1), strict=True)
        return found

    def _pushed(self, entering: Matrix) -> Floats:
        """By one step's disturbance."""
        disturbance = np.zeros(entering.ncols())
        for cause in (cause for cause in self._causes if cause.node is None):
            disturbance[cause.entry] = to_float(cause.size / self._unit) + TINY
        return np.array(np.linalg.norm(above(entering) * disturbance, self._power, axis=1))

    def _linear(self, model: ErrorModel) -> Floats:
        if not model.causes:
            return np.zeros(model.to_outputs.nrows())
        key = repr((model.A, model.from_plant, model.to_outputs, model.causes, model.sources))
        if key not in self._known:
            response = Response(TriangularErrors(model, self._steps), self._effort, [0])
            self._known[key] = response.upper[0] * (to_float(model.unit / self._unit) + TINY)
        return self._known[key]

    def _at_source(self, node: int) -> Floats:
        """Zero in the blocks of which it is no source."""
        design = self._design
        local = self._linear(own_model(design, node, self._causes))
        sizes = np.zeros(design.coordinates.A.nrows())
        for j, span in design.views[node].spans.items():
            sizes[design.coordinates.spans[j]] = local[span]
        return sizes

    def _larger(self, sizes: Floats) -> Floats:
        """Of the largest of some errors. That of random ones can exceed each one's RMS."""
        return np.array(sizes.max(axis=0) if self._power == 1 else np.linalg.norm(sizes, axis=0))

    def _after(self, wait: int | None, at_sources: Floats) -> Floats:
        coordinates, fresh = self._design.coordinates, self._larger(at_sources)
        n, indexed = len(fresh), coordinates.open_loop.start
        if all(len(each.sources) == len(coordinates.C) for each in coordinates.substates):
            return fresh
        pushed = self._pushed(coordinates.T_inverse)
        growth, held = above(coordinates.A), fresh
        growth[indexed:] = 0
        affordable = _MOST_TERMS // (n * n + 300)
        if wait is None and np.isfinite(growth).all() and max(abs(np.linalg.eigvals(growth))) >= 1:
            # Unless the signals miss that growth, there is no bound to find.
            affordable = _LEAST_TERMS + n
        for _ in range(affordable if wait is None else min(wait, affordable)):
            held, before = self._larger(np.array([fresh, growth @ held + pushed])), held
            if not np.isfinite(held).all():
                return held
            # Sizes that one more step cannot exceed hold at every age.
            if np.allclose(held, before, rtol=1e-9, atol=0):
                roomy = held * (1 + 1e-4)
                if (
                    MARGIN * self._larger(np.array([fresh, growth @ roomy + pushed])) <= roomy
                ).all():
                    return roomy
        return MARGIN * held if wait is not None and wait <= affordable else np.full(n, np.inf)


def _spans_measured(design: Design, node: int) -> list[range]:
    view = design.views.get(node)
    return [design.coordinates.spans[j] for j in view.spans] if view else []


def above(M: Matrix) -> Floats:
    """|M|, but for a rounding that `MARGIN` covers."""
    sizes = np.abs(as_floats(M))
    return np.where([[bool(x) for x in row] for row in M.tolist()], sizes + TINY, 0)
