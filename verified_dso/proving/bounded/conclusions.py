"""What each claim says of a history. With `stronger`, a variant that says too much."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from verified_dso.claims.age_law import AgeLaw
from verified_dso.claims.finding import Witness
from verified_dso.model.errors import LimitError
from verified_dso.proving.bounded.history import HeldTerms, History, real
from verified_dso.proving.kernel.terms import FALSE, TRUE, Term, all_of, any_of, how_many


class Conclusion(NamedTuple):
    applies: Term
    holds: Term
    failure: Witness


Cases = Iterator[Conclusion]


def _beliefs(h: History, first: int = 0) -> Iterator[tuple[int, int, int, HeldTerms]]:
    """(k, node, sub-state, belief)."""
    for k in range(first, h.size.steps + 1):
        for node, j in product(range(h.size.nodes), range(h.size.blocks)):
            yield k, node, j, h.beliefs[k][node][j]


def _followers(h: History, first: int = 0) -> Iterator[tuple[int, int, int, HeldTerms]]:
    return (row for row in _beliefs(h, first) if row[1] not in h.size.sources_of(row[2]))


def spreads(h: History, sources: range, r: int) -> Term:
    """Strong r-robustness in every window, straight from its definition. With r = 1: rooted."""
    nodes = range(h.size.nodes)
    followers = [node for node in nodes if node not in sources]

    def hears_enough(steps: range, node: int, inside: tuple[int, ...]) -> Term:
        heard = [h.heard(steps, u, node) for u in nodes if u not in inside]
        return any_of(heard) if r == 1 else how_many(heard) >= r

    return all_of(
        any_of(hears_enough(steps, node, inside) for node in inside)
        for steps in h.windows()
        for count in range(1, len(followers) + 1)
        for inside in combinations(followers, count)
    )


def source_preferred(h: History, stronger: bool) -> Cases:
    for k, node, j, held in _followers(h, 1):
        before = h.beliefs[k - 1]
        senders = h.others(node) if stronger else h.size.sources_of(j)
        heard = any_of(h.links[k - 1, u, node] & ~before[u][j].omega for u in senders)
        yield Conclusion(
            heard, ~held.omega & (held.age == 1), Witness("its age is not 1", k, node, j)
        )


def _within_when_sorted(ages: Sequence[Term], limits: Sequence[Term]) -> Term:
    """A rule may keep its list in any order."""
    return all_of(
        how_many(age <= limit for age in ages) >= how_many(other <= limit for other in limits)
        for limit in limits
    )


def age_growth(h: History, stronger: bool) -> Cases:
    growth = 0 if stronger else 1
    for k, node, j, held in _beliefs(h, 1):
        regular, old = ~h.liars[node], h.beliefs[k - 1][node][j]
        zero = (~held.omega & (held.age == 0)) == (node in h.size.sources_of(j))
        slow = ~held.omega & (held.age <= old.age + growth)
        slow &= _within_when_sorted(held.listed, [age + growth for age in old.listed])
        failure = Witness(f"an age grew by more than {growth}, or is wrongly 0", k, node, j)
        yield Conclusion(regular, zero & (old.omega | slow), failure)


def _offer(h: History, k: int, u: int, node: int, j: int, carried: bool) -> tuple[Term, HeldTerms]:
    """Whether the node hears u at step k, and u's belief after the steps that it took."""
    sent = k if u == node else k - h.size.delay
    beliefs = h.beliefs[max(sent, 0)][u]
    z = [belief.estimate for belief in beliefs]
    for _ in range(k - sent if carried else 0):
        z = [sum((h.A(p, q) * z[q] for q in range(p)), h.A(p, p) * z[p]) for p in range(len(z))]
    heard = TRUE if u == node else h.links.get((sent, u, node), FALSE)
    return heard, HeldTerms(beliefs[j].omega, beliefs[j].age + (k - sent), z[j])


def delayed_form(h: History, stronger: bool) -> Cases:
    """Each estimate is one link further along a path on which the ages count down to the source."""
    is_coupled, is_carried = h.size.delay or not stronger, not stronger
    for k, node, j, held in _followers(h):
        links = []
        for u in [node, *h.others(node)] if k else ():
            own, (heard, offer) = h.beliefs[k - 1][node], _offer(h, k - 1, u, node, j, is_carried)
            coupling = (h.A(j, q) * own[q].estimate for q in range(j if is_coupled else 0))
            carried = held.estimate == sum(coupling, h.A(j, j) * offer.estimate)
            links.append(heard & ~offer.omega & (held.age == offer.age + 1) & carried)
        failure = Witness("no adoption path explains its estimate", k, node, j)
        yield Conclusion(~held.omega, any_of(links), failure)


def _ages_within(h: History, bound_at: Callable[[AgeLaw, int], int | None]) -> Cases:
    law = h.setting.age_law()
    for k, node, j, held in _followers(h):
        if (bound := bound_at(law, k)) is not None:
            failure = Witness(f"its age is ω or above {bound}", k, node, j)
            yield Conclusion(~h.liars[node], ~held.omega & (held.age <= bound), failure)


def paper_age_bound(h: History, stronger: bool) -> Cases:
    def bound_at(law: AgeLaw, k: int) -> int | None:
        bound = law.paper_bound(k)
        return law.hops * h.size.window if stronger and bound is not None else bound

    return _ages_within(h, bound_at)


def tight_age_bound(h: History, stronger: bool) -> Cases:
    last = h.size.steps
    bounds = [h.setting.age_law().tight_bound(k) for k in range(last + 1)]
    worst = max((bound for bound in bounds if bound is not None), default=0)

    def bound_at(law: AgeLaw, k: int) -> int | None:
        bound = bounds[k]
        return bound if bound is None else min(bound, worst - stronger)

    return _ages_within(h, bound_at)


def ages_under_delay(h: History, stronger: bool) -> Cases:
    if not stronger:
        return tight_age_bound(h, stronger)
    undelayed = h.size.nodes * (h.size.window - h.size.delay) - 1
    return _ages_within(h, lambda law, k: None if law.tight_bound(k) is None else undelayed)


def known_input(h: History, stronger: bool) -> Cases:
    assert h.twin is not None
    for k, node, j, held in _beliefs(h, 1):
        plain = h.twin.beliefs[k][node][j]
        moved = plain.estimate if stronger else plain.estimate + h.plant[k][j] - h.twin.plant[k][j]
        same_age = (held.omega == plain.omega) & (held.omega | (held.age == plain.age))
        what = "estimate" if stronger else "error"
        failure = Witness(f"its age or {what} is not that of the run without the input", k, node, j)
        yield Conclusion(~h.liars[node], same_age & (held.estimate == moved), failure)


def rooted_suffices(h: History, stronger: bool) -> Cases:
    if not stronger:
        yield from tight_age_bound(h, stronger)
        return
    for node in range(h.size.nodes):
        failure = Witness("in some window it cannot reach every node, so (C3) fails", node=node)
        yield Conclusion(TRUE, spreads(h, range(node, node + 1), 1), failure)


def convex_hull(h: History, stronger: bool) -> Cases:
    for k, node, j, held in _followers(h):
        points = []
        for source, date in product(h.size.sources_of(j), range(k)):
            point = h.beliefs[date][source][j].estimate
            for _ in range(date, k):
                point = h.A(j, j) * point
            counts = held.age == k - date if stronger else held.age >= k - date
            points.append((counts & ~h.liars[source], point))
        low = any_of(counts & (point <= held.estimate) for counts, point in points)
        high = any_of(counts & (point >= held.estimate) for counts, point in points)
        failure = Witness("its estimate is outside the hull", k, node, j)
        yield Conclusion(~h.liars[node] & ~held.omega, low & high, failure)


def _exact_from(h: History, deadline: int | None) -> Cases:
    for k, node, j, held in _beliefs(h, deadline) if deadline is not None else ():
        failure = Witness(f"its error is not zero, past the deadline {deadline}", k, node, j)
        yield Conclusion(~h.liars[node], held.estimate == h.plant[k][j], failure)


def finite_time(h: History, stronger: bool) -> Cases:
    deadlines = [h.setting.paper_deadline, h.setting.corollary_deadline]
    deadline = min((k for k in deadlines if k is not None), default=None)
    return _exact_from(h, h.size.blocks if stronger else deadline)


def deadbeat_any_intervals(h: History, stronger: bool) -> Cases:
    deadline = h.setting.tight_deadline
    return _exact_from(h, deadline and deadline - stronger)


def exponential(h: History, stronger: bool) -> Cases:
    """The very envelope that `run` uses, for initial errors of at most 1."""
    envelope = h.setting.disturbed_envelope if h.setting.disturbed else h.setting.envelope
    if isinstance(envelope, str):
        raise LimitError(f"there is no envelope: {envelope}")

    def within(k: int, node: int, j: int, bound: Term) -> Term:
        error = h.beliefs[k][node][j].estimate - h.plant[k][j]
        return (-bound <= error) & (error <= bound)

    pairs = product(range(h.size.nodes), range(h.size.blocks))
    pole = h.setting.scenario.gains.pole
    starts_near = all_of(within(0, node, j, real(pole**0)) for node, j in pairs)
    for k, node, j, _ in _beliefs(h, 1):
        bound = real(pole**k if stronger else envelope.blocks[j].at(k))
        failure = Witness("its error is above the envelope", k, node, j)
        yield Conclusion(starts_near & ~h.liars[node], within(k, node, j, bound), failure)


def bounded_error(h: History, stronger: bool) -> Cases:
    return _exact_from(h, h.setting.tight_deadline) if stronger else exponential(h, stronger)


def resilient_convergence(h: History, stronger: bool) -> Cases:
    return (finite_time if h.setting.deadbeat else exponential)(h, stronger)
