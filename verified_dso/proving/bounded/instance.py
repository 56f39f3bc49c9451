"""The size of a bounded check, and the plant that it is made on."""

from dataclasses import dataclass, replace
from typing import Literal

from verified_dso.algorithms.scheme import Scheme, scheme_named
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Gains
from verified_dso.model.limits import MAX_NODES, MAX_STEPS
from verified_dso.model.matrices import from_rows, identity
from verified_dso.model.network import Cycle, Graph
from verified_dso.model.numbers import Rational
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.signals import CyclicSignal
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import counted

Extra = Literal["signals", "input", "delay"]
"""What a check has beyond the paper: disturbance and noise, a known input, or a delay of 1."""


@dataclass(frozen=True, kw_only=True)
class Instance:
    """N nodes, of which the first are the sources, and windows of T steps. None is the default.

    Under Algorithm 1 each source has a sub-state of its own; under Algorithm 2 they share one.
    """

    nodes: int
    window: int = 1
    sources: int | None = None
    faults: int | None = None
    steps: int | None = None
    refresh: bool = False

    def __post_init__(self) -> None:
        for name, least, most in (
            ("nodes", 1, MAX_NODES),
            ("window", 1, MAX_STEPS),
            ("sources", 1, self.nodes),
            ("faults", 0, MAX_NODES),
            ("steps", 1, MAX_STEPS),
        ):
            size = getattr(self, name)
            if size is None and name not in ("nodes", "window"):
                continue
            if type(size) is not int or not least <= size <= most:
                raise InputError(f"{name}: must be an integer from {least} to {most:,}, not {size}")


@dataclass(frozen=True, kw_only=True)
class Size:
    """An instance of one algorithm, with nothing left open."""

    algorithm: Algorithm
    nodes: int
    window: int
    sources: int
    faults: int
    refresh: bool
    steps: int = 0
    extra: Extra | None = None

    @property
    def delay(self) -> int:
        return int(self.extra == "delay")

    @property
    def scheme(self) -> Scheme:
        return scheme_named(self.algorithm)

    @property
    def blocks(self) -> int:
        return self.sources if self.scheme.is_cascade else 1

    @property
    def hops(self) -> int:
        return self.nodes - len(self.sources_of(0))

    def sources_of(self, j: int) -> range:
        return range(j, j + 1) if self.scheme.is_cascade else range(self.sources)

    def followers_of(self, j: int) -> list[int]:
        return [node for node in range(self.nodes) if node not in self.sources_of(j)]

    def all_links(self) -> Graph:
        return frozenset((u, i) for u in range(self.nodes) for i in range(self.nodes) if u != i)

    def describe(self, *, windows: bool = True) -> str:
        parts = [f"N = {self.nodes}", *([f"T = {self.window}"] if windows else [])]
        if self.scheme.tolerates_liars:
            parts += [counted(self.sources, "source"), f"f = {self.faults}"]
        elif self.sources > 1:
            parts.append(f"{self.sources} sub-states")
        return ", ".join(parts + ["refresh"] * self.refresh + ["delay 1"] * self.delay)


def size_of(instance: Instance, algorithm: Algorithm, substates: int = 1) -> Size:
    """By default Algorithm 2 has 3f + 1 sources, and f = 1 if there is room for that."""
    nodes, sources, faults = instance.nodes, instance.sources, instance.faults
    if scheme_named(algorithm).tolerates_liars:
        faults = int((sources or nodes - 1) >= 4) if faults is None else faults
        sources = sources or min(3 * faults + 1, nodes)
    elif faults or instance.refresh:
        raise InputError(f"{'faults' if faults else 'refresh'}: only Algorithm 2's claims take it")
    return Size(
        algorithm=algorithm,
        nodes=nodes,
        window=instance.window,
        sources=sources or min(substates, nodes),
        faults=faults or 0,
        refresh=instance.refresh,
        steps=instance.steps or 0,
    )


def plant_for(size: Size, a: int, pole: Rational, network: Cycle) -> Scenario:
    """Scalar sub-states with the eigenvalues a, a + 1, ..., each coupled to all before it."""
    n = size.blocks
    A = from_rows([[a + j if q == j else int(q < j) for q in range(n)] for j in range(n)], n)
    rows = [[[int(q <= node) for q in range(n)]] for node in range(size.sources)]
    scenario = Scenario(
        algorithm=size.algorithm,
        steps=size.steps,
        nodes=tuple(str(node + 1) for node in range(size.nodes)),
        A=A,
        x0=Vector.of([1] * n),
        sensors=tuple(from_rows(C, n) for C in rows + [[]] * (size.nodes - size.sources)),
        network=network,
        window=size.window,
        gains=Gains(pole=pole),
        faults=size.faults,
        refresh=size.refresh,
        delay=size.delay,
    )
    if size.extra == "signals":
        noise = dict.fromkeys(range(size.sources), CyclicSignal((Vector.of([1]),)))
        scenario = replace(scenario, disturbance=CyclicSignal((scenario.x0,)), noise=noise)
    # The decomposition is free to scale and mix blocks. This keeps it to the plant's coordinates.
    return replace(scenario, T=identity(n)) if n > 1 else scenario
