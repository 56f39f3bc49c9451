"""The summary of any result."""

from importlib import import_module

from verified_dso.report.summary import Summary

# By name, so that the report of a run loads no solver.
_SUMMARIES = {
    "RunResult": ("run_text", "summarise_run"),
    "DesignResult": ("design_text", "summarise_design"),
    "CheckResult": ("check_text", "summarise_check"),
    "SearchResult": ("search_text", "summarise_search"),
    "ProveResult": ("prove_text", "summarise_proofs"),
    "AuditResult": ("audit_text", "summarise_audit"),
}


def summarise(result: object) -> Summary:
    module, function = _SUMMARIES[type(result).__name__]
    summary: Summary = getattr(import_module(f"verified_dso.report.{module}"), function)(result)
    return summary


def first_screen(result: object) -> str:
    """A part of a result, such as one claim's proof, has no screen and gives its `repr`."""
    from verified_dso.report.terminal import as_text

    return as_text(summarise(result)) if type(result).__name__ in _SUMMARIES else repr(result)


def notebook_html(result: object) -> str | None:
    """None makes a notebook fall back on the `repr`."""
    from verified_dso.report.page.notebook import notebook_cell

    return notebook_cell(summarise(result)) if type(result).__name__ in _SUMMARIES else None
