"""The scenarios that cases are drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from verified_dso.algorithms.scheme import Scheme, only_for, scheme_named
from verified_dso.cases import sizes
from verified_dso.cases.breaks import Break
from verified_dso.cases.harm import gatekeepers
from verified_dso.cases.own_code import UserAdversary
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import Design, design_for
from verified_dso.model.errors import InputError
from verified_dso.model.numbers import Rational, from_float, round_down
from verified_dso.model.scenario import Algorithm, Assumption, Scenario
from verified_dso.simulation.adversaries import STRATEGIES

_MOST_NODES = 200
_MOST_FAULTS = 8
_LONGEST_WINDOW = 100
_OF_THE_PLANT = ("observable", "detectable")
_OF_THE_NETWORK = ("robust", "rooted", "connected", "slow-growth", "monotone-intervals")
NAMED_ADVERSARIES = tuple(name for name in STRATEGIES if name != "script")


@dataclass(frozen=True, kw_only=True)
class Space:
    """With nothing dropped, it is everything that some claim of convergence covers.

    With an assumption dropped, all of the paper's other assumptions are kept.
    """

    algorithm: Algorithm
    dropped: Break | None = None
    nodes: int | None = None
    window: int | None = None
    faults: int | None = None
    held: Scenario | None = None
    """The user's plant, sensors and observer, and their network unless `any_network`."""
    any_network: bool = False
    adversaries: Mapping[str, UserAdversary | None] = field(
        default_factory=lambda: dict.fromkeys(NAMED_ADVERSARIES)
    )
    """By name; None stands for the named strategy."""
    refresh: bool | None = None
    """Whether Algorithm 2 is our refreshed variant. None draws both."""
    largest: float | None = None
    """The largest number that a float implementation holds. None for exact code."""
    limits: Mapping[str, int] = field(default_factory=dict)
    """The sizes that the implementation is built for, where the user states them."""
    extensions: frozenset[str] = frozenset({"vector", "open-loop"})
    """What the subject can take, beyond the plain node protocol."""
    dynamics: bool = False
    """Whether drawn designs may have a known input, delays and reboots."""

    def __post_init__(self) -> None:
        dropped = self.dropped
        # An algorithm that no case can be drawn for is refused before any work is done.
        self.scheme.plant_style()
        if dropped is not None and self.algorithm not in dropped.algorithms:
            fits = " or ".join(map(repr, dropped.algorithms))
            raise InputError(f"break: {dropped.name!r} is for algorithm {fits}")
        if self.held is not None:
            self._check_held()
        elif self.any_network:
            raise InputError("any_network: it needs a scenario whose plant is to be kept")
        if self.limits and not self.is_loose:
            raise InputError(
                "limits: they are for drawn cases of a float implementation, "
                "without a scenario, a window or a dropped assumption"
            )
        self._check_sizes()

    @property
    def scheme(self) -> Scheme:
        return scheme_named(self.algorithm)

    def breaks(self, *assumptions: Assumption) -> bool:
        return self.dropped is not None and self.dropped.assumption in assumptions

    @property
    def huge(self) -> Rational:
        """A round number near the largest one."""
        return round_down(from_float(self.largest or 0), 1)

    @property
    def is_loose(self) -> bool:
        """Whether nothing is asked of a case but that it tries a float implementation."""
        fixed = self.held, self.dropped, self.window
        return self.largest is not None and fixed == (None, None, None)

    def reach(self, size: str) -> int:
        return sizes.reach(self.limits, size)

    def draw_faults(self, drawn: int) -> int:
        """f: the one that was drawn, unless it is fixed or has to leave room for other things."""
        if not self.scheme.tolerates_liars or self.faults is not None:
            return self.faults or 0
        is_free = self.dropped is None and self.nodes is None
        return min(drawn if is_free else 1, self.reach("faults"))

    @property
    def fixed_faults(self) -> int | None:
        """f, unless it is drawn."""
        return self.faults if self.held is None else self.held.faults

    @property
    def holds_network(self) -> bool:
        return self.held is not None and not self.any_network

    @property
    def can_hide(self) -> bool:
        """Whether the subject takes a plant with a part that no sensor observes."""
        return "open-loop" in self.extensions and self.takes_vectors

    @property
    def takes_vectors(self) -> bool:
        """The paper gives Algorithm 2 for a scalar plant, so code has to ask for more."""
        return self.scheme.is_cascade or "vector" in self.extensions

    @property
    def goes_beyond_paper(self) -> bool:
        """Whether a case may go beyond the paper's own assumptions, as far as our claims do."""
        return self.dropped is None and self.scheme.keeps_ages

    @property
    def may_hide(self) -> bool:
        return self.goes_beyond_paper and self.can_hide

    @property
    def usual_faults(self) -> int:
        """f, or its usual value where it is drawn."""
        return int(self.scheme.tolerates_liars) if self.fixed_faults is None else self.fixed_faults

    @property
    def takes_turns(self) -> bool:
        return self.dropped is not None and self.dropped.takes_turns

    @cached_property
    def held_design(self) -> Design:
        assert self.held is not None
        return design_for(self.held)

    @cached_property
    def suspects(self) -> frozenset[int]:
        """Where the user's own network is too thin, the liars that can do the most with that."""
        if self.held is None or self.any_network:
            return frozenset()
        gap = Setting(self.held, self.held_design, self.held.steps).connectivity.gap
        links = self.held.network.possible_links()
        return frozenset() if gap is None else gatekeepers(links, gap, self.held.faults)

    def liars_for(self, faults: int) -> int:
        """A design that names more liars than it tolerates is not made safe by leaving them out."""
        named = 0 if self.held is None else len(self.held.adversary.nodes)
        return max(faults + self.breaks("total-faults"), named)

    def fewest_nodes(self, faults: int) -> int:
        """The sources, and a follower wherever something is dropped."""
        sources = 3 * faults + (not self.breaks("robust"))
        return sources + (self.dropped is not None)

    def _check_held(self) -> None:
        assert self.held is not None
        if self.held.algorithm != self.algorithm:
            raise InputError(f"algorithm: the scenario's is {self.held.algorithm!r}")
        for name, given in (
            ("nodes", self.nodes),
            ("faults", self.faults),
            ("refresh", self.refresh),
        ):
            if given is not None:
                raise InputError(f"{name}: the scenario settles this")
        if self.dropped is not None and self.dropped.assumption in _OF_THE_PLANT:
            raise InputError(f"break: {self.dropped.name!r} is about the plant, which is held")
        if self.holds_network and self.window is not None:
            raise InputError("window: the scenario's network is held; add --any-network")
        if self.holds_network and self.dropped and self.dropped.assumption in _OF_THE_NETWORK:
            raise InputError(
                f"break: {self.dropped.name!r} is about the network, which is held; "
                "add --any-network"
            )
        if self.breaks("total-faults") and len(self.held.nodes) < self.held.faults + 2:
            raise InputError("break: with f + 1 liars this scenario has no regular node")

    def _check_sizes(self) -> None:
        for key, given in (("faults", self.faults), ("refresh", self.refresh)):
            if given and key not in self.scheme.options:
                raise InputError(f"{key}: {only_for(key)}")
        if self.window is not None and self.breaks(
            "slow-growth", "monotone-intervals", "no-disturbance"
        ):
            raise InputError("window: this break needs intervals that change in length")
        needs_faults = self.breaks("robust") or self.takes_turns
        faults = self.usual_faults
        for name, size, least, most in (
            ("faults", faults, int(needs_faults), faults or 1 if self.held else _MOST_FAULTS),
            ("nodes", self.nodes, self.fewest_nodes(faults), _MOST_NODES),
            ("window", self.window, 1, _LONGEST_WINDOW),
        ):
            if size is not None and not least <= size <= most:
                raise InputError(f"{name}: this search takes {least} to {most}, not {size}")
