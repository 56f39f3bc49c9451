"""The nodes and links that the others cannot do without."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from verified_dso.auditing.accuracy.targets import Accuracy
from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.costs import assessment_work
from verified_dso.claims.connectivity import Requirement
from verified_dso.designing.last_digits.doubts import Rounding
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import LimitError
from verified_dso.model.network import Graph, Link, senders_by_receiver
from verified_dso.model.scenario import Scenario
from verified_dso.model.work import FOR_A_REMARK, FOR_AN_EXTRA, Meter, Work

Element = int | Link
"""A node or a link."""


@dataclass(frozen=True)
class Indispensable:
    elements: frozenset[Element]
    undecided: frozenset[Element]
    """Those that there was no work left to try."""


def single_failures(accuracy: Accuracy, meter: Meter, verdict_work: Work) -> Indispensable:
    """Those whose loss, for good and from the start, costs the other nodes a `holds`.

    Where there is no `holds` to lose, those whose loss cuts off a node that is informed now.
    `meter` pays for auditing again, which is taken to cost `verdict_work`, as this audit did.
    """
    assessment, scenario = accuracy.assessment, accuracy.assessment.scenario
    cutting = _cutting(assessment)
    if accuracy.verdict != "holds" or _is_decided_by_reach(accuracy):
        return cutting
    # A target may be met at a node that is cut off, or leave that node out.
    found = set() if accuracy.limits or assessment.tacit else set(cutting.elements)
    left = [each for each in _elements(scenario) if each not in found]
    left.sort(key=lambda each: each not in cutting.elements)
    on_links = assessment_work(assessment.links, assessment.setting)
    # Trying a few of many would take the whole allowance and say little.
    tries_all = 3 * meter.rounds(on_links + verdict_work) >= len(left)
    while left and (tries_all or left[0] in cutting.elements):
        if not meter.affords(on_links + verdict_work):
            break
        meter.spend(on_links)
        with meter.covering():
            if not _holds_without(assessment, element := left.pop(0)):
                found.add(element)
    return Indispensable(frozenset(found), frozenset(left))


def _is_decided_by_reach(accuracy: Accuracy) -> bool:
    """Whether the verdict asks nothing of the network but that information keeps spreading."""
    assessment = accuracy.assessment
    return (
        assessment.claim is not None
        and assessment.baseline is None
        and assessment.links.is_known_for_ever
        and assessment.scenario.window is None
        and not accuracy.limits
    )


def _elements(scenario: Scenario) -> Iterator[Element]:
    yield from (node for node in range(len(scenario.nodes)) if node not in scenario.deaths)
    for link in sorted(scenario.network.possible_links()):
        if link[0] != link[1] and all(scenario.is_alive(0, end) for end in link):
            yield link


def _holds_without(assessment: Assessment, element: Element) -> bool:
    scenario = replace(assessment.scenario, adversary=Adversary())
    if isinstance(element, int):
        target, others = scenario.target, set(scenario.survivors) - {element}
        if target is not None and target.nodes is not None:
            others &= target.nodes
            target = replace(target, nodes=frozenset(others))
        if not others:
            return True
        reboots = frozenset((k, node) for k, node in scenario.reboots if node != element)
        deaths = {**scenario.deaths, element: 0}
        scenario = replace(scenario, deaths=deaths, reboots=reboots, target=target)
    else:
        network = scenario.network.with_each_graph(lambda graph: graph - {element})
        scenario = replace(scenario, network=network)
    try:
        return Accuracy(Assessment(scenario, like=assessment)).verdict == "holds"
    except LimitError:
        return False


def _cutting(assessment: Assessment) -> Indispensable:
    scenario = assessment.scenario
    r, dead = 3 * scenario.faults + 1, scenario.deaths.keys()
    requirements = assessment.requirements_of(assessment.spreading)
    requirements += [Requirement(need.sources, r) for need in Rounding(scenario).needs()]
    links = scenario.network.lasting_links()
    living = frozenset(link for link in links if dead.isdisjoint(link))
    meter = Meter("trying the loss of each node and link", FOR_A_REMARK)
    found: set[Element] = set()
    untried: set[Element] = set()
    distinct = dict.fromkeys(requirements)
    Meter("following every link", FOR_AN_EXTRA).spend(3 * len(living) * len(distinct))
    for requirement in distinct:
        reach = _Reach(living, requirement)
        for element, is_sure in reach.suspects().items():
            if is_sure or element in found:
                found.add(element)
            elif not meter.affords(work := len(living) / 4):
                untried.add(element)
            else:
                meter.spend(work)
                found.update([element] * reach.shrinks_without(element))
    return Indispensable(frozenset(found), frozenset(untried - found))


class _Reach:
    """The nodes that information reaches: the sources, and any node that hears r of those."""

    def __init__(self, links: Graph, requirement: Requirement) -> None:
        self._requirement = requirement
        self._senders = senders_by_receiver(links)
        self._receivers = senders_by_receiver(frozenset((b, a) for a, b in links))
        self._places = self._in_order(None)

    def _in_order(self, lost: Element | None) -> Mapping[int, int]:
        """Each node that is reached, with its place in the order of reaching."""
        order = sorted(self._requirement.sources - {lost})
        missing = dict.fromkeys(order, 0)
        for sender in order:
            for receiver in self._receivers.get(sender, ()):
                if lost not in (receiver, (sender, receiver)):
                    missing[receiver] = missing.get(receiver, self._requirement.r) - 1
                    if missing[receiver] == 0:
                        order.append(receiver)
        return {node: place for place, node in enumerate(order)}

    def suspects(self) -> dict[Element, bool]:
        """Without any other element the same order still works. True: sure to be needed."""
        places, r = self._places, self._requirement.r
        found: dict[Element, bool] = {}
        for node in places.keys() - self._requirement.sources:
            reached = [sender for sender in self._senders[node] if sender in places]
            earlier = [sender for sender in reached if places[sender] < places[node]]
            for sender in earlier if len(earlier) == r else ():
                found[sender, node] = len(reached) == r
                found[sender] = found.get(sender, False) or len(reached) == r
        return found

    def shrinks_without(self, element: Element) -> bool:
        return len(self._in_order(element)) < len(self._places) - (element in self._places)
