"""A whole check of a log."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple, get_args

from verified_dso.cases.edits import written_out
from verified_dso.checking.conformance.float_run import Progress
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.evidence import NOT_JUDGED, Evidence, placed
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.checking.logs import conventions, doubts
from verified_dso.checking.logs.bounds import Bounds
from verified_dso.checking.logs.links import NO_NETWORK
from verified_dso.checking.logs.own_design import (
    OwnDesign,
    WrongDesignError,
    exact_matrix,
    judge_gains,
    own_design,
)
from verified_dso.checking.logs.replay import Recording, steps_lived
from verified_dso.checking.logs.xhat import first_wrong_xhat
from verified_dso.checking.rounding.formats import FLOAT32, FLOAT64
from verified_dso.checking.rounding.precision import Allowance
from verified_dso.checking.rounding.wire import Direction, Wire, wire_named
from verified_dso.checking.shrinking import needed_steps
from verified_dso.designing.coordinates import Coordinates
from verified_dso.files.logs.digits import NO_LOSS
from verified_dso.files.logs.records import Basis, Log
from verified_dso.files.text.inventory import as_toml
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational, scientific
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat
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


class _Misreading(NamedTuple):
    name: str
    condition: str
    remedy: str
    mended: Callable[[_Meaning], _Meaning]


def check_log(
    scenario: Scenario, log: Log, stated: Allowance, progress: Progress | None = None
) -> Evidence:
    """`stated` is what the user says of the implementation's numbers."""
    scenario, exact = conventions.settle(scenario, log)
    if from_one := conventions.seems_to_count_from_one(log):
        log = conventions.renumbered(log, lambda k: k - 1)
        said = "The log counts from k = 1. Here k counts from 0, so it is one less than there."
        log.note(Remark(said, "counts-from-one"))
    log, T = conventions.without_the_dead(scenario, log), scenario.T
    if "T" in log.matrices:
        T = exact_matrix(log.matrices["T"], (scenario.n, scenario.n), "T", log)
    meaning = _Meaning(scenario, exact, log, stated, T)
    meaning = _as_it_rounds(meaning)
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
            said = f"As it was read, it departs at {placed(run.failure, run)}."
            evidence.notes.insert(0, Remark(said, "departs-as-read"))
            return evidence
    evidence.add_only_run(run)
    gain_notes, unstable = judge_gains(own, log)
    evidence.notes += [*_notes(scenario, own, recording, run), *gain_notes]
    if run.failure is not None:
        evidence.fail(run)
        evidence.mistakes = (
            _unstated_reboot(run) or _unstated_rounding(meaning, run) or explanations(run)
        )
        evidence.notes += doubts.assumptions(own, recording, run.failure)
        evidence.replay = None
        if own.can_be_saved and not run.is_partial:
            evidence.replay = written_out(run.exact, needed_steps(run))
    elif unstable is not None and run.rounded.allowance.gains.describe():
        said = f"as it is printed, {unstable.message}; log it with all its digits"
        evidence.undecided = Remark(said, "design-digits")
    elif unstable is not None:
        evidence.failure, evidence.replay = unstable, run.scenario if own.can_be_saved else None
    else:
        evidence.undecided = _too_little(own, recording, run) or evidence.undecided
        evidence.scope = _scope(run)
        evidence.caveats += _steps_not_judged(run)
        _judge_xhat(evidence, own, log, run)
    return evidence


def _judge_xhat(evidence: Evidence, own: OwnDesign, log: Log, run: Judgement) -> None:
    if not log.xhat or (failure := first_wrong_xhat(own, log, run)) is None:
        return
    if own.given is not None:
        evidence.failure = failure
        return
    # Where sub-states are not coupled, z can follow the rule under another T as well.
    said = f"{placed(failure, run)} for the T of `design`; if it has its own T, put that in the log"
    evidence.undecided = Remark(said, "xhat")


def _as_it_rounds(meaning: _Meaning) -> _Meaning:
    """Messages may be rounded in any one direction, which the log then shows."""
    if (wire := meaning.stated.wire) is None:
        return meaning
    wires = (Wire(wire.format, direction) for direction in get_args(Direction))
    meanings = (replace(meaning, stated=replace(meaning.stated, wire=each)) for each in wires)
    return next((each for each in meanings if each.fits()), meaning)


def _unstated_reboot(run: Judgement) -> dict[str, str]:
    """The wrong state is the node's first one, and the one before it was another."""
    failure, held = run.failure, run.replies
    if failure is None or not failure.k or failure.node is None:
        return {}
    first, before, now = (held.get((k, failure.node)) for k in (0, failure.k - 1, failure.k))
    if not first == now != before or failure.k == 1 or now is None or None not in now[0]:
        return {}
    reboot = as_toml({"k": failure.k, "node": run.scenario.nodes[failure.node]})
    return {
        "reboot": "The node is back in its initial state. If it rebooted, give the scenario's "
        f"[network] reboots = [{reboot}]."
    }


def _unstated_rounding(meaning: _Meaning, run: Judgement) -> dict[str, str]:
    failure = run.failure
    if meaning.stated.wire or failure is None or failure.is_at_a_source or not failure.values:
        return {}
    for name in ("float32", "float16"):
        if replace(meaning, stated=replace(meaning.stated, wire=wire_named(name))).fits():
            return {
                "rounded-messages": f"The whole log fits if its messages were rounded to {name}. "
                f"If that is meant, give --message-precision {name}."
            }
    return {}


def _misreadings(meaning: _Meaning, from_one: bool) -> Iterator[_Misreading]:
    log, T = meaning.log, meaning.T
    other: Basis = "decomposed" if log.in_plant_coordinates else "plant"
    named = {"decomposed": "ẑ, in the decomposed", "plant": "x̂, in plant"}[other]
    yield _Misreading(
        other,
        f"its estimates are {named} coordinates",
        f"give --coordinates {other}",
        lambda m: replace(m, log=replace(m.log, asked=other)),
    )
    yield _Misreading(
        "transposed",
        "the links are transposed",
        "write each link as sender, then receiver, if that is meant",
        lambda m: replace(m, transposed=True),
    )
    yield _Misreading(
        "state-after",
        "each record holds the state after its step",
        "log the state before step k under k",
        lambda m: replace(m, log=conventions.with_states_after_the_step(m.log)),
    )
    if from_one:
        yield _Misreading(
            "from-zero",
            "it counts from k = 0 after all",
            "log the states at k = 0 too",
            lambda m: replace(m, log=conventions.renumbered(m.log, lambda k: k + 1)),
        )
    if T is not None and T.det() != 0:
        says = "its T stands for z = T x", "give the inverse"
        yield _Misreading("inverse-T", *says, lambda m: replace(m, T=T.inv()))
    if "T" in log.matrices:
        says = "its T is something else", "leave T out"
        yield _Misreading("other-T", *says, lambda m: replace(m, T=m.plant.T))
    if meaning.stated.precision == FLOAT64 and any(file.singles for file in log.printings.values()):
        yield _Misreading(
            "float32",
            "it was computed in float32",
            "give --precision float32",
            lambda m: replace(m, stated=replace(m.stated, precision=FLOAT32)),
        )


def _other_meaning(meaning: _Meaning, from_one: bool) -> Remark | None:
    """A log that fits when it is understood otherwise shows no mistake in the implementation."""
    possible = list(_misreadings(meaning, from_one))
    for chosen in (*combinations(possible, 1), *combinations(possible, 2)):
        other = meaning
        for misreading in chosen:
            other = misreading.mended(other)
        if other.fits():
            names, conditions, remedies, _ = zip(*chosen, strict=True)
            said = f"the log fits only if {and_list(conditions)}; {and_list(remedies)}"
            return Remark(said, "other-meaning", names)
    return None


def _too_little(own: OwnDesign, recording: Recording, run: Judgement) -> Remark | None:
    if own.distance > _SAME_PLANT:
        return Remark(
            f"the log follows the rule only for a plant that is {scientific(own.distance, 2)} from "
            "the scenario's; log T with all its digits, or decompose with a smaller rank tolerance",
            "other-plant",
        )
    judged = {request.node for request, _ in run.exchanges}
    lived = steps_lived(run.scenario)
    left = {node for _, node in recording.held if lived[node]} - judged
    if run.is_partial and left and run.undecided is None:
        return Remark(
            f"no step of node {run.scenario.nodes[min(left)]} can be judged; log its state at "
            "consecutive steps with what it heard, and mark a mere message from it with `to`",
            "node-not-judged",
        )
    return None


def _scope(run: Judgement) -> str:
    if not run.is_partial:
        return ""
    judged, whose = {request.node for request, _ in run.exchanges}, ""
    if len(judged) < len(run.scenario.regular):
        whose = f" of node{'s' * (len(judged) != 1)} {run.scenario.names(judged)} alone"
    return f"on the {counted(run.coverage['replies'], 'step')}{whose} that this log has in full"


def _steps_not_judged(run: Judgement) -> Iterator[Caveat]:
    scenario, judged = run.scenario, {(request.k, request.node) for request, _ in run.exchanges}
    # What a node computes in the step before its reboot is of no consequence.
    judged |= {(k - 1, node) for k, node in scenario.reboots}
    lived = steps_lived(scenario)
    judged = {(k, node) for k, node in judged if k < lived.get(node, 0)}
    if run.overflow_at is None and (left := (due := sum(lived.values())) - len(judged)):
        steps = ((k, node) for k in range(scenario.steps) for node in lived if k < lived[node])
        k, node = next(step for step in steps if step not in judged)
        yield Caveat(
            NOT_JUDGED,
            f"{left:,} of {counted(due, 'node step')} could not be judged, first step {k} of node "
            f"{scenario.nodes[node]}, for lack of a state, a measurement or a message",
        )
    if unknown := run.coverage["list-unknown"]:
        yield Caveat(
            "list-unknown",
            f"after a gap a node's list was unknown, which left {counted(unknown, 'step')} of a "
            "sub-state unjudged",
        )


def _notes(
    plant: Scenario, own: OwnDesign, recording: Recording, run: Judgement
) -> Iterator[Remark]:
    yield from recording.notes
    if (steps := run.scenario.steps) < plant.steps and plant.network != NO_NETWORK:
        said = f"The log has {steps:,} of the scenario's {counted(plant.steps, 'step')}."
        yield Remark(said, "shorter-log")
    if recording.other_plant_from is not None:
        yield Remark(
            f"From step {recording.other_plant_from} the log's measurements are not those of the "
            "scenario's plant. The steps were judged on the log's own.",
            "other-measurements",
        )
    if (wire := run.rounded.allowance.wire) is not None and wire.direction != "to nearest":
        said = f"The log fits with messages that are rounded {wire.direction}."
        yield Remark(said, "wire-direction", [wire.direction])
    allowance = run.rounded.allowance
    if cut := (allowance if recording.log.L else replace(allowance, gains=NO_LOSS)).cut():
        lost = "; ".join(f"the {and_list(names)} are {how}" for how, names in cut.items())
        said = f"The bound was widened by what was lost: {lost}."
        yield Remark(said, "digits-lost", [name for names in cut.values() for name in names])
    if own.note:
        yield own.note
