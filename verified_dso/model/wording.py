"""Small pieces of plain English for messages, and users' text made safe to show in them."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 node`, `1,200 nodes`. Give `plural` where an s does not make it."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], separator: str = ", ", most: int = 8) -> str:
    """`a, b, c`. A long list is cut short, and says by how much."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + more


def and_list(items: Sequence[str], total: int | None = None) -> str:
    """`a, b and c`, cut short if it is long. `total` counts also those that are not given."""
    first = list(items[:12])
    if more := (total or len(items)) - len(first):
        first.append(counted(more, "other"))
    return " and ".join(filter(None, (", ".join(first[:-1]), *first[-1:])))


def first_few(items: Sequence[str], most: int) -> str:
    """`a, b, ...`, where the number of the rest does not matter."""
    return ", ".join(items[:most]) + ", ..." * (len(items) > most)


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def quoted(text: str) -> str:
    """A user's text for a message, cut short if it is long."""
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def printable(text: str, *, keep: str = "") -> str:
    """Control characters as visible escapes, so that a node's name cannot steer a terminal."""
    return "".join(
        character
        if character.isprintable() or character in keep
        else character.encode("unicode_escape").decode()
        for character in text
    )
