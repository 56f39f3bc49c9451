"""A user's rule, which takes the place of the paper's `follower_step`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any

from verified_dso.files.user_code import Loaded, name_of, user_code
from verified_dso.model.errors import InputError, suggestion
from verified_dso.observers import freshness, resilient

_OURS: dict[str, Callable[..., Any]] = {
    "freshness": freshness.follower_step,
    "resilient": resilient.follower_step,
}


@dataclass(frozen=True)
class UserRule:
    code: Callable[..., Any]
    algorithm: str
    name: str

    @property
    def resilient(self) -> bool:
        return self.algorithm == "resilient"


def require_algorithm(algorithm: str | None) -> None:
    if algorithm is not None and algorithm not in _OURS:
        raise InputError(
            f"algorithm: nothing is proved about {algorithm!r}; {suggestion(algorithm, _OURS)}"
        )


def _parameters(algorithm: str) -> list[str]:
    return list(inspect.signature(_OURS[algorithm]).parameters)


def _fits(code: FunctionType, algorithm: str) -> bool:
    try:
        inspect.signature(code).bind(*_parameters(algorithm))
    except TypeError:
        return False
    return True


def user_rule(given: object, algorithm: str | None) -> UserRule:
    """Without an algorithm, the number of the rule's parameters tells which it is for."""
    loaded = user_code(given, "rule")
    code, name = loaded.code if isinstance(loaded, Loaded) else loaded, name_of(loaded)
    if not isinstance(code, FunctionType):
        raise InputError(f"rule: {name} must be a function that is written with def")
    asked = [algorithm] if algorithm else list(_OURS)
    fitting = [one for one in asked if _fits(code, one)]
    if len(fitting) > 1:
        raise InputError(f"algorithm: {name} could be a rule for either; give {' or '.join(_OURS)}")
    if not fitting:
        wanted = " or ".join(f"({', '.join(_parameters(one))}) for {one}" for one in asked)
        has = ", ".join(inspect.signature(code).parameters)
        raise InputError(f"rule: {name} takes ({has}), but a rule takes {wanted}")
    return UserRule(code, fitting[0], name)
