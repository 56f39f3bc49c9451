"""TOML and JSON text as entries, with every number kept as it is written."""

import json
import re
import tomllib

from verified_dso.files.documents.entries import Document, PlacedValue
from verified_dso.files.documents.positions import STRING_OR_COMMENT, line_at
from verified_dso.files.text.decoding import FilePath, read_text, shown_path, suffix_of
from verified_dso.files.text.limits import MAX_NESTING, MAX_PLANT_CELLS
from verified_dso.files.text.scalars import Numeral
from verified_dso.model.errors import InputError, file_error
from verified_dso.model.wording import quoted

# int() refuses some thousands of digits, and is slow before that.
_LONG = 600
_STRING_OR_COMMENT = re.compile(STRING_OR_COMMENT)
_BRACKET = re.compile(r"[\[\]{}]")
_DEEP_KEY = re.compile(rf"\.(?:[ \t]*+[\w-]*+[ \t]*+\.){{{MAX_NESTING}}}")
_LOOSE_WORD = re.compile(
    rf"{STRING_OR_COMMENT}"
    rf"|(?<![\w.+-])(?P<word>(?i:true|false|[+-]?(?:nan|inf))|[+-]?[0-9]{{{_LONG},}}+)"
    r"(?=[ \t]*+(?:[,\]}#\n]|\Z))"
)
_HINTS = (
    ("[“”„‘’]", 'curly quotes are not quotes; write " instead'),
    ("\xa0", "the line holds a no-break space"),
    (r"=\s*[+-]?[0-9]+,[0-9]+\s*$", "write a decimal point, not a comma"),
    (r"[=:\[,]\s*[+-]?[0-9.]+/[0-9]", 'put a fraction in quotes, as in "1/3"'),
    (r"[=:\[,]\s*[+-]?\.[0-9]", "write a digit before the decimal point"),
    (r"\[[^\"#]*;", "write a matrix as a list of rows, as in [[1, 2], [3, 4]]"),
    (r'"[^"]*\\[^"]*"', "in a path, write / for each backslash"),
)


def read_document(path: FilePath) -> PlacedValue:
    return parse_document(read_text(path), shown_path(path), suffix_of(path))


def parse_document(text: str, name: str, suffix: str) -> PlacedValue:
    """JSON if the name or the first character says so, and TOML otherwise."""
    if not text.strip():
        raise file_error(name, "the file is empty", "empty")
    is_json = suffix == ".json" or text.lstrip().startswith("{")
    try:
        _check_limits(text)
        data = _parse_json(text) if is_json else _parse_toml(text)
    except InputError as error:
        raise error.in_file(name) from None
    return PlacedValue(data, Document(name, text))


def _check_limits(text: str) -> None:
    bare = _STRING_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    too_deep = _DEEP_KEY.search(bare)
    depth = position = 0
    for bracket in _BRACKET.finditer(bare):
        start, position = position, bracket.start()
        if (
            position - start > MAX_PLANT_CELLS
            and bare.count(",", start, position) > MAX_PLANT_CELLS
        ):
            line = line_at(bare, start)
            raise InputError(
                f"line {line}: a list is longer than the limit of {MAX_PLANT_CELLS:,}",
                kind="limit",
                line=line,
            )
        depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
        if depth > MAX_NESTING:
            too_deep = bracket
            break
    if too_deep:
        line = line_at(bare, too_deep.start())
        raise InputError(
            f"line {line}: nested deeper than the limit of {MAX_NESTING} levels",
            kind="limit",
            line=line,
        )


def _parse_json(text: str) -> object:
    try:
        return json.loads(
            text,
            parse_float=Numeral,
            parse_constant=Numeral,
            parse_int=lambda digits: int(digits) if len(digits) < _LONG else Numeral(digits),
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        rest = text[error.pos :].strip()
        cut = not rest or error.msg.startswith("Unterminated") or text.rstrip()[-1] not in "}]"
        cut = cut and error.msg != "Extra data" and "\n" not in rest
        raise _syntax_error("JSON", text, error.msg, error.lineno, cut) from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(
                f"the key {quoted(key)} is given twice in one object", kind="given-twice"
            )
        table[key] = value
    return table


def _parse_toml(text: str) -> object:
    try:
        return tomllib.loads(
            _LOOSE_WORD.sub(_tightened, text),
            parse_float=lambda written: Numeral(written.replace("_", "")),
        )
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line ([0-9]+)", place)
        number = int(line[1]) if line else line_at(text, len(text.rstrip()))
        cause = re.sub("Cannot overwrite a value", "a key is given twice", cause)
        raise _syntax_error("TOML", text, cause, number, place.startswith("end")) from None


def _tightened(match: re.Match[str]) -> str:
    """`True` in the case that TOML wants, and a long integer as a decimal, which stays text."""
    word = match["word"]
    if word is None:
        return match[0]
    return f"{word}.0" if len(word) >= _LONG else word.lower()


def _syntax_error(language: str, text: str, cause: str, line: int, cut: bool) -> InputError:
    written = text.split("\n", line)[line - 1].strip()
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, written[:500]))
    hint = "the file is cut short, or a bracket or quote is left open" if cut else next(hints, "")
    cause = cause[:1].lower() + cause[1:200].removesuffix(" at").removesuffix(" starting")
    return InputError(
        f"line {line}: not valid {language}: {cause}, in {quoted(written)}"
        + (f"; {hint}" if hint else ""),
        kind="damaged" if cut else "syntax",
        line=line,
    )
