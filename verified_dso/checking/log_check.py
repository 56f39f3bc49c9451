"""A whole check of a log."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import combinations

from verified_dso.cases.edits import written_out
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.checking.judging.float_run import Progress
from verified_dso.checking.judging.judgement import Judgement
from verified_dso.checking.logs import conventions, doubts
from verified_dso.checking.logs.bounds import Bounds
from verified_dso.checking.logs.own_design import (
    OwnDesign,
    WrongDesignError,
    exact_matrix,
    judge_gains,
    own_design,
)
from verified_dso.checking.logs.replay import NO_NETWORK, Recording
from verified_dso.checking.result import Evidence, placed
from verified_dso.checking.rounding.precision import FLOAT32, FLOAT64, Allowance
from verified_dso.checking.shrinking import needed_steps
from verified_dso.designing.coordinates import Coordinates
from verified_dso.files.logs.records import Log
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, scientific
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import and_list, counted

_SAME_PLANT = Rational(1, 10**4)


@dataclass(frozen=True)
class _Meaning:
    """One way to understand a log."""

    plant: Scenario
    exact: Coordinates
    log: Log
    stated: Allowance
    T: Matrix | None
    transposed: bool = False
    designs: dict[object, OwnDesign] = field(default_factory=dict)
    """By T. All meanings of one log share it."""

    def prepared(self) -> tuple[OwnDesign, Recording, Bounds]:
        key = None if self.T is None else tuple(self.T.entries())
        if key not in self.designs:
            self.designs[key] = own_design(
                replace(self.plant, T=None), self.log, self.exact, self.T
            )
        own = self.designs[key]
        recording = Recording(own.scenario, own.design, self.log, transposed=self.transposed)
        return own, recording, Bounds(self.plant, own, recording, self.stated)

    def fits(self) -> bool:
        try:
            return self.prepared()[2].fits()
        except (WrongDesignError, InputError, LimitError):
            return False


Change = Callable[[_Meaning], _Meaning]


def check_log(
    scenario: Scenario, log: Log, stated: Allowance, progress: Progress | None = None
) -> Evidence:
    """`stated` is what the user says of the implementation's numbers."""
    scenario, exact = conventions.settle(scenario, log)
    if from_one := conventions.seems_to_count_from_one(log):
        log = conventions.renumbered(log, lambda k: k - 1)
        log.note("The log counts from k = 1. Here k counts from 0, so it is one less than there.")
    T = scenario.T
    if "T" in log.matrices:
        T = exact_matrix(log.matrices["T"], (scenario.n, scenario.n), "T", log)
    meaning = _Meaning(scenario, exact, log, stated, T)
    evidence = Evidence(scenario.algorithm, stated.precision.name, "log", notes=list(log.notes))
    try:
        own, recording, bounds = meaning.prepared()
    except WrongDesignError as wrong:
        evidence.undecided = _other_meaning(meaning, from_one) or doubts.about_digits_of(T, log)
        evidence.failure = None if evidence.undecided else wrong.failure
        return evidence
    run = bounds.judged(progress)
    if run.failure is not None:
        doubt = _other_meaning(meaning, from_one) or doubts.doubt_about(
            scenario, own, recording, run
        )
        if doubt is not None:
            evidence.undecided = doubt
            evidence.notes.insert(0, f"As it was read, it departs at {placed(run.failure, run)}.")
            return evidence
    evidence.add_only_run(run)
    gain_notes, unstable = judge_gains(own, log)
    evidence.notes += [*_notes(scenario, own, recording, run), *gain_notes]
    if run.failure is not None:
        evidence.fail(run)
        evidence.mistakes = explanations(run)
        evidence.notes += doubts.assumptions(own, recording, run.failure)
        evidence.replay = None
        if own.can_be_saved and not run.is_partial:
            evidence.replay = written_out(run.exact, needed_steps(run))
    elif unstable is not None and any(
        "gains" in names for names in run.rounded.allowance.cut().values()
    ):
        evidence.undecided = f"as it is printed, {unstable.message}; log it with all its digits"
    elif unstable is not None:
        evidence.failure, evidence.replay = unstable, run.scenario if own.can_be_saved else None
    else:
        evidence.undecided = _too_little(own, recording, run) or evidence.undecided
        evidence.scope = _scope(run)
    return evidence


def _other_meaning(meaning: _Meaning, from_one: bool) -> str | None:
    """A log that fits when it is understood otherwise shows no mistake in the implementation."""
    log, T = meaning.log, meaning.T
    changes: dict[tuple[str, str], Change] = {}
    if log.in_plant_coordinates:
        says = "its estimates are ẑ, in the decomposed coordinates", "give --coordinates decomposed"
        changes[says] = lambda m: replace(m, log=replace(m.log, asked="decomposed"))
    else:
        says = "its estimates are x̂, in plant coordinates", "give --coordinates plant"
        changes[says] = lambda m: replace(m, log=replace(m.log, asked="plant"))
    says = "the links are transposed", "write each link as sender, then receiver, if that is meant"
    changes[says] = lambda m: replace(m, transposed=True)
    says = "each record holds the state after its step", "log the state before step k under k"
    changes[says] = lambda m: replace(m, log=conventions.with_states_after_the_step(m.log))
    if from_one:
        says = "it counts from k = 0 after all", "log the states at k = 0 too"
        changes[says] = lambda m: replace(m, log=conventions.renumbered(m.log, lambda k: k + 1))
    if T is not None and T.det() != 0:
        changes["its T stands for z = T x", "give the inverse"] = lambda m: replace(m, T=T.inv())
    if "T" in log.matrices:
        changes["its T is something else", "leave T out"] = lambda m: replace(m, T=m.plant.T)
    if meaning.stated.precision == FLOAT64 and any(file.singles for file in log.printings.values()):
        says = "it was computed in float32", "give --precision float32"
        changes[says] = lambda m: replace(m, stated=replace(m.stated, precision=FLOAT32))
    for chosen in (*combinations(changes, 1), *combinations(changes, 2)):
        other = meaning
        for change in chosen:
            other = changes[change](other)
        if other.fits():
            conditions, remedies = zip(*chosen, strict=True)
            return f"the log fits only if {and_list(conditions)}; {and_list(remedies)}"
    return None


def _too_little(own: OwnDesign, recording: Recording, run: Judgement) -> str | None:
    if own.distance > _SAME_PLANT:
        return (
            f"the log follows the rule only for a plant that is {scientific(own.distance, 2)} from "
            "the scenario's; log T with all its digits, or decompose with a smaller rank tolerance"
        )
    judged = {request.node for request, _ in run.exchanges}
    left = {node for _, node in recording.held} - judged
    if run.is_partial and left and run.undecided is None:
        return (
            f"no step of node {run.scenario.nodes[min(left)]} can be judged; log its state at "
            "consecutive steps with what it heard, and mark a mere message from it with `to`"
        )
    return None


def _scope(run: Judgement) -> str:
    if not run.is_partial:
        return ""
    judged = {request.node for request, _ in run.exchanges}
    whose = (
        ""
        if len(judged) == len(run.scenario.regular)
        else f" of {run.scenario.names(judged)} alone"
    )
    whose = whose.replace(" of ", " of node " if len(judged) == 1 else " of nodes ", 1)
    return f"on the {counted(run.coverage['replies'], 'step')}{whose} that this log has in full"


def _notes(plant: Scenario, own: OwnDesign, recording: Recording, run: Judgement) -> list[str]:
    notes, steps, coverage = list(recording.notes), run.scenario.steps, run.coverage
    if run.is_partial and run.failure is None:
        nodes = {node for _, node in recording.held}
        if missing := len(nodes) * steps - coverage["replies"]:
            notes.append(
                f"The log has gaps: {missing:,} of the {counted(len(nodes) * steps, 'node step')} "
                f"up to k = {steps:,} lack a state, a measurement or a message, and are not judged."
            )
        if unknown := coverage["list-unknown"]:
            notes.append(
                "After a gap, a node's list is unknown until newer reports fill it. That left "
                f"{counted(unknown, 'step')} of a sub-state unjudged."
            )
    if steps < plant.steps and plant.network != NO_NETWORK:
        notes.append(f"The log has {steps:,} of the scenario's {counted(plant.steps, 'step')}.")
    if recording.other_plant_from is not None:
        notes.append(
            f"From step {recording.other_plant_from} the log's measurements are not those of the "
            "scenario's plant. The steps were judged on the log's own."
        )
    lost = [
        f"the {and_list(names)} are {how}" for how, names in run.rounded.allowance.cut().items()
    ]
    if lost:
        notes.append(f"The bound was widened by what was lost: {'; '.join(lost)}.")
    return [*notes, own.note] if own.note else notes
