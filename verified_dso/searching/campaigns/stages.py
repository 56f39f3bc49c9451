"""A search from start to end: sample, save, shrink, save, answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from verified_dso.cases.drawing.scenarios import Case
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.searching.campaigns.batches import Batch, record
from verified_dso.searching.campaigns.campaign import Campaign, Position
from verified_dso.searching.judging.counterexample import Counterexample
from verified_dso.searching.judging.judges import Target, Trial, judge_for, premises_of
from verified_dso.searching.judging.tally import Tally
from verified_dso.searching.result import SearchResult
from verified_dso.searching.running.workers import Interrupted, Workers
from verified_dso.searching.saving.folder import Folder
from verified_dso.simulation.run import simulate


@dataclass(frozen=True)
class Limits:
    cases: int | None
    seconds: float | None


def run_search(
    target: Target,
    position: Position,
    limits: Limits,
    workers: Workers,
    folder: Folder | None,
    progress: Callable[[str], None] | None,
) -> SearchResult:
    campaign, notes = Campaign(target, position, progress), []

    def keep(save: Callable[[Folder], None]) -> None:
        """A full disk must not cost the answer."""
        try:
            if folder is not None:
                save(folder)
        except InputError as error:
            notes.append(f"Not saved: {error}.")

    def save_unshrunk() -> None:
        if (original := campaign.original) is not None:
            keep(lambda folder: folder.save_unshrunk(original))

    interrupted = False
    try:
        with workers:
            if folder is not None:
                folder.save_position(position)
            campaign.sample(
                workers,
                limits.cases,
                limits.seconds,
                lambda reached: keep(lambda folder: folder.save_position(reached)),
            )
            save_unshrunk()
        if campaign.original is not None:
            campaign.shrink()
    except KeyboardInterrupt:
        interrupted, campaign.stopped_by = True, "the search was interrupted"
        save_unshrunk()
    except InputError:
        if folder is not None and position.batches == 0:
            folder.checkpoint.remove()
        raise
    result = _answer(campaign, interrupted=interrupted)
    if (find := campaign.find) is not None:
        keep(lambda folder: folder.save_find(find, result.account))
    if folder is not None:
        _hand_over(folder, result, resumable=bool(campaign.stopped_by))
    result.notes += dict.fromkeys(notes)
    if interrupted:
        raise Interrupted(result)
    return result


def _answer(campaign: Campaign, *, interrupted: bool) -> SearchResult:
    target, find, original = campaign.target, campaign.find, campaign.original
    shown = None if find is None else _shown(target, find, ask_again=not interrupted)
    seed, stopped_by = campaign.position.seed, campaign.stopped_by
    result = SearchResult(target, seed, campaign.tally, find, shown, stopped_by=stopped_by)
    if original is None or shown is None:
        return result
    result._unshrunk = original.scenario
    if not campaign.fully_shrunk:
        result.notes.append("Shrinking was cut short, so a smaller case may exist.")
    if shown.find is None and not interrupted:
        result.notes.append(
            "The failure did not come again when this case was run alone: "
            "your code depends on chance, or on the cases before it."
        )
    return result


def _shown(target: Target, find: Counterexample, *, ask_again: bool) -> Trial:
    """The find's run, made once more from its scenario alone."""
    case = Case.of(find.scenario)
    if target.implementation is not None and not ask_again:
        return Trial(simulate(find.scenario, case.design))
    try:
        with judge_for(target, replaying=True) as judge:
            trial = judge(case, premises_of(case), Tally())
    except (InputError, LimitError):
        return Trial(simulate(find.scenario, case.design))
    return trial._replace(trace=replace(trial.trace, scenario=find.scenario))


def _hand_over(folder: Folder, result: SearchResult, *, resumable: bool) -> None:
    result._files, result._resumable = folder.saved, resumable
    if saved := folder.saved.get("scenario", folder.saved.get("unshrunk")):
        result.counterexample = str(saved)
    if not resumable:
        folder.checkpoint.remove()


def replay(target: Target, scenario: Scenario) -> SearchResult:
    """One given case, with nothing drawn, shrunk or saved."""
    batch = Batch()
    with judge_for(target, replaying=True) as judge:
        record(target, judge, Case.of(scenario), batch)
    shown = None if batch.find is None else _shown(target, batch.find, ask_again=True)
    return SearchResult(target, None, batch.tally, batch.find, shown)
