"""Where things stand in TOML or JSON text. Neither `json`, `tomllib` nor tomlkit keeps lines."""

import re
from collections.abc import Iterator
from itertools import chain

KeyPath = tuple[str | int, ...]

STRING_OR_COMMENT = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+"
)
_TOKEN = re.compile(rf"""{STRING_OR_COMMENT}|[\[\]{{}},=:\n]|[^\s\[\]{{}},=:"'#]++""")


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def line_of(text: str, path: KeyPath) -> int | None:
    """The line of the value at `path` in a valid document, or else of its nearest parent."""
    wanted = _folded(path)
    depth, offset = 0, None
    for place, start in _places(text):
        while len(place) > depth and _folded(place[: depth + 1]) == wanted[: depth + 1]:
            depth, offset = depth + 1, start
        if depth == len(wanted):
            break
    return None if offset is None else line_at(text, offset)


def _folded(path: KeyPath) -> KeyPath:
    return tuple(part.casefold() if isinstance(part, str) else part for part in path)


def _places(text: str) -> Iterator[tuple[KeyPath, int]]:
    """The path and the offset of every key and list item."""
    tokens = (token for token in _TOKEN.finditer(text) if token[0][0] != "#")
    table: KeyPath = ()
    repeats: dict[KeyPath, int] = {}
    for token in tokens:
        if token[0] == "{":
            yield from _value(token, tokens, ())
        elif token[0] == "[":
            first = next(tokens, token)
            repeated = first[0] == "["
            table = _key(next(tokens, token) if repeated else first, tokens)
            if repeated:
                next(tokens, None)
                repeats[table] = repeats.get(table, -1) + 1
                table = (*table, repeats[table])
            yield table, token.start()
        elif token[0] != "\n":
            yield from _pair(token, tokens, table)


def _key(first: re.Match[str], tokens: Iterator[re.Match[str]]) -> KeyPath:
    parts: list[str] = []
    for token in chain([first], tokens):
        word = token[0]
        if word in ("=", ":", "]", "\n"):
            break
        parts += [word[1:-1]] if word[0] in "\"'" else filter(None, word.split("."))
    return tuple(parts)


def _pair(
    first: re.Match[str], tokens: Iterator[re.Match[str]], parent: KeyPath
) -> Iterator[tuple[KeyPath, int]]:
    path = parent + _key(first, tokens)
    yield path, first.start()
    for token in tokens:
        if token[0] != "\n":
            yield from _value(token, tokens, path)
            return


def _value(
    first: re.Match[str], tokens: Iterator[re.Match[str]], path: KeyPath
) -> Iterator[tuple[KeyPath, int]]:
    if first[0] not in ("[", "{"):
        return
    index = 0
    for token in tokens:
        if token[0] in ("]", "}"):
            return
        if token[0] == ",":
            index += 1
        elif token[0] != "\n" and first[0] == "{":
            yield from _pair(token, tokens, path)
        elif token[0] != "\n":
            yield (*path, index), token.start()
            yield from _value(token, tokens, (*path, index))
