"""XML as elements that know their line, parsed within the limits and without entities."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from verified_dso.files.text.limits import MAX_ELEMENTS, MAX_NESTING
from verified_dso.model.errors import file_error


@dataclass(slots=True)
class Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def below(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            yield from [child] * (child.tag == tag)
            yield from child.below(tag)

    def own(self, *path: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == path[0]:
                yield from child.own(*path[1:]) if path[1:] else [child]

    def required(self, key: str, name: str) -> str:
        if not self.attributes.get(key):
            raise file_error(name, f"this {self.tag} has no {key}", "syntax", self.line)
        return self.attributes[key]

    def ends(self, name: str) -> tuple[str, str]:
        return self.required("source", name), self.required("target", name)


def parse_xml(text: str, name: str) -> Element:
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise file_error(
            name, f"the file has more elements than the limit of {MAX_ELEMENTS:,}", "limit"
        )
    parser, path = expat.ParserCreate(), [Element("", 0, {})]

    def refuse(cause: str) -> None:
        raise file_error(name, cause, "other-format", parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(path) > MAX_NESTING:
            refuse(f"nested deeper than the limit of {MAX_NESTING} levels")
        path.append(Element(tag.rpartition(":")[2], parser.CurrentLineNumber, attributes))
        path[-2].children.append(path[-1])

    def characters(data: str) -> None:
        if not data.isspace():
            path[-1].text.append(data)

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda tag: path.pop()
    # An entity can expand without bound, or stand for another file. A default can be as costly.
    parser.EntityDeclHandler = lambda *_: refuse("XML entities are not read; write their text")
    parser.AttlistDeclHandler = lambda *_: refuse("XML defaults are not read; write their text")
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cut = "; the file may be cut short" if error.lineno >= text.strip().count("\n") else ""
        cause = f"not valid XML: {expat.ErrorString(error.code)}{cut}"
        raise file_error(name, cause, "damaged", error.lineno) from None
    return path[0].children[0]
