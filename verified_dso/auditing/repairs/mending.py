"""Changes that mend a failed audit, verified by auditing again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.network import lasting_links
from verified_dso.auditing.costs import design_work
from verified_dso.auditing.repairs.additions import (
    missing_links,
    states_for_sources,
    states_to_detect,
)
from verified_dso.cases.edits import (
    has_own_design,
    undesigned,
    with_first,
    with_links,
    with_sensors,
)
from verified_dso.claims.connectivity import Coverage, Requirement
from verified_dso.model.errors import LimitError
from verified_dso.model.gains import Gains
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import substate_sizes

_MOST_CHANGES = 64
_REDESIGN_WORK = 3_000_000
_MOST_ROOTS_TRIED = 100
_MOST_NAMED = 12


@dataclass(frozen=True)
class Change:
    text: str
    data: Mapping[str, object]
    """The same as JSON data, in full."""
    scenario: Scenario
    keeps_design: bool = False


@dataclass(frozen=True)
class Repair:
    changes: list[Change]
    after: Assessment


def _listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(items[:_MOST_NAMED]) + more


def _other_algorithm(assessment: Assessment) -> Change | None:
    scenario = assessment.scenario
    if scenario.algorithm == "consensus":
        changed = replace(scenario, algorithm="freshness", weights="uniform")
        return Change("use Algorithm 1", {"algorithm": "freshness"}, changed, keeps_design=True)
    if "total-faults" not in assessment.failures:
        return None
    f = len(scenario.adversary.nodes)
    changed = replace(undesigned(scenario), algorithm="resilient", faults=f)
    return Change(f"use Algorithm 2 with f = {f}", {"algorithm": "resilient", "faults": f}, changed)


def _more_sensors(assessment: Assessment) -> Change | None:
    scenario, coordinates = assessment.scenario, assessment.design.coordinates
    added: dict[int, list[int]] = {}
    if assessment.setting.resilient:
        wanted = min(3 * scenario.faults + 1, len(scenario.nodes))
        starved = (j for j, each in enumerate(coordinates.substates) if len(each.sources) < wanted)
        if (j := next(starved, None)) is not None:
            added = states_for_sources(coordinates, j, wanted)
    elif "detectable" in assessment.failures:
        node = min(assessment.design.gains, default=0)
        added = {node: states_to_detect(scenario, node)}
    if not added:
        return None
    pairs = [(scenario.nodes[node], state + 1) for node in sorted(added) for state in added[node]]
    text = f"measure {_listed([f'x{state} at node {name}' for name, state in pairs])}"
    data = {"sensors": [{"node": name, "state": state} for name, state in pairs]}
    return Change(text, data, with_sensors(scenario, added))


def _longer_window(assessment: Assessment) -> Change | None:
    scenario = assessment.scenario
    if assessment.spreading not in assessment.failures or scenario.window is None:
        return None
    least = assessment.least_window(assessment.spreading)
    text = "state no window" if least is None else f"state the window T = {least}"
    return Change(text, {"window": least}, replace(scenario, window=least), keeps_design=True)


def _roots_first(assessment: Assessment) -> Change | None:
    """A sensor that reaches everyone may observe all that the present sources do."""
    scenario = assessment.scenario
    if "rooted" not in assessment.failures or has_own_design(scenario):
        return None
    nodes, links = len(scenario.nodes), lasting_links(scenario.network)
    measuring = [node for node, C in enumerate(scenario.sensors) if C.nrows()]
    roots = [
        node
        for node in measuring[:_MOST_ROOTS_TRIED]
        if not Coverage(scenario.network, nodes, [Requirement(frozenset({node}))]).gap_in(
            links, 0, None
        )
    ]
    sizes = substate_sizes(scenario.A, [scenario.sensors[node] for node in roots])
    if sum(sizes) < assessment.design.coordinates.open_loop.start:
        return None
    first = [node for node, size in zip(roots, sizes, strict=True) if size]
    names = [scenario.nodes[node] for node in first]
    return Change(
        f"list node(s) {_listed(names)} first", {"first": names}, with_first(scenario, first)
    )


def _more_links(assessment: Assessment) -> Change | None:
    scenario, names = assessment.scenario, assessment.scenario.nodes
    if assessment.spreading not in assessment.failures:
        return None
    requirements = assessment.requirements_of(assessment.spreading)
    links = missing_links(lasting_links(scenario.network), len(names), requirements)
    if not links:
        return None
    network, when = with_links(scenario.network, links)
    named = [[names[sender], names[receiver]] for sender, receiver in sorted(links)]
    text = f"add the link(s) {_listed([' → '.join(link) for link in named])}, {when}"
    return Change(text, {"links": named, "when": when}, replace(scenario, network=network), True)


def _deadbeat_gains(assessment: Assessment) -> Change | None:
    scenario = assessment.scenario
    if scenario.gains == Gains():
        return None
    bounded = assessment.setting.pacing.intervals.longest is not None
    if bounded and assessment.premises["stable-gains"].holds:
        return None
    if not bounded and assessment.setting.disturbed:
        return None
    return Change("use deadbeat gains", {"gains": "deadbeat"}, replace(scenario, gains=Gains()))


_MENDS: tuple[Callable[[Assessment], Change | None], ...] = (
    _other_algorithm,
    _more_sensors,
    _longer_window,
    _roots_first,
    _more_links,
    _deadbeat_gains,
)


def _is_mended(assessment: Assessment) -> bool:
    """No change to the observer removes a disturbance; a bounded error is the most to be had."""
    if assessment.setting.disturbed and assessment.baseline is None:
        return assessment.applies("bounded-error")
    return assessment.claim is not None


def find_repair(assessment: Assessment) -> Repair | None:
    changes: list[Change] = []
    work = 0
    while not _is_mended(assessment):
        change = next(filter(None, (mend(assessment) for mend in _MENDS)), None)
        if change is None or len(changes) == _MOST_CHANGES:
            return None
        work += 0 if change.keeps_design else design_work(assessment.scenario, assessment.design)
        if work > _REDESIGN_WORK:
            raise LimitError("designing the observer again costs too much")
        if has_own_design(assessment.scenario) and not has_own_design(change.scenario):
            change = replace(change, text=f"{change.text}, in place of your own T, gains or poles")
        changes.append(change)
        assessment = Assessment(
            replace(change.scenario, assume=frozenset()),
            like=assessment if change.keeps_design else None,
        )
    return Repair(changes, assessment) if changes else None
