"""Everything that fixes one run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, get_args

from verified_dso.algorithms.scheme import Scheme, scheme_named
from verified_dso.model.adversary import Adversary
from verified_dso.model.consistency import require_consistent
from verified_dso.model.errors import InputError
from verified_dso.model.field import ActualPlant, Control, DrawnDelay
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Graph, Link, Network
from verified_dso.model.numbers import Rational
from verified_dso.model.seeded import draw
from verified_dso.model.signals import Signal, in_stream
from verified_dso.model.target import Target
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import listed

Algorithm = str
"""The name of a `Scheme`."""
Weights = Literal["uniform", "tree"]
Assumption = Literal[
    "observable",
    "detectable",
    "monotone-intervals",
    "slow-growth",
    "connected",
    "rooted",
    "robust",
    "total-faults",
    "no-disturbance",
]
ASSUMPTIONS: tuple[Assumption, ...] = get_args(Assumption)
Tacit = Literal["exact-model", "no-feedback", "every-measurement", "no-deaths"]
TACIT: tuple[Tacit, ...] = get_args(Tacit)
"""What the paper assumes without saying so."""
Assumable = Assumption | Tacit | Literal["stable-gains"]
ASSUMABLE: tuple[Assumable, ...] = (*ASSUMPTIONS, *TACIT, "stable-gains")
Feature = Literal["delay", "drawn-delay", "reboots", "deaths", "measures", "actual", "control"]


@dataclass(frozen=True)
class Continuous:
    """The plant x' = Ax that a scenario's own A was sampled from."""

    A: Matrix
    period: Rational
    digits: int
    sampled: Matrix


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A plant, its sensors, a network, an observer and an adversary.

    Get one from `load_scenario` or `make_scenario`. Only `algorithm`, `steps` and `nodes` are
    public; in the other fields a node is its position in `nodes`.
    """

    algorithm: Algorithm
    steps: int
    nodes: tuple[str, ...]
    A: Matrix
    x0: Vector
    sensors: tuple[Matrix, ...]
    """One C for each node; it has no rows where the node measures nothing."""
    network: Network
    continuous: Continuous | None = None
    """It is dropped when A is replaced by another matrix."""
    rounded: bool = True
    """Whether long decimals in the plant and the sensors stand for numbers close to them."""
    window: int | None = None
    """The T to hold the network to. By default the least one that works is found."""
    gains: Gains = field(default_factory=Gains)
    T: Matrix | None = None
    """The user's own change of coordinates, x = T z."""
    faults: int = 0
    local_liars: bool = False
    """Whether f bounds the liars among each node's senders, rather than in the whole network."""
    refresh: bool = False
    split: bool | None = None
    """Whether Algorithm 2 splits modes that share an eigenvalue. None: where it must."""
    weights: Weights = "uniform"
    initial: Mapping[int, Vector] = field(default_factory=dict)
    """Initial estimates in plant coordinates; zero for the nodes left out."""
    ties: Mapping[tuple[int, int], tuple[int, ...]] = field(default_factory=dict)
    """For (k, node), the senders that win ties there, best first."""
    adversary: Adversary = field(default_factory=Adversary)
    disturbance: Signal | None = None
    noise: Mapping[int, Signal] = field(default_factory=dict)
    B: Matrix | None = None
    """How an input enters: x⁺ = Ax + Bu + w. A plant may have it and no `input`."""
    input: Signal | None = None
    """The u that every node knows."""
    actual: ActualPlant | None = None
    """It is dropped where it equals the model."""
    control: Control | None = None
    measures: Mapping[int, tuple[bool, ...]] = field(default_factory=dict)
    """Whether a sensor measures at each step, repeated. Those that always do are dropped."""
    delay: int = 0
    """A message sent at step k is heard at step k + delay, or sooner with `drawn_delay`."""
    drawn_delay: DrawnDelay | None = None
    delays: Mapping[Link, int] = field(default_factory=dict)
    """The links whose delay is not `delay`."""
    reboots: frozenset[tuple[int, int]] = frozenset()
    """(k, node): that node's state at k is replaced by its state at 0."""
    deaths: Mapping[int, int] = field(default_factory=dict)
    """By node: the step from which it neither hears nor sends. What it has sent still arrives."""
    target: Target | None = None
    assume: frozenset[Assumable] = frozenset()
    """Assumptions taken on trust: claims are held to their conclusions even where these fail."""
    title: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the readers have to say about the input, such as a rounding."""
    files: tuple[Path, ...] = field(default=(), compare=False)
    """Every file that it was read from, so that no output overwrites one."""

    def __post_init__(self) -> None:
        require_consistent(self)
        self._separate_streams()
        self._drop_what_changes_nothing()

    def _drop_what_changes_nothing(self) -> None:
        if self.actual == ActualPlant(self.A, self.B):
            object.__setattr__(self, "actual", None)
        if self.drawn_delay is not None and self.drawn_delay.least >= self.delay:
            object.__setattr__(self, "drawn_delay", None)
        measures = {node: pattern for node, pattern in self.measures.items() if not all(pattern)}
        object.__setattr__(self, "measures", measures)
        if self.continuous is not None and self.continuous.sampled != self.A:
            object.__setattr__(self, "continuous", None)

    @property
    def scheme(self) -> Scheme:
        return scheme_named(self.algorithm)

    @property
    def n(self) -> int:
        return self.A.nrows()

    @property
    def regular(self) -> list[int]:
        return [node for node in range(len(self.nodes)) if node not in self.adversary.nodes]

    @property
    def survivors(self) -> list[int]:
        """The regular nodes that never die."""
        return [node for node in self.regular if node not in self.deaths]

    def input_at(self, k: int) -> Vector | None:
        return None if self.input is None else self.input.at(k)

    def is_alive(self, k: int, node: int) -> bool:
        return node not in self.deaths or k < self.deaths[node]

    def measures_at(self, k: int, node: int) -> bool:
        pattern = self.measures.get(node)
        return pattern is None or pattern[k % len(pattern)]

    def delay_of(self, link: Link) -> int:
        """The longest that a message on this link can take."""
        return self.delays.get(link, self.delay)

    def delay_range(self, link: Link) -> range:
        most = self.delay_of(link)
        is_fixed = self.drawn_delay is None or link in self.delays
        return range(
            self.drawn_delay.least if self.drawn_delay and not is_fixed else most, most + 1
        )

    def delay_at(self, k: int, link: Link) -> int:
        """That of the message which is sent at step k."""
        possible = self.delay_range(link)
        if self.drawn_delay is None:
            return possible[0]
        return possible[draw(len(possible), "delay", self.drawn_delay.seed, k, *link)]

    @cached_property
    def longest_delay(self) -> int:
        """Over the links that are ever up."""
        if not self.delay and not self.delays:
            return 0
        links = self.network.possible_links()
        return max((self.delay_of(link) for link in links if link[0] != link[1]), default=0)

    def sent(self, k: int) -> Graph:
        """The links that are up at step k, from senders that are alive."""
        links = self.network.links(k)
        return frozenset(i for i in links if self.is_alive(k, i[0])) if self.deaths else links

    def arrivals(self, k: int) -> list[tuple[Link, int]]:
        """The messages that are heard at step k, in order, each with the step of its sending."""
        delays = {self.delay, *self.delays.values()}
        if self.drawn_delay is not None:
            delays.update(range(self.drawn_delay.least, self.delay))
        return sorted(
            (link, k - delay)
            for delay in delays
            if delay <= k
            for link in self.sent(k - delay)
            if self.delay_at(k - delay, link) == delay and self.is_alive(k, link[1])
        )

    def heard(self, k: int) -> Graph:
        """The links whose messages arrive at step k."""
        if not self.longest_delay and not self.deaths:
            return self.network.links(k)
        return frozenset(link for link, _ in self.arrivals(k))

    @cached_property
    def reboot_steps(self) -> tuple[int, ...]:
        return tuple(sorted({k for k, _ in self.reboots}))

    def refuse(self, *features: Feature, by: str) -> None:
        """Raise if the scenario has one of these features, which `by` cannot honour."""
        has: dict[Feature, tuple[str, object]] = {
            "delay": ("network.delay" if self.delay else "network.delays", self.longest_delay),
            "drawn-delay": ("network.delay", self.drawn_delay),
            "reboots": ("network.reboots", self.reboots),
            "deaths": ("network.deaths", self.deaths),
            "measures": ("measures", self.measures),
            "actual": ("plant.actual", self.actual),
            "control": ("control", self.control),
        }
        for feature in features:
            key, given = has[feature]
            if given:
                raise InputError(
                    f"{key}: {by} cannot take this into account; leave it out", key=key
                )

    def names(self, nodes: Iterable[int]) -> str:
        """Some nodes by name, for a message; a long list is cut short."""
        return listed([self.nodes[node] for node in sorted(nodes)])

    def _separate_streams(self) -> None:
        for key in ("input", "disturbance"):
            if (signal := getattr(self, key)) is not None:
                object.__setattr__(self, key, in_stream(signal, key))
        noise = {
            node: in_stream(signal, f"noise.{self.nodes[node]}")
            for node, signal in self.noise.items()
        }
        object.__setattr__(self, "noise", noise)


def measuring_nodes(scenario: Scenario) -> list[int]:
    return [node for node, C in enumerate(scenario.sensors) if C.nrows()]
