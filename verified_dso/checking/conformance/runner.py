"""Open an implementation once, and judge any number of scenarios against it."""

from collections.abc import Mapping
from dataclasses import replace
from types import TracebackType
from typing import Self

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.cases.sizes import idle_steps
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.float_run import FloatRun, Progress
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.rounding.precision import Allowance, precision_named
from verified_dso.checking.subjects.messages import FloatState, Request, ShapeError, read_reply
from verified_dso.checking.subjects.process import CommandSubject, command_words
from verified_dso.checking.subjects.rounded_design import EXTENSIONS, RoundedDesign
from verified_dso.checking.subjects.subject import (
    DEFAULT_TIMEOUT,
    ClassSubject,
    Implementation,
    Subject,
    SubjectError,
    SubjectTimeoutError,
)
from verified_dso.designing.design import Design, design_for
from verified_dso.files.logs.digits import NO_LOSS, Loss
from verified_dso.model.errors import InputError, suggestion
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import NO_LINKS, Cycle
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.simulation.run import Simulation
from verified_dso.simulation.trace import Trace

_STEPS_PLAYED_AGAIN = 30


class _LivePlayer:
    is_partial = False

    def __init__(self, rounded: RoundedDesign, subject: Subject) -> None:
        self._rounded, self._subject = rounded, subject
        self.simulation = Simulation(rounded.scenario, rounded.design)
        self.known_input = rounded.known_input
        self._C = {n: LinearMap(C) for n, C in enumerate(rounded.coordinates.C) if C.nrows()}
        self._early: dict[int, FloatState | SubjectError] = {}

    def state(self, k: int, node: int) -> FloatState | None:
        return None if k else self._rounded.first_state(node)

    def measurement(self, k: int, node: int) -> tuple[float, ...]:
        if node not in self._C:
            return ()
        y = self._C[node] @ Vector.join(self.simulation.trace.plant[k])
        if (noise := self._rounded.scenario.noise.get(node)) is not None:
            y += noise.at(k)
        return tuple(map(self._rounded.allowance.precision.nearest, y.entries()))

    def received(self, k: int, sender: int, node: int) -> FloatState | None:
        return None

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
                    self._early[node] = self._ask(Request(k, node, measured[node], []))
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
        return early or self._ask(request)

    def _ask(self, request: Request) -> FloatState:
        rounded = self._rounded
        reply = self._subject.step(request.message(rounded.scenario.nodes))
        ages, local = len(rounded.coordinates.substates), rounded.local_size(request.node)
        try:
            return read_reply(reply, ages, rounded.scenario.n, local)
        except ShapeError as error:
            raise SubjectError(f"{error}; {self._subject.last_words()}") from None


class Runner:
    """Use it in a `with` block, which ends the implementation's process."""

    def __init__(
        self,
        implementation: Implementation,
        *,
        precision: str = "float64",
        timeout: float = DEFAULT_TIMEOUT,
        digits: int | None = None,
        age_cap: int | None = None,
    ) -> None:
        printed = NO_LOSS if digits is None else Loss(digits)
        self.allowance = Allowance(precision_named(precision), printed, age_cap=age_cap)
        self._subject = _subject_for(implementation, timeout)
        self._supports: dict[Algorithm, frozenset[str]] = {}
        self.minds_skipping: bool | None = None
        """Whether it behaves otherwise when an idle start is skipped. None until that matters."""

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        """End its process. The next scenario gets a new one."""
        self._subject.close()

    def supports(self, algorithm: Algorithm) -> frozenset[str]:
        """The extensions that it asks for, in its reply to the plainest `init`."""
        if algorithm not in self._supports:
            scheme_named(algorithm).rulebook()
            scenario = _plainest(algorithm)
            try:
                self._start(RoundedDesign(scenario, design_for(scenario), self.allowance))
            except SubjectError as error:
                raise _not_started(error) from None
        return self._supports[algorithm]

    def judge(
        self, scenario: Scenario, design: Design | None = None, progress: Progress | None = None
    ) -> Judgement:
        """Raises `InputError` if the first `init` fails, or for an extension not asked for."""
        rounded = RoundedDesign(scenario, design or design_for(scenario), self.allowance)
        for name in rounded.extensions:
            if name not in self.supports(scenario.algorithm):
                raise InputError(
                    f"this scenario has {EXTENSIONS[name]}, which is sent only to an "
                    f'implementation whose ready reply has "supports": ["{name}"]',
                    kind="unsupported",
                    choices=[name],
                )
        idle = idle_steps(scenario)
        if not idle or self.minds_skipping:
            return self._play(rounded, progress, idle, skips=False)
        skipped = self._play(rounded, progress, idle, skips=True)
        if _outcome(skipped) is None or self.minds_skipping is False:
            return skipped
        # It may count the steps itself, which is no fault. Only a run with every step can tell.
        played = self._play(rounded, progress, idle, skips=False)
        self.minds_skipping = _outcome(played) != _outcome(skipped)
        return played

    def _play(
        self, rounded: RoundedDesign, progress: Progress | None, idle: int, *, skips: bool
    ) -> Judgement:
        player = _LivePlayer(rounded, self._subject)

        def wait(states: dict[int, FloatState]) -> int:
            return idle if skips else player.sit_through(idle, states)

        try:
            self._start(rounded)
        except SubjectError as error:
            if not self._supports:
                raise _not_started(error) from None
            judgement = _refused_init(rounded, player.simulation.trace, error)
        else:
            judgement = FloatRun(rounded, player, progress, wait=wait if idle else None).judgement()
        if judgement.out_of_step:
            self.close()
        return judgement

    def judge_twice(self, scenario: Scenario, progress: Progress | None = None) -> Judgement:
        """Its start is played once more, so that state which outlives `init` shows too."""
        design = design_for(scenario)
        first = self.judge(scenario, design, progress)
        if first.failure is not None or first.undecided is not None:
            return first
        short = replace(scenario, steps=min(scenario.steps, _STEPS_PLAYED_AGAIN))
        second = self.judge(short, design)
        second.after_another_init = True
        return first if second.failure is None and second.undecided is None else second

    def _start(self, rounded: RoundedDesign) -> None:
        states = {node: rounded.first_state(node) for node in range(len(rounded.scenario.nodes))}
        reply = self._subject.start(rounded.init_message(states))
        if not isinstance(reply, Mapping) or reply.get("ready") is not True:
            raise SubjectError(f'the reply must be {{"ready": true}}; {self._subject.last_words()}')
        asked = reply.get("supports", [])
        if not isinstance(asked, list | tuple | set | frozenset):
            raise SubjectError(f'"supports" must be a list; {self._subject.last_words()}')
        for name in map(str, asked):
            if name not in EXTENSIONS:
                raise SubjectError(f'"supports" has {name!r}; {suggestion(name, EXTENSIONS)}')
        self._supports.setdefault(rounded.scenario.algorithm, frozenset(asked))


def _outcome(run: Judgement) -> object:
    """None for a pass."""
    failure = run.failure
    return run.undecided if failure is None else (failure.kind, failure.k, failure.node)


def _subject_for(implementation: Implementation, timeout: float) -> Subject:
    if not 0 < timeout <= 86_400:
        raise InputError(f"timeout: expected seconds above 0 and up to a day, not {timeout!r}")
    if callable(implementation):
        return ClassSubject(implementation, timeout)
    return CommandSubject(command_words(implementation), timeout)


def _not_started(error: SubjectError) -> InputError:
    return InputError(f"the implementation did not accept init: {error}")


def _refused_init(rounded: RoundedDesign, trace: Trace, error: SubjectError) -> Judgement:
    message = f"at a further init, {error}"
    if isinstance(error, SubjectTimeoutError):
        return Judgement(
            rounded, trace, trace, undecided=Remark(message, "timeout"), out_of_step=True
        )
    return Judgement(rounded, trace, trace, CheckFailure("protocol", message), out_of_step=True)


def _plainest(algorithm: Algorithm) -> Scenario:
    return Scenario(
        algorithm=algorithm,
        steps=0,
        nodes=("1", "2"),
        A=Matrix([[2]]),
        x0=Vector.of([1]),
        sensors=(Matrix([[1]]), Matrix(0, 1)),
        network=Cycle((NO_LINKS,)),
    )
