"""The bounded check of each claim, and the false variant that it must refute."""

from collections.abc import Callable
from dataclasses import dataclass

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.setting import Setting
from verified_dso.model.numbers import ZERO, Rational
from verified_dso.model.scenario import Algorithm
from verified_dso.proving.bounded import conclusions
from verified_dso.proving.bounded.conclusions import Cases
from verified_dso.proving.bounded.history import History
from verified_dso.proving.bounded.instance import Extra, Instance
from verified_dso.proving.provable import provable_algorithms

ROOTED_SUFFICES = "rooted-suffices"
Plant = tuple[int, Rational]
"""The first eigenvalue, and the sources' pole."""
_HALF = Rational(1, 2)
USUAL_PLANT = (2, _HALF)


def _few_steps(setting: Setting) -> int:
    return max(setting.hops + 1, 2) * (setting.scenario.window or 1) + 1


def _past_paper_bound(setting: Setting) -> int:
    """Until then the bound is met by any age at all, since no age is above k."""
    return 2 * setting.hops * (setting.scenario.window or 1) + 1


def _past_worst_age(setting: Setting) -> int:
    return int(setting.age_law().linear_bound()[1].p) + 1


def _past_paper_deadline(setting: Setting) -> int:
    return (setting.paper_deadline or _past_paper_bound(setting)) + 1


def _past_tight_deadline(setting: Setting) -> int:
    return (setting.tight_deadline or 0) + 1


@dataclass(frozen=True)
class Check:
    cases: Callable[[History, bool], Cases]
    stronger: str
    """The false variant, in words."""
    small: Instance
    """An instance on which that variant fails."""
    steps: Callable[[Setting], int] = _few_steps
    plants: tuple[Plant, ...] = ()
    """Fixed, since products of unknowns would be out of reach. A claim about ages needs none."""
    substates: int = 1
    extra: Extra | None = None


_PAIR = Instance(nodes=2, window=2)
_TRIPLE = Instance(nodes=3, window=2)
_ONE_LIAR = Instance(nodes=5, window=2, sources=4, faults=1, steps=3)
_DEADBEAT = ((2, ZERO),)

CHECKS = {
    "source-preferred": Check(
        conclusions.source_preferred,
        "a node that hears any triggered node takes age 1",
        Instance(nodes=3, steps=2),
    ),
    "age-growth": Check(conclusions.age_growth, "an age never grows", _PAIR),
    "delayed-form": Check(
        conclusions.delayed_form,
        "the delayed form holds without its coupling terms",
        Instance(nodes=3, steps=2),
        plants=(USUAL_PLANT,),
        substates=2,
    ),
    "age-bound": Check(
        conclusions.paper_age_bound, "ages stay at most (N-1)T", _PAIR, _past_paper_bound
    ),
    "tight-age-bound": Check(
        conclusions.tight_age_bound, "ages stay at most NT - 2", _TRIPLE, _past_worst_age
    ),
    ROOTED_SUFFICES: Check(
        conclusions.rooted_suffices, "rooted implies (C3)", _PAIR, _past_worst_age
    ),
    "exponential": Check(
        conclusions.exponential,
        "every error shrinks as a source's does",
        _PAIR,
        _past_paper_bound,
        (USUAL_PLANT,),
    ),
    "finite-time": Check(
        conclusions.finite_time,
        "deadbeat gains give zero error within n steps",
        _PAIR,
        _past_paper_deadline,
        _DEADBEAT,
    ),
    "list-ages": Check(conclusions.age_growth, "list ages never grow", _ONE_LIAR),
    "resilient-age-bound": Check(
        conclusions.paper_age_bound, "ages stay at most MT", _ONE_LIAR, _past_paper_bound
    ),
    "tight-resilient-age-bound": Check(
        conclusions.tight_age_bound,
        "the worst age is one less than the bound",
        _ONE_LIAR,
        _past_worst_age,
    ),
    "convex-hull": Check(
        conclusions.convex_hull,
        "an estimate of age m lies in the hull of the estimates of exactly m steps ago",
        Instance(nodes=5, sources=4, faults=1, steps=2),
        lambda setting: 3,
        (USUAL_PLANT, (-2, _HALF), (0, _HALF)),
    ),
    "resilient-convergence": Check(
        conclusions.resilient_convergence,
        "every error shrinks as a source's does",
        Instance(nodes=5, sources=4, faults=1, steps=3),
        _past_paper_deadline,
        (USUAL_PLANT, *_DEADBEAT),
    ),
    "deadbeat-any-intervals": Check(
        conclusions.deadbeat_any_intervals,
        "the error is zero one step before the deadline",
        _PAIR,
        _past_tight_deadline,
        _DEADBEAT,
    ),
    "bounded-error": Check(
        conclusions.bounded_error,
        "deadbeat gains still make the error zero",
        _PAIR,
        _past_paper_bound,
        (*_DEADBEAT, USUAL_PLANT),
        extra="signals",
    ),
    "known-input": Check(
        conclusions.known_input,
        "an input changes no estimate",
        Instance(nodes=3, steps=2),
        plants=(USUAL_PLANT,),
        substates=2,
        extra="input",
    ),
    "form-under-delay": Check(
        conclusions.delayed_form,
        "a late message need not be carried forward",
        Instance(nodes=2, steps=3),
        lambda setting: 2 * setting.hops + 1,
        (USUAL_PLANT,),
        substates=2,
        extra="delay",
    ),
    "ages-under-delay": Check(
        conclusions.ages_under_delay,
        "ages stay at most N(T - 1) - 1, as if messages took no time",
        _TRIPLE,
        _past_worst_age,
        extra="delay",
    ),
}


def catalogued_as(name: str) -> str:
    """The claim whose premises and test on a run stand for this one."""
    return "tight-age-bound" if name == ROOTED_SUFFICES else name


def proved_for(name: str) -> tuple[Algorithm, ...]:
    """Nothing is proved about the consensus baselines."""
    proved = provable_algorithms()
    return tuple(one for one in CLAIMS[catalogued_as(name)].algorithms if one in proved)


def algorithm_for(name: str, instance: Instance) -> Algorithm:
    """A claim about both algorithms is about Algorithm 2 if the instance has its options."""
    algorithms = proved_for(name)
    return algorithms[-1 if instance.faults is not None or instance.refresh else 0]
