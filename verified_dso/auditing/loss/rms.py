"""Certified bounds on the RMS error over all draws of random links."""

import math

import numpy as np

from verified_dso.auditing.accuracy.error_bounds import Between, ErrorBounds
from verified_dso.auditing.accuracy.error_model import ErrorModel, causes_of, freshness_model
from verified_dso.auditing.loss.coupled import coupled_variances
from verified_dso.auditing.loss.stability import Growth, LossyDesign
from verified_dso.auditing.loss.uncoupled import is_uncoupled, uncoupled_variances
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import (
    Matrix,
    identity,
    kernel,
    side_by_side,
    take_columns,
    take_rows,
)
from verified_dso.model.numbers import ZERO, Rational, from_float
from verified_dso.model.subspaces import observable_space

_DIVERGES = Between(diverges=True)


def noise_model(lossy: LossyDesign) -> ErrorModel | None:
    """None unless Algorithm 1 is driven by signals with a `std`."""
    if lossy.scenario.algorithm != "freshness":
        return None
    model = freshness_model(lossy.design, causes_of(lossy.scenario, "rms"))
    return model if model.causes else None


def lossy_rms(lossy: LossyDesign) -> ErrorBounds:
    model, diverging = noise_model(lossy), _diverging_nodes(lossy)
    by_node, why = dict.fromkeys(range(lossy.links.nodes), Between()), None
    if lossy.scenario.algorithm != "freshness":
        why = "on random links they are worked out only for Algorithm 1"
    elif model is None:
        by_node = dict.fromkeys(by_node, Between(ZERO, ZERO))
    elif not lossy.sources_are_stable:
        why = "a source's gain or a mode that nobody observes is not stable"
    else:
        try:
            by_node, why = _certified(lossy, model)
        except LimitError as limit:
            why = str(limit)
        except OverflowError:
            why = "the numbers are too large for doubles"
    by_node |= dict.fromkeys(diverging, _DIVERGES)
    if diverging:
        return ErrorBounds(_DIVERGES, by_node)
    uppers = [ends.upper for ends in by_node.values() if ends.upper is not None]
    lower = max(ends.lower for ends in by_node.values())
    overall = Between(lower, max(uppers) if len(uppers) == len(by_node) else None)
    return ErrorBounds(overall, by_node, why_apart=None if is_tight(overall) else why)


def is_tight(ends: Between) -> bool:
    return ends.upper is not None and 100 * ends.upper <= 101 * ends.lower


def _certified(lossy: LossyDesign, model: ErrorModel) -> tuple[dict[int, Between], str]:
    """And why they may be far apart."""
    with np.errstate(all="ignore"):
        if is_uncoupled(model):
            why = "the network is too large for the exact law of its ages, or too near to diverging"
            low, high = uncoupled_variances(lossy, model)
        elif lossy.is_stable:
            why = "the errors settle too slowly, or the gains are too large for doubles"
            low, high = coupled_variances(lossy.links, model)
        else:
            raise LimitError("the mean square is not known to be stable")

    def rms(variance: float, side: int) -> Rational | None:
        if not math.isfinite(variance):
            return None
        return from_float(math.sqrt(max(variance, 0)) * (1 + side * 1e-15)) * model.unit

    ends = zip(low.tolist(), high.tolist(), strict=True)
    return dict(enumerate(Between(rms(a, -1) or ZERO, rms(b, 1)) for a, b in ends)), why


def _diverging_nodes(lossy: LossyDesign) -> set[int]:
    """Those behind a cut that is too lossy for a mode which the signals are sure to excite."""
    diverging = set()
    for j, substate in enumerate(lossy.substates):
        for hears in (True, False) if substate.is_stable is False else ():
            A = substate.growth.A.transpose()
            space = observable_space(A, _own_inputs(lossy, j, hears=hears).transpose())
            excited = Growth(take_columns(space.rows * A, space.pivots))
            diverging |= {
                node
                for node, cut in substate.cuts.found.items()
                if (cut.loss < 1) == hears and not excited.is_outweighed(cut.loss)
            }
    return diverging


def _own_inputs(lossy: LossyDesign, j: int, *, hears: bool) -> Matrix:
    """The directions in which signals move block j's error, and no block that feeds it.

    The source's noise moves it only at a node that ever `hears` of the source.
    """
    coordinates, causes = lossy.design.coordinates, causes_of(lossy.scenario, "rms")
    span, sources = coordinates.spans[j], coordinates.substates[j].sources
    pushes = take_columns(coordinates.T_inverse, [c.entry for c in causes if c.node is None])
    if lossy.scenario.algorithm != "freshness":
        return take_rows(pushes, span)
    alone = kernel(take_rows(pushes, range(span.start))) if j else identity(pushes.ncols())
    outputs = [cause.entry for cause in causes if hears and cause.node in sources]
    noises = take_columns(lossy.design.gains[sources[0]].L, outputs)
    return side_by_side([take_rows(pushes, span) * alone, noises], len(span))
