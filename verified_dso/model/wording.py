"""Small pieces of plain English for messages."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 node`, `1,200 nodes`. Give `plural` where an s does not make it."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
