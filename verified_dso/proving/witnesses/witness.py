"""One step at which the code and the paper differ."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from verified_dso.model.exchange import exact_rows
from verified_dso.proving.witnesses.listing import Held, Numbers, State, Step


@dataclass(frozen=True)
class StepWitness:
    """One node's state and inbox, what the real code gave for them, and what the paper allows.

    `to_json()` has all of them. `only_ties` says that the paper allows the code's answer too, by
    another way to break a tie than the one that the proofs fix.
    """

    _step: Step = field(repr=False)
    _code: State | str = field(repr=False)
    _paper: State = field(repr=False)
    only_ties: bool = False

    @property
    def block(self) -> int:
        """The first block of the state that differs, counted from 0."""
        if isinstance(self._code, str):
            return len(self._paper.blocks) - 1
        pairs = enumerate(zip(self._code.blocks, self._paper.blocks, strict=False))
        shorter = min(len(self._code.blocks), len(self._paper.blocks) - 1)
        return next((j for j, (one, other) in pairs if one != other), shorter)

    def to_json(self) -> dict[str, Any]:
        step, code, sensing = self._step, self._code, self._step.sensing
        source = sensing and {
            "blocks": list(sensing.blocks),
            **{name: exact_rows(getattr(sensing, name)) for name in ("A", "C", "L")},
            "y": _numbers(step.y),
        }
        return {
            "algorithm": "resilient" if step.resilient else "freshness",
            "k": step.k,
            "block": self.block,
            "A": exact_rows(step.A),
            "sizes": [len(span) for span in step.spans],
            "faults": step.faults,
            "refresh": step.refresh,
            "preferred": list(step.preferred),
            "source": source,
            "state": _state(step.own),
            "inbox": [{"sender": sender, "says": _blocks(said)} for sender, said in step.inbox],
            "code": {"raises": code} if isinstance(code, str) else _state(code),
            "paper": _state(self._paper),
            "only_ties": self.only_ties,
        }


def _numbers(numbers: Numbers) -> list[str]:
    return [str(number) for number in numbers]


def _whole(value: object) -> object:
    """A wrong rule can put anything where an int belongs."""
    return value if value is None or type(value) is int else repr(value)


def _blocks(blocks: Sequence[Held]) -> list[dict[str, Any]]:
    return [
        {
            "age": _whole(age),
            "estimate": _numbers(estimate),
            "list": [
                {"sender": _whole(s), "age": _whole(old), "estimate": _numbers(value)}
                for s, old, value in entries
            ],
        }
        for age, estimate, entries in blocks
    ]


def _state(state: State) -> dict[str, Any]:
    return {"blocks": _blocks(state.blocks), "local": state.local and _numbers(state.local)}
