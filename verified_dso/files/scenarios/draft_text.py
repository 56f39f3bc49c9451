"""The text of a first scenario: its settings, with a comment on each that is open or assumed."""

from dataclasses import dataclass, field

from verified_dso.files.documents.layout import comment_lines, toml_inline, toml_pair
from verified_dso.model.remarks import Remark

_LEGEND = (
    "Written by `verified-dso init`. At each TODO, remove the # before the line that is right: "
    "nothing runs until then. A CHECK is an assumption that only you can confirm."
)


@dataclass
class DraftDecision:
    """A question with the lines that answer it, or an assumption with the lines that state it."""

    remark: Remark
    """Its kind is the key that it is about."""
    lines: list[str]
    is_open: bool

    def written(self) -> list[str]:
        if not self.is_open:
            return [*comment_lines(f"CHECK: {self.remark}."), *self.lines]
        return [*comment_lines(f"TODO: {self.remark}."), *(f"# {it}" for it in self.lines)]


@dataclass
class Section:
    """One table of the scenario. It has at most one decision for each key."""

    heading: list[str]
    decisions: dict[str, DraftDecision] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def ask(self, key: str, question: str, choices: list[object]) -> None:
        """The choices of a second question on a key hold the first answer to the earlier one."""
        lines = [setting(key, choice) for choice in choices] or [f'{key} = "..."']
        if earlier := self.decisions.get(key):
            question = f"{earlier.remark}. {question}"
            lines += earlier.lines[1:] if earlier.is_open else []
        self.decisions[key] = DraftDecision(Remark(question, key, choices), lines, is_open=True)

    def assume(self, key: str, assumption: str, *lines: str) -> None:
        earlier = self.decisions.get(key)
        others = earlier.lines[1:] if earlier and earlier.is_open else []
        remark = Remark(f"{earlier.remark}. {assumption}" if earlier else assumption, key)
        self.decisions[key] = DraftDecision(
            remark, [*lines, *others], bool(earlier and earlier.is_open)
        )

    @property
    def is_open(self) -> bool:
        return any(decision.is_open for decision in self.decisions.values())

    def written(self) -> list[str]:
        decided = [line for decision in self.decisions.values() for line in decision.written()]
        notes = [line for note in self.notes for line in comment_lines(note)]
        return [*self.heading, *decided, *notes]


@dataclass
class Draft:
    found: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)

    def section(self, *heading: str) -> Section:
        self.sections.append(Section(list(heading)))
        return self.sections[-1]

    def remarks(self, *, is_open: bool) -> tuple[str, ...]:
        decisions = (it for section in self.sections for it in section.decisions.values())
        return tuple(it.remark for it in decisions if it.is_open == is_open)

    def notes(self) -> tuple[str, ...]:
        return tuple(note for section in self.sections for note in section.notes)

    def text(self) -> str:
        parts = [comment_lines(_LEGEND), *(section.written() for section in self.sections)]
        return "\n\n".join("\n".join(lines) for lines in parts) + "\n"


def setting(key: str, value: object) -> str:
    """On one line, so that one # switches it off."""
    return f"{key} = {toml_inline(value)}" if isinstance(value, dict) else toml_pair(key, value)
