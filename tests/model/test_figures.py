import math
import pickle
from fractions import Fraction

from verified_dso.model.records import Figure, SparseRecord


class Sample(SparseRecord):
    size: Figure
    other: int | None = None


def test_a_figure_is_a_float_whose_json_is_its_text():
    sample = Sample(Figure("1.522e-05"))
    assert (sample.size * 2, sample.size.exact) == (3.044e-05, Fraction(1522, 10**8))
    assert sample.to_json() == {"size": "1.522e-05"}


def test_a_figure_keeps_its_value_outside_the_range_of_floats():
    huge = pickle.loads(pickle.dumps(Figure("2e+400")))
    assert (huge, str(huge), huge.exact) == (math.inf, "2e+400", 2 * 10**400)
    assert Figure("Infinity").exact is None
