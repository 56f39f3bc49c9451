"""The claims about freshness indices, tested on a run."""

from collections.abc import Callable, Sequence

from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.finding import Finding, show_age
from verified_dso.claims.setting import Setting
from verified_dso.observers.resilient import Memory
from verified_dso.observers.values import Age
from verified_dso.simulation.trace import Trace


def source_preferred(setting: Setting, trace: Trace) -> Finding:
    """Only the source has age 0, so a node has adopted it exactly when its next age is 1.

    Over a link with delay d its next age is at most d + 1, as another path may be faster.
    """
    cases, scenario = 0, trace.scenario
    substates = trace.design.coordinates.substates
    own_substate = {substate.sources[0]: j for j, substate in enumerate(substates)}
    regular = set(trace.regular)
    for k in range(trace.steps):
        for sender, node in sorted(scenario.heard(k)):
            is_listening = node in regular and (k + 1, node) not in scenario.reboots
            if sender in own_substate and sender != node and is_listening:
                cases += 1
                j = own_substate[sender]
                age = trace.states[k + 1][node].beliefs[j].age
                most = scenario.delay_of((sender, node)) + 1
                if age is None or not 1 <= age <= most:
                    due = "1" if most == 1 else f"1 to {most}"
                    message = f"it heard the source, yet its age is {show_age(age)}, not {due}"
                    return Finding.failure(message, k + 1, node, j)
    return Finding(cases, "" if cases else "no node heard a source")


def _grew_too_fast(before: Age, after: Age) -> bool:
    return before is not None and (after is None or after > before + 1)


def age_growth(setting: Setting, trace: Trace) -> Finding:
    cases = 0
    sources = [set(substate.sources) for substate in trace.design.coordinates.substates]
    for k in range(1, trace.steps + 1):
        for node in trace.regular:
            before, after = trace.states[k - 1][node].beliefs, trace.states[k][node].beliefs
            for j, own in enumerate(sources):
                old, new = before[j].age, after[j].age
                if (new == 0) != (node in own):
                    message = f"its age is {show_age(new)}, but sources and only they have age 0"
                    return Finding.failure(message, k, node, j)
                if _grew_too_fast(old, new) and (k, node) not in trace.scenario.reboots:
                    return Finding.failure(
                        f"its age went from {old} to {show_age(new)}", k, node, j
                    )
                cases += old is not None
    return Finding(cases)


def list_ages(setting: Setting, trace: Trace) -> Finding:
    """The index, and the list's ages in sorted order, so that places in the list do not matter."""
    index = age_growth(setting, trace)
    if index.witness is not None:
        return index
    cases = 0
    for k in range(1, trace.steps + 1):
        for node in trace.regular:
            if (k, node) in trace.scenario.reboots:
                continue
            pairs = zip(
                trace.states[k - 1][node].beliefs, trace.states[k][node].beliefs, strict=True
            )
            for j, (before, after) in enumerate(pairs):
                if before.age and isinstance(before, Memory) and isinstance(after, Memory):
                    cases += 1
                    old, new = (sorted(entry.age for entry in m.entries) for m in (before, after))
                    if len(old) != len(new) or any(map(_grew_too_fast, old, new)):
                        return Finding.failure(
                            f"its list ages went from {old} to {new}", k, node, j
                        )
    return Finding(cases, "" if cases else "no list was ever full")


def paper_age_bound(setting: Setting, trace: Trace) -> Finding:
    laws = [setting.age_law(j) for j in range(len(trace.design.coordinates.substates))]
    return _ages_within(trace, laws, lambda law, k: law.paper_bound(k))


def tight_age_bound(setting: Setting, trace: Trace) -> Finding:
    count = len(trace.design.coordinates.substates)
    laws = [setting.age_law(j, finest=True) for j in range(count)]
    return _ages_within(trace, laws, lambda law, k: law.tight_bound(k))


def _ages_within(
    trace: Trace, laws: Sequence[AgeLaw], bound_at: Callable[[AgeLaw, int], int | None]
) -> Finding:
    cases = largest = 0
    for k, states in enumerate(trace.states):
        living = trace.living(k)
        for j, law in enumerate(laws):
            bound = bound_at(law, k)
            if bound is None:
                continue
            cases, largest = cases + len(living), max(largest, bound)
            for node in living:
                age = states[node].beliefs[j].age
                if age is None or age > bound:
                    message = f"its age is {show_age(age)}, above the bound of {bound}"
                    return Finding.failure(message, k, node, j)
    if not laws:
        return Finding(0, "there is no sub-state")
    triggered = max(law.triggered_by for law in laws)
    if not cases:
        return Finding(0, f"the run ends before the bound begins, at k = {triggered}")
    return Finding(cases, f"all informed by k = {triggered}, then ages of at most {largest}")
