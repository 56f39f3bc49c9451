"""Open an implementation once, and judge any number of scenarios against it."""

import json
from collections import deque
from collections.abc import Collection
from dataclasses import replace
from types import TracebackType
from typing import Self

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.cases.sizes import idle_steps
from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.float_run import FloatRun, Progress
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.live_player import LivePlayer
from verified_dso.checking.rounding.formats import precision_named
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.rounding.wire import wire_named
from verified_dso.checking.subjects.messages import FloatState, Json
from verified_dso.checking.subjects.process import CommandSubject, command_words
from verified_dso.checking.subjects.rounded_design import EXTENSIONS, RoundedDesign
from verified_dso.checking.subjects.session import Session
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
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import Matrix
from verified_dso.model.network import NO_LINKS, Cycle
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Algorithm, Scenario
from verified_dso.model.vectors import Vector
from verified_dso.model.wording import and_list
from verified_dso.simulation.run import Simulation
from verified_dso.simulation.trace import Trace

_STEPS_PLAYED_AGAIN = 30
_PASSES_KEPT = 40
_MOST_REPLIES_KEPT = 500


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
        message_precision: str | None = None,
        most_reports: int | None = None,
    ) -> None:
        printed = NO_LOSS if digits is None else Loss(digits)
        self.allowance = Allowance(
            precision_named(precision), printed, age_cap=age_cap, wire=wire_named(message_precision)
        )
        self._most_reports = most_reports
        self._only_design: Json | None = None
        self._subject = _subject_for(implementation, timeout)
        self._supports: dict[Algorithm, frozenset[str]] = {}
        self.passes: deque[Judgement] = deque(maxlen=_PASSES_KEPT)
        """The last runs that it passed. They tell which mistakes it does not make."""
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

    def keep_to_one_design(self) -> None:
        """The next one that is sent, since the implementation may be built for that alone."""
        self._only_design = {}

    def supports(self, algorithm: Algorithm, scenario: Scenario | None = None) -> frozenset[str]:
        """The extensions that it asks for. Its first `init` is the scenario's, or the plainest."""
        if algorithm not in self._supports:
            scheme_named(algorithm).rulebook()
            scenario = scenario or _plainest(algorithm)
            self.start(RoundedDesign(scenario, design_for(scenario), self.allowance))
        return self._supports[algorithm]

    def start(self, rounded: RoundedDesign) -> Session:
        """Raises `InputError` if the first `init` fails, and `SubjectError` if a later one does."""
        algorithm = rounded.scenario.algorithm
        if self._only_design is not None:
            design = _design_in(rounded)
            self._only_design = self._only_design or design
            if design != self._only_design:
                raise InputError("this is not the design that was named", kind="other-design")
        try:
            session = Session(self._subject, rounded, self._supports.get(algorithm))
        except SubjectError as error:
            if algorithm in self._supports:
                raise
            raise _not_started(rounded, error) from None
        self._supports.setdefault(algorithm, session.supports)
        return session

    def judge(
        self, scenario: Scenario, design: Design | None = None, progress: Progress | None = None
    ) -> Judgement:
        """Raises `InputError` if the first `init` fails, or for an extension not asked for."""
        rounded = RoundedDesign(scenario, design or design_for(scenario), self.allowance)
        idle = idle_steps(scenario)
        if not idle or self.minds_skipping:
            return self._play(rounded, progress, idle, skips=False)
        skipped = self._play(rounded, progress, idle, skips=True)
        if outcome_of(skipped) is None or self.minds_skipping is False:
            return skipped
        # It may count the steps itself, which is no fault. Only a run with every step can tell.
        played = self._play(rounded, progress, idle, skips=False)
        self.minds_skipping = outcome_of(played) != outcome_of(skipped)
        return played

    def _play(
        self, rounded: RoundedDesign, progress: Progress | None, idle: int, *, skips: bool
    ) -> Judgement:
        simulation = Simulation(rounded.scenario, rounded.design)
        require_support(rounded, self._supports.get(rounded.scenario.algorithm, rounded.extensions))
        try:
            session = self.start(rounded)
        except SubjectError as error:
            judgement = _refused_init(rounded, simulation.trace, error)
        else:
            require_support(rounded, self._supports[rounded.scenario.algorithm])
            player = LivePlayer(session, simulation, self._most_reports)

            def wait(states: dict[int, FloatState]) -> int:
                return idle if skips else player.sit_through(idle, states)

            judgement = FloatRun(rounded, player, progress, wait=wait if idle else None).judgement()
        if judgement.out_of_step:
            self.close()
        if outcome_of(judgement) is None and len(judgement.exchanges) <= _MOST_REPLIES_KEPT:
            # Its messages are all that is needed. The traces would slow the garbage collector.
            blank = Trace(rounded.scenario, rounded.design)
            self.passes.append(replace(judgement, exact=blank, trace=blank, resolution=None))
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


def _design_in(rounded: RoundedDesign) -> Json:
    """All of `init` that an implementation may have compiled in."""
    nodes = range(len(rounded.scenario.nodes))
    message = rounded.init_message({node: rounded.first_state(node) for node in nodes})
    return message | {"max_delay": None, "T": rounded.coordinates.T}


def require_support(rounded: RoundedDesign, supported: Collection[str]) -> None:
    if lacking := [name for name in rounded.extensions if name not in supported]:
        raise InputError(_needs(lacking), kind="unsupported", choices=lacking)


def _needs(extensions: list[str]) -> str:
    return (
        f"this scenario has {and_list([EXTENSIONS[name] for name in extensions])}, which only an "
        f'implementation can take whose ready reply has "supports": {json.dumps(extensions)}'
    )


def outcome_of(run: Judgement) -> object:
    """None for a pass."""
    failure = run.failure
    return run.undecided if failure is None else (failure.kind, failure.k, failure.node)


def _subject_for(implementation: Implementation, timeout: float) -> Subject:
    if not 0 < timeout <= 86_400:
        raise InputError(f"timeout: expected seconds above 0 and up to a day, not {timeout!r}")
    if callable(implementation):
        return ClassSubject(implementation, timeout)
    return CommandSubject(command_words(implementation), timeout)


def _not_started(rounded: RoundedDesign, error: SubjectError) -> InputError:
    hint = f". Note that {_needs(rounded.extensions)}" if rounded.extensions else ""
    return InputError(f"the implementation did not accept init: {error}{hint}", kind="no-init")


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
