"""What a plant file lets on about whether its A is continuous or discrete."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from verified_dso.files.arrays.variables import Variables, shape_of
from verified_dso.files.plants.choosing import are_equal, beside, other_models
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational, readable
from verified_dso.model.wording import quoted

Time = Literal["continuous", "discrete"]
TIMES: tuple[Time, ...] = ("continuous", "discrete")

_NAMES: dict[Time, re.Pattern[str]] = {
    "continuous": re.compile(r"(?:.*\.)?A_?(?:c|ct|cont\w*)"),
    "discrete": re.compile(r"(?:.*\.)?(?:A_?(?:d|dt|z|dis\w*)|Phi)"),
}
_FUNCTIONS: dict[Time, str] = {
    "continuous": "c2d|c2dm|cont2discrete|expm|exp|lqr|lqrd|lqe|care|icare|lyap",
    "discrete": "d2c|dlqr|dlqe|dare|idare|dlyap",
}
_NESTED = re.compile(r"\([^()\[\]]*+\)|\[[^()\[\]]*+\]")
_PERIOD = "(?:Ts|dt|h)"


class Clue(NamedTuple):
    time: Time
    reason: str
    """As in `it holds Ts = 0.1`."""
    is_plain: bool = False
    """Whether it leaves no room for another reading."""


def stated_time(file: Variables, A: str) -> Time | None:
    key = beside(file, A, "time")
    value: Any = file.values[key] if key else None
    if getattr(value, "shape", None) == ():
        value = value.item()
    return file.entry(key).holding(value).choice(TIMES) if key and isinstance(value, str) else None


def periods(file: Variables, A: str) -> Iterator[tuple[str, Rational]]:
    """python-control's `dt = True` counts as MATLAB's -1: discrete, with no period given."""
    for key in filter(None, (beside(file, A, name) for name in ("dt", "Ts"))):
        if shape_of(entry := file.peek(key)) == (1, 1):
            with suppress(InputError):
                yield key, Rational(-1) if entry.value is True else entry.flattened()[0].number()


def time_clues(file: Variables, A: str) -> Iterator[Clue]:
    for key, period in list(periods(file, A)):
        file.entry(key)
        reason = f"it holds {quoted(key)[1:-1]} = {readable(period)}"
        yield Clue("discrete" if period else "continuous", reason, is_plain=not period)
    for time, names in _NAMES.items():
        if names.fullmatch(A):
            yield Clue(time, f"its name is {quoted(A)}")
    for other in other_models(file, A):
        yield from _by_other_model(file, A, other)
    for line, statement in file.unread:
        if told := _by_use(statement[:2000], re.escape(A)):
            yield Clue(told, f"line {line} has {quoted(statement)}")


def _by_other_model(file: Variables, A: str, other: str) -> Iterator[Clue]:
    """An equal matrix shares its time base. A discrete one of the same size may be A sampled."""
    key = beside(file, other, "time")
    said = str(file.values[key]) if key and key != beside(file, A, "time") else ""
    time = next((it for it in TIMES if it == said or _NAMES[it].fullmatch(other)), None)
    is_alike = shape_of(file.peek(other)) in ((), shape_of(file.peek(A)))
    if time and are_equal(file, A, other):
        yield Clue(time, f"it equals the {time} {quoted(other)}")
    elif time == "discrete" and is_alike and not _NAMES["discrete"].fullmatch(A):
        yield Clue("continuous", f"{quoted(other)} may be its sampled form")


def _by_use(statement: str, A: str) -> Time | None:
    for time, functions in _FUNCTIONS.items():
        if re.search(rf"\b(?:{functions}) ?\( *-?{A}\b(?![.(])", statement):
            return time
    if call := re.search(rf"\bss ?\( *{A} *,(.*)", statement, re.DOTALL):
        rest = call[1]
        for _ in range(4):
            rest = _NESTED.sub("", rest)
        period = "".join(rest.partition(")")[0].split(",")[3:4]).strip()
        return "continuous" if period in ("", "0") or period[0] in "'\"" else "discrete"
    euler = rf"(?<![\w.])(?:{A} ?\* ?{_PERIOD}|{_PERIOD} ?\* ?{A})\b(?![.(])"
    return "continuous" if re.search(rf"{euler}|^(?i:continuous.time)$", statement) else None
