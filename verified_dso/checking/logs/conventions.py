"""A log's own habits, which the scenario settles: how it counts steps, ages and gains."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import cast

from verified_dso.checking.logs.block_forms import form_of, sources_shown
from verified_dso.checking.logs.own_design import exact_matrix
from verified_dso.designing.coordinates import Coordinates
from verified_dso.files.logs.records import Log, LogRecord
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import and_list, counted


def settle(scenario: Scenario, log: Log) -> tuple[Scenario, Coordinates]:
    """Bring the log into the usual form. Gives the scenario to go with it, and its exact blocks."""
    scenario.refuse("control", by="a check of a log, in which all nodes share one `u`,")
    _drop_liars(scenario, log)
    _check_stamps(log)
    _check_lengths(log)
    scenario = _with_input(scenario, log)
    form = form_of(scenario)
    scenario, ours = form.settled(scenario, log)
    _name_gains(scenario, log, ours)
    form.drop_spare_ages(log, ours, len(sources_shown(scenario, log)))
    return scenario, ours


def _drop_liars(scenario: Scenario, log: Log) -> None:
    liars = scenario.adversary.nodes
    if logged := {*log.L, *(node for _, node in log.states)} & liars:
        log.L = {node: gain for node, gain in log.L.items() if node not in liars}
        log.states = {at: record for at, record in log.states.items() if at[1] not in liars}
        said = f"The states and gains of the liars, {scenario.names(logged)}, are not used."
        log.note(Remark(said, "liars-logged"))
    if not any(record.estimate for record in log.states.values()):
        raise log.error("it records no state of a regular node")
    if scenario.scheme.tolerates_liars and not liars:
        for (k, sender, _), message in log.messages.items():
            state = log.states.get((k, sender), message)
            if state.estimate and (state.ages, state.estimate) != (message.ages, message.estimate):
                cause = f"node {scenario.nodes[sender]} lies, but is not in adversary.nodes"
                raise log.error(cause, message.place)


def _check_stamps(log: Log) -> None:
    """Stamps that are not steps of this log, such as seconds, would give ages that are no fault."""
    for (k, _), record in log.states.items() if log.has_stamps else ():
        if any(age is not None and (age < 0 or age % 1) for age in record.ages):
            cause = (
                f"a stamp is the step at which the estimate left its source, so at k = {k} it is "
                f"a whole number up to {k}; if steps count from 1, put `k` in the log"
            )
            raise log.error(cause, record.place, "bad-stamp")


def without_the_dead(scenario: Scenario, log: Log) -> Log:
    """Nothing is promised of a node from its death on, so those records are not used."""
    late = {at for at in log.states if not scenario.is_alive(at[0] - 1, at[1])}
    if not late:
        return log
    dead = {node for _, node in late}
    log.note(Remark(f"The records of {scenario.names(dead)} after death are not used.", "dead"))
    states = {at: record for at, record in log.states.items() if at not in late}
    if not any(record.estimate for record in states.values()):
        raise log.error("it records no state of a living node")
    return replace(log, states=states)


def _check_lengths(log: Log) -> None:
    records = [record for record in log.states.values() if record.estimate or record.ages]
    records += log.messages.values()
    usual = Counter(len(record.ages) for record in records).most_common(1)[0][0]
    for record in records:
        if len(record.estimate) != log.n:
            has = counted(len(record.estimate), "entry", "entries")
            cause = f"its estimate has {has}, but the plant has {counted(log.n, 'state')}"
            raise log.error(cause, record.place)
        if len(record.ages) != usual:
            cause = f"it has {counted(len(record.ages), 'age')}, but other records have {usual}"
            raise log.error(cause, record.place)


def _with_input(scenario: Scenario, log: Log) -> Scenario:
    """The log's B counts only where the scenario has none."""
    B, width = log.matrices.get("B"), max(map(len, log.u.values()), default=0)
    if B is not None and width and scenario.B is None:
        scenario = replace(scenario, B=exact_matrix(B, (log.n, width), "B", log))
    elif B is not None:
        why = "the scenario has its own" if width else "there is no u"
        log.note(Remark(f"{log.name}: B is not used: {why}.", "unused", ["B"]))
        log.unread["B"] = B
    if log.u and scenario.B is None:
        log.note(
            Remark(f"{log.name}: u is not used: the scenario has no plant.B.", "unused", ["u"])
        )
        log.u, log.unread["u"] = {}, list(log.u.values())
    for k, u in log.u.items():
        if scenario.B is not None and len(u) != scenario.B.ncols():
            has = counted(len(u), "entry", "entries")
            raise log.error(
                f"u at k = {k} has {has}, but B has {counted(scenario.B.ncols(), 'column')}"
            )
    return scenario


def _name_gains(scenario: Scenario, log: Log, ours: Coordinates) -> None:
    """`L2` is the gain of the node called 2, or of the second source, or of the second node."""
    numbers = sorted(log.numbered_gains)
    shown = sorted({node for nodes in sources_shown(scenario, log) for node in nodes})
    exact = sorted({node for substate in ours.substates for node in substate.sources})
    by_name = [log.find_node(str(number)) for number in numbers]
    by_place = [number - min(*numbers, 1) for number in numbers]
    options = [nodes for nodes in (by_name, shown, exact) if set(nodes) in (set(shown), set(exact))]
    options += [nodes for nodes in (by_name, by_place) if set(nodes) <= {*shown, *exact}]
    nodes = next((nodes for nodes in options if len(nodes) == len(numbers)), None)
    if nodes is None or log.L.keys() & set(nodes):
        log.unread |= {f"L{number}": gain for number, gain in log.numbered_gains.items()}
        names = [f"L{number}" for number in numbers]
        said = f"{log.name}: {and_list(names)}: not used, since the numbers fit no sources."
        log.note(Remark(said, "unused", names))
        return
    for number, node in zip(numbers, nodes, strict=True):
        log.L[cast("int", node)] = log.numbered_gains[number]
    if nodes != by_name:
        pairs = zip(numbers, cast("list[int]", nodes), strict=True)
        owners = and_list(
            [f"L{number} as that of node {log.nodes[node]}" for number, node in pairs]
        )
        log.note(Remark(f"The gains are read in order: {owners}.", "gains-in-order"))


def seems_to_count_from_one(log: Log) -> bool:
    """Its first states are at k = 1, and they are initial ones."""
    first = min(k for (k, _), record in log.states.items() if record.estimate)
    ages = (age for (k, _), record in log.states.items() if k == 1 for age in record.ages)
    return first == 1 and all(age in (0, None) for age in ages)


def renumbered(log: Log, step: Callable[[int], int]) -> Log:
    return replace(
        log,
        states={
            (step(k), node): record for (k, node), record in log.states.items() if step(k) >= 0
        },
        messages={(step(k), a, b): m for (k, a, b), m in log.messages.items() if step(k) >= 0},
        arrivals={it._replace(k=step(it.k)) for it in log.arrivals if step(it.k) >= it.delay},
        xhat={(step(k), node): xhat for (k, node), xhat in log.xhat.items()},
        u={step(k): u for k, u in log.u.items() if step(k) >= 0},
    )


def with_states_after_the_step(log: Log) -> Log:
    """As if record k held what the node took in at step k, and the state that came of it."""
    states = {at: LogRecord(old.place, y=old.y, heard=old.heard) for at, old in log.states.items()}
    for (k, node), old in log.states.items():
        taken_in = states.get((k + 1, node), LogRecord(old.place))
        states[k + 1, node] = replace(old, y=taken_in.y, heard=taken_in.heard)
    return replace(log, states=states)
