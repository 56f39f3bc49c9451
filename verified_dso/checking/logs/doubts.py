"""A failure may be ours: the log may hold something that we took from the scenario instead."""

from verified_dso.checking.conformance.failure import CheckFailure
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.conformance.resolution import RulePart
from verified_dso.checking.conformance.second_look import departures
from verified_dso.checking.logs.own_design import OwnDesign
from verified_dso.checking.logs.replay import Recording
from verified_dso.checking.logs.unread import Unread
from verified_dso.files.logs.digits import own_loss
from verified_dso.files.logs.records import Log
from verified_dso.model.matrices import Matrix, identity, norm
from verified_dso.model.numbers import to_float
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import and_list, quoted

_ASSUMED = {
    "z": "The numbers above are those of z = T⁻¹x̂.",
    "T": "The log has no T, so its estimates were read as z for the T of `design`.",
    "gain": "The log has no gain for this node, so the gain of `design` was assumed.",
    "input": "The plant has a B, but the log has no `u`, so no input was assumed.",
    "lies": "The log has no lies, so those of the scenario were assumed.",
}


def doubt_about(
    plant: Scenario, own: OwnDesign, recording: Recording, run: Judgement
) -> Remark | None:
    """Why the failure of this run cannot be laid at the implementation's door, and what to do."""
    failure = run.failure
    if failure is None or not failure.k or failure.kind not in ("age", "estimate"):
        return None
    record = recording.held.get((failure.k, failure.node or 0))
    if recording.is_partial and record is not None and record.place in recording.log.open_lines:
        said = f"{record.place} does not fit, but the file may be cut short there; delete that line"
        return Remark(said, "cut-short")
    if (suspect := Unread(plant, recording, run).suspect(own, failure)) is not None:
        return Remark(
            f"the log does not fit, but {and_list(list(map(quoted, suspect.names)))} in it was not "
            f"read and may be {suspect.meaning}; {suspect.remedy}, or else leave it out of the log",
            f"unread-{suspect.role}",
            suspect.names,
        )
    is_assumed = plant.adversary.strategy not in ("silent", "script") and not recording.log.messages
    if recording.is_partial and is_assumed and not failure.is_at_a_source:
        said = "the liars' strategy cannot be replayed on part of a run; put their lies in the log"
        return Remark(said, "lies-unknown")
    if not failure.is_at_a_source and (doubt := _about_messages(recording, run)) is not None:
        return doubt
    if recording.log.in_plant_coordinates and own.given is None and _may_be_its_T(recording, run):
        return Remark(
            "the log does not fit with the T of `design`, and this step depends on T even in plant "
            "coordinates; put the implementation's T in the log",
            "own-T",
        )
    return None


def _about_messages(recording: Recording, run: Judgement) -> Remark | None:
    scenario, failure, log = run.scenario, run.failure, recording.log
    assert failure is not None
    if scenario.drawn_delay is not None and failure.node not in {a.receiver for a in log.arrivals}:
        return Remark(
            "the log does not fit the delays that the scenario draws, and states none of its own; "
            "give each message its `delay`, or `delays` beside `heard`",
            "delays-unknown",
        )
    is_rotated = log.in_plant_coordinates and identity(scenario.n) != run.rounded.coordinates.T
    if run.rounded.allowance.wire and is_rotated and failure.kind == "estimate":
        return Remark(
            "the log does not fit if z is what is rounded on the wire, but it has x̂; log z",
            "wire-coordinates",
        )
    return None


def about_digits_of(T: Matrix | None, log: Log) -> Remark | None:
    """A T that is no decomposition may have been one before it was printed."""
    loss = own_loss(log.printings.values(), "design")
    if T is None or loss is None or "T" not in log.matrices or T.det() == 0:
        return None
    lost = max(loss.of(to_float(entry)) for entry in T.entries())
    if 1000 * log.n * lost * norm(T.inv()) < 1 or not loss.describe():
        return None
    said = f"the log's T is no decomposition as it is {loss.describe()}; log it with all its digits"
    return Remark(said, "design-digits")


def _may_be_its_T(recording: Recording, run: Judgement) -> bool:
    """Another T moves later sub-states when an earlier one changes, and gives a gain another
    meaning. Once such steps have fitted, the T is ours.
    """
    failure, tallies = run.failure, run.resolution.tallies if run.resolution else {}
    assert failure is not None
    if failure.kind != "estimate" or failure.substate is None:
        return False

    def fitted(part: RulePart) -> int:
        return tallies[part].comparisons if part in tallies else 0

    has_gain = failure.is_at_a_source and failure.node in recording.log.L
    if has_gain and not fitted(RulePart("source-update", failure.substate, failure.node)):
        return True
    earlier = run.rounded.coordinates.substates[: failure.substate]
    if run.rounded.rulebook.block_form.is_unique:
        size = len(run.rounded.coordinates.spans[failure.substate])
        return (
            size > 1
            and not failure.is_at_a_source
            and fitted(RulePart("adoption", failure.substate)) <= size
        )
    is_confirmed = all(
        min(fitted(RulePart("adoption", q)), fitted(RulePart("source-update", q, part.sources[0])))
        > len(part.span)
        for q, part in enumerate(earlier)
    )
    return not is_confirmed and not _first_substate_departs(recording, run)


def _first_substate_departs(recording: Recording, run: Judgement) -> bool:
    """Its steps are the same under every T, unless they use a gain from the log."""
    return any(
        failure and failure.substate == 0 and not (failure.is_at_a_source and recording.log.L)
        for _, failure in departures(run)
    )


def assumptions(own: OwnDesign, recording: Recording, failure: CheckFailure) -> list[Remark]:
    """What the log leaves out. It fails if it was made with something else."""
    log, scenario, at_source = recording.log, recording.scenario, failure.is_at_a_source
    has_our_T = own.given is None and identity(scenario.n) != own.design.coordinates.T
    assumed = {
        "z": log.in_plant_coordinates,
        "T": has_our_T and not log.in_plant_coordinates,
        "gain": at_source and failure.node not in log.L,
        "input": scenario.B is not None and scenario.input is None,
        "lies": not at_source and scenario.adversary.nodes and not log.messages,
    }
    names = [name for name, applies in assumed.items() if applies and failure.kind == "estimate"]
    return [Remark(_ASSUMED[name], "assumed", [name]) for name in names]
