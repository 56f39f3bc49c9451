"""What the claims promise about a run. A bound is drawn only where its claim applies."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import dropwhile

from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.envelope import Bound
from verified_dso.claims.judging import unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.shown_run import ShownRun
from verified_dso.model.errors import LimitError
from verified_dso.model.numbers import Rational, log10, readable
from verified_dso.report.charts.chart import Landmark, Series
from verified_dso.report.charts.inks import Ink
from verified_dso.report.charts.thinning import thinned

_LONGEST_AGE_DRAWN = 2**53
_DEADLINES: dict[str, tuple[str, Ink]] = {
    "paper": ("paper's deadline", "deadline"),
    "ours": ("our deadline", "tight-deadline"),
    "schedule": ("schedule's deadline", "own-deadline"),
}


@dataclass
class Promises:
    bounds: list[Series] = field(default_factory=list)
    landmarks: list[Landmark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def error_promises(run: ShownRun) -> Promises:
    if run.deadlines is None:
        return _gathered(run.premises, [_envelope, _deadlines])
    promises = Promises()
    for whose, k in run.deadlines.items():
        _add_deadline(promises, whose, k, run.trace.steps, lambda label: label)
    return promises


def age_promises(run: ShownRun, substates: Sequence[int]) -> Promises:
    """For the oldest age among these sub-states."""
    if run.deadlines is not None:
        return Promises()
    return _gathered(run.premises, [lambda known, into: _age_bounds(known, substates, into)])


def _gathered(
    premises: Premises, parts: Sequence[Callable[[Premises, Promises], None]]
) -> Promises:
    promises = Promises()
    if "envelope" in premises.setting.scheme.claim_names:
        for add in parts:
            try:
                add(premises, promises)
            except LimitError as limit:
                promises.notes.append(f"A bound is not drawn: {limit}.")
    return promises


def _obstacle(premises: Premises, claim: str) -> str | None:
    unmet = unmet_premise(CLAIMS[claim], premises)
    return None if unmet is None else premises[unmet].reason


def _labelled(premises: Premises, claim: str, label: str) -> str:
    """A bound that rests on a false assumption must not look like a guarantee."""
    unmet = unmet_premise(CLAIMS[claim], premises, trusting=False)
    return label if unmet is None else f"{label}, if {unmet} held"


def _envelope(premises: Premises, into: Promises) -> None:
    setting = premises.setting
    claim = setting.scheme.claim_name("envelope")
    bounded = setting.disturbed and _obstacle(premises, claim) is not None
    if bounded:
        claim = "bounded-error"
    envelope = _obstacle(premises, claim) or (
        setting.disturbed_envelope if bounded else setting.envelope
    )
    if isinstance(envelope, str):
        into.notes.append(f"No envelope applies: {envelope}.")
        return
    bound = envelope.overall
    if not bound.constant and not bound.floor:
        into.notes.append(f"{_labelled(premises, claim, 'The envelope is 0 throughout')}.")
        return
    points = list(enumerate(_log_bounds(bound, setting.horizon)))
    label = _labelled(premises, claim, f"envelope {bound.describe()}")
    into.bounds.append(Series(label, "bound", thinned(points)))


def _log_bounds(bound: Bound, steps: int) -> list[float]:
    constant, rate, floor = map(log10, (bound.constant, bound.rate, bound.floor))
    logs = []
    for k in range(steps + 1):
        low, high = sorted((constant + k * rate if k else constant, floor))
        logs.append(high if low == -math.inf else high + math.log10(1 + 10 ** (low - high)))
    return logs


def _deadlines(premises: Premises, into: Promises) -> None:
    setting = premises.setting

    def add(claim: str, whose: str, k: int | None) -> None:
        _add_deadline(into, whose, k, setting.horizon, partial(_labelled, premises, claim))

    if _obstacle(premises, claim := "deadbeat-any-intervals") is None:
        add(claim, "ours", setting.tight_deadline)
    claim = setting.scheme.claim_name("paper-deadline")
    if _obstacle(premises, claim) is None:
        stated = [k for k in (setting.paper_deadline, setting.corollary_deadline) if k is not None]
        if premises["monotone-intervals"].holds:
            add(claim, "paper", min(stated, default=None))


def _add_deadline(
    into: Promises, whose: str, k: int | None, steps: int, qualified: Callable[[str], str]
) -> None:
    if k is not None:
        name, ink = _DEADLINES[whose]
        label = qualified(f"{name} k = {f'{k:,}' if k < 10**12 else readable(Rational(k))}")
        if k <= steps:
            into.landmarks.append(Landmark(label, ink, k))
        else:
            into.notes.append(f"The run ends before {'the ' * (whose != 'ours')}{label}.")


def _age_bounds(premises: Premises, substates: Sequence[int], into: Promises) -> None:
    setting = premises.setting
    paper, tight = map(setting.scheme.claim_name, ("paper-ages", "tight-ages"))
    kinds: list[tuple[str, str, Ink, Callable[[AgeLaw, int], int | None]]] = [
        (paper, "paper's bound", "bound", lambda law, k: law.paper_bound(k)),
        (tight, "our bound", "tight", lambda law, k: law.tight_bound(k)),
    ]
    missing: dict[str, list[str]] = {}
    for claim, name, ink, bound_at in kinds:
        if (obstacle := _obstacle(premises, claim)) is not None:
            missing.setdefault(obstacle, []).append(name)
            continue
        laws = {
            law.hops: law for law in (setting.age_law(j, finest=ink == "tight") for j in substates)
        }
        values = [
            (k, _loosest(bound_at(law, k) for law in laws.values()))
            for k in range(setting.horizon + 1)
        ]
        bound = age_bound(_labelled(premises, claim, name), ink, values)
        if bound.points:
            into.bounds.append(bound)
        else:
            missing.setdefault("the run ends before any bound begins", []).append(name)
    for reason, names in missing.items():
        subject = (
            "No age bound is" if len(names) == len(kinds) else f"One bound, {names[0]}, is not"
        )
        into.notes.append(f"{subject} drawn: {reason}.")


def _loosest(bounds: Iterable[int | None]) -> int | None:
    given = list(bounds)
    return None if None in given else max(filter(None, given), default=0)


def age_bound(label: str, ink: Ink, values: Iterable[tuple[int, int | None]]) -> Series:
    """The line starts where ω is no longer allowed, and is back at ω after a reboot."""
    begun = dropwhile(lambda value: value[1] is None, values)
    points = [(k, math.inf if age is None else min(age, _LONGEST_AGE_DRAWN)) for k, age in begun]
    return Series(label, ink, thinned(points))
