"""A whole check of a log."""

from collections.abc import Iterator
from dataclasses import replace

from verified_dso.checking import smaller
from verified_dso.checking.gallery.diagnosis import explanations
from verified_dso.checking.judging.float_run import FloatRun, Judgement, Progress
from verified_dso.checking.result import Evidence
from verified_dso.checking.rounding.precision import Allowance, Slack
from verified_dso.checking.shrinking import cut_short, needed_steps
from verified_dso.checking.subjects import logged_design
from verified_dso.checking.subjects.log_replay import LogPlayer, as_recorded
from verified_dso.checking.subjects.logged_design import Snapped, WrongDesignError
from verified_dso.checking.subjects.rounded_design import RoundedDesign
from verified_dso.designing.design import Design, design_for
from verified_dso.files.logs.digits import NO_LOSS, Loss, shows_a_format
from verified_dso.files.logs.records import Group, Log
from verified_dso.model.errors import LimitError
from verified_dso.model.matrices import identity
from verified_dso.model.numbers import scientific, to_float
from verified_dso.model.scenario import Scenario

_FEWEST_DIGITS = 3


class _LogCheck:
    def __init__(self, scenario: Scenario, log: Log, stated: Allowance) -> None:
        self.log, self.precision, self.age_cap = log, stated.precision, stated.age_cap
        given = scenario.T
        if log.T is not None:
            given = logged_design.exact_matrix(log.T, (scenario.n, scenario.n), "T", log)
        self.near: Snapped | None = (
            None if given is None else logged_design.snapped(scenario, given)
        )
        scenario = replace(scenario, T=self.near.T if self.near else None)
        scenario = logged_design.with_gains(scenario, design_for(scenario), log)
        self.design: Design = design_for(scenario)
        self.scenario = as_recorded(scenario, self.design.coordinates, log)
        self.notes: list[str] = []
        if self.scenario.steps < scenario.steps:
            self.notes.append(
                f"The log has {self.scenario.steps:,} of the scenario's {scenario.steps:,} steps."
            )

    def allowance(self, estimates: Loss, measurements: Loss, design: Loss) -> Allowance:
        allowance = Allowance(self.precision, estimates, measurements, age_cap=self.age_cap)
        if self.log.L:
            allowance = replace(allowance, gains=design)
        if self.near is None:
            return allowance
        printed = NO_LOSS if self.log.T is None else design
        ours = self.design.coordinates
        slacks = logged_design.slacks(self.scenario, self.near, ours, self.precision, printed)
        if slacks is None:
            raise LimitError(
                f"the log's T, of condition {scientific(ours.condition, 2)}, is not known well "
                "enough to bound T⁻¹AT; log it with all its digits"
            )
        n = self.scenario.n
        A, C = ((to_float(slack),) * n for slack in slacks)
        by_node = tuple((C,) * sensor.nrows() for sensor in self.scenario.sensors)
        return replace(allowance, slack=Slack((A,) * n, by_node, ()))

    def readings(self, digits: int | None) -> Iterator[tuple[Allowance, bool]]:
        """From the narrowest bound to the widest, each with whether a pass under it counts.

        Short numbers may be exact, so the bound is widened only when the narrow one fails. A few
        short entries of T or L are too little evidence of a format that the rest does not share.
        """
        log = self.log
        if digits is not None:
            yield self.allowance(*[Loss(digits)] * 3), True
            return
        yield self.allowance(NO_LOSS, NO_LOSS, NO_LOSS), True
        shared = log.loss("estimates", "measurements", "design")

        def own(group: Group) -> Loss:
            loss = log.loss(group)
            is_long = loss != NO_LOSS and (loss.digits or _FEWEST_DIGITS) >= _FEWEST_DIGITS
            is_evident = loss.single or group == "design" or shows_a_format(log.texts[group])
            return loss if is_long and is_evident else shared

        design = own("design") if "design" in log.singles else shared
        yield self.allowance(own("estimates"), own("measurements"), design), True
        yield self.allowance(own("estimates"), own("measurements"), own("design")), False

    def judged(self, digits: int | None, progress: Progress | None) -> Judgement:
        tried: set[Allowance] = set()
        for allowance, counts in self.readings(digits):
            if allowance in tried:
                continue
            rounded = RoundedDesign(self.scenario, self.design, allowance)
            player = LogPlayer(rounded, self.log)
            judgement = FloatRun(rounded, player, progress).judgement()
            tried.add(allowance)
            if judgement.failure is None and not counts:
                judgement.undecided = (
                    f"the log fits only if its T and gains were {allowance.gains.describe()}, "
                    "while the implementation held more; log them with all their digits"
                )
            if judgement.failure is None:
                break
        if player.other_plant_from is not None:
            self.notes.append(
                f"From step {player.other_plant_from} the log's measurements are not those of the "
                "scenario's plant. The steps were judged on the log's own."
            )
        return judgement


def check_log(
    scenario: Scenario,
    log: Log,
    stated: Allowance,
    digits: int | None = None,
    progress: Progress | None = None,
) -> Evidence:
    scenario.refuse("input", by="the check of a log")
    evidence = Evidence(scenario.algorithm, stated.precision.name, "log")
    try:
        check = _LogCheck(scenario, log, stated)
    except WrongDesignError as wrong:
        evidence.failure = wrong.failure
        return evidence
    judgement = check.judged(digits, progress)
    evidence.add_only_run(judgement)
    gain_notes, unstable = logged_design.judge_gains(check.scenario, check.design, log)
    evidence.notes += [
        *check.notes,
        *_widening_notes(judgement.rounded.allowance, check.near),
        *gain_notes,
    ]
    if judgement.failure is not None:
        evidence.fail(judgement)
        evidence.mistakes = explanations(judgement)
        evidence.notes += _assumed_design(check, judgement)
        evidence.replay = cut_short(smaller.written_out(judgement.exact), needed_steps(judgement))
    elif unstable is not None:
        evidence.failure, evidence.replay = unstable, check.scenario
    return evidence


def _widening_notes(allowance: Allowance, near: Snapped | None) -> list[str]:
    losses = {
        "estimates": allowance.estimates,
        "measurements": allowance.measurements,
        "gains": allowance.gains,
    }
    lost = [f"the {name} are {how}" for name, loss in losses.items() if (how := loss.describe())]
    notes = [f"The bound was widened by what was lost: {'; '.join(lost)}."] if lost else []
    if near is not None and allowance.slack:
        how = "is an exact decomposition"
        if near.distance:
            how = f"is within {scientific(near.distance, 2)} of an exact decomposition"
        notes.append(
            f"The given T {how}. Entries of the implementation's T⁻¹AT may be off by "
            f"{allowance.slack.A[0][0]:.2g}, and the bound allows for that."
        )
    return notes


def _assumed_design(check: _LogCheck, judgement: Judgement) -> list[str]:
    """A log that leaves out its design fails if it was made with another."""
    failure, notes = judgement.failure, []
    if failure is None or failure.kind != "estimate":
        return []
    if check.near is None and identity(check.scenario.n) != check.design.coordinates.T:
        notes.append("The log has no T, so its estimates were read as z for the T of `design`.")
    if failure.line.startswith("line 2") and failure.node not in check.log.L:
        notes.append("The log has no gain for this node, so the gain of `design` was assumed.")
    return notes
