"""Which numbers of a plant are plainly rounded, and by how much they may be off.

Integers, fractions such as 1/3, zeros and short decimals are meant exactly.
"""

import re
import struct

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

_LONG = 7
_TOO_LONG_TO_TYPE = 12
_TYPED_NEAR_A_ROUND_NUMBER = re.compile("0{5}|9{5}")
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
    long = {entry: digits for entry in set(M.entries()) if (digits := _long_digits(entry))}
    singles = [_is_float32(entry) for entry in long]
    typed = (
        len(digits) < _TOO_LONG_TO_TYPE
        and _TYPED_NEAR_A_ROUND_NUMBER.search(digits)
        and not (single and len(digits) > _LONG)
        for digits, single in zip(long.values(), singles, strict=True)
    )
    if all(typed):
        return ZERO
    printed = max(2 * Rational(10) ** (1 - max(map(len, long.values()))), _LEAST_SLACK)
    return max(printed, _FLOAT32_SLACK) if all(singles) else printed


def slack(M: Matrix, *, square: bool) -> Matrix:
    """How far each entry may be off.

    A tiny entry may be what is left of a zero, so its slack goes by the entries beside it: in its
    row, and for a square matrix no more than in its column.
    """
    relative, found = relative_slack(M), Matrix(M.nrows(), M.ncols())
    if relative:
        rows, columns = ([max(map(abs, line)) for line in N.tolist()] for N in (M, M.transpose()))
        for place, entry in enumerate(M.entries()):
            if _long_digits(entry):
                i, j = divmod(place, M.ncols())
                scale = min(rows[i], columns[j]) if square else rows[i]
                found[i, j] = round_up(relative * scale, 2)
    return found


def nudged(M: Matrix, room: Matrix, *, inward: bool, seed: int) -> Matrix:
    """Each entry moved by a seeded share of its room: towards zero, or else downwards."""
    moves = [
        size * Rational(500 + draw(500, "nudge", seed, place), 1000) if size else ZERO
        for place, size in enumerate(room.entries())
    ]
    signs = [-1 if inward and entry < 0 else 1 for entry in M.entries()]
    return M - Matrix(M.nrows(), M.ncols(), [m * s for m, s in zip(moves, signs, strict=True)])


def _long_digits(value: Rational) -> str:
    """The significant digits of a long decimal, and otherwise none."""
    places = value.q.bit_length()
    if value.p.bit_length() <= 16 or 10**places % value.q:
        return ""
    digits = str(abs(value) * 10**places).rstrip("0")
    # Only a large float has a whole value with about a double's digits.
    is_long = 15 <= len(digits) <= 17 <= decimal_exponent(value) if value.q == 1 else True
    return digits if is_long and len(digits) >= _LONG else ""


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
