"""TOML and JSON laid out for reading: one row of a matrix, one graph or one message a line.

tomlkit is far slower on a long trace, and leaves unprintable characters in names unescaped.
"""

import json
import textwrap
from collections.abc import Iterable

from verified_dso.files.documents.entries import BARE_KEY

Table = dict[str, object]

_WIDTH = 100


def toml_text(data: Table, comments: Iterable[str] = ()) -> str:
    lines = [line for comment in comments for line in comment_lines(comment)]
    lines += [toml_pair(key, value) for key, value in data.items() if not isinstance(value, dict)]
    for name, table in data.items():
        if isinstance(table, dict):
            lines += ["", f"[{name}]", *(toml_pair(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"


def comment_lines(comment: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(_printable(comment), _WIDTH - 2)]


def json_text(data: Table) -> str:
    return _json_value(data, "") + "\n"


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else _escaped(char) for char in text)


def _escaped(char: str) -> str:
    return f"\\u{ord(char):04x}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08x}"


def _toml_key(key: str) -> str:
    return key if BARE_KEY.fullmatch(key) else toml_inline(key)


def toml_inline(value: object) -> str:
    if isinstance(value, str):
        text = value.replace("\\", "\\\\").replace('"', '\\"')
        return f'"{text if text.isprintable() else _printable(text)}"'
    if isinstance(value, list):
        return f"[{', '.join(map(toml_inline, value))}]"
    if isinstance(value, dict):
        pairs = (f"{_toml_key(key)} = {toml_inline(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    return json.dumps(value)


def toml_pair(key: str, value: object, parent: str = "") -> str:
    name = parent + _toml_key(key)
    if isinstance(value, list) and _has_rows(value):
        return f"{name} = [\n" + "".join(f"  {toml_inline(row)},\n" for row in value) + "]"
    line = f"{name} = {toml_inline(value)}"
    if isinstance(value, dict) and value and len(line) > _WIDTH:
        return "\n".join(toml_pair(inner, item, f"{name}.") for inner, item in value.items())
    return line


def _has_rows(value: list[object]) -> bool:
    return len(value) > 1 and isinstance(value[0], list | dict)


def _json_inline(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def _json_value(value: object, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, list) and _has_rows(value):
        return "[\n" + ",\n".join(inner + _json_inline(row) for row in value) + f"\n{indent}]"
    if isinstance(value, dict) and value:
        pairs = (f"{_json_inline(key)}: {_json_value(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(inner + pair for pair in pairs) + f"\n{indent}}}"
    return _json_inline(value)
