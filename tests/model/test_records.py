import copy
import json
import pickle
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import pytest

from verified_dso.model.records import Record


class Range(Record):
    lower: Fraction
    upper: float | None = None


class Figures(Record):
    ranges: tuple[Range, ...]


FIGURES = Figures((Range(Fraction(1, 3), float("inf")),))
AS_JSON = {"ranges": [{"lower": "1/3", "upper": "Infinity"}]}


def test_attributes_are_typed_and_keys_are_json():
    assert FIGURES.ranges[0].lower == Fraction(1, 3)
    assert FIGURES["ranges"][0]["lower"] == "1/3"
    assert FIGURES == AS_JSON == FIGURES.to_json() == json.loads(json.dumps(FIGURES))


def test_a_record_is_frozen_and_can_be_copied():
    with pytest.raises(FrozenInstanceError):
        FIGURES.ranges = ()
    for twin in (copy.deepcopy(FIGURES), pickle.loads(pickle.dumps(FIGURES))):
        assert twin.ranges == FIGURES.ranges
        assert dict(twin) == AS_JSON
    assert replace(FIGURES, ranges=())["ranges"] == []


def test_a_very_long_fraction_is_written_whole():
    assert len(Range(Fraction(10**5000))["lower"]) == 5001
