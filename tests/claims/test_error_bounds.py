"""What the proofs of the envelope and the recipe take for granted about the arithmetic."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verified_dso.claims.error_bounds import (
    Bound,
    NoEnvelopeError,
    Powers,
    carried,
    driven,
    round_rate_up,
    times_power,
)
from verified_dso.designing.rates import delta_bar, recipe_round, root_below, source_radii
from verified_dso.model.intervals import GeometricIntervals, LinearIntervals, SqrtIntervals
from verified_dso.model.numbers import ONE, ZERO, Rational, round_down, round_up

positive = st.builds(Rational, st.integers(1, 10**6), st.integers(1, 10**6))
below_one = positive.map(lambda value: value / (1 + value))
HALF = Rational(1, 2)


@given(positive, below_one, st.integers(1, 4))
def test_rounding_goes_the_way_that_it_says(value, rate, digits):
    assert 0 < round_down(value, digits) <= value <= round_up(value, digits)
    assert rate <= round_rate_up(rate) < 1
    assert round_up(ZERO, digits) == 0


@given(positive, positive, st.integers(0, 20), st.integers(1, 7))
def test_a_real_power_is_enclosed_from_above(factor, base, top, bottom):
    assert (times_power(factor, base, Rational(top, bottom)) / factor) ** bottom >= base**top
    assert times_power(ZERO, base, Rational(top, bottom)) == 0


@given(positive, st.integers(1, 30))
def test_a_root_is_enclosed_from_below(value, degree):
    assert root_below(value, degree) > 0 and root_below(value, degree) ** degree <= value


@given(below_one, positive, st.sampled_from([ZERO, Rational(2, 5)]))
def test_the_recipe_repeats_the_round_that_is_proved(rate, gamma, delta):
    target = rate
    for radius in reversed(source_radii(rate, gamma, delta, 3)):
        proved, target = recipe_round(target, gamma, delta_bar(delta))
        assert radius == proved


@pytest.mark.parametrize(
    "intervals",
    [SqrtIntervals(), LinearIntervals(Rational(1, 7), 3), GeometricIntervals(Rational(11, 10), 2)],
)
@pytest.mark.parametrize("spare", [Rational(1, 100), HALF])
def test_no_interval_is_longer_than_its_line(intervals, spare):
    slope = intervals.growth + spare
    intercept = intervals.intercept(slope)
    assert all(
        len(intervals.span(q)) <= slope * intervals.boundary(q) + intercept for q in range(200)
    )


@pytest.mark.parametrize(
    "formula",
    [
        lambda: driven(Powers(ONE, HALF), ONE, Bound(ONE, HALF), ZERO),
        lambda: driven(Powers(ONE, ONE), ONE, Bound(), ZERO),
        lambda: carried(Powers(ONE, ONE), Bound(ONE, HALF), Bound(ONE, HALF), ZERO, ZERO, ONE),
        lambda: carried(Powers(ONE, HALF / 2), Bound(ONE, HALF), Bound(), ZERO, ZERO, ONE),
        lambda: carried(Powers(ONE, 2 * ONE), Bound(ONE, HALF), Bound(), ZERO, HALF, ONE),
    ],
)
def test_rates_outside_the_proof_give_no_envelope(formula):
    with pytest.raises(NoEnvelopeError):
        formula()
