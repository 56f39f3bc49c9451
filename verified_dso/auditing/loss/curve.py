"""The RMS error against the loss of the links, for a chart."""

from dataclasses import dataclass, replace

from verified_dso.auditing.accuracy.analysis import QUICK
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.designing.error_model import causes_of
from verified_dso.model.balls import Ball, upper_end
from verified_dso.model.errors import LimitError
from verified_dso.model.network import RandomLinks
from verified_dso.model.numbers import ONE, ZERO, Rational, round_down, to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.signals import WhiteSignal

_POINTS = 10
_LARGEST_LOSS = Rational(9, 10)
_NO_LOSS = 1e-30
_LEAST_CHANCE = Rational(1, 10**9)


@dataclass(frozen=True)
class LossPoint:
    loss: float
    """Of the worst link."""
    low: float
    high: float
    sampled: bool
    """The ends are those of a 95% interval. Otherwise they are certified."""


@dataclass(frozen=True)
class LossCurve:
    points: list[LossPoint]
    """By rising loss. The scenario's own is among them, unless it diverges."""
    own_loss: float
    diverges_at: float | None
    """None: at no loss below 1."""
    unit_disturbance: bool
    """The scenario has no `std`, so a disturbance with a `std` of 1 stands in."""


def error_against_loss(assessment: Assessment) -> LossCurve | None:
    """The largest RMS of an entry under Algorithm 1, with the gains kept. None: no such curve.

    Every link's loss is raised to one power, which keeps the worst cut the worst.
    """
    lossy, scenario = assessment.lossy, assessment.scenario
    network = scenario.network
    if lossy is None or not isinstance(network, RandomLinks) or network.burst is not None:
        return None
    own = 1 - min(lossy.links.chances, default=ONE)
    if not _LEAST_CHANCE <= own <= 1 - _LEAST_CHANCE or not scenario.scheme.is_cascade:
        return None
    if stands_in := all(cause.kind != "white" for cause in causes_of(scenario)):
        scenario = replace(scenario, disturbance=WhiteSignal((ONE,) * scenario.n), noise={})
    edges = [
        _raised(own, -Ball(each.block.squares[1]).log() / Ball(loss).log())
        for each in lossy.substates
        if 0 < (loss := each.cuts.worst.loss) < 1 and each.block.radius > 1 + _LEAST_CHANCE
        # Under feedback the cuts do not decide.
        if scenario.control is None
    ]
    last = min([_LARGEST_LOSS, *(edge * Rational(19, 20) for edge in edges)])
    points = []
    for loss in sorted({own, *(last * step / (_POINTS - 1) for step in range(_POINTS))}):
        scaled = network if loss == own else _with_worst_loss(network, own, loss)
        point = _point(assessment, replace(scenario, network=scaled), loss)
        points += [point] if point else []
    edge = to_float(min(edges)) if edges else None
    return LossCurve(points, to_float(own), edge, stands_in) if points else None


def _raised(loss: Rational, power: Ball) -> Rational:
    raised = Ball(loss) ** power
    return ZERO if raised < _NO_LOSS else round_down(upper_end(raised), 6)


def _with_worst_loss(network: RandomLinks, own: Rational, loss: Rational) -> RandomLinks:
    def scaled(chance: Rational) -> Rational:
        if chance in (0, 1) or not loss:
            return chance and ONE
        return 1 - _raised(1 - chance, Ball(loss).log() / Ball(own).log())

    chances = {link: scaled(chance) for link, chance in network.chances.items()}
    return replace(network, probability=scaled(network.probability), chances=chances)


def _point(assessment: Assessment, scenario: Scenario, loss: Rational) -> LossPoint | None:
    analysis = assessment.auditor.error_analysis(Assessment(scenario, like=assessment))
    ends = analysis.bounds("rms", replace(QUICK, digits=8)).overall
    if ends.upper is not None and ends.is_tight:
        return LossPoint(to_float(loss), to_float(ends.lower), to_float(ends.upper), sampled=False)
    try:
        found = analysis.sampled_rms()
    except LimitError:
        return None
    return None if found is None else LossPoint(to_float(loss), found.low, found.high, sampled=True)
