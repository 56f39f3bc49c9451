"""One node of a live implementation, sent steps of our choosing, each judged as it comes."""

from collections.abc import Sequence

from verified_dso.checking.conformance.comparison import DepartureError, RangeError, held
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.runner import Runner, outcome_of
from verified_dso.checking.neighbours.stages import Stage
from verified_dso.checking.subjects.messages import Floats, Heard, Json, Request
from verified_dso.checking.subjects.session import reboot_message
from verified_dso.checking.subjects.subject import SubjectError, SubjectTimeoutError
from verified_dso.model.errors import LimitError
from verified_dso.model.remarks import Remark
from verified_dso.simulation.trace import Trace

_LONGEST_WAIT_SENT = 300
_LONGEST_WAIT_JUDGED = 140


class NodeTrial:
    """It opens with a wait, since no age can be above k. `run` has the outcome so far."""

    def __init__(self, runner: Runner, stage: Stage, wait: int, *, in_full: bool = False) -> None:
        """With `in_full`, every step of the wait is sent, however many."""
        self._runner, self.stage = runner, stage
        rounded, scenario = stage.rounded, stage.rounded.scenario
        trace = Trace(scenario, rounded.design)
        firsts = {node: rounded.first_state(node) for node in range(len(scenario.nodes))}
        self.run = Judgement(rounded, trace, trace, first_states=firsts, is_partial=True)
        self._judge = rounded.rulebook.judge(rounded, self.run.coverage)
        self.k, self.own = 0, held(rounded, firsts[stage.node])
        self.messages: list[Json] = []
        """All that was sent, but for the steps of the wait after its first."""
        self.script: list[Request | None] = []
        """The same after `init`, with None for a reboot."""
        self._inputs: list[Floats] = []
        self._has_jumped = self._is_cut = False
        try:
            self._session = runner.start(rounded)
        except SubjectError as error:
            self._breach(error, None)
            return
        self.messages.append(self._session.init)
        self._wait(wait, in_full)

    @property
    def is_over(self) -> bool:
        return self._is_cut or outcome_of(self.run) is not None

    def _wait(self, steps: int, in_full: bool) -> None:
        rounded, node, first = self.stage.rounded, self.stage.node, self.own.state
        y, u = (0.0,) * len(rounded.C[node]), (0.0,) * max(map(len, rounded.B), default=0)
        if any(first.estimate):
            for _ in range(min(steps, _LONGEST_WAIT_JUDGED)):
                self.step([], y, u)
            return
        if steps:
            self.step([], y, u)
        if self.is_over or steps < 2:
            return
        is_sent = in_full or self._runner.minds_skipping
        if u and rounded.scenario.longest_delay:
            # A node that remembers its inputs for late messages has to be sent them all.
            is_sent, steps = True, min(steps, 2 * rounded.scenario.longest_delay)
        steps = min(steps, _LONGEST_WAIT_SENT) if is_sent and not in_full else steps
        self._has_jumped, self.run.waited = not is_sent, steps - 1
        self._inputs *= min(steps, rounded.scenario.longest_delay + 1)
        try:
            for k in range(1, steps) if is_sent else ():
                if self._session.step(Request(k, node, y, [], u)) != first:
                    message = "it left its initial state, though every number so far was zero"
                    self.run.failure = CheckFailure("estimate", message, k + 1, node)
                    return
        except SubjectError as error:
            self._breach(error, steps)
        self.k = steps
        self._judge.resume_at(steps)

    def step(self, inbox: Sequence[Heard], y: Floats | None, u: Floats) -> None:
        if self.is_over:
            return
        rounded, run = self.stage.rounded, self.run
        delay = max((heard.delay for heard in inbox), default=0)
        request = Request(
            self.k, self.stage.node, y, inbox, u, self._inputs[-delay:] if delay else ()
        )
        self.messages.append(request.message(rounded.scenario.nodes))
        self.script.append(request)
        self._inputs.append(u)
        self.k += 1
        try:
            reply = held(rounded, self._session.step(request))
            run.exchanges.append((request, reply.state))
            self._judge.judge(request, self.own, [held(rounded, it.said) for it in inbox], reply)
        except SubjectError as error:
            self._breach(error, self.k)
        except DepartureError as departure:
            run.failure = departure.failure
        except (RangeError, LimitError):
            self._is_cut = True
        else:
            self.own = reply
            run.coverage["replies"] += 1
            # Some languages raise an error where others give infinity.
            self._is_cut = rounded.allowance.precision.is_nearly_outgrown_by(reply.size)

    def reboot(self) -> None:
        if self.is_over or not self.k:
            return
        rounded, node, k = self.stage.rounded, self.stage.node, self.k
        inputs = self._inputs[len(self._inputs) - min(k, rounded.scenario.longest_delay) :]
        self.messages.append(reboot_message(rounded, k, node, inputs))
        self.script.append(None)
        try:
            self._session.reboot(k, node, inputs)
        except SubjectError as error:
            self._breach(error, k)
        self._judge.restart(k, node)
        self.run.restarts[k, node] = self.run.first_states[node]
        self.own = held(rounded, self.run.first_states[node])

    def _breach(self, error: SubjectError, k: int | None) -> None:
        self.run.out_of_step = True
        self._runner.close()
        if isinstance(error, SubjectTimeoutError):
            self.run.undecided = Remark(str(error), "timeout")
        else:
            node = None if k is None else self.stage.node
            self.run.failure = CheckFailure("protocol", str(error), k, node)

    def confirmed(self) -> "NodeTrial":
        """It may count the steps itself, which is no fault. Only a wait sent in full can tell."""
        runner = self._runner
        if self.run.failure is None or not self._has_jumped or runner.minds_skipping is False:
            return self
        again = self._after_a_wait_of(1 + self.run.waited, in_full=True)
        runner.minds_skipping = outcome_of(again.run) != outcome_of(self.run)
        return again

    def with_shortest_wait(self) -> "NodeTrial":
        """The same failure after no longer a wait than its ages need, if it shows there too."""
        if not self.run.waited:
            return self
        spare = [
            request.k - delay - age
            for request in filter(None, self.script)
            for _, said, delay in request.inbox
            for age in (0, *said.ages)
            if isinstance(age, int) and 0 <= age <= request.k - delay
        ]
        again = self._after_a_wait_of(max(1 + self.run.waited - min(spare, default=0), 1))
        return self if again.run.failure is None else again

    def _after_a_wait_of(self, steps: int, *, in_full: bool = False) -> "NodeTrial":
        again = NodeTrial(self._runner, self.stage, steps, in_full=in_full)
        for request in self.script[1:]:
            if request is None:
                again.reboot()
            else:
                again.step(request.inbox, request.y, request.u)
        return again
