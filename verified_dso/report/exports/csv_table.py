"""A run as CSV: one row for each living regular node and step.

No cell is a formula or a date.
"""

import codecs
import re
import sys
from collections.abc import Iterator, Sequence

from verified_dso.model.numbers import Rational, log10, scientific, to_float
from verified_dso.model.wording import printable
from verified_dso.report.exports.size import gathered
from verified_dso.simulation.plant import RunningPlant
from verified_dso.simulation.trace import Trace

FORMAT = 1

_READ_AS_WRITTEN = re.compile(r"0|[1-9][0-9]{0,10}|[^\W\d_].*")
_READ_AS_A_VALUE = re.compile(
    r"true|false|nan?|n/a|null|none|inf(inity)?"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d.*",
    re.IGNORECASE,
)


def csv_table(trace: Trace, *, exact: bool) -> bytes:
    advice = "leave out the exact columns (--rounded)" if exact else "run fewer steps"
    content = gathered((",".join(row) + "\r\n" for row in _rows(trace, exact)), advice)
    # Excel needs the mark to see UTF-8, but it trips simpler readers, so it is only for need.
    return content if content.isascii() else codecs.BOM_UTF8 + content


def _rows(trace: Trace, exact: bool) -> Iterator[list[str]]:
    scenario = trace.scenario
    aged = len(trace.design.coordinates.substates) if scenario.scheme.keeps_ages else 0
    plant = RunningPlant(scenario, trace.design)
    inputs = len(plant.input(0, trace.states[0]) or ())
    events = [f"u_{i + 1}" for i in range(inputs)] + ["rebooted"] * bool(scenario.reboots)
    yield [*_header(scenario.n, aged, exact), *events, "format"]
    names = [_name_cell(name) for name in scenario.nodes]
    for k, states in enumerate(trace.states):
        truth = trace.state(k).entries()
        x, x_exact = list(map(_decimal, truth)), _fractions(truth, exact)
        applied = plant.input(k, states)
        u = [] if applied is None else list(map(_decimal, applied.entries()))
        known: dict[tuple[int, ...], list[str]] = {}
        for node in trace.living(k):
            held = tuple(id(belief.estimate) for belief in states[node].beliefs)
            if held not in known:
                error = trace.error(k, node)
                numbers = [error, *trace.estimate(k, node).entries()]
                logarithm = repr(round(log10(error), 9)) if error else ""
                rounded = [logarithm, *map(_decimal, numbers), *x]
                known[held] = [*rounded, *_fractions(numbers, exact), *x_exact]
            ages = ["" if age is None else str(age) for age in trace.ages(k, node)[:aged]]
            rebooted = [str(int((k, node) in scenario.reboots))] * bool(scenario.reboots)
            yield [names[node], str(k), *ages, *known[held], *u, *rebooted, str(FORMAT)]


def _header(states: int, substates: int, exact: bool) -> list[str]:
    ages = [f"age_{j + 1}" for j in range(substates)]
    numbers = ["error", *(f"{name}_{i + 1}" for name in ("estimate", "x") for i in range(states))]
    fractions = [f"{name}_exact" for name in numbers] if exact else []
    return ["node", "k", *ages, "log10_error", *numbers, *fractions]


def _decimal(value: Rational) -> str:
    """The nearest double, or 15 digits where no double is near. Only zero is written as 0."""
    nearest = to_float(value)
    if sys.float_info.min <= abs(nearest) <= sys.float_info.max:
        return repr(nearest).removesuffix(".0")
    return scientific(value, 15)


def _fractions(values: Sequence[Rational], wanted: bool) -> list[str]:
    """The apostrophe keeps 1/2 from becoming a date, and a long integer from losing digits."""
    return [f"'{value}" for value in values] if wanted else []


def _name_cell(name: str) -> str:
    text = printable(name)
    if not _READ_AS_WRITTEN.fullmatch(text) or _READ_AS_A_VALUE.fullmatch(text.strip()):
        text = f"'{text}"
    # Quoted and in the first column, a name stays whole where spreadsheets split on semicolons.
    return text if text.isalnum() else '"{}"'.format(text.replace('"', '""'))
