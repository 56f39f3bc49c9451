"""What `--break` can drop, and what it means to drop exactly that."""

from dataclasses import dataclass

from verified_dso.claims.premises import Premises
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.scenario import Algorithm, Assumption

_SHARED: tuple[Assumption, ...] = (
    "observable",
    "detectable",
    "monotone-intervals",
    "slow-growth",
    "rooted",
    "total-faults",
    "no-disturbance",
)
_FIRST: tuple[Algorithm, ...] = ("freshness", "resilient")
_SECOND: tuple[Algorithm, ...] = ("resilient", "freshness")


@dataclass(frozen=True)
class Break:
    name: str
    assumption: Assumption
    algorithms: tuple[Algorithm, ...]
    """The first is the default."""
    implies: tuple[Assumption, ...] = ()
    """The stronger assumptions, which cannot hold without this one."""
    not_needed: str = ""
    """Why no harm is expected, if none is."""

    @property
    def takes_turns(self) -> bool:
        return self.name != self.assumption


BREAKS: dict[str, Break] = {
    dropped.name: dropped
    for dropped in (
        Break("robust", "robust", ("resilient",)),
        Break("total-faults", "total-faults", _SECOND),
        Break("liars-take-turns", "total-faults", ("resilient",)),
        Break("rooted", "rooted", _FIRST, ("connected", "robust")),
        Break("slow-growth", "slow-growth", _FIRST),
        Break("detectable", "detectable", _FIRST, ("observable",)),
        Break("no-disturbance", "no-disturbance", _FIRST),
        Break(
            "observable",
            "observable",
            _FIRST,
            not_needed="the plant is still detectable, and a stable hidden part dies out open loop",
        ),
        Break(
            "connected",
            "connected",
            _FIRST,
            not_needed="every node is still reached from the sources, and nothing has to come back",
        ),
        Break(
            "monotone-intervals",
            "monotone-intervals",
            _FIRST,
            not_needed="the tight age bounds, and the convergence that follows from them, "
            "hold for intervals of any lengths",
        ),
    )
}


def named_break(name: str) -> Break:
    if name not in BREAKS:
        raise InputError(f"break: unknown assumption {name!r}; {suggestion(name, BREAKS)}")
    return BREAKS[name]


def broken_assumptions(premises: Premises) -> frozenset[Assumption]:
    """Those that fail, of the ones made for the scenario's algorithm."""
    own = premises.setting.scheme.paper_spreading
    return frozenset(name for name in (*_SHARED, own) if not premises[name].holds)


def breaks_only(dropped: Break, premises: Premises) -> bool:
    """Whether that assumption fails, by as little as it can, and every other one holds."""
    setting, allowed = premises.setting, {dropped.assumption, *dropped.implies}
    if not setting.scheme.is_cascade and dropped.assumption == "detectable":
        # A mode that nobody observes has no source for the network to be rooted at.
        allowed |= {"rooted", "robust"}
    if premises[dropped.assumption].holds or not broken_assumptions(premises) <= allowed:
        return False
    if dropped.assumption != "robust":
        return True
    one_fewer = setting.requirements(3 * setting.scenario.faults)
    return setting.connectivity_for(one_fewer).gap is None
