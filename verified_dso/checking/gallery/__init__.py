"""A gallery of mistakes: implementations to be caught, and explanations for those that are."""

import re
from dataclasses import dataclass
from types import ModuleType

from verified_dso.checking.gallery import (
    field_mistakes,
    freshness_mistakes,
    resilient_mistakes,
    size_mistakes,
)
from verified_dso.checking.gallery.plain import Freshness, Plain, Resilient


@dataclass(frozen=True)
class Mistake:
    name: str
    algorithm: str
    implementation: type[Plain]

    @property
    def says(self) -> str:
        return self.implementation.__doc__ or self.name


def _mistakes_in(module: ModuleType) -> list[Mistake]:
    return [
        Mistake(
            re.sub(r"(?<!^)(?=[A-Z])|(?<=[a-z])(?=[1-9])(?<!Float)", "-", name).lower(),
            value.algorithm,
            value,
        )
        for name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, Plain)
        and value.__module__ == module.__name__
        and name[0] != "_"
    ]


CORRECT = {plain.algorithm: plain for plain in (Freshness, Resilient)}
MISTAKES = {
    mistake.name: mistake
    for module in (freshness_mistakes, resilient_mistakes, size_mistakes, field_mistakes)
    for mistake in _mistakes_in(module)
}
