"""Linear systems whose solutions have thousands of digits, by Dixon's p-adic lifting.

flint lifts a word at a time, and puts every entry in lowest terms. Lifting by as many bits as the
matrix has, and keeping one denominator, is several times faster.
"""

from collections.abc import Sequence
from itertools import count

from flint import fmpz, fmpz_mat, nmod_mat

from verified_dso.model.matrices import Matrix, identity
from verified_dso.model.subspaces import primes

_LEAST_ROWS = 32
_LEADING_BITS = 2048
_SPARE_BITS = 64


def solve_in_integers(M: Matrix, B: Matrix) -> fmpz_mat:
    """A multiple of M⁻¹B that has whole entries and is not zero. M is invertible."""
    n = M.nrows()
    if n < _LEAST_ROWS:
        return M.solve(B).numer_denom()[0]
    pairs = zip(M.tolist(), B.tolist(), strict=True)
    rows = [Matrix([left + right]).numer_denom()[0].entries() for left, right in pairs]
    Z, right = fmpz_mat([row[:n] for row in rows]), fmpz_mat([row[n:] for row in rows])
    inverse, base = _inverse_modulo(Z, _bits(Z.entries()) // 4)
    residue, digits, sums, next_try = right, [], [], 1
    weights = fmpz_mat(1, n, list(range(1, n + 1)))
    for done in count(1):
        digits.append(_reduced(inverse * _reduced(residue, base), base))
        residue = (residue - Z * digits[-1]) / base
        sums.append(fmpz_mat([[sum((weights * digits[-1]).entries(), fmpz(0))]]))
        if done < next_try:
            continue
        # One sum of the entries has nearly all of their denominator, and shows when to stop.
        next_try, modulus = done + done // 8 + 1, base**done
        top, bottom = _fraction(_joined(sums, base)[0, 0] % modulus, modulus)
        if (top * bottom).bit_length() + _SPARE_BITS > modulus.bit_length():
            continue
        X, denominator = _over(bottom, _joined(digits, base), modulus)
        # Z·X ≡ denominator·right, and both sides are too small to differ by the modulus.
        sides = (
            _bits(Z.entries()) + _bits(X.entries()),
            _bits(right.entries()) + _bits([denominator]),
        )
        if max(sides) + n.bit_length() + 2 < modulus.bit_length():
            return X
    raise AssertionError("there is no last digit")


def _bits(numbers: Sequence[fmpz]) -> int:
    return max(number.bit_length() for number in numbers)


def _reduced(M: fmpz_mat, modulus: fmpz) -> fmpz_mat:
    return fmpz_mat(M.nrows(), M.ncols(), [entry % modulus for entry in M.entries()])


def _inverse_modulo(Z: fmpz_mat, bits: int) -> tuple[fmpz_mat, fmpz]:
    """Z⁻¹ modulo a prime's power of at least so many bits, by Newton's iteration."""
    n = Z.nrows()
    prime = next(p for p in primes() if nmod_mat(Z, p).rank() == n)
    inverse = fmpz_mat(n, n, [int(entry) for entry in nmod_mat(Z, prime).inv().entries()])
    modulus, twice = fmpz(prime), identity(n).numer_denom()[0] * 2
    while modulus.bit_length() < bits:
        modulus *= modulus
        inverse = _reduced(inverse * _reduced(twice - Z * inverse, modulus), modulus)
    return inverse, modulus


def _joined(digits: Sequence[fmpz_mat], base: fmpz) -> fmpz_mat:
    """Σ digits[i]·base^i."""
    half = len(digits) // 2
    if not half:
        return digits[0]
    return _joined(digits[:half], base) + _joined(digits[half:], base) * base**half


def _over(denominator: fmpz, X: fmpz_mat, modulus: fmpz) -> tuple[fmpz_mat, fmpz]:
    """Short numerators of X's entries, and the multiple of that denominator that they need."""
    half, numerators = modulus // 2, list[fmpz]()
    for entry in X.entries():
        top = (entry * denominator + half) % modulus - half
        if top.bit_length() + _SPARE_BITS > modulus.bit_length():
            top, more = _fraction(top % modulus, modulus)
            numerators, denominator = [earlier * more for earlier in numerators], denominator * more
        numerators.append(top)
        if denominator > modulus:
            return X, denominator
    return fmpz_mat(X.nrows(), X.ncols(), numerators), denominator


def _fraction(value: fmpz, modulus: fmpz) -> tuple[fmpz, fmpz]:
    """A short top and bottom with top ≡ bottom·value, by Euclid's algorithm with Lehmer's trick."""
    goal = modulus.bit_length() // 2
    rows = fmpz_mat([[modulus, 0], [value, 1]])
    while rows[1, 0].bit_length() > goal:
        shift = max(rows[0, 0].bit_length() - _LEADING_BITS, 0)
        a, b = int(rows[0, 0] >> shift), int(rows[1, 0] >> shift)
        p, q, r, s = 1, 0, 0, 1
        while b.bit_length() > max(_LEADING_BITS // 2, goal - shift) + _SPARE_BITS:
            times, rest = divmod(a, b)
            a, b, p, q, r, s = b, rest, r, s, p - times * r, q - times * s
        if not q:
            p, q, r, s = 0, 1, 1, -int(rows[0, 0] // rows[1, 0])
        pair = (fmpz_mat([[p, q], [r, s]]) * rows).tolist()
        positive = [[-top, -bottom] if top < 0 else [top, bottom] for top, bottom in pair]
        rows = fmpz_mat(sorted(positive, reverse=True))
    return rows[1, 0], rows[1, 1]
