"""What the user says about a network file, where the file itself cannot."""

from dataclasses import dataclass, field
from typing import Final, Literal

from verified_dso.files.text.inventory import Question
from verified_dso.model.numbers import Rational

UNTIL_NEXT: Final = "until next"
AXES = ("step", "from", "to", "node", "xy")
TIME_WORDS = (
    *("hh:mm", "mm:ss", "day first", "month first"),
    *("serial days", "rolls over", "as written"),
)


@dataclass
class Columns:
    """The position of each role, such as `t` or `i`."""

    places: dict[str, int] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    skipped: set[int] = field(default_factory=set)

    def written(self, **changes: int) -> str:
        """As the key `columns` takes it. `_` skips a column, and `?` leaves it to its title."""
        roles = {index: role for role, index in (self.places | changes).items()}
        roles = dict.fromkeys(self.skipped, "_") | roles
        units = {index: f"({unit})" for index, unit in self.units.items() if index in roles}
        return " ".join(roles.get(j, "?") + units.get(j, "") for j in range(max(roles) + 1))


@dataclass(frozen=True)
class NetworkKeys:
    """The keys of `[network]` that bear on how its file is read."""

    step: Rational | None = None
    columns: Columns | None = None
    directed: bool | None = None
    covers: tuple[Rational, Rational] | Literal["until next"] | None = None
    times: tuple[str, ...] = ()
    reference: str | None = None
    range: Rational | None = None
    axes: tuple[str, ...] | None = None
    variable: str | None = None
    least_chance: Rational | None = None
    seed: int | None = None

    def time_doubt(self, question: str, *words: str) -> Question:
        return Question(
            question, "times", [[*self.times, it] if self.times else it for it in words]
        )
