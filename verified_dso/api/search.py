"""`search`."""

import math
import os
import secrets
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.auditing.ages.contraction import bound_transient
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.cases.options import read_space, require_count
from verified_dso.cases.own_code import UserAdversary, UserRule
from verified_dso.cases.sizes import read_limits
from verified_dso.cases.space import Space
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.subjects.process import command_words
from verified_dso.checking.subjects.subject import DEFAULT_TIMEOUT, Implementation
from verified_dso.claims.premises import Premise
from verified_dso.designing.design import design_for
from verified_dso.files.user_code import user_code
from verified_dso.model.alarms import OutOfTime, interrupted_after
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, LimitError, suggestion
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import TACIT, Scenario
from verified_dso.proving.user_rule import algorithm_of, takes
from verified_dso.searching.campaigns import stages
from verified_dso.searching.campaigns.budget import Budget
from verified_dso.searching.campaigns.campaign import Position
from verified_dso.searching.findings import SearchFindings
from verified_dso.searching.peak import PeakRun, quiet, worst_peak
from verified_dso.searching.result import SearchResult
from verified_dso.searching.running.workers import Workers
from verified_dso.searching.saving.folder import Folder
from verified_dso.searching.trials.judges import SearchTarget
from verified_dso.simulation.run import Simulation

DEFAULT_BUDGET = 60.0
_SEEDS = 10**6
_SHARE_FOR_PEAK = 0.2
_MOST_PEAK_RUNS = 500
_PEAK_PREMISES: tuple[Premise, ...] = ("total-faults", *TACIT)


@checks_arguments
def search(
    implementation: Implementation | None = None,
    *,
    algorithm: str | None = None,
    breaking: str | None = None,
    rule: UserRule | str | None = None,
    adversaries: Iterable[UserAdversary | str] | None = None,
    claims: Iterable[str] | None = None,
    scenario: ScenarioSource | None = None,
    any_network: bool = False,
    nodes: int | None = None,
    window: int | None = None,
    faults: int | None = None,
    refresh: bool = False,
    replay: ScenarioSource | None = None,
    seed: int | None = None,
    cases: int | None = None,
    budget: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    precision: str = "float64",
    timeout: float = DEFAULT_TIMEOUT,
    limits: Mapping[str, int] | None = None,
    out: str | os.PathLike[str] | None = "counterexamples",
    resume: bool = False,
    strict: bool = False,
    progress: Callable[[str], None] | None = None,
) -> SearchResult:
    """Look for a counterexample, and shrink it. Finding none is a sample, and no proof.

    What is attacked: the reference; or `rule`, a `follower_step` as `prove` takes it (see
    `verified_dso.rules`) or a function of one `strategies.View`; or a float
    `implementation`, with `precision`, `timeout` and `limits`, as `check` takes them. `claims`
    narrows the claims that are tested, and `adversaries` are names or functions (see
    `strategies.Turn`). A function may also be named as "FILE.py:NAME".

    Where: over drawn designs that meet the assumptions, except the one named by `breaking`.
    `nodes`, `window`, `faults` and `refresh` fix those. `scenario` holds the search to a design,
    or with `any_network` to its plant, sensors and gains. `replay` judges one scenario as it is.

    How long: `cases` cases or `budget` seconds, by default 60. The same `seed` and `cases` give the
    same result on any `workers` or Dask `scheduler`. Files go to the folder `out` unless it is
    None, and from there `resume` takes up an interrupted search. `progress` is given lines of text.
    With `strict`, a pass that has a caveat is `unknown`.

    >>> import verified_dso
    >>> result = verified_dso.search(breaking="robust", seed=1, out=None)
    >>> result.verdict, result.claim, len(result.scenario.nodes)
    ('violated', 'no-divergence', 4)
    """
    allowed = _budget(cases, budget)
    if replay is not None:
        drawing = {"breaking": breaking, "scenario": scenario, "adversaries": adversaries}
        for name in (name for name, given in drawing.items() if given is not None):
            raise InputError(f"{name}: a replay draws nothing, so it does not take this")
    held = _loaded(scenario if replay is None else replay)
    if rule is not None:
        rule = user_code(rule, "rule")
        if not takes(rule, 1):
            algorithm = algorithm_of(rule, algorithm or (held.algorithm if held else None))
    own_code = rule is not None or implementation is not None
    space = read_space(
        algorithm=algorithm,
        breaking=breaking,
        adversaries=adversaries,
        held=held,
        any_network=any_network,
        nodes=nodes,
        window=window,
        faults=faults,
        # The user's own code is of one variant, so the two are not mixed for it.
        refresh=refresh if refresh or (own_code and held is None) else None,
        needs_algorithm=own_code,
    )
    target = _target(space, rule, implementation, claims, precision, timeout)
    target = replace(target, space=replace(target.space, limits=read_limits(limits)))
    if replay is not None:
        assert held is not None
        findings = stages.replay(target, held)
        if findings.find is not None and not isinstance(replay, Scenario):
            findings.counterexample = os.fspath(replay)
    else:
        pool = Workers(workers, scheduler, target.own_code)
        findings = _explore(target, allowed, pool, *_start(target, seed, out, resume), progress)
    return SearchResult(findings, strict=strict)


def _explore(
    target: SearchTarget,
    allowed: Budget,
    pool: Workers,
    position: Position,
    folder: Folder | None,
    progress: Callable[[str], None] | None,
) -> SearchFindings:
    """Sample and shrink. On the user's own design, then climb toward its largest error."""
    space = target.space
    if progress is not None:
        progress(Remark(f"seed {position.seed}", "seed"))
    climbs = space.holds_network and space.dropped is None and not target.own_code
    sampling = replace(allowed, seconds=allowed.seconds * (1 - _SHARE_FOR_PEAK * climbs))
    findings = stages.run_search(target, position, sampling, pool, folder, progress)
    if climbs and findings.find is None:
        seconds, cases = allowed.seconds * _SHARE_FOR_PEAK, allowed.cases
        runs = _MOST_PEAK_RUNS if cases is None else math.ceil(cases * _SHARE_FOR_PEAK)
        try:
            with interrupted_after(seconds + allowed.grace):
                findings.peak = _peak(space, position.seed, min(runs, _MOST_PEAK_RUNS), seconds)
        except (LimitError, OutOfTime) as limit:
            why = str(limit) or "it takes longer than the budget leaves"
            findings.notes.append(f"The peak error was not looked for: {why}.")
    return findings


def _peak(space: Space, seed: int, runs: int, seconds: float) -> PeakRun:
    """The largest error that attacks reach, with the bound that an audit has for it."""
    assert space.held is not None
    start, assessment = time.monotonic(), Assessment(quiet(space.held))
    schedule, bound = assessment.schedule, None
    as_modelled = all(assessment.premises[name].holds for name in _PEAK_PREMISES)
    if schedule is not None and as_modelled and space.held.drawn_delay is None:
        steps = space.held.steps
        with suppress(LimitError):
            if schedule.horizon is None or steps <= schedule.horizon:
                bound = bound_transient(assessment.setting, schedule, steps).peak
    left = seconds - (time.monotonic() - start)
    found = worst_peak(space.held, space.held_design, space.adversaries, seed, runs, left)
    return replace(found, bound=bound)


def _loaded(source: ScenarioSource | None) -> Scenario | None:
    if source is None:
        return None
    with opened(source) as scenario:
        # Faults that show only in the design or the liars are to name the file too.
        Simulation(scenario, design_for(scenario))
        return scenario


def _target(
    space: Space,
    rule: UserRule | str | None,
    implementation: Implementation | None,
    claims: Iterable[str] | None,
    precision: str,
    timeout: float,
) -> SearchTarget:
    if implementation is None:
        if precision != "float64":
            raise InputError("precision: only a float implementation has one")
        # A variant is judged in the paper's own setting.
        space = replace(space, dynamics=rule is None)
        return SearchTarget(space=space, rule=_rule(rule, space), claims=_claims(claims, space))
    if rule is not None or claims is not None:
        given = "claims" if rule is None else "rule"
        raise InputError(f"{given}: a float implementation is judged by the rule of the paper")
    with Runner(implementation, precision=precision, timeout=timeout) as runner:
        extensions = runner.supports(space.algorithm, space.held)
    if not callable(implementation):
        implementation = command_words(implementation)
    space = replace(space, largest=runner.allowance.precision.largest, extensions=extensions)
    if space.breaks("observable", "detectable") and not space.can_hide:
        raise InputError("break: this needs an implementation that supports a hidden part")
    return SearchTarget(
        space=space, implementation=implementation, precision=precision, timeout=timeout
    )


def _rule(rule: UserRule | str | None, space: Space) -> UserRule | None:
    if rule is not None and not space.scheme.keeps_ages:
        raise InputError("rule: a variant is of 'freshness' or 'resilient'")
    return None if rule is None else user_code(rule, "rule")


def _claims(claims: Iterable[str] | None, space: Space) -> tuple[str, ...] | None:
    if claims is None:
        return None
    if space.dropped is not None:
        raise InputError("claims: with an assumption dropped, the search is for harm of any kind")
    names = (claims,) if isinstance(claims, str) else tuple(claims)
    known = [claim.name for claim in space.scheme.claims()]
    for name in names or ("",):
        if name not in known:
            hint = suggestion(str(name), known)
            raise InputError(f"claims: {space.algorithm!r} has no claim {name!r}; {hint}")
    return names


def _budget(cases: int | None, budget: float | None) -> Budget:
    require_count("cases", cases, 1)
    if budget is not None and not 0 < budget < math.inf:
        raise InputError(f"budget: expected seconds above 0, not {budget!r}")
    return Budget(cases, budget or (DEFAULT_BUDGET if cases is None else math.inf))


def _start(
    target: SearchTarget, seed: int | None, out: str | os.PathLike[str] | None, resume: bool
) -> tuple[Position, Folder | None]:
    require_count("seed", seed, 0)
    if resume:
        if out is None:
            raise InputError("resume: it needs the folder `out` of the interrupted search")
        folder = Folder(Path(out), target, seed)
        return folder.load_position(), folder
    seed = secrets.randbelow(_SEEDS) if seed is None else seed
    return Position(seed), None if out is None else Folder(Path(out), target, seed)
