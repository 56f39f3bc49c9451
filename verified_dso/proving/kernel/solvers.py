"""Asking z3 or cvc5: a fresh solver for each query, in a process that is ended when time is up."""

import contextlib
import json
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from verified_dso.model.errors import InputError, LimitError, suggestion
from verified_dso.proving.kernel.smtlib import Status
from verified_dso.proving.kernel.terms import BOOL, INT, Constant, Term, variables_in

SOLVERS = ("z3", "cvc5")
DEFAULT_TIMEOUT = 60.0


@dataclass(frozen=True)
class Answer:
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
        self._process: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def ask(self, query: str) -> Answer:
        if self._process is None or self._process.poll() is not None:
            self._stop()
            self._process = self._start()
        process, started = self._process, time.monotonic()
        assert process.stdin is not None and process.stdout is not None
        timer = threading.Timer(self.timeout, process.kill)
        timer.start()
        try:
            print(json.dumps(query), file=process.stdin, flush=True)
            line = process.stdout.readline()
        except OSError:
            line = ""
        finally:
            timer.cancel()
            timer.join()
        if not line.endswith("\n"):
            self._stop()
            if time.monotonic() - started < self.timeout:
                return Answer("unknown", f"{self.name} ended without an answer")
            return Answer("unknown", f"{self.name} gave no answer within {self.timeout:g} s")
        status, model = json.loads(line)
        if status in ("sat", "unsat"):
            return Answer(status, model=model)
        return Answer("unknown", f"{self.name} gave up" if status == "unknown" else status)

    def _start(self) -> subprocess.Popen[str]:
        # -P keeps this folder off the path, where its modules would shadow others.
        script = Path(__file__).with_name("solver_process.py")
        return subprocess.Popen(
            [sys.executable, "-P", str(script), self.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with contextlib.suppress(OSError), process:
                process.kill()
