import pytest

from verified_dso.model.errors import LimitError
from verified_dso.model.work import Meter


def test_work_past_the_allowance_is_refused_and_costs_nothing():
    meter = Meter("counting", 10)
    meter.spend(7)
    with pytest.raises(LimitError):
        meter.spend(4)
    assert (meter.left, meter.affords(3), meter.affords(4), meter.rounds(2)) == (3, True, False, 1)


def test_an_outer_meter_counts_inner_work_and_never_cuts_it_short():
    outer = Meter("repairing", 10)
    with outer.covering():
        inner = Meter("auditing", 100)
        inner.spend(60)
    Meter("something else", 100).spend(5)
    assert (inner.left, outer.spent, outer.left, outer.affords(1)) == (40, 60, 0, False)
