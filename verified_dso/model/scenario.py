"""Everything that fixes one run."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, get_args

from verified_dso.algorithms.scheme import Scheme, only_for, scheme_named
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import InputError
from verified_dso.model.field import ActualPlant, Control, DrawnDelay
from verified_dso.model.gains import Gains
from verified_dso.model.limits import MAX_NODES, MAX_STATES, MAX_STEPS
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import Graph, Link, Network
from verified_dso.model.numbers import Rational
from verified_dso.model.seeded import draw
from verified_dso.model.signals import Signal, in_stream
from verified_dso.model.target import Target
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted, listed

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
        self._check_sizes()
        self._check_shapes()
        self._check_observer()
        self._check_links()
        self._check_dynamics()
        self._check_field()
        self._check_target()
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
                raise InputError(f"{key}: {by} cannot take this into account; leave it out")

    def names(self, nodes: Iterable[int]) -> str:
        """Some nodes by name, for a message; a long list is cut short."""
        return listed([self.nodes[node] for node in sorted(nodes)])

    def _check_sizes(self) -> None:
        for place, size, least, limit in (
            ("steps", self.steps, 0, MAX_STEPS),
            ("network.nodes", len(self.nodes), 1, MAX_NODES),
            ("plant.A", self.n, 1, MAX_STATES),
            ("observer.faults", self.faults, 0, MAX_NODES),
            ("network.window", 1 if self.window is None else self.window, 1, MAX_STEPS),
        ):
            if not least <= size <= limit:
                raise InputError(f"{place}: {size:,} is outside the limits, {least} to {limit:,}")
        name, times = Counter(self.nodes).most_common(1)[0]
        if times > 1:
            raise InputError(f"network.nodes: {name!r} is listed {times} times")

    def _check_shapes(self) -> None:
        n = self.n
        if self.A.ncols() != n:
            raise InputError(f"plant.A: must be square, but is {n} by {self.A.ncols()}")
        lengths = [("plant.x0", len(self.x0))]
        for name, C in zip(self.nodes, self.sensors, strict=True):
            lengths.append((f"sensors.{name}: a row", C.ncols()))
        for node, estimate in self.initial.items():
            lengths.append((f"observer.initial.{self.nodes[node]}", len(estimate)))
        if self.disturbance is not None:
            lengths.append(("plant.disturbance", self.disturbance.size))
        if self.B is not None:
            lengths.append(("plant.B: a column", self.B.nrows()))
        if self.T is not None:
            lengths += [("observer.T: a row", self.T.ncols()), ("observer.T", self.T.nrows())]
        if self.actual is not None:
            A = self.actual.A
            lengths += [("plant.actual.A: a row", A.ncols()), ("plant.actual.A", A.nrows())]
        if self.control is not None:
            lengths.append(("control.K: a row", self.control.K.ncols()))
        if self.target is not None and self.target.of is not None:
            lengths.append(("target.of: a row", self.target.of.ncols()))
        for (k, _, _), message in self.adversary.messages.items():
            if message is not None:
                lengths.append(
                    (f"adversary.messages: an estimate at k = {k}", len(message.estimate))
                )
        for place, length in lengths:
            if length != n:
                raise InputError(f"{place} has length {length}, but A is {n} by {n}")
        for node, signal in self.noise.items():
            if signal.size != self.sensors[node].nrows():
                raise InputError(
                    f"noise.{self.nodes[node]} has length {signal.size}, but that node has "
                    f"{counted(self.sensors[node].nrows(), 'output')}"
                )

    def _check_observer(self) -> None:
        given = {
            "faults": self.faults,
            "refresh": self.refresh,
            "liars": self.local_liars,
            "weights": self.weights != "uniform",
        }
        for key, is_given in given.items():
            if is_given and key not in self.scheme.options:
                raise InputError(f"observer.{key}: {only_for(key)}")
        if self.adversary.nodes and not self.scheme.keeps_ages:
            raise InputError(f"adversary: {self.scheme.title} is run without liars")
        if not self.regular:
            raise InputError("adversary.nodes: every node lies, so there is nothing to observe")

    def _check_links(self) -> None:
        if self.window is not None and self.network.own_intervals is not None:
            raise InputError("network.window: a network with intervals of its own takes no window")
        for k, sender, receiver in self.adversary.messages:
            link = f"{self.nodes[sender]} → {self.nodes[receiver]}"
            if sender not in self.adversary.nodes:
                raise InputError(
                    f"adversary.messages: {link} at k = {k} is from a node not in adversary.nodes"
                )
            if not 0 <= k <= MAX_STEPS or (sender, receiver) not in self.network.links(k):
                raise InputError(f"adversary.messages: the link {link} is not up at k = {k}")

    def _check_dynamics(self) -> None:
        if self.input is not None:
            if self.B is None:
                raise InputError("plant.input: the plant needs a `B` for the input to act through")
            if self.input.size != self.B.ncols():
                raise InputError(
                    f"plant.input has length {self.input.size}, but B has "
                    f"{counted(self.B.ncols(), 'column')}"
                )
        if min([self.delay, *self.delays.values()]) < 0:
            raise InputError("network.delay: a delay is at least 0")
        if any(k < 1 or not 0 <= node < len(self.nodes) for k, node in self.reboots):
            raise InputError("network.reboots: each needs a node of the network, and k ≥ 1")
        if not self.scheme.keeps_ages:
            self.refuse("delay", by=f"{self.scheme.title}, whose messages have no ages,")

    def _check_field(self) -> None:
        if self.actual is not None and _shape(self.actual.B) != _shape(self.B):
            raise InputError("plant.actual.B: it needs the shape of the model's `B`")
        if (control := self.control) is not None:
            if self.B is None or not self.B.ncols() == control.K.nrows() == len(control.setters):
                raise InputError("control: each column of `B` needs a row of K, and a node")
            if liars := self.adversary.nodes.intersection(control.setters):
                raise InputError(
                    f"control.inputs: {self.names(liars)} may lie, and could then set any input"
                )
        if not self.survivors:
            raise InputError("network.deaths: every regular node dies, so none is left to observe")
        for k, node in sorted(self.reboots):
            if not self.is_alive(k, node):
                raise InputError(f"network.reboots: node {self.nodes[node]} is dead by k = {k}")
        for k, sender, _ in self.adversary.messages:
            if not self.is_alive(k, sender):
                raise InputError(
                    f"adversary.messages: node {self.nodes[sender]} is dead by k = {k}"
                )

    def _check_target(self) -> None:
        if (target := self.target) is None:
            return
        rows = self.n if target.of is None else target.of.nrows()
        for key, limit in (("error", target.error), ("rms", target.rms)):
            if isinstance(limit, tuple) and len(limit) != rows:
                raise InputError(f"target.{key} has length {len(limit)}, but needs {rows}")
        if target.nodes is not None and not target.nodes:
            raise InputError("target.nodes: lists no node")
        if lost := set(target.nodes or ()).difference(self.survivors):
            raise InputError(
                f"target.nodes: nothing is promised of {self.names(lost)}, which may lie or die"
            )

    def _separate_streams(self) -> None:
        for key in ("input", "disturbance"):
            if (signal := getattr(self, key)) is not None:
                object.__setattr__(self, key, in_stream(signal, key))
        noise = {
            node: in_stream(signal, f"noise.{self.nodes[node]}")
            for node, signal in self.noise.items()
        }
        object.__setattr__(self, "noise", noise)


def _shape(M: Matrix | None) -> tuple[int, int] | None:
    return None if M is None else (M.nrows(), M.ncols())


def measuring_nodes(scenario: Scenario) -> list[int]:
    return [node for node, C in enumerate(scenario.sensors) if C.nrows()]
