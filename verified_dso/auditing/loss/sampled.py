"""The RMS error of Algorithm 1 on random links or delays, estimated from runs in floats."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from verified_dso.auditing.loss.ages import Estimate
from verified_dso.auditing.loss.links import Flags, Integers, Links
from verified_dso.model.adoptions import NEVER, Holders, Step
from verified_dso.model.error_system import ErrorModel, ErrorSystem
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.matrices import submatrix
from verified_dso.model.numbers import to_float
from verified_dso.model.records import Record
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import FOR_AN_EXTRA, Meter, in_arrays

_MOST_RUNS = 400
_LEAST_RUNS = 30
_MOST_STEPS = 10_000


class SampledRms(Record):
    """The largest RMS of an output in the long run, with a 95% interval. It is no bound."""

    node: str
    value: float
    low: float
    high: float
    runs: int
    steps: int
    heavy_tailed: bool
    """The fourth moment may be infinite. Then rare long waits matter, and it is likely too low."""


def sample_rms(
    scenario: Scenario,
    links: Links,
    model: ErrorModel,
    nodes: Sequence[int],
    steps: int,
    *,
    heavy_tailed: bool,
) -> SampledRms:
    """Over the second of two spans of so many steps. Signals with a `bound` are left at zero."""
    sampler = _DrawnRuns(scenario, links, model)
    repeats = (len(scenario.measures.get(source.node, "1")) for source in model.sources)
    period = math.lcm(links.period, *repeats, *(len(cause.values) or 1 for cause in model.causes))
    steps = period * math.ceil(steps / period)
    a_run = in_arrays(10 * 2 * steps * sampler.entries)
    runs = min(Meter("sampling", FOR_AN_EXTRA).rounds(a_run), _MOST_RUNS)
    if runs < _LEAST_RUNS or steps > _MOST_STEPS:
        raise LimitError(f"enough runs of {2 * steps:,} steps would cost too much")
    with np.errstate(all="ignore"):
        squares = sampler.mean_squares(runs, steps, period)[:, :, list(nodes)]
    if not np.isfinite(squares).all():
        raise LimitError("the runs overflow in floats")
    means = squares.mean(axis=0)
    phase, place, output = np.unravel_index(means.argmax(), means.shape)
    square = Estimate.of(squares[:, phase, place, output])
    value, low, high = (
        math.sqrt(max(square.value + side * (square.margin or 0), 0)) * to_float(model.unit)
        for side in (0, -1, 1)
    )
    return SampledRms(scenario.nodes[nodes[place]], value, low, high, runs, steps, heavy_tailed)


class _DrawnRuns:
    """An offer is a link with one of its delays. Earlier offers win ties."""

    def __init__(self, scenario: Scenario, links: Links, model: ErrorModel) -> None:
        self._scenario, self._links, self._model = scenario, links, model
        self._holders = holders = Holders.of(scenario)
        offers = [
            (place, delay, holders.carrying(link, delay), link[1])
            for place, link in enumerate(links.pairs)
            for delay in reversed(scenario.delay_range(link))
        ]
        self._link, self._delay, self._holder, receivers = (
            np.array(offers, dtype=int).reshape(-1, 4).T
        )
        self._listening, self._starts = np.unique(receivers, return_index=True)
        self._system = ErrorSystem(model, holders)
        self._own = [as_floats(submatrix(model.A, span, span)) for span in model.spans]
        self.entries = len(offers) * len(model.sources) + self._system.size

    def mean_squares(self, runs: int, steps: int, period: int) -> Floats:
        """By run, phase, node and output."""
        scenario, links, model, system = self._scenario, self._links, self._model, self._system
        draws, n, holders = np.random.default_rng(0), system.n, len(self._holders)
        matrices = cache(
            lambda step: (
                system.sparse(system.without_adoptions(step)),
                system.sparse(system.inputs(step), len(model.causes)),
            )
        )
        sources, outputs = [source.node for source in model.sources], as_floats(model.to_outputs)
        x = np.tile(system.plant_start().sum(axis=1), (runs, 1))
        dates = np.full((len(sources), runs, holders), NEVER)
        # Entry d is the delay of what each link sent d steps ago, or -1 if nothing is on its way.
        posted, up = np.full((1 + int(links.delays.max(initial=0)), runs, len(links)), -1), None
        total, white = np.zeros((runs, period, links.nodes, len(outputs))), model.columns("white")
        for k in range(2 * steps):
            step, up = Step.without_links(scenario, sources, k), links.drawn(draws, runs, up)
            sends = up & links.scheduled(k) & ~np.isin(links.senders, list(step.dead))
            posted = np.roll(posted, 1, axis=0)
            posted[0] = np.where(sends, links.drawn_delays(draws, runs), -1)
            causes = np.zeros((runs, len(model.causes)))
            causes[:, white] = draws.standard_normal((runs, len(white)))
            causes[:, model.columns("known")] = model.known_at(k)
            M, inputs = matrices(step)
            new = (M @ x.T + inputs @ causes.T).T.copy()
            errors, new_errors = (
                it[:, : system.plant].reshape(runs, holders, n) for it in (x, new)
            )
            arrived = self._delay == posted[self._delay, :, self._link].T
            for j, source in enumerate(sources):
                dates[j, :, source] = k
                self._adopt(j, arrived, dates[j], errors, new_errors)
            new[:, : system.plant], x = new_errors.reshape(runs, -1), new
            if k >= steps:
                total[:, k % period] += (new_errors[:, : links.nodes] @ outputs.T) ** 2
        return total * period / steps

    def _adopt(self, j: int, arrived: Flags, dates: Integers, old: Floats, new: Floats) -> None:
        """Updates the dates, and adds what the adoptions change to the new errors."""
        if not (count := len(self._holder)):
            return
        span, nodes = self._model.spans[j], self._listening
        # Among equal dates the earlier offer has the larger key.
        keys = (np.where(arrived, dates[:, self._holder], NEVER) + 1) * count + np.arange(count)[
            ::-1
        ]
        latest, place = np.divmod(np.maximum.reduceat(keys, self._starts, axis=1), count)
        holder = np.where(latest - 1 > dates[:, nodes], self._holder[count - 1 - place], nodes)
        block, each_run = slice(span.start, span.stop), np.arange(len(dates))[:, None]
        new[:, nodes, block] += (old[each_run, holder, block] - old[:, nodes, block]) @ self._own[
            j
        ].T
        adopted = dates[each_run, holder]
        dates[:, self._holders.nodes :] = dates[:, self._holders.under_way]
        dates[:, nodes] = adopted
