"""Who heard whom in a log, and how late. Where the log says so, it overrules the scenario."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from verified_dso.files.logs.records import Log, LogRecord
from verified_dso.model.network import Graph, Recorded
from verified_dso.model.scenario import Scenario

NO_NETWORK = Recorded(())
"""Of a scenario that leaves its links to the log."""

Step = tuple[int, int]
"""(k, node)"""
Sending = tuple[int, int]
"""A sender, and the step at which it sent."""


class LoggedLinks:
    """`heard` has what the nodes in `known` heard at each of the `steps` that the log has."""

    def __init__(
        self, scenario: Scenario, log: Log, held: Mapping[Step, LogRecord], steps: Sequence[Step]
    ) -> None:
        self._scenario, self._log = scenario, log
        self._stated: defaultdict[Step, set[Sending]] = defaultdict(set)
        for k, sender, node, delay in log.arrivals:
            self._stated[k, node].add((sender, k - delay))
        by_heard = {node for (_, node), record in log.states.items() if record.heard is not None}
        liars = scenario.adversary.nodes
        by_messages = {
            node
            for k, sender, node in log.messages
            if node is not None and (k, sender) not in held and sender not in liars
        }
        self.known = by_heard | by_messages
        if scenario.network == NO_NETWORK and (lacking := {node for _, node in steps} - self.known):
            raise log.error(
                f"neither it nor the scenario says whom node {scenario.nodes[min(lacking)]} heard; "
                "give the scenario `graphs`, or the log `heard` or links[k, sender, receiver]",
                kind="no-links",
            )
        told = self._messages(by_heard)
        self.heard: dict[Step, set[Sending]] = {}
        for at in steps:
            if at[1] in by_heard and held[at].heard is None:
                raise log.error(
                    "it does not say who was heard, as other records do", held[at].place
                )
            if at[1] in self.known:
                sendings = self._named(at, held[at]) or told[at]
                self.heard[at] = {sending for sending in sendings if sending[0] != at[1]}
        self._retime_the_rest(steps)

    def _timed(self) -> set[tuple[int, int, int]]:
        """The keys of the messages whose arrival is stated."""
        return {(k - delay, sender, node) for k, sender, node, delay in self._log.arrivals}

    def _messages(self, by_heard: set[int]) -> defaultdict[Step, set[Sending]]:
        """The messages on record, by their arrival."""
        told, timed = (
            defaultdict(set, {at: set(it) for at, it in self._stated.items()}),
            self._timed(),
        )
        for (k, sender, node), record in self._log.messages.items():
            if node is None or node not in self.known or (k, sender, node) in timed:
                continue
            # With `heard`, a message only says what was sent, and need not say when it came.
            if node not in by_heard or len(self._scenario.delay_range((sender, node))) == 1:
                told[k + self._log.fixed_delay(sender, node, record.place), node].add((sender, k))
        return told

    def _named(self, at: Step, record: LogRecord) -> set[Sending]:
        (k, node), log = at, self._log
        sendings = {sending for sending in self._stated[at] if sending[0] in (record.heard or ())}
        for sender in (record.heard or frozenset()) - {node} - {sender for sender, _ in sendings}:
            sendings.add((sender, log.hear(k, sender, node, None, record.place)))
        return sendings

    def _retime_the_rest(self, steps: Sequence[Step]) -> None:
        """A node whose links are the scenario's may still have messages with a stated delay."""
        timed = {key for key in self._timed() if key[2] not in self.known}
        nodes = {node for _, _, node in timed}
        for k, node in (step for step in steps if step[1] in nodes):
            planned = {it for it in self._planned(k)[node] if (it[1], it[0], node) not in timed}
            self.heard[k, node] = planned | self._stated[k, node]
        self.known |= nodes

    def _planned(self, k: int) -> defaultdict[int, set[Sending]]:
        planned: defaultdict[int, set[Sending]] = defaultdict(set)
        for (sender, node), sent in self._scenario.arrivals(k):
            if sender != node:
                planned[node].add((sender, sent))
        return planned

    def graphs(self) -> list[Graph] | None:
        """By the step of sending. None where they are all the scenario's."""
        if not self.known:
            return None
        scenario = self._scenario
        planned = map(scenario.network.links, range(scenario.steps))
        graphs = [{link for link in graph if link[1] not in self.known} for graph in planned]
        for (_, node), sendings in self.heard.items():
            for sender, sent in sendings:
                graphs[sent].add((sender, node))
        return list(map(frozenset, graphs))

    def first_difference(self) -> int | None:
        """The first step at which a regular node's message is not as the scenario plans it."""
        liars, planned = self._scenario.adversary.nodes, {}
        for (k, node), sendings in sorted(self.heard.items()):
            if k not in planned:
                planned = {k: self._planned(k)}
            if any(sender not in liars for sender, _ in sendings ^ planned[k][node]):
                return k
        return None

    def has_own_timing(self) -> bool:
        """Whether some message arrives when no run of the scenario with these links has it."""
        scenario = self._scenario
        return any(
            k - sent != scenario.delay_at(sent, (sender, node))
            or not scenario.is_alive(sent, sender)
            for (k, node), sendings in self.heard.items()
            for sender, sent in sendings
        )
