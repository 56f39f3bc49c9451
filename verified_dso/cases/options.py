"""The options that say where to search, as users give them."""

from collections.abc import Iterable

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.cases.breaks import Break, named_break
from verified_dso.cases.own_code import UserAdversary
from verified_dso.cases.space import NAMED_ADVERSARIES, Space
from verified_dso.files.user_code import Loaded, name_of
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.scenario import Algorithm, Scenario

_LARGEST_COUNT = 2**64


def require_count(name: str, value: object, least: int) -> None:
    if value is not None and (type(value) is not int or not least <= value <= _LARGEST_COUNT):
        raise InputError(f"{name}: expected an integer from {least} to 2^64, not {value!r:.40}")


def named_algorithm(name: str) -> Algorithm:
    return scheme_named(name).name


def read_space(
    *,
    algorithm: str | None,
    breaking: str | None,
    nodes: int | None,
    window: int | None,
    faults: int | None,
    adversaries: Iterable[UserAdversary | str] | None = None,
    held: Scenario | None = None,
    any_network: bool = False,
    refresh: bool | None = None,
    needs_algorithm: bool = False,
) -> Space:
    for name, size in (("nodes", nodes), ("window", window), ("faults", faults)):
        require_count(name, size, 0)
    dropped = None if breaking is None else named_break(breaking)
    if algorithm is None and held is None and needs_algorithm:
        raise InputError("say which algorithm it is: --algorithm freshness, or resilient")
    has_liars = bool(faults or refresh or adversaries is not None)
    space = Space(
        algorithm=_algorithm(algorithm, held, dropped, has_liars=has_liars),
        dropped=dropped,
        nodes=nodes,
        window=window,
        faults=faults,
        held=held,
        any_network=any_network,
        adversaries=_adversaries(NAMED_ADVERSARIES if adversaries is None else adversaries),
        refresh=refresh,
    )
    if adversaries is not None and not space.liars_for(space.usual_faults):
        raise InputError("adversaries: with f = 0 nobody lies, unless total-faults is broken")
    return space


def _algorithm(
    name: str | None, held: Scenario | None, dropped: Break | None, *, has_liars: bool
) -> Algorithm:
    if name is not None:
        return named_algorithm(name)
    if held is not None:
        return held.algorithm
    if has_liars:
        return "resilient"
    return "freshness" if dropped is None else dropped.algorithms[0]


def _adversaries(given: Iterable[UserAdversary | str]) -> dict[str, UserAdversary | None]:
    adversaries: dict[str, UserAdversary | None] = {}
    for item in [given] if isinstance(given, str) or callable(given) else given:
        adversary = Loaded(item, "adversaries") if isinstance(item, str) and ":" in item else item
        if callable(adversary):
            name = name_of(adversary)
            taken = name in adversaries or name in NAMED_ADVERSARIES
            adversaries[f"{name} ({len(adversaries) + 1})" if taken else name] = adversary
        elif adversary in NAMED_ADVERSARIES:
            adversaries[adversary] = None
        else:
            hint = suggestion(str(adversary), NAMED_ADVERSARIES)
            raise InputError(f"adversaries: unknown strategy {adversary!r}; {hint}")
    if not adversaries:
        raise InputError("adversaries: the list is empty")
    return adversaries
