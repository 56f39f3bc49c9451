"""Changes that mend a failed audit, verified by auditing again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.caveats import unused_sensors
from verified_dso.auditing.costs import design_work
from verified_dso.auditing.repairs.additions import (
    missing_links,
    states_for_sources,
    states_to_detect,
)
from verified_dso.auditing.repairs.changes import (
    AddedSensor,
    Change,
    Proposal,
    applied,
    as_reported,
    listed_first,
    more_links,
)
from verified_dso.cases.edits import (
    has_own_design,
    state_rows,
    undesigned,
    with_sensors,
)
from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.connectivity import Coverage, Requirement
from verified_dso.designing.modes import find_modes, indexed_blocks, sources_needed
from verified_dso.designing.subsystems import Part
from verified_dso.model.errors import InputError
from verified_dso.model.gains import Gains
from verified_dso.model.matrices import identity, stack
from verified_dso.model.network import senders_by_receiver
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.signals import RandomSignal, WhiteSignal
from verified_dso.model.subspaces import observable_rows, substate_sizes
from verified_dso.model.wording import listed
from verified_dso.model.work import FOR_AN_EXTRA, Meter

_MOST_CHANGES = 64
_MOST_ROOTS_TRIED = 100


@dataclass(frozen=True)
class Repair:
    changes: list[Change]
    after: Accuracy


def _other_algorithm(assessment: Assessment) -> Proposal | None:
    scenario = assessment.scenario
    if assessment.baseline is not None:
        changed = replace(scenario, algorithm="freshness", weights="uniform")
        change = Change("use Algorithm 1", "algorithm", algorithm="freshness")
        return Proposal(change, changed, keeps_design=True)
    if "total-faults" not in assessment.failures:
        return None
    liars, senders = (
        scenario.adversary.nodes,
        senders_by_receiver(scenario.network.possible_links()),
    )
    heard = max(len(liars.intersection(senders.get(node, ()))) for node in scenario.regular)
    if 0 < heard <= scenario.faults:
        text = f'state liars = "local", as no node hears more than f = {scenario.faults} of them'
        changed = replace(scenario, local_liars=True)
        return Proposal(Change(text, "liars", liars="local"), changed, keeps_design=True)
    return _algorithm_2(scenario, heard if scenario.local_liars else len(liars))


def _algorithm_2(scenario: Scenario, f: int, why: str = "") -> Proposal:
    text = f"use Algorithm 2 with f = {f}{why}"
    changed = replace(undesigned(scenario), algorithm="resilient", faults=f)
    return Proposal(Change(text, "algorithm", algorithm="resilient", faults=f), changed)


def _spare_sensors(assessment: Assessment) -> Proposal | None:
    """Algorithm 1 has one source for a sub-state. Algorithm 2 takes each node that observes it."""
    scenario = assessment.scenario
    if "rooted" not in assessment.failures or not unused_sensors(assessment):
        return None
    if assessment.tacit:
        # The audit has no bound for Algorithm 2 then.
        return None
    proposal = _algorithm_2(scenario, 0, ", under which the spare sensors serve too")
    try:
        after = applied(assessment, proposal)
    except InputError:
        # The gains that are asked for may be out of reach under it.
        return None
    serves = after.premises["robust"].holds and "detectable" not in after.failures
    return proposal if serves and set(after.design.gains) - set(assessment.design.gains) else None


def _survivors_first(assessment: Assessment) -> Proposal | None:
    """No link can come from a source that dies, so others take its place or its sensor."""
    scenario = assessment.scenario
    lost = scenario.deaths.keys() & assessment.design.gains.keys()
    if "rooted" not in assessment.failures or not lost or not scenario.survivors:
        return None
    living = [node for node in measuring_nodes(scenario) if node not in scenario.deaths]
    sizes = substate_sizes(scenario.A, [scenario.sensors[node] for node in living])
    if sum(sizes) < assessment.design.coordinates.open_loop.start:
        heir = (living or scenario.survivors)[0]
        return _inherited_sensor(scenario, min(lost), heir, [*living, heir])
    return listed_first(scenario, [node for node, size in zip(living, sizes, strict=True) if size])


def _inherited_sensor(scenario: Scenario, dead: int, heir: int, living: list[int]) -> Proposal:
    """The states that the dead node's sensor reads, as far as no living node observes them."""
    seen = observable_rows(scenario.A, stack([scenario.sensors[n] for n in living], scenario.n))
    states: list[int] = []
    for C in (scenario.sensors[node] for node in (dead, *scenario.deaths)):
        for state, column in enumerate(C.transpose().tolist()):
            more = stack([seen, state_rows([state], scenario.n)], scenario.n)
            if any(column) and more.rank() > seen.nrows():
                states.append(state)
                seen = observable_rows(scenario.A, more)
    return _measuring(scenario, {heir: states})


def _split_modes(assessment: Assessment) -> Proposal | None:
    scenario = assessment.scenario
    if "robust" not in assessment.failures or scenario.split:
        return None
    modes = find_modes(scenario.A, scenario.sensors)
    blocks = indexed_blocks(modes, len(scenario.nodes), scenario.faults, split=True)
    if len(blocks) == len(assessment.design.coordinates.substates):
        return None
    changed = replace(undesigned(scenario), split=True)
    change = Change("split the modes that share an eigenvalue", "split", split=True)
    return Proposal(change, changed)


def _more_sensors(assessment: Assessment) -> Proposal | None:
    scenario = assessment.scenario
    added = _states_for_a_starved_mode(assessment)
    if scenario.scheme.is_cascade and "detectable" in assessment.failures:
        living = [node for node in range(len(scenario.nodes)) if node not in scenario.deaths]
        node = min(living, key=lambda node: node not in assessment.design.gains, default=0)
        added = {node: states_to_detect(scenario, node)}
    added = added or _states_against_rounding(assessment)
    return _measuring(scenario, added) if added else None


def _measuring(scenario: Scenario, added: dict[int, list[int]]) -> Proposal:
    pairs = [(scenario.nodes[node], state + 1) for node in sorted(added) for state in added[node]]
    text = f"measure {listed([f'x{state} at node {name}' for name, state in pairs])}"
    if scenario.target and not all(
        isinstance(scenario.noise.get(node), RandomSignal | WhiteSignal) for node in added
    ):
        text += ", taken to be free of noise"
    change = Change(text, "sensors", sensors=[AddedSensor(*pair) for pair in pairs])
    return Proposal(change, with_sensors(scenario, added))


def _states_for_a_starved_mode(assessment: Assessment) -> dict[int, list[int]]:
    scenario, nodes = assessment.scenario, len(assessment.scenario.nodes)
    # With too few nodes left to make a list, every node must be a source, until it dies.
    can_spare = nodes - len(scenario.deaths) > 3 * scenario.faults
    dead = frozenset(scenario.deaths if can_spare else ())
    wanted = sources_needed(nodes - len(dead), scenario.faults)
    substates = assessment.design.coordinates.substates
    short = [each.mode for each in substates if each.mode and len({*each.sources} - dead) < wanted]
    if not short:
        return {}
    mode = next(m for m in find_modes(scenario.A, scenario.sensors) if m.factor == short[0])
    worst = min(mode.subsystems.parts, key=lambda part: len({*part.sources} - dead))
    if scenario.split is False:
        worst = Part(identity(mode.A.nrows()), mode.sources)
    return states_for_sources(mode, worst, sorted(set(range(nodes)) - dead), wanted)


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


def _longer_window(assessment: Assessment) -> Proposal | None:
    scenario = assessment.scenario
    if assessment.spreading not in assessment.failures or scenario.window is None:
        return None
    least = assessment.least_window(assessment.spreading)
    text = "state no window" if least is None else f"state the window T = {least}"
    change = Change(text, "window", window=least)
    return Proposal(change, replace(scenario, window=least), keeps_design=True)


def _roots_first(assessment: Assessment) -> Proposal | None:
    """A sensor that reaches everyone may observe all that the present sources do."""
    scenario = assessment.scenario
    if "rooted" not in assessment.failures or has_own_design(scenario):
        return None
    nodes, links = len(scenario.nodes), assessment.setting.scenario.network.lasting_links()
    measuring = [node for node in measuring_nodes(scenario) if node not in scenario.deaths]
    links |= {(node, dead) for node in measuring for dead in scenario.deaths}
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
    return listed_first(scenario, [node for node, size in zip(roots, sizes, strict=True) if size])


def _more_links(assessment: Assessment) -> Proposal | None:
    scenario, names = assessment.scenario, assessment.scenario.nodes
    requirements = []
    if assessment.spreading in assessment.failures:
        requirements = assessment.requirements_of(assessment.spreading)
    elif assessment.doubt and (need := assessment.doubt.need):
        r = 3 * scenario.faults + 1
        requirements = [Requirement(need.sources, r)] if len(need.sources) >= r else []
    living = [replace(need, sources=need.sources - scenario.deaths.keys()) for need in requirements]
    if any(len(need.sources) < need.r for need in living):
        return None
    present = assessment.setting.scenario.network.lasting_links()
    links = missing_links(present, len(names), living)
    if not links:
        return None
    return more_links(scenario, links, *scenario.network.with_links(links))


def _deadbeat_gains(assessment: Assessment) -> Proposal | None:
    scenario = assessment.scenario
    if scenario.gains == Gains():
        return None
    bounded = assessment.setting.connectivity.intervals.longest is not None
    is_stable = assessment.premises["stable-gains"].holds
    if bounded and is_stable and "stable-gains" not in assessment.doubted:
        return None
    if not bounded and assessment.setting.disturbed:
        return None
    change = Change("use deadbeat gains", "gains", gains="deadbeat")
    return Proposal(change, replace(scenario, gains=Gains()))


_MENDS: tuple[Callable[[Assessment], Proposal | None], ...] = (
    _other_algorithm,
    _split_modes,
    _more_sensors,
    _longer_window,
    _roots_first,
    _spare_sensors,
    _survivors_first,
    _more_links,
    _deadbeat_gains,
)


def stays_bounded(assessment: Assessment) -> bool:
    """Signals with a `std` have no bound, but the same premises bound their RMS error."""
    premises = CLAIMS["bounded-error"].premises_for(assessment.scenario.algorithm)
    needed = (name for name in premises if name != "bounded-signals")
    return assessment.baseline is None and all(assessment.premises[name].holds for name in needed)


def _is_mended(assessment: Assessment) -> bool:
    """No change to the observer removes a disturbance; a bounded error is the most to be had."""
    if assessment.doubt is not None:
        return False
    if assessment.tacit and assessment.baseline is None:
        # No claim applies, and what is left to decide is the growth of the errors.
        return not _has_failures(assessment)
    if assessment.setting.disturbed:
        return stays_bounded(assessment)
    return assessment.claim is not None


def _has_failures(assessment: Assessment) -> bool:
    return bool(set(assessment.failures) - {"no-disturbance"}) or assessment.doubt is not None


def mend(assessment: Assessment) -> tuple[list[Change], Assessment] | None:
    """Changes after which no assumption about the design fails. None if none were found."""
    changes: list[Change] = []
    meter = Meter("designing the observer again", FOR_AN_EXTRA)
    while not _is_mended(assessment) and len(changes) < _MOST_CHANGES:
        proposal = next(filter(None, (find(assessment) for find in _MENDS)), None)
        if proposal is None:
            break
        if not proposal.keeps_design:
            meter.spend(design_work(assessment.scenario, assessment.design))
        changes.append(as_reported(proposal, assessment.scenario))
        assessment = applied(assessment, proposal)
    return None if _has_failures(assessment) else (changes, assessment)
