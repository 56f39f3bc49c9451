"""A search from start to end: sample, save, shrink, save, answer."""

from collections.abc import Callable
from dataclasses import replace

from verified_dso.cases.drawing.scenarios import Case
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.searching.campaigns.batches import Batch, record
from verified_dso.searching.campaigns.budget import Budget
from verified_dso.searching.campaigns.campaign import Campaign, Position
from verified_dso.searching.findings import SearchFindings
from verified_dso.searching.result import SearchResult
from verified_dso.searching.running.workers import Interrupted, Workers
from verified_dso.searching.saving.folder import Folder
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import (
    CONVERGENCE_CLAIMS,
    FORM_CLAIMS,
    SearchTarget,
    Trial,
    judge_for,
    premises_of,
)
from verified_dso.searching.trials.tally import Tally
from verified_dso.simulation.run import simulate

_CASES_TO_SEE_CONVERGENCE = 250


def run_search(
    target: SearchTarget,
    position: Position,
    budget: Budget,
    workers: Workers,
    folder: Folder | None,
    progress: Callable[[str], None] | None,
) -> SearchFindings:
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

    interrupted, convergence = False, None
    try:
        with workers:
            if folder is not None:
                folder.save_position(position)
            campaign.sample(
                workers,
                budget,
                lambda reached: keep(lambda folder: folder.save_position(reached)),
            )
            save_unshrunk()
        campaign.attack_one_node()
        if campaign.original is not None and not campaign.original.messages:
            campaign.shrink(max(budget.left * (1 - _asks_more(campaign) / 2), budget.grace))
        if _asks_more(campaign):
            convergence = _convergence(campaign, budget)
    except KeyboardInterrupt:
        interrupted, campaign.stopped_by = True, "the search was interrupted"
        save_unshrunk()
    except InputError:
        if folder is not None and position.batches == 0:
            folder.checkpoint.remove()
        raise
    findings = _answer(campaign, interrupted=interrupted)
    findings.for_convergence = convergence
    if (find := campaign.find) is not None:
        keep(lambda folder: folder.save_find(find, findings.account))
    if folder is not None:
        _hand_over(folder, findings, resumable=bool(campaign.stopped_by))
    findings.notes += dict.fromkeys(notes)
    if interrupted:
        raise Interrupted(SearchResult(findings))
    return findings


def _asks_more(campaign: Campaign) -> bool:
    """Whether a variant broke a claim that says nothing about convergence."""
    target, find = campaign.target, campaign.original
    is_of_form = find is not None and find.claim in FORM_CLAIMS
    return is_of_form and target.rule is not None and target.claims is None


def _convergence(campaign: Campaign, budget: Budget) -> SearchFindings:
    """The same search, held to the claims of convergence alone."""
    target = replace(campaign.target, claims=CONVERGENCE_CLAIMS)
    again = Campaign(target, Position(campaign.position.seed), None)
    cases = min(budget.cases or _CASES_TO_SEE_CONVERGENCE, _CASES_TO_SEE_CONVERGENCE)
    with Workers(1, None) as here:
        again.sample(here, Budget(cases, max(budget.left, budget.grace)), lambda position: None)
    return SearchFindings(target, again.position.seed, again.tally, again.find)


def _answer(campaign: Campaign, *, interrupted: bool) -> SearchFindings:
    target, find, original = campaign.target, campaign.find, campaign.original
    shown = None if find is None else _shown(target, find, ask_again=not interrupted)
    seed, stopped_by = campaign.position.seed, campaign.stopped_by
    findings = SearchFindings(target, seed, campaign.tally, find, shown, stopped_by=stopped_by)
    if original is None or shown is None or original.messages:
        return findings
    findings.unshrunk = original.scenario
    if not campaign.fully_shrunk:
        findings.notes.append("Shrinking was cut short, so a smaller case may exist.")
    if shown.find is None and not interrupted:
        findings.notes.append(
            "The failure did not come again when this case was run alone: "
            "your code depends on chance, or on the cases before it."
        )
    return findings


def _shown(target: SearchTarget, find: Counterexample, *, ask_again: bool) -> Trial:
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


def _hand_over(folder: Folder, findings: SearchFindings, *, resumable: bool) -> None:
    findings.files, findings.resumable = folder.saved, resumable
    if saved := folder.saved.get("scenario", folder.saved.get("unshrunk")):
        findings.counterexample = str(saved)
    if not resumable:
        folder.checkpoint.remove()


def replay(target: SearchTarget, scenario: Scenario) -> SearchFindings:
    """One given case, with nothing drawn, shrunk or saved."""
    batch = Batch()
    with judge_for(target, replaying=True) as judge:
        record(target, judge, Case.of(scenario), batch)
    shown = None if batch.find is None else _shown(target, batch.find, ask_again=True)
    return SearchFindings(target, None, batch.tally, batch.find, shown)
