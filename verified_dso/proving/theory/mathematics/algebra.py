"""Linear maps, their powers, and the exponential envelope of an error."""

from verified_dso.proving.kernel.logic import Fact, lemma, recursion, stated
from verified_dso.proving.kernel.symbolic.vectors import times
from verified_dso.proving.kernel.terms import REAL, Operand, Term, function, implies
from verified_dso.proving.theory.names import M, d, factor, high, k, low, m, u, v

_linear = stated(
    "linear", "model", "a matrix is linear", times(M, u - v) == times(M, u) - times(M, v)
)


def linear(matrix: Term, left: Operand, right: Operand) -> list[Fact]:
    """M(left - right) = M·left - M·right, and M·0 = 0."""
    return [_linear(M=matrix, u=left, v=right), _linear(M=matrix, u=0, v=0)]


_power, powers = recursion("power", [M, v, m], v, lambda before: times(M, before))


def power(matrix: Term, exponent: Operand, vector: Operand) -> Term:
    return _power(M=matrix, m=exponent, v=vector)


power_of_step = lemma(
    "power-of-step",
    "M^m (M u + v) = M^(m+1) u + M^m v",
    given=m >= 0,
    claim=power(M, m, times(M, u) + v) == power(M, m + 1, u) + power(M, m, v),
    by=[
        powers,
        powers(v=times(M, u) + v),
        powers(v=u),
        powers(v=u, m=m + 1),
        linear(M, power(M, m - 1, times(M, u) + v), power(M, m - 1, v)),
    ],
    decreasing=[m],
    assuming=[{"m": m - 1}],
)

scaled = lemma(
    "scaling",
    "a factor keeps an order or turns it round, by its sign",
    given=low <= high,
    claim=implies(factor >= 0, factor * low <= factor * high)
    & implies(factor <= 0, factor * high <= factor * low),
)

alpha, rho, gamma = (function(name, REAL) for name in ("alpha", "rho", "gamma"))
rates = stated(
    "rates", "premise", "α ≥ 0 and 0 ≤ ρ ≤ γ", (alpha >= 0) & (rho >= 0) & (rho <= gamma)
)
decay, decays = recursion("decay", [k], alpha, lambda before: rho * before)
"""α·ρ^k."""
envelope, grows = recursion("envelope", [d, k], decay, lambda before: gamma * before, start=d)
"""α·ρ^d·γ^(k-d): an error of date d, carried forward to step k."""

decay_within = lemma(
    "decay-within-envelope",
    "0 ≤ α·ρ^k ≤ α·ρ^d·γ^(k-d)",
    given=(d >= 0) & (k >= 0),
    claim=(decay >= 0) & (decay <= envelope),
    by=[
        rates,
        decays,
        grows,
        scaled(factor=rho, low=0, high=decay(k=k - 1)),
        scaled(factor=decay(k=k - 1), low=rho, high=gamma),
        scaled(factor=gamma, low=decay(k=k - 1), high=envelope(k=k - 1)),
    ],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
envelope_shrinks = lemma(
    "envelope-shrinks",
    "at a fixed age, the envelope shrinks by the factor ρ at each step",
    given=(d >= 0) & (k >= d),
    claim=envelope(d=d + 1, k=k + 1) == rho * envelope,
    by=[grows, grows(d=d + 1, k=k + 1), decays(k=k + 1)],
    decreasing=[k],
    assuming=[{"k": k - 1}],
)
