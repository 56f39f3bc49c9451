"""What `prove` needs of each algorithm. `Scheme.provable` hands these out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

from verified_dso.algorithms.scheme import scheme_named, scheme_names
from verified_dso.model.errors import InputError
from verified_dso.observers import freshness, resilient
from verified_dso.proving.bounded.unrolling import FreshnessUnrolling, ResilientUnrolling, Unrolling
from verified_dso.proving.witnesses.freshness import RealFreshnessNode
from verified_dso.proving.witnesses.resilient import RealResilientNode
from verified_dso.proving.witnesses.subject import RealNode

if TYPE_CHECKING:
    from verified_dso.proving.theory.code.contracts import Code


class Provable(ABC):
    our_rule: ClassVar[Callable[..., Any]]
    """The paper's `follower_step`. A user's rule takes the same parameters."""
    usual_checks: ClassVar[tuple[str, ...]]
    """The claims to check on an instance if none is named. The one about ages is first."""
    code_prefixes: ClassVar[tuple[str, ...]]
    """How the names begin of the executions that are about its node."""
    unrolling: ClassVar[type[Unrolling]]
    subject: ClassVar[type[RealNode]]

    @abstractmethod
    def step_code(self) -> "Code":
        """The node's step with its contracts. Loading it runs the rule on symbolic values."""

    def node_with(self, rule: Callable[..., Any] | None) -> RealNode:
        return self.subject(rule or self.our_rule)


class FreshnessProofs(Provable):
    our_rule = staticmethod(freshness.follower_step)
    usual_checks = ("age-bound", "delayed-form")
    code_prefixes = ("start", "step", "tie-")
    unrolling = FreshnessUnrolling
    subject = RealFreshnessNode

    def step_code(self) -> "Code":
        from verified_dso.proving.theory.freshness.code import stepped

        return stepped


class ResilientProofs(Provable):
    our_rule = staticmethod(resilient.follower_step)
    usual_checks = ("resilient-age-bound", "convex-hull")
    code_prefixes = ("resilient-", "tie-")
    unrolling = ResilientUnrolling
    subject = RealResilientNode

    def step_code(self) -> "Code":
        from verified_dso.proving.theory.resilient.code import stepped

        return stepped


def provable_algorithms() -> dict[str, Provable]:
    found = {}
    for name in scheme_names():
        with suppress(InputError):
            found[name] = scheme_named(name).provable()
    return found
