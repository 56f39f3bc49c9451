"""A note for the user that code can also read."""

from collections.abc import Iterable
from typing import Self


class Remark(str):
    """A sentence with a kind. It is a `str`, since that is what the public `notes` hold.

    Code that must tell remarks apart reads the attributes, and never the sentence.
    """

    kind: str
    about: tuple[object, ...]
    """What it names: the unused variables, say, or the numbers of the skipped lines."""

    def __new__(cls, sentence: str, kind: str = "", about: Iterable[object] = ()) -> Self:
        remark = super().__new__(cls, sentence)
        remark.kind, remark.about = kind, tuple(about)
        return remark
