"""The two ways in which a request can end without an answer."""

import difflib
from collections.abc import Iterable

from verified_dso.model.wording import first_few


class InputError(ValueError):
    """The input is wrong. The message names the place and the cause."""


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
