"""The two ways in which a request can end without an answer."""

import difflib
from collections.abc import Iterable, Sequence
from typing import Any, Self, TypeVar

from verified_dso.model.wording import first_few


class InputError(ValueError):
    """The input is wrong. The message names the place and the cause.

    Code that must tell errors apart reads the attributes, and never the message. `kind` is a name
    such as `limit`, `damaged` or `unknown-key`. `file`, `line` and `key` give the place, where it
    is known, and `cause` the rest. Where a file can be read in several ways, `choices` has the
    values of `key` that would settle it.
    """

    def __init__(
        self,
        *message: object,
        kind: str = "invalid",
        cause: str | None = None,
        file: str = "",
        line: int | None = None,
        key: str = "",
        choices: Sequence[object] = (),
    ) -> None:
        super().__init__(*message)
        self.kind = kind
        """Such as `limit`, `damaged` or `not-a-number`."""
        self.cause = str(self) if cause is None else cause
        """The message without the file and the key."""
        self.file, self.line = file, line
        self.key = key
        """The key at fault, as in `network.step`. For a question, the key that answers it."""
        self.choices = tuple(choices)
        """For a question, the values that `key` may take, the likeliest first."""

    def reworded(self, message: str, **changes: object) -> Self:
        """The same error under another message, such as one that adds its place."""
        error = _rebuilt(type(self), (message,))
        vars(error).update(vars(self) | changes)
        return error

    def in_file(self, file: str) -> Self:
        return self.reworded(f"{file}: {self}", file=file)

    def __reduce__(self) -> tuple[Any, ...]:
        # A subclass may take other arguments than its message.
        return _rebuilt, (type(self), self.args), vars(self)


Error = TypeVar("Error", bound=InputError)


def _rebuilt(cls: type[Error], message: tuple[object, ...]) -> Error:
    return cls.__new__(cls, *message)


def file_error(file: str, cause: str, kind: str = "invalid", line: int | None = None) -> InputError:
    """As in `a.csv: line 3: a node has no name`."""
    cause = f"line {line}: {cause}" if line else cause
    return InputError(f"{file}: {cause}", kind=kind, cause=cause, file=file, line=line)


class LimitError(RuntimeError):
    """A stated limit ran out during the work, so the answer is unknown."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or a list of them."""
    names = list(known)
    by_folded = {name.casefold(): name for name in names}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"did you mean {by_folded[nearest[0]]!r}?"
    return f"expected one of {first_few(list(map(repr, names)), 12)}"
