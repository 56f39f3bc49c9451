import statistics

from tests.builders import number, shipped
from verified_dso.model.signals import WhiteSignal


def test_a_white_signal_has_its_mean_and_deviation_and_stays_in_its_bound():
    signal = WhiteSignal((number("1/10"), number(3)), seed=4)
    draws = [signal.at(k) for k in range(4000)]
    small, large = zip(*([float(x) for x in draw.entries()] for draw in draws), strict=True)
    for values, std in ((small, 0.1), (large, 3)):
        assert abs(statistics.fmean(values)) < 0.05 * std
        assert abs(statistics.pstdev(values) / std - 1) < 0.04
    assert abs(statistics.correlation(small, large)) < 0.05
    assert abs(statistics.correlation(small[1:], small[:-1])) < 0.05
    assert max(draw.norm() for draw in draws) <= signal.bound


def test_white_signals_with_one_seed_are_independent():
    white = WhiteSignal((number(1),), seed=7)
    scenario = shipped("paper", disturbance=white, noise={0: white})
    w, v = (
        [float(signal.at(k).entries()[0]) for k in range(2000)]
        for signal in (scenario.disturbance, scenario.noise[0])
    )
    assert abs(statistics.correlation(w, v)) < 0.07


def test_what_a_seed_draws_is_pinned():
    scenario = shipped("paper", disturbance=WhiteSignal((number(1),), seed=1))
    assert [str(scenario.disturbance.at(k).entries()[0]) for k in range(4)] == [
        "-5/8",
        "-1/8",
        "-1/4",
        "-7/8",
    ]
