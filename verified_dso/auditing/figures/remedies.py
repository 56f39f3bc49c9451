"""What helps to act on a verdict: a harmful run, a repair, a better order, the weak points."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from verified_dso.auditing.audit import Audit
from verified_dso.auditing.figures.rounding import rounded_up
from verified_dso.auditing.repairs.changes import Change
from verified_dso.auditing.repairs.mending import Repair, stays_bounded
from verified_dso.auditing.repairs.usable import settling_time
from verified_dso.auditing.single_failures import Element
from verified_dso.model.records import Figure, Record, as_json
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat, Verdict

Achievement = Literal["target", "nearer-target", "convergence", "bounded-error", "assumptions"]


@dataclass(frozen=True, kw_only=True, eq=False)
class HarmfulScenario(Scenario):
    """A scenario that `run` finds violated, with what its exact run shows."""

    scenario: str | None = field(compare=False)
    """The file that it was saved as."""
    node: str = field(compare=False)
    k: int = field(compare=False)
    error: Figure = field(compare=False)
    initial_error: Figure = field(compare=False)
    violates: str = field(compare=False)
    certified: str | None = field(compare=False)
    """Why the error never fades, where that is certain."""

    def __eq__(self, other: object) -> bool:
        # A dataclass equals only its own class, and this one must equal its saved copy.
        compared = [each.name for each in fields(Scenario) if each.compare]
        return isinstance(other, Scenario) and all(
            getattr(self, name) == getattr(other, name) for name in compared
        )

    def to_json(self) -> dict[str, Any]:
        own = fields(self)[len(fields(Scenario)) :]
        return {each.name: as_json(getattr(self, each.name)) for each in own}


def harmful_scenario(audit: Audit, path: str | None) -> HarmfulScenario | None:
    if (harm := audit.harm) is None:
        return None
    scenario = harm.trace.scenario
    return HarmfulScenario(
        **{each.name: getattr(scenario, each.name) for each in fields(Scenario)},
        scenario=path,
        node=scenario.nodes[harm.node],
        k=harm.k,
        error=rounded_up(harm.error),
        initial_error=rounded_up(harm.initial_error),
        violates=harm.violates,
        certified=None if harm.divergence is None else harm.divergence.witness.message,
    )


class RepairFigures(Record):
    """`verdict`, `reason` and `caveats` are those of auditing the repaired design."""

    scenario: str | None
    changes: list[Change]
    verdict: Verdict
    reason: str
    caveats: list[Caveat]
    achieves: Achievement
    settling: int | None
    """A step from which the scenario's own start keeps within the target. Without a target, one
    from which what is left of that start is below `floats.accuracy`. None: none is shown."""


def repair_figures(audit: Audit, path: str | None) -> RepairFigures | None:
    if (repair := audit.repair) is None:
        return None
    after = repair.after
    ruling = audit.again(after).ruling
    return RepairFigures(
        path,
        repair.changes,
        ruling.verdict,
        ruling.reason,
        ruling.caveats,
        _achievement(repair),
        audit.optional("repair's settling time", lambda: settling_time(after, audit.tolerance)),
    )


def _achievement(repair: Repair) -> Achievement:
    after = repair.after
    if after.verdict == "holds":
        return "target" if after.limits else "convergence"
    if after.limits:
        return "nearer-target"
    if after.assessment.tacit or after.assessment.links.is_random:
        fades = after.analysis.growth is not None and after.analysis.growth.fades
    else:
        fades = stays_bounded(after.assessment)
    is_bounded = fades and (
        after.assessment.setting.disturbed or after.convergence.basis == "input"
    )
    return "bounded-error" if is_bounded else "assumptions"


class SensorOrder(Record):
    scenario: str | None
    nodes: list[str]
    gain: Figure
    """The largest gain in that order."""
    sources: list[str]


def sensor_order(audit: Audit, path: str | None) -> SensorOrder | None:
    if (order := audit.order) is None:
        return None
    names = order.after.scenario.nodes
    sources = [names[node] for node in order.after.design.gains]
    return SensorOrder(path, list(names), rounded_up(order.gain), sources)


class NodesAndLinks(Record):
    nodes: list[str]
    links: list[list[str]]
    """Each as its sender and its receiver."""


class SingleFailures(NodesAndLinks):
    """Those whose loss alone, for good and from the start, costs the other nodes a `holds`.

    Where there is no `holds` to lose, those whose loss cuts off a node that is informed now.
    """

    undecided: NodesAndLinks | None
    """Those that were not tried. None where all were."""


def single_failure_figures(audit: Audit) -> SingleFailures | None:
    def named(elements: frozenset[Element]) -> NodesAndLinks:
        nodes = sorted(each for each in elements if isinstance(each, int))
        links = sorted(each for each in elements if not isinstance(each, int))
        names = audit.scenario.nodes
        return NodesAndLinks([names[n] for n in nodes], [[names[a], names[b]] for a, b in links])

    if (found := audit.single_failures) is None:
        return None
    sure = named(found.elements)
    undecided = named(found.undecided) if found.undecided else None
    return SingleFailures(sure.nodes, sure.links, undecided)
