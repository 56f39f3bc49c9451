"""A user's rule, which takes the place of the paper's `follower_step`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any

from verified_dso.files.user_code import Loaded, name_of, user_code
from verified_dso.model.errors import InputError, suggestion
from verified_dso.proving.provable import provable_algorithms


@dataclass(frozen=True)
class UserRule:
    code: Callable[..., Any]
    algorithm: str
    name: str

    def for_algorithm(self, algorithm: str) -> Callable[..., Any] | None:
        return self.code if algorithm == self.algorithm else None


def require_algorithm(algorithm: str | None) -> None:
    if algorithm is not None and algorithm not in (known := provable_algorithms()):
        raise InputError(
            f"algorithm: nothing is proved about {algorithm!r}; {suggestion(algorithm, known)}"
        )


def _parameters(algorithm: str) -> list[str]:
    return list(inspect.signature(provable_algorithms()[algorithm].our_rule).parameters)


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
    asked = [algorithm] if algorithm else list(provable_algorithms())
    fitting = [one for one in asked if _fits(code, one)]
    if len(fitting) > 1:
        raise InputError(f"algorithm: {name} could be a rule for either; give {' or '.join(asked)}")
    if not fitting:
        wanted = " or ".join(f"({', '.join(_parameters(one))}) for {one}" for one in asked)
        has = ", ".join(inspect.signature(code).parameters)
        raise InputError(f"rule: {name} takes ({has}), but a rule takes {wanted}")
    return UserRule(code, fitting[0], name)
