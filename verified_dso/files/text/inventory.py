"""What a file holds is ticked off as it is used, and whatever is left is named in a note.

A reader never lists what it passes over. It says what it takes, so that a part that its author
did not foresee is named too.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from verified_dso.model.errors import InputError
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import and_list, quoted


class Question(InputError):
    """The file can mean several things, and each of `choices` is a value of `key` that says which.

    The first choice is the likeliest. Without any, `question` must say how to answer.
    """

    def __init__(
        self, question: str, key: str, choices: Sequence[object], kind: str = "question"
    ) -> None:
        settings = " or ".join(f"{key} = {as_toml(choice)}" for choice in choices)
        message = f"{question}; say which with {settings}" if choices else question
        super().__init__(message, kind=kind, cause=question, key=key, choices=choices)


@dataclass
class Inventory:
    """The named parts of one file that are of one kind, such as its variables or its keys."""

    file: str
    noun: str
    _is_used: dict[str, bool] = field(default_factory=dict)

    def offer(self, names: Iterable[str]) -> None:
        for name in names:
            self._is_used.setdefault(name, False)

    def use(self, *names: str) -> None:
        self._is_used.update(dict.fromkeys(names, True))

    def notes(self) -> list[str]:
        unused = [name for name, is_used in self._is_used.items() if not is_used]
        return unused_notes(self.file, self.noun, list(map(quoted, unused)), unused)


def unused_notes(
    file: str, noun: str, shown: Sequence[str], about: Sequence[object] = ()
) -> list[str]:
    if not shown:
        return []
    plural, verb = ("", "is") if len(shown) == 1 else ("s", "are")
    sentence = f"{file}: the {noun}{plural} {and_list(shown)} {verb} not used."
    return [Remark(sentence, f"unused-{noun.replace(' ', '-')}", about or shown)]


def skipped_note(file: str, lines: Sequence[int], reason: str, noun: str = "line") -> str:
    """As in `a.csv: lines 3 and 5 are not used: marked as down.`"""
    lines = sorted(set(lines))
    numbers = and_list([str(line) for line in lines[:4]], len(lines))
    which = f"{noun} {numbers} is" if len(lines) == 1 else f"{noun}s {numbers} are"
    return Remark(f"{file}: {which} not used{reason and ': '}{reason}.", "unused-line", lines)


def as_toml(value: object) -> str:
    """A setting as a user would type it, for a message."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, str):
        return f'"{quoted(value)[1:-1]}"'
    return str(value).lower()
