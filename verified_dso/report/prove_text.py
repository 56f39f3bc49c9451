"""What `prove` and `grid` say."""

import shlex
from collections import Counter
from collections.abc import Iterator

from verified_dso.model.wording import counted, listed, sentence
from verified_dso.proving.result import ClaimProof, CoqExport, ProveResult
from verified_dso.report.summary import Paragraph, Summary, Table
from verified_dso.report.witness_text import describe_witness

_STRENGTHS = {
    "unbounded": "proved for every network and all time",
    "bounded": "checked to a bound",
    "instance": "proved on this instance, for all time",
}
_MOST_ROWS = 20
Part = Paragraph | Table


def summarise_proofs(result: ProveResult) -> Summary:
    """The first screen has the reason for one failure, since claims share their lemmas."""
    claims = sorted(result.claims, key=lambda claim: claim.verdict != result.verdict)
    first, parts = claims[0], list[Part]()
    if first.verdict == "holds":
        parts.append(_table(claims[:_MOST_ROWS], len(claims)))
    else:
        parts += _reason(first, result.rule)
        parts += _tally(claims)
    shown = next((claim for claim in claims if claim.scenario is not None), None)
    parts += _replay(shown, result.rule) if shown is not None else ()
    parts += _coq(result.coq) if result.coq is not None else ()
    details: list[Part] = [Paragraph(f"The solver was {result.solver}.", "quiet")]
    if first.verdict != "holds" or len(claims) > _MOST_ROWS:
        details.append(_table(result.claims, len(claims)))
    for claim in result.claims:
        details += _replay(claim, result.rule) if claim is not shown else ()
        details.append(_details(claim))
    return Summary(result.verdict, _headline(result, first), parts, details=details)


def _headline(result: ProveResult, first: ClaimProof) -> str:
    if result.verdict != "holds":
        return f"{first.name}: {first.detail}"
    if result.worst_age is not None:
        return f"the worst age is exactly {result.worst_age}"
    scopes = Counter(claim.scope for claim in result.claims)
    told = "; ".join(f"{counted(n, 'claim')} {_STRENGTHS[scope]}" for scope, n in scopes.items())
    return told if result.rule is None else f"{told}, with your rule {result.rule}"


def _table(claims: list[ClaimProof], total: int) -> Table:
    rows = [(c.name, c.paper, c.verdict, c.scope, c.detail) for c in claims]
    title = f"The first {len(claims)} of {total:,}" if len(claims) < total else ""
    return Table(("claim", "in the paper", "verdict", "scope", "for"), rows, title, 2)


def _tally(claims: list[ClaimProof]) -> Iterator[Paragraph]:
    words = {"violated": "refuted", "unknown": "not decided", "holds": "holding"}
    for verdict, word in words.items() if len(claims) > 1 else ():
        if names := [claim.name for claim in claims if claim.verdict == verdict]:
            which = listed(list(dict.fromkeys(names)), most=4)
            yield Paragraph(f"{sentence(word)[:-1]}: {len(names):,} of {len(claims):,} ({which}).")


def _reason(claim: ClaimProof, rule: str | None) -> Iterator[Part]:
    if claim.line is not None:
        place = "" if claim.detail == claim.line.describe() else f"{claim.line.describe()}.\n"
        yield Paragraph(f"{place}    {claim.line.code}")
    if claim.witness is not None:
        yield from describe_witness(claim.witness, "your rule" if rule else "the code")
    elif claim.line is None and any(q.kind == "contract" and not q.passed for q in claim.queries):
        if "no answer within" in claim.detail:
            yield Paragraph("Give the solver longer with --timeout.")
        else:
            yield Paragraph(
                "No step was found at which the code differs from the paper, so it may be right. "
                "docs/rules.md lists the ways of writing a rule that the proofs can follow."
            )
    elif claim.line is not None and claim.line.refused:
        yield Paragraph(
            "No step was found at which the code differs from the paper. Rewrite that line and "
            "try again; docs/rules.md lists what is accepted."
        )


def _replay(claim: ClaimProof, rule: str | None) -> Iterator[Paragraph]:
    if claim.scenario is None:
        return
    kind = "counterexample" if claim.verdict == "violated" else "worst case"
    text = f"{claim.name}: the {kind} is confirmed by an exact run"
    if rule is not None and claim.saved:
        text += f" of your rule. It is saved as {claim.saved}; `run` would use the paper's rule"
    elif claim.saved:
        yield Paragraph(f"{text}. Replay it: verified-dso run {shlex.quote(claim.saved)}")
        return
    yield Paragraph(f"{text}.")


def _coq(export: CoqExport) -> Iterator[Paragraph]:
    if export.unproved:
        which = listed(list(export.unproved), most=4)
        text = f"Coq will reject the source in {export.folder}, which has no proof of {which}."
        yield Paragraph(text, "warning")
    else:
        folder = shlex.quote(export.folder)
        yield Paragraph(
            "The proofs are written as Coq source; read Theorems.v first. Have Coq check them: "
            f"cd {folder} && coq_makefile -f _CoqProject -o Makefile && make"
        )
        if export.without_example:
            which = listed(list(export.without_example), most=4)
            text = f"The source has no run that shows that the hypotheses of {which} can hold."
            yield Paragraph(text, "warning")


def _details(claim: ClaimProof) -> Table:
    rows = [(q.kind, q.name, "passed" if q.passed else "failed", q.detail) for q in claim.queries]
    rows += [("premise", "", "", premise) for premise in claim.premises]
    rows += [("trusted", "", "", step) for step in claim.trusted]
    return Table(("", "", "", ""), rows, title=claim.name)
