"""Small pieces of plain English for messages."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 node`, `1,200 nodes`. Give `plural` where an s does not make it."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], separator: str = ", ", most: int = 8) -> str:
    """`a, b, c`. A long list is cut short, and says by how much."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + more


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."
