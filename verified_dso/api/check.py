"""`check`."""

import os
import weakref
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast, get_args

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.cases.sizes import read_limits
from verified_dso.cases.space import Space
from verified_dso.checking.age_cap import effect_of_cap
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.evidence import Evidence
from verified_dso.checking.live_check import check_scenario, check_suite
from verified_dso.checking.log_check import check_log
from verified_dso.checking.result import CheckResult
from verified_dso.checking.rounding.formats import precision_named
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.rounding.wire import wire_named
from verified_dso.checking.subjects.subject import DEFAULT_TIMEOUT, Implementation
from verified_dso.checking.suite import DEFAULT_CASES, Suite
from verified_dso.files.logs.digits import NO_LOSS, Loss
from verified_dso.files.logs.formats import read_log
from verified_dso.files.logs.records import Basis
from verified_dso.files.scenarios.writer import save_by_content
from verified_dso.files.text.decoding import FilePath
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario

if TYPE_CHECKING:
    from hypothesis.stateful import RuleBasedStateMachine


@checks_arguments
def check(
    implementation: Implementation | None = None,
    *,
    algorithm: str | None = None,
    scenario: ScenarioSource | None = None,
    log: FilePath | Sequence[FilePath] | None = None,
    precision: str = "float64",
    refresh: bool = False,
    seed: int = 0,
    cases: int = DEFAULT_CASES,
    digits: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    out: str | os.PathLike[str] | None = "counterexamples",
    progress: Callable[[int, int], None] | None = None,
    age_cap: int | None = None,
    limits: Mapping[str, int] | None = None,
    coordinates: str | None = None,
    message_precision: str | None = None,
    strict: bool = False,
) -> CheckResult:
    """Judge a float implementation, step by step, against the exact rule and a rounding bound.

    `implementation` is a command that speaks the node protocol, as a list of words, or a class:
    `Class(init).step(message)` returns the reply. It is run on `scenario`, or else on `cases`
    seeded scenarios for `algorithm`, "freshness" or "resilient" (`refresh` for our variant).
    In its place, `log` is a recorded run of `scenario`, in one file or a list of them. Its
    estimates are ẑ, or x̂ with `coordinates="plant"`.

    `precision` is "float64", "float32" or fixed point such as "q15.16", and `age_cap` the age at
    which its ages saturate. `message_precision` is "float16", "float32" or fixed point, where
    messages are rounded. `digits` is the significant digits that its numbers are printed with,
    and `timeout` the seconds that one reply may take. A failure is shrunk and saved in the folder
    `out`, unless that is None. The result is true only if the verdict is `holds`, so
    `assert check(...)` is a whole test. With `strict`, a pass that has `caveats` is `unknown`.

    The suite crosses the limits that embedded code has. `limits` states the sizes that yours is
    built for, as in `{"nodes": 16, "age": 255}`; the suite then goes up to those and no further.

    >>> import runpy, verified_dso
    >>> Observer = runpy.run_path(verified_dso.example("freshness.py"))["Observer"]
    >>> verified_dso.check(Observer, scenario=verified_dso.example("paper")).verdict
    'holds'
    """
    _require_counts(seed, cases, digits, age_cap)
    if limits and (scenario is not None or log is not None):
        raise InputError("limits: they are for the suite; a scenario has its own sizes")
    if (implementation is None) == (log is None):
        raise InputError("give one thing to judge: a command after --, a class, or a log")
    if implementation is not None:
        if coordinates not in (None, "decomposed"):
            raise InputError("coordinates: only a log takes this; the protocol is always in z")
        sizes = read_limits(limits)
        with Runner(
            implementation,
            precision=precision,
            timeout=timeout,
            digits=digits,
            age_cap=age_cap,
            message_precision=message_precision,
            most_reports=sizes.get("neighbours"),
        ) as live:
            if scenario is None:
                suite = _suite(live, algorithm, seed, refresh, sizes)
                evidence = check_suite(live, suite, cases, progress)
            else:
                with opened(scenario) as loaded:
                    evidence = check_scenario(live, _as_asked(loaded, algorithm, refresh), progress)
    elif scenario is None or log is None:
        raise InputError("a log needs the scenario that gives its plant and network: --scenario")
    else:
        with opened(scenario, links_in_log=True) as loaded:
            asked = _as_asked(loaded, algorithm, refresh)
        printed = NO_LOSS if digits is None else Loss(digits)
        stated = Allowance(
            precision_named(precision), printed, age_cap=age_cap, wire=wire_named(message_precision)
        )
        evidence = check_log(
            asked, read_log(_paths(log), asked, _basis(coordinates)), stated, progress
        )
    if age_cap is not None:
        run = None if evidence.way == "suite" else evidence.shown
        evidence.notes.append(effect_of_cap(age_cap, run))
    options = {
        "precision": precision if precision != "float64" else None,
        "digits": digits,
        "age-cap": age_cap,
        "message-precision": message_precision,
    }
    evidence.replay_options = "".join(f" --{k} {v}" for k, v in options.items() if v is not None)
    if out is not None:
        _save(evidence, Path(out))
    return CheckResult(evidence, strict=strict)


def machine_of(
    implementation: Implementation,
    algorithm: str | None,
    scenario: ScenarioSource | None,
    precision: str,
    refresh: bool,
    age_cap: int | None,
    limits: Mapping[str, int] | None,
    timeout: float,
) -> "type[RuleBasedStateMachine]":
    """For `strategies.node_machine`. A program runs for as long as the machine exists."""
    from verified_dso.checking.neighbours.machine import machine_for

    _require_counts(0, 1, None, age_cap)
    if limits and scenario is not None:
        raise InputError("limits: they are for drawn designs; a scenario has its own sizes")
    runner = Runner(implementation, precision=precision, timeout=timeout, age_cap=age_cap)
    with ExitStack() as on_error:
        on_error.callback(runner.close)
        if scenario is None:
            space = _suite(runner, algorithm, 0, refresh, read_limits(limits)).space
        else:
            with opened(scenario) as loaded:
                held = _as_asked(loaded, algorithm, refresh)
            asked = runner.supports(held.algorithm, held)
            space = Space(algorithm=held.algorithm, held=held, extensions=asked)
        machine = machine_for(runner, space)
        weakref.finalize(machine, on_error.pop_all().close)
    return machine


def _paths(log: FilePath | Sequence[FilePath]) -> list[FilePath]:
    paths = [log] if isinstance(log, str | os.PathLike) else list(log)
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("log: expected a path, or a list of at least one")
    return paths


def _basis(name: str | None) -> Basis | None:
    if name is not None and name not in get_args(Basis):
        raise InputError(
            f"coordinates: unknown value {name!r}; {suggestion(name, get_args(Basis))}"
        )
    return cast("Basis | None", name)


def _require_counts(seed: int, cases: int, digits: int | None, age_cap: int | None) -> None:
    for name, value, least, most in (
        ("seed", seed, 0, 2**64),
        ("cases", cases, 1, 10**9),
        ("digits", 17 if digits is None else digits, 1, 40),
        ("age_cap", 1 if age_cap is None else age_cap, 1, 2**64),
    ):
        if not isinstance(value, int) or not least <= value <= most:
            raise InputError(f"{name}: expected an integer from {least} to {most:,}, not {value!r}")


def _as_asked(scenario: Scenario, algorithm: str | None, refresh: bool) -> Scenario:
    scenario.scheme.rulebook()
    if algorithm is not None and scheme_named(algorithm) is not scenario.scheme:
        raise InputError(f"algorithm: it is {scenario.algorithm!r} here, not {algorithm!r}")
    return replace(scenario, refresh=True) if refresh else scenario


def _suite(
    runner: Runner, algorithm: str | None, seed: int, refresh: bool, limits: Mapping[str, int]
) -> Suite:
    if algorithm is None:
        raise InputError("say which algorithm it is: --algorithm freshness, or resilient")
    scheme = scheme_named(algorithm)
    scheme.rulebook()
    if refresh and "refresh" not in scheme.options:
        raise InputError('refresh: only the algorithm "resilient" has this variant')
    supports = runner.supports(scheme.name)
    return Suite(scheme.name, seed, supports, runner.allowance.precision, refresh, limits)


def _save(evidence: Evidence, folder: Path) -> None:
    if evidence.replay is None:
        return
    kind = "fails" if evidence.failure else "could not be judged"
    title = f"A {evidence.precision} implementation {kind} on this scenario"
    scenario = replace(evidence.replay, title=title)
    try:
        evidence.saved = save_by_content(scenario, folder, f"check-{evidence.algorithm}")
    except InputError as error:
        evidence.notes.append(Remark(f"The scenario was not saved: {error}.", "not-saved"))
