"""Changes that mend a failed audit, verified by auditing again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from verified_dso.auditing.accuracy.targets import Accuracy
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
    state_rows,
    undesigned,
    with_first,
    with_links,
    with_sensors,
)
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.connectivity import Coverage, Requirement
from verified_dso.designing.modes import find_modes, indexed_blocks, sources_needed
from verified_dso.designing.subsystems import Part
from verified_dso.files.plants.continuous import resampled
from verified_dso.model.errors import LimitError
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import identity
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.signals import RandomSignal, WhiteSignal
from verified_dso.model.subspaces import substate_sizes
from verified_dso.model.wording import listed

_MOST_CHANGES = 64
_REDESIGN_WORK = 3_000_000
_MOST_ROOTS_TRIED = 100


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
    after: Accuracy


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


def _split_modes(assessment: Assessment) -> Change | None:
    scenario = assessment.scenario
    if "robust" not in assessment.failures or scenario.split:
        return None
    modes = find_modes(scenario.A, scenario.sensors)
    blocks = indexed_blocks(modes, len(scenario.nodes), scenario.faults, split=True)
    if len(blocks) == len(assessment.design.coordinates.substates):
        return None
    changed = replace(undesigned(scenario), split=True)
    return Change("split the modes that share an eigenvalue", {"split": True}, changed)


def _more_sensors(assessment: Assessment) -> Change | None:
    scenario = assessment.scenario
    added = _states_for_a_starved_mode(assessment) if assessment.setting.resilient else {}
    if not assessment.setting.resilient and "detectable" in assessment.failures:
        node = min(assessment.design.gains, default=0)
        added = {node: states_to_detect(scenario, node)}
    if not (added := added or _states_against_rounding(assessment)):
        return None
    pairs = [(scenario.nodes[node], state + 1) for node in sorted(added) for state in added[node]]
    text = f"measure {listed([f'x{state} at node {name}' for name, state in pairs])}"
    if scenario.target and not all(
        isinstance(scenario.noise.get(node), RandomSignal | WhiteSignal) for node in added
    ):
        text += ", taken to be free of noise"
    data = {"sensors": [{"node": name, "state": state} for name, state in pairs]}
    return Change(text, data, with_sensors(scenario, added))


def _states_for_a_starved_mode(assessment: Assessment) -> dict[int, list[int]]:
    scenario, nodes = assessment.scenario, len(assessment.scenario.nodes)
    wanted = sources_needed(nodes, scenario.faults)
    substates = assessment.design.coordinates.substates
    short = [each.mode for each in substates if len(each.sources) < wanted]
    if not short:
        return {}
    mode = next(m for m in find_modes(scenario.A, scenario.sensors) if m.factor == short[0])
    worst = min(mode.subsystems.parts, key=lambda part: len(part.sources))
    if scenario.split is False:
        worst = Part(identity(mode.A.nrows()), mode.sources)
    return states_for_sources(mode, worst, nodes, wanted)


def _states_against_rounding(assessment: Assessment) -> dict[int, list[int]]:
    """A state that shows the mode in doubt, measured first by the nodes that already measure."""
    scenario, need = assessment.scenario, assessment.doubt.need if assessment.doubt else None
    if need is None:
        return {}
    nodes = range(len(scenario.nodes))
    others = sorted(set(nodes) - need.sources, key=lambda n: (n not in assessment.design.gains, n))
    missing = max(sources_needed(len(nodes), scenario.faults) - len(need.sources), 0)
    row = state_rows([need.state], scenario.n).entries()
    return {n: [need.state] for n in others[:missing] if row not in scenario.sensors[n].tolist()}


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
    measuring = measuring_nodes(scenario)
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
    text = f"list {'node' if len(names) == 1 else 'the nodes'} {listed(names)} first"
    return Change(text, {"first": names}, with_first(scenario, first))


def _more_links(assessment: Assessment) -> Change | None:
    scenario, names = assessment.scenario, assessment.scenario.nodes
    requirements = []
    if assessment.spreading in assessment.failures:
        requirements = assessment.requirements_of(assessment.spreading)
    elif assessment.doubt and (need := assessment.doubt.need):
        r = 3 * scenario.faults + 1
        requirements = [Requirement(need.sources, r)] if len(need.sources) >= r else []
    links = missing_links(lasting_links(scenario.network), len(names), requirements)
    if not links:
        return None
    network, when = with_links(scenario.network, links)
    named = [[names[sender], names[receiver]] for sender, receiver in sorted(links)]
    arrows = listed([" → ".join(link) for link in named])
    text = f"add the {'link' if len(links) == 1 else 'links'} {arrows}, {when}"
    return Change(text, {"links": named, "when": when}, replace(scenario, network=network), True)


def _deadbeat_gains(assessment: Assessment) -> Change | None:
    scenario = assessment.scenario
    if scenario.gains == Gains():
        return None
    bounded = assessment.setting.pacing.intervals.longest is not None
    is_stable = assessment.premises["stable-gains"].holds
    if bounded and is_stable and "stable-gains" not in assessment.doubted:
        return None
    if not bounded and assessment.setting.disturbed:
        return None
    return Change("use deadbeat gains", {"gains": "deadbeat"}, replace(scenario, gains=Gains()))


_MENDS: tuple[Callable[[Assessment], Change | None], ...] = (
    _other_algorithm,
    _split_modes,
    _more_sensors,
    _longer_window,
    _roots_first,
    _more_links,
    _deadbeat_gains,
)


def _is_mended(assessment: Assessment) -> bool:
    """No change to the observer removes a disturbance; a bounded error is the most to be had."""
    if assessment.doubt is not None:
        return False
    if assessment.setting.disturbed and assessment.baseline is None:
        # Signals with a `std` have no bound, but the same premises bound their RMS error.
        needed = (name for name in CLAIMS["bounded-error"].premises if name != "bounded-signals")
        return all(assessment.premises[name].holds for name in needed)
    return assessment.claim is not None


def applied(assessment: Assessment, change: Change) -> Assessment:
    changed = replace(change.scenario, assume=frozenset())
    if change.keeps_design:
        return Assessment(changed, like=assessment)
    return Assessment(resampled(changed))


def mend(assessment: Assessment) -> tuple[list[Change], Assessment] | None:
    """The changes after which errors converge, or stay bounded. None if none were found."""
    changes: list[Change] = []
    work = 0
    while not _is_mended(assessment):
        change = next(filter(None, (find(assessment) for find in _MENDS)), None)
        if change is None or len(changes) == _MOST_CHANGES:
            return None
        work += 0 if change.keeps_design else design_work(assessment.scenario, assessment.design)
        if work > _REDESIGN_WORK:
            raise LimitError("designing the observer again costs too much")
        if has_own_design(assessment.scenario) and not has_own_design(change.scenario):
            change = replace(change, text=f"{change.text}, in place of your own T, gains or poles")
        changes.append(change)
        assessment = applied(assessment, change)
    return changes, assessment
