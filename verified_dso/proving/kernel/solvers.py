"""Asking z3 or cvc5: a fresh solver for each query, in a process that is ended when time is up."""

import json
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Self, TypeVar

from verified_dso.model.alarms import OutOfTime, interrupted_after
from verified_dso.model.errors import InputError, LimitError, suggestion
from verified_dso.model.worker import Worker
from verified_dso.proving.kernel.smtlib import Status
from verified_dso.proving.kernel.terms import BOOL, INT, Constant, Term, variables_in

SOLVERS = ("z3", "cvc5")
DEFAULT_TIMEOUT = 60.0
_LEAST_OWN_SECONDS = 20.0
"""Our own work between two queries gets at least so long, since a right proof needs some."""
T = TypeVar("T")


class _Overdue(OutOfTime):
    pass


@dataclass
class _Watch:
    """What the solvers of one command share."""

    is_on: bool = False
    has_run_out: bool = False
    alarm: ExitStack = field(default_factory=ExitStack)


@dataclass(frozen=True)
class SolverAnswer:
    status: Status
    reason: str = ""
    """Why the status is unknown."""
    model: Mapping[str, str] = field(default_factory=dict)

    def value(self, term: Term) -> Constant:
        """Exactly, for a term without uninterpreted functions."""
        constant: Constant = term(**{v.value: self._of(v) for v in variables_in(term)}).value
        return constant

    def _of(self, variable: Term) -> Constant:
        """One that the model leaves out may be anything."""
        if variable.sort == BOOL:
            return self.model.get(variable.value) == "true"
        text = self.model.get(variable.value, "0")
        try:
            return int(text) if variable.sort == INT else Fraction(text)
        except ValueError:
            raise LimitError(f"the model is not rational, so it has no exact run: {text}") from None


class Solver:
    """Use it in a `with` block. `timeout` is in seconds, for each query."""

    def __init__(self, name: str = "z3", timeout: float = DEFAULT_TIMEOUT) -> None:
        if name not in SOLVERS:
            raise InputError(f"unknown solver {name!r}; {suggestion(str(name), SOLVERS)}")
        if find_spec(name) is None:
            raise InputError(f"{name} is not installed; pip install cvc5 adds it")
        if not isinstance(timeout, int | float) or not 0 < timeout <= threading.TIMEOUT_MAX:
            raise InputError(f"timeout: must be a positive number of seconds, not {timeout!r}")
        self.name, self.timeout = name, timeout
        self._worker: Worker | None = None
        self._watch = _Watch()

    def beside(self, name: str) -> "Solver":
        """Another solver, under the same clock."""
        other = Solver(name, self.timeout)
        other._watch = self._watch
        return other

    @property
    def own_seconds(self) -> float:
        return max(self.timeout, _LEAST_OWN_SECONDS)

    @property
    def is_out_of_time(self) -> bool:
        """Whether a query has passed the time limit, or some work within `in_time`."""
        return self._watch.has_run_out

    def in_time(self, work: Callable[[], T]) -> T | None:
        """None if the work takes longer than `own_seconds` before, between or after its queries."""
        was_on, self._watch.is_on = self._watch.is_on, True
        try:
            self._wind()
            return work()
        except _Overdue:
            self._watch.has_run_out = True
            return None
        finally:
            self._watch.is_on = was_on
            self._wind()

    def as_an_extra(self, work: Callable[[], T]) -> T | None:
        """With a quarter of the time. None if that runs out, which does not end the command."""
        timeout, self.timeout = self.timeout, self.timeout / 4
        try:
            result = self.in_time(work)
            return None if self.is_out_of_time else result
        finally:
            self.timeout, self._watch.has_run_out = timeout, False
            self._wind()

    def _wind(self) -> None:
        self._watch.alarm.close()
        if self._watch.is_on:
            self._watch.alarm.enter_context(interrupted_after(self.own_seconds, _Overdue))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def ask(self, query: str) -> SolverAnswer:
        self._watch.alarm.close()
        answer = self._answer(query)
        self._wind()
        return answer

    def _answer(self, query: str) -> SolverAnswer:
        if self._worker is None or not self._worker.is_running:
            self._stop()
            # -P keeps this folder off the path, where its modules would shadow others.
            script = Path(__file__).with_name("solver_process.py")
            self._worker = Worker([sys.executable, "-P", str(script), self.name])
        line = self._worker.ask(json.dumps(query).encode(), self.timeout)
        if line is None:
            has_ended = self._worker.has_ended
            self._stop()
            if has_ended:
                return SolverAnswer("unknown", f"{self.name} ended without an answer")
            self._watch.has_run_out = True
            return SolverAnswer("unknown", f"{self.name} gave no answer within {self.timeout:g} s")
        status, model = json.loads(line)
        if status in ("sat", "unsat"):
            return SolverAnswer(status, model=model)
        return SolverAnswer("unknown", f"{self.name} gave up" if status == "unknown" else status)

    def _stop(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.end()
