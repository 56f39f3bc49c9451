"""The typed values that results are made of, and their JSON."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self, dataclass_transform

if TYPE_CHECKING:
    from verified_dso.model.numbers import Rational


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Record(dict[str, Any]):
    """A frozen dataclass whose fields are the keys of its JSON.

    `record.upper` is the typed value. It is also the dict of its JSON, so `record["upper"]` and
    `json.dumps(record)` work. Override `to_json` where a key is optional or has another name.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)

    def __post_init__(self) -> None:
        dict.update(self, self.to_json())

    def to_json(self) -> dict[str, Any]:
        names = [each.name for each in fields(self)]  # type: ignore[arg-type]
        return {name: as_json(getattr(self, name)) for name in names}


class SparseRecord(Record):
    """A record whose JSON leaves out the fields that are None."""

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_json().items() if value is not None}


class Figure(float):
    """A short decimal, such as one end of a certified bound. Use it as a float.

    Its JSON and its `str` are the decimal's text, and `exact` is its value. Those stay right
    outside the range of floats.
    """

    _text: str

    def __new__(cls, text: str) -> Self:
        figure = super().__new__(cls, text)
        figure._text = text
        return figure

    def __getnewargs__(self) -> tuple[str]:  # type: ignore[override]
        return (self._text,)

    def __repr__(self) -> str:
        return self._text

    @property
    def exact(self) -> Fraction | None:
        """None for "Infinity"."""
        return None if self._text == "Infinity" else Fraction(self._text)


def as_json(value: object) -> Any:
    """Exact numbers become text such as "1/3", as do paths and floats that are not finite."""
    if isinstance(value, Record):
        return value.to_json()
    if isinstance(value, Mapping):
        return {key: as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Figure):
        return str(value)
    # Every command imports this module, and `--help` should not wait for flint.
    from verified_dso.model.exchange import json_float
    from verified_dso.model.numbers import Rational

    if isinstance(value, Fraction):
        # Python's own str refuses an integer of over 4,300 digits.
        return str(Rational(value.numerator, value.denominator))
    if isinstance(value, Rational | os.PathLike):
        return str(value)
    return json_float(value) if isinstance(value, float) else value


def fraction(value: "Rational") -> Fraction:
    """An exact figure as a result gives it."""
    return Fraction(int(value.p), int(value.q))


def rational(value: Fraction) -> "Rational":
    """The reverse of `fraction`."""
    from verified_dso.model.numbers import Rational

    return Rational(value.numerator, value.denominator)
