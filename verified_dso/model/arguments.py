"""An argument of the wrong kind is bad input, like any other."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from types import NoneType, UnionType
from typing import (
    Literal,
    ParamSpec,
    SupportsFloat,
    SupportsIndex,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
)

from verified_dso.model.errors import InputError

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

# For an annotation: what may stand in for it, such as NumPy's numbers, and its name in a message.
_KINDS: dict[object, tuple[tuple[type, ...], str]] = {
    NoneType: ((NoneType,), "None"),
    bool: ((SupportsFloat, NoneType), "True or False"),
    int: ((SupportsIndex,), "an integer"),
    float: ((SupportsFloat,), "a number"),
    Fraction: ((SupportsFloat,), "a number"),
    str: ((str,), "text"),
    Literal: ((str,), "text"),
    os.PathLike: ((os.PathLike,), "a path"),
    Sequence: ((Iterable,), "a list"),
    Iterable: ((Iterable,), "a list"),
    Callable: ((cast("type", Callable),), "a function or class"),
}
_HINTS = {"Scenario": "; load_scenario(path) and make_scenario(**keys) give one"}


def checks_arguments(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Hold each argument to the outermost kind in its annotation."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def checked(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
        for name, given in signature.bind(*args, **kwargs).arguments.items():
            parameter = signature.parameters[name]
            if parameter.annotation is parameter.empty:
                continue
            for value in given if parameter.kind is parameter.VAR_POSITIONAL else [given]:
                _require(name, value, parameter.annotation)
        return function(*args, **kwargs)

    return checked


def _require(name: str, value: object, annotation: type) -> None:
    is_union = get_origin(annotation) in (Union, UnionType)
    options = [
        get_origin(each) or each for each in (get_args(annotation) if is_union else [annotation])
    ]
    kinds = [_KINDS.get(option) or ((option,), f"a {option.__name__}") for option in options]
    if not any(isinstance(value, accepted) for accepted, _ in kinds):
        *others, last = dict.fromkeys(words for _, words in kinds)
        wanted = f"{', '.join(others)} or {last}" if others else last
        hint = _HINTS.get(options[0].__name__, "")
        raise InputError(f"{name}: expected {wanted}, not {type(value).__name__}{hint}")
