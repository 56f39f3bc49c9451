"""A gallery of mistakes: implementations to be caught, and explanations for those that are."""

import re
from dataclasses import dataclass
from types import ModuleType

from verified_dso.checking.gallery import freshness_mistakes, resilient_mistakes
from verified_dso.checking.gallery.plain import Freshness, Plain, Resilient
from verified_dso.model.scenario import Algorithm


@dataclass(frozen=True)
class Mistake:
    name: str
    algorithm: Algorithm
    implementation: type[Plain]

    @property
    def says(self) -> str:
        return self.implementation.__doc__ or self.name


def _mistakes_in(module: ModuleType, algorithm: Algorithm) -> list[Mistake]:
    return [
        Mistake(re.sub(r"(?<!^)(?=[A-Z])", "-", name).lower(), algorithm, value)
        for name, value in vars(module).items()
        if isinstance(value, type) and value.__module__ == module.__name__
    ]


CORRECT: dict[Algorithm, type[Plain]] = {"freshness": Freshness, "resilient": Resilient}
MISTAKES = {
    mistake.name: mistake
    for mistake in (
        *_mistakes_in(freshness_mistakes, "freshness"),
        *_mistakes_in(resilient_mistakes, "resilient"),
    )
}
