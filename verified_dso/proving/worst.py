"""The exact worst age of an instance: the proved bound, and a schedule that reaches it."""

from dataclasses import replace
from typing import Any

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.finding import Witness
from verified_dso.claims.judging import unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import LimitError
from verified_dso.model.network import NO_LINKS, Cycle, Graph
from verified_dso.model.numbers import ZERO
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted
from verified_dso.model.work import FOR_A_VERDICT, Work
from verified_dso.proving.bounded.instance import Size, plant_for
from verified_dso.simulation.run import simulate

TIGHT_CLAIMS = {
    "age-bound": "tight-age-bound",
    "tight-age-bound": "tight-age-bound",
    "resilient-age-bound": "tight-resilient-age-bound",
    "tight-resilient-age-bound": "tight-resilient-age-bound",
}
_A_REPORT_AND_BLOCK: Work = 4


def oldest_age(hops: Any, window: Any, stale_start: Any) -> Any:
    """The bound under windows of one length. The proof runs this function on symbolic values."""
    if hops == 0:
        return 0
    return (2 * hops if stale_start else hops + 1) * window - 1


def starts_stale(size: Size) -> bool:
    """With f = 0 the first report fills the list, so nothing is ever frozen."""
    return not size.refresh and size.faults > 0


def _graph(size: Size, q: int) -> Graph:
    """Window q lets one more follower, the root, hear enough sources. Those after it hear it.

    The first f sources lie by silence, so a node that misses one more lacks one regular report.
    """
    enough = range(3 * size.faults + 1)
    followers = size.followers_of(0)
    first_round = starts_stale(size) and q < size.hops
    root = q if first_round else max(q - (size.hops if starts_stale(size) else 1), 0)
    links = set()
    for place, node in enumerate(followers):
        if place == root or (place < root and not first_round):
            senders = list(enough)
        elif place > root and first_round:
            # It waits with the last source's entry frozen, and is spared that source afterwards.
            senders = [*enough[:-2], enough[-1], followers[root]]
        else:
            senders = [*enough[:-1], followers[root]]
        links |= {(sender, node) for sender in senders}
    # Under Algorithm 1 the other sub-states must spread too. The first source takes nothing back.
    for source in range(1, size.blocks):
        links |= {(source, 0)}
    return frozenset(links)


def worst_case(size: Size) -> tuple[int, Scenario, Witness]:
    """The age, and a run that meets the premises and reaches it. That is checked here."""
    if size.hops and size.sources <= 3 * size.faults:
        raise LimitError(
            f"nothing was tested: no network with {counted(size.sources, 'source')} is strongly "
            f"{3 * size.faults + 1}-robust"
        )
    age: int = oldest_age(size.hops, size.window, starts_stale(size))
    reports = age * size.nodes * size.blocks * (3 * size.faults + 1)
    if reports * size.blocks * _A_REPORT_AND_BLOCK > FOR_A_VERDICT:
        raise LimitError(f"the age is at most {age:,}, but a run that long is past the limit")
    # The first window's links come at its start and all others at the end, to age the most.
    silence = [NO_LINKS] * (size.window - 1)
    prefix = [_graph(size, 0), *silence]
    for q in range(1, (age + 1) // size.window):
        prefix += [*silence, _graph(size, q)]
    star = {(u, i) for u in range(size.sources) for i in range(size.nodes) if u != i}
    network = Cycle((frozenset(star),), tuple(prefix))
    scenario = replace(
        plant_for(replace(size, steps=age + 1), 2, ZERO, network),
        adversary=Adversary(frozenset(range(size.faults if size.hops else 0))),
        title=f"The worst age for {size.describe()} is {age}",
    )
    trace = simulate(scenario)
    claim = CLAIMS[size.scheme.claim_name("tight-ages")]
    unmet = unmet_premise(claim, Premises(Setting(scenario, trace.design, trace.steps)))
    if unmet is not None or trace.max_age != age:
        found = f"breaks {unmet}" if unmet else f"reaches {trace.max_age}"
        raise LimitError(f"the bound is {age}, but the schedule meant to reach it {found}")
    k, node = next(
        (k, node) for k in range(age + 2) for node in trace.regular if age in trace.ages(k, node)
    )
    return age, scenario, Witness(f"its age is {age}", k, node, trace.ages(k, node).index(age))
