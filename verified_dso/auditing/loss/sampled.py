"""The RMS error of Algorithm 1 on random links, estimated from runs in floats."""

import math
from dataclasses import dataclass

import numpy as np

from verified_dso.auditing.accuracy.error_model import ErrorModel
from verified_dso.auditing.ages.dates import NEVER
from verified_dso.auditing.loss.ages import Estimate
from verified_dso.auditing.loss.coupled import inputs_by_node
from verified_dso.auditing.loss.links import Links
from verified_dso.auditing.loss.stability import LossyDesign
from verified_dso.designing.spectrum import radius_bounds
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.numbers import ZERO, to_float

_WORK = 30_000_000
_MOST_RUNS = 400
_LEAST_RUNS = 30
_LEAST_STEPS = 100
_MOST_STEPS = 10_000
_TIME_CONSTANTS = 5


@dataclass(frozen=True)
class SampledRms:
    """The largest RMS of an entry, with a 95% interval."""

    node: int
    value: float
    low: float
    high: float
    runs: int
    steps: int
    heavy_tailed: bool
    """The fourth moment may be infinite. Then rare long waits matter, and it is likely too low."""


def sample_rms(lossy: LossyDesign, model: ErrorModel) -> SampledRms:
    links, n = lossy.links, model.A.nrows()
    steps = _settling_steps(lossy)
    step_work = len(links) * len(model.sources) + links.nodes * n * (
        1 + links.delays.max(initial=0)
    )
    runs = min(_WORK // (2 * steps * int(step_work)), _MOST_RUNS)
    if runs < _LEAST_RUNS or steps > _MOST_STEPS:
        raise LimitError(f"enough runs of {2 * steps:,} steps would cost too much")
    with np.errstate(all="ignore"):
        squares = _mean_squares(links, model, runs, steps)
    if not np.isfinite(squares).all():
        raise LimitError("the runs overflow in floats")
    node, state = divmod(int(squares.mean(axis=0).argmax()), n)
    square = Estimate.of(squares[:, node, state])
    value, low, high = (
        math.sqrt(max(square.value + side * (square.margin or 0), 0)) * to_float(model.unit)
        for side in (0, -1, 1)
    )
    heavy = any(
        each.growth.radius**4 * max(each.cuts.at_most.values(), default=ZERO) >= 1
        for each in lossy.substates
    )
    return SampledRms(node, value, low, high, runs, steps, heavy)


def _settling_steps(lossy: LossyDesign) -> int:
    """About how long the start takes to be forgotten."""
    design = lossy.design
    own = [design.coordinates.open_loop_polynomial, *(g.polynomial for g in design.gains.values())]
    slowest = max([*(radius_bounds(p)[1] ** 2 for p in own), *(s.factor for s in lossy.substates)])
    waits = [[mean.value for mean in each.ages.means()] for each in lossy.substates]
    travel = sum(max(filter(math.isfinite, means)) for means in waits)
    fading = _TIME_CONSTANTS / max(to_float(1 - slowest), 1e-9)
    return max(math.ceil(3 * travel + fading), _LEAST_STEPS)


def _mean_squares(links: Links, model: ErrorModel, runs: int, steps: int) -> Floats:
    """By run, node and state, over the second of two spans of so many steps."""
    draws, nodes = np.random.default_rng(0), links.nodes
    A, closed, T = map(as_floats, (model.A, model.at_sources(), model.to_outputs))
    inputs = np.array(inputs_by_node(model, nodes))
    shared = as_floats(model.inputs(at_sources=False))
    depth = 1 + int(links.delays.max(initial=0))
    # Entry d is what was sent d steps ago, carried forward to now.
    errors = np.zeros((depth, runs, nodes, len(A)))
    dates = np.full((len(model.sources), depth, runs, nodes), float(NEVER))
    total, each_run = np.zeros(errors.shape[1:]), np.arange(runs)[:, None]
    for k in range(2 * steps):
        up = draws.random((runs, len(links))) < links.up
        causes = draws.standard_normal((runs, len(model.causes)))
        new = errors[0] @ A.T
        for span, source, date in zip(model.spans, model.sources, dates, strict=False):
            date[0, :, source.node] = k
            told = np.where(up, date[links.delays, :, links.senders].T, NEVER)
            # Among equal dates the earlier sender has the larger key.
            keys = (told + 1) * len(links) + np.arange(len(links))[::-1]
            latest, place = np.divmod(links.by_receiver(np.maximum, keys, 0), max(len(links), 1))
            adopts = latest - 1 > date[0]
            if adopts.any():
                link = len(links) - 1 - place.astype(int)
                taken = errors[links.delays[link], each_run, links.senders[link]][..., span]
                change = adopts[..., None] * (taken - errors[0][..., span])
                new[..., span] += change @ A[np.ix_(span, span)].T
            new[:, source.node, span] = errors[0, :, source.node] @ closed[span].T
            date[1:], date[0] = date[:-1].copy(), np.where(adopts, latest - 1, date[0])
        errors[1:] = errors[:-1] @ A.T + (causes @ shared.T)[:, None]
        errors[0] = new + np.tensordot(causes, inputs, axes=(1, 2))
        if k >= steps:
            total += (errors[0] @ T.T) ** 2
    return total / steps
