"""The side of a run that a live implementation plays."""

from collections.abc import Sequence

from verified_dso.checking.conformance.comparison import BoxedState
from verified_dso.checking.conformance.inboxes import Arrivals
from verified_dso.checking.subjects.messages import Floats, FloatState, Request, on_the_wire
from verified_dso.checking.subjects.rounded_design import REPEATS
from verified_dso.checking.subjects.session import Session
from verified_dso.checking.subjects.subject import SubjectError
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.nodes import tie_rank
from verified_dso.simulation.run import Simulation


class LivePlayer:
    is_partial = False

    def __init__(self, session: Session, simulation: Simulation, most_reports: int | None) -> None:
        """`most_reports` is the size of inbox that the implementation is built for."""
        self._session, self.simulation, self._most_reports = session, simulation, most_reports
        self._rounded = rounded = session.rounded
        self._C = {n: LinearMap(C) for n, C in enumerate(rounded.coordinates.C) if C.nrows()}
        self._early: dict[int, FloatState | SubjectError] = {}
        self._estimates: dict[int, Floats] = {}
        self._inputs: dict[tuple[int, int | None], Floats] = {}

    def state(self, k: int, node: int) -> FloatState | None:
        return None if k else self._rounded.first_state(node)

    def measurement(self, k: int, node: int) -> Floats:
        if node not in self._C:
            return ()
        y = self._C[node] @ Vector.join(self.simulation.trace.plant[k])
        if (noise := self._rounded.scenario.noise.get(node)) is not None:
            y += noise.at(k)
        return tuple(map(self._rounded.allowance.precision.nearest, y.entries()))

    def known_input(self, k: int, node: int) -> Floats:
        """Under feedback it comes from the node's last reply, so ask first at step k."""
        rounded = self._rounded
        if not rounded.B:
            return ()
        if (key := (k, node if rounded.scenario.control else None)) not in self._inputs:
            estimate = self._estimates.get(node) or rounded.first_state(node).estimate
            self._inputs[key] = rounded.known_input(k, estimate)
        return self._inputs[key]

    def arrivals(self, k: int) -> Arrivals:
        heard = self.simulation.trace.sendings(k).items()
        return {node: self._as_delivered(k, node, sendings) for node, sendings in heard}

    def _as_delivered(
        self, k: int, node: int, sendings: Sequence[tuple[int, int]]
    ) -> list[tuple[int, int]]:
        """In the scenario's order of ties. A liar speaks twice, to code that allows for it.

        Other code gets only the last message of a sender whose messages overtake each other.
        """
        scenario, inbox = self._rounded.scenario, list(sendings)
        if REPEATS in self._session.supports:
            inbox += [sending for sending in sendings if sending[0] in scenario.adversary.nodes]
            del inbox[max(len(sendings), self._most_reports or len(inbox)) :]
        elif scenario.drawn_delay is not None:
            inbox = list(dict(sendings).items())
        if (k, node) in scenario.ties:
            rank = tie_rank(scenario, k, node)
            inbox.sort(key=lambda sending: rank(sending[0]))
        return inbox

    def received(self, k: int, sender: int, node: int) -> FloatState | None:
        return None

    def carried(self, said: BoxedState, *, is_lie: bool) -> FloatState | None:
        return on_the_wire(said.state, self._rounded.allowance)

    def sit_through(self, idle: int, states: dict[int, FloatState]) -> int:
        """Send the idle steps for as long as each reply repeats that to step 0, which was judged.

        The replies to the step at which one differs are kept, to be judged in their turn.
        """
        if any(state != self.state(0, node) for node, state in states.items()):
            return 1
        measured = {node: self.measurement(0, node) for node in states}
        for k in range(1, idle):
            for node, state in states.items():
                try:
                    self._early[node] = self._session.step(Request(k, node, measured[node], []))
                except SubjectError as error:
                    self._early[node] = error
                if self._early[node] != state:
                    return k
            self._early.clear()
        return idle

    def reply(self, request: Request) -> FloatState:
        early = self._early.pop(request.node, None)
        if isinstance(early, SubjectError):
            raise early
        state = early or self._session.step(request)
        self._estimates[request.node] = state.estimate
        return state

    def rebooted(self, k: int, node: int) -> FloatState:
        since = max(k - self._rounded.scenario.longest_delay, 0)
        self._session.reboot(k, node, [self.known_input(then, node) for then in range(since, k)])
        self._estimates.pop(node, None)
        return self._rounded.first_state(node)
