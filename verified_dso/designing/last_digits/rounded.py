"""Which numbers of a plant are plainly rounded, and by how much they may be off.

Integers, fractions such as 1/3, zeros and short decimals are meant exactly.
"""

import math
import re
import struct
from functools import lru_cache

from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import (
    ZERO,
    Rational,
    decimal_exponent,
    from_float,
    parse_rational,
    round_up,
    to_float,
)
from verified_dso.model.scenario import Scenario
from verified_dso.model.seeded import draw

_DISPLAYED = 4
_LONG = 7
_TOO_LONG_TO_TYPE = 12
_NEAR_A_ROUND_NUMBER = re.compile("0{5}|9{5}")
_ONE_DIGIT_OFF_A_ROUND_NUMBER = re.compile("[0-9]{0,6}(0+|9+)[0-9]")
_FLOAT32_SLACK = Rational(2) ** -21
# A double that comes out of a computation, such as expm, is off by more than its own rounding.
_LEAST_SLACK = Rational(2) ** -45


def is_rounded(scenario: Scenario) -> bool:
    """Whether any number that the user gave for the plant or a sensor is."""
    origin = scenario.continuous
    given = [origin.A, Matrix([[origin.period]])] if origin else [scenario.A]
    return scenario.rounded and any(map(relative_slack, [*given, *scenario.sensors]))


def relative_slack(M: Matrix) -> Rational:
    """A few units in the last place of its long decimals. Zero if it is meant exactly."""
    return _relative_slack(frozenset(M.entries()))


@lru_cache(maxsize=8)
def _relative_slack(entries: frozenset[Rational]) -> Rational:
    long = {entry: digits for entry in entries if (digits := _long_digits(entry))}
    if all(_is_typed(entry, digits) for entry, digits in long.items()):
        return ZERO
    printed = max(2 * Rational(10) ** (1 - max(map(len, long.values()))), _LEAST_SLACK)
    return max(printed, _FLOAT32_SLACK) if all(map(_is_float32, long)) else printed


def _is_typed(value: Rational, digits: str) -> bool:
    """Whether a long decimal is plainly a person's way to write "just beside a round number"."""
    if len(digits) < _TOO_LONG_TO_TYPE:
        is_single = len(digits) > _LONG and _is_float32(value)
        return bool(_NEAR_A_ROUND_NUMBER.search(digits)) and not is_single
    return bool(_ONE_DIGIT_OFF_A_ROUND_NUMBER.fullmatch(digits)) and not _is_double(value, digits)


def slack(M: Matrix, *, square: bool) -> Matrix:
    """How far each entry may be off.

    A tiny entry may be what is left of a zero, so its slack goes by the entries beside it: in its
    row, and for a square matrix no more than in its column.
    """
    relative, found = relative_slack(M), Matrix(M.nrows(), M.ncols())
    if relative:
        rows, columns = (
            [round_up(relative * max(map(abs, line)), 2) for line in N.tolist()]
            for N in (M, M.transpose())
        )
        for place, entry in enumerate(M.entries()):
            if _long_digits(entry):
                i, j = divmod(place, M.ncols())
                found[i, j] = min(rows[i], columns[j]) if square else rows[i]
    return found


def display_slack(M: Matrix, *, square: bool) -> Matrix:
    """The same, if short decimals such as 0.9512 were copied from a display that rounds them."""
    decimals = {entry: digits for entry in set(M.entries()) if (digits := _digits(entry))}
    shown = {
        entry: len(digits)
        for entry, digits in decimals.items()
        if entry.q > 1 and len(digits) >= _DISPLAYED and not re.search("00|99", digits)
    }
    if not shown or max(map(len, decimals.values())) >= _LONG:
        return slack(M, square=square)
    # A display keeps either a number of places or a number of digits.
    last_place = min(decimal_exponent(entry) + 1 - length for entry, length in shown.items())

    def half_a_unit(entry: Rational) -> Rational:
        if entry.q == 1 or entry not in decimals:
            return ZERO
        last_digit = decimal_exponent(entry) + 1 - max(shown.values())
        return Rational(10) ** max(last_place, last_digit) / 2

    return Matrix(M.nrows(), M.ncols(), list(map(half_a_unit, M.entries())))


def nudged(M: Matrix, room: Matrix, *, inward: bool, seed: int) -> Matrix:
    """Each entry moved by a seeded share of its room: towards zero, or else downwards."""
    moves = [
        size * Rational(500 + draw(500, "nudge", seed, place), 1000) if size else ZERO
        for place, size in enumerate(room.entries())
    ]
    signs = [-1 if inward and entry < 0 else 1 for entry in M.entries()]
    return M - Matrix(M.nrows(), M.ncols(), [m * s for m, s in zip(moves, signs, strict=True)])


def _digits(value: Rational) -> str:
    """The significant digits of a decimal. Other fractions, and zero, have none."""
    places = value.q.bit_length()
    return "" if 10**places % value.q else str(abs(value) * 10**places).rstrip("0")


def _long_digits(value: Rational) -> str:
    """The significant digits of a long decimal, and otherwise none."""
    if value.p.bit_length() <= 16:
        return ""
    digits = _digits(value)
    # Only a large float has a whole value with about a double's digits.
    is_long = 15 <= len(digits) <= 17 <= decimal_exponent(value) if value.q == 1 else True
    return digits if is_long and len(digits) >= _LONG else ""


def _is_double(value: Rational, digits: str) -> bool:
    """Whether some double is printed so: in its shortest form, or to as many digits."""
    nearest = to_float(value)
    texts = (repr(nearest), f"{nearest:.{len(digits) - 1}e}")
    return math.isfinite(nearest) and value in map(parse_rational, texts)


def _is_float32(value: Rational) -> bool:
    """Whether it is one, exactly or as a float32 or a double is printed."""
    if not 1e-37 < abs(to_float(value)) < 1e38:
        return False
    (single,) = struct.unpack("f", struct.pack("f", to_float(value)))
    if value in (from_float(single), parse_rational(repr(single))):
        return True
    texts = (f"{single:.{digits}g}" for digits in range(1, 10))
    shortest = next(
        text for text in texts if struct.pack("f", float(text)) == struct.pack("f", single)
    )
    return value == parse_rational(shortest)
