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
class FollowerRule:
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


def _unwrapped(code: Callable[..., Any]) -> Callable[..., Any]:
    return code.code if isinstance(code, Loaded) else code


def takes(code: Callable[..., Any], count: int) -> bool:
    """Whether it can be called with so many arguments. One without a signature can."""
    try:
        inspect.signature(_unwrapped(code)).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def algorithm_of(rule: Callable[..., Any], asked: str | None) -> str:
    """The algorithm whose `follower_step` it stands for. Unless asked, its parameters tell."""
    require_algorithm(asked)
    name, known = name_of(rule), [asked] if asked else list(provable_algorithms())
    fitting = [one for one in known if takes(rule, len(_parameters(one)))]
    if len(fitting) > 1:
        raise InputError(f"algorithm: {name} could be a rule for either; give {' or '.join(known)}")
    if not fitting:
        wanted = " or ".join(f"({', '.join(_parameters(one))}) for {one}" for one in known)
        has = ", ".join(inspect.signature(_unwrapped(rule)).parameters)
        hint = ". A function of one view is for `search` only" * takes(rule, 1)
        raise InputError(f"rule: {name} takes ({has}), but a rule takes {wanted}{hint}")
    return fitting[0]


def user_rule(given: object, algorithm: str | None) -> FollowerRule:
    loaded = user_code(given, "rule")
    code, name = _unwrapped(loaded), name_of(loaded)
    if not isinstance(code, FunctionType):
        raise InputError(f"rule: {name} must be a function that is written with def")
    return FollowerRule(code, algorithm_of(loaded, algorithm), name)
