"""What the commands may ask of an algorithm. Each algorithm answers in a subclass of its own."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from verified_dso.model.errors import InputError, suggestion

if TYPE_CHECKING:
    from verified_dso.auditing.assumptions.auditors import Auditor
    from verified_dso.cases.drawing.styles import PlantStyle
    from verified_dso.checking.conformance.rulebook import Rulebook
    from verified_dso.claims.catalogue import Claim
    from verified_dso.claims.envelope import EnvelopeBuilder
    from verified_dso.designing.design import Design, Designer
    from verified_dso.model.scenario import Assumption, Scenario
    from verified_dso.observers.nodes import Observer
    from verified_dso.proving.provable import Provable
    from verified_dso.simulation.arithmetic.exact import Arithmetic

SHIPPED = ("freshness", "resilient", "consensus")
_DEFINED: dict[str, Scheme] = {}


class Scheme:
    """An estimation scheme. Defining a subclass registers it under its `name`.

    A part that a subclass does not supply is an error that names it, so a new algorithm is never
    taken for an old one. The parts are imported when asked for, to keep each command's start short.
    """

    name: ClassVar[str]
    """The value of `algorithm` in a scenario."""
    title: ClassVar[str]
    options: ClassVar[frozenset[str]] = frozenset()
    """The keys of `[observer]` that it takes, beyond `gains`, `T` and `initial`."""
    keeps_ages: ClassVar[bool]
    """Whether each estimate carries the age of its information."""
    tolerates_liars: ClassVar[bool]
    """Whether it takes an f, and keeps a list of 2f+1 reports."""
    is_cascade: ClassVar[bool]
    """Whether each sub-state has one source and drives the later ones, as in Lemma 1. Otherwise
    the sub-states are uncoupled modes, each with many sources."""

    spreading: ClassVar[Assumption] = "rooted"
    """What the network must be for information to reach every node."""
    paper_spreading: ClassVar[Assumption] = "connected"
    """What the paper asks in its place."""
    claim_names: ClassVar[dict[str, str]] = {}
    """By role: `paper-ages`, `tight-ages`, `envelope`, `paper-deadline` and `divergence`."""
    misled_claims: ClassVar[tuple[str, ...]] = ()
    """Those that fail when a lie has moved a regular node's estimate."""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            _DEFINED[cls.name] = cls()

    def lacks(self, part: str) -> InputError:
        return InputError(f"algorithm: {self.name!r} has no {part}")

    def claim_name(self, role: str) -> str:
        if role not in self.claim_names:
            raise self.lacks(f"{role} claim")
        return self.claim_names[role]

    def claims(self) -> list[Claim]:
        from verified_dso.claims.catalogue import CLAIMS

        return [claim for claim in CLAIMS.values() if self.name in claim.algorithms]

    def designer(self) -> Designer:
        raise self.lacks("way to find coordinates and gains")

    def observer(self, scenario: Scenario, design: Design) -> Observer:
        """The rule of every node, fitted with the design's exact matrices."""
        raise self.lacks("rule for a node")

    def observer_with(
        self, scenario: Scenario, design: Design, rule: Callable[..., Any]
    ) -> Observer:
        """The same, with `rule` in place of our `follower_step`."""
        raise self.lacks("follower's rule to replace")

    def observer_in(self, scenario: Scenario, design: Design, arithmetic: Arithmetic) -> Observer:
        """The same in any numbers, for a `Node`, which knows only what it hears."""
        raise self.lacks("Node")

    def envelope_builder(self) -> type[EnvelopeBuilder]:
        raise self.lacks("error envelope")

    def auditor(self) -> Auditor:
        raise self.lacks("guarantee to audit")

    def provable(self) -> Provable:
        """Its rule, theory, bounded checks and listing, for `prove`."""
        raise self.lacks("proofs")

    def plant_style(self) -> PlantStyle:
        """How to draw plants and sensors that meet its assumptions."""
        raise self.lacks("way to draw cases")

    def rulebook(self) -> Rulebook:
        """Its judge of float steps, the branches to reach, and its gallery of mistakes."""
        raise self.lacks("rule by which `check` judges an implementation")


def scheme_names() -> tuple[str, ...]:
    return tuple(dict.fromkeys([*SHIPPED, *_DEFINED]))


def scheme_named(name: str) -> Scheme:
    if name not in _DEFINED:
        if name not in SHIPPED:
            hint = suggestion(str(name), scheme_names())
            raise InputError(f"algorithm: unknown algorithm {name!r}; {hint}")
        import_module(f"verified_dso.algorithms.{name}")
    return _DEFINED[name]


def only_for(option: str) -> str:
    """Why another algorithm refuses this key of `[observer]`."""
    takers = [f'"{name}"' for name in scheme_names() if option in scheme_named(name).options]
    return f"only algorithm = {' or '.join(takers)} takes it"
