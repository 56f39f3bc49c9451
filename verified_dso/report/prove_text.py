"""What `prove` and `grid` say."""

from collections import Counter
from collections.abc import Iterator

from verified_dso.model.shell import command_line
from verified_dso.model.wording import counted, listed, sentence
from verified_dso.proving.result import ClaimProof, CoqExport, ProveResult, Reason
from verified_dso.report.summary import Paragraph, Summary, Table
from verified_dso.report.witness_text import describe_witness

_STRENGTHS = {
    "unbounded": "proved for every network and all time",
    "bounded": "checked to a bound",
    "instance": "proved on this instance, for all time",
}
_GRAVITY = ("violated", "unknown", "holds")
_MOST_ROWS = 20
_MAY_BE_RIGHT = "No step was found at which the code differs from the paper"
_ADVICE: dict[Reason | None, str] = {
    "out-of-time": "Allow longer with --timeout.",
    "not-followed": f"{_MAY_BE_RIGHT}, so it may be right. docs/reference/rules.md lists the "
    "ways of writing a rule that the proofs can follow.",
    "refused": f"{_MAY_BE_RIGHT}. Rewrite that line and try again; docs/reference/rules.md "
    "lists what is accepted.",
    "misread": "That is a fault in verified-dso, and the proof counts for nothing. Please report "
    "it with your rule. Writing that part in another way may avoid it.",
}
Part = Paragraph | Table


def summarise_proofs(result: ProveResult) -> Summary:
    """The first screen has the reason for one failure, since claims share their lemmas."""
    claims = sorted(result.claims, key=lambda claim: _GRAVITY.index(claim.verdict))
    first, parts = claims[0], list[Part]()
    if first.verdict == "holds":
        parts.append(_table(claims[:_MOST_ROWS], len(claims)))
    else:
        parts += _reason(first, result.rule)
        parts += _bounded_checks(claims) if first.verdict == "unknown" else ()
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
    headline = _headline(result, first)
    return Summary(result.verdict, headline, parts, details=details, caveats=result.caveats)


def _headline(result: ProveResult, first: ClaimProof) -> str:
    if first.verdict != "holds":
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
        if claim.reason not in ("refused", "may-raise"):
            yield Paragraph(f"{claim.line.describe()}.")
        yield Paragraph(f"    {claim.line.code}")
    if claim.witness is not None:
        yield from describe_witness(claim.witness, "your rule" if rule else "the code")
    elif claim.reason in _ADVICE:
        yield Paragraph(_ADVICE[claim.reason])


def _bounded_checks(claims: list[ClaimProof]) -> Iterator[Part]:
    """A rule that is known to be wrong gains nothing from passing on a small network."""
    rows = [(c.name, c.bounded_check) for c in claims if c.bounded_check and c.reason != "departs"]
    if rows:
        yield Table(("claim", "for"), rows, "Not proved, but checked to a bound with your rule")


def _replay(claim: ClaimProof, rule: str | None) -> Iterator[Paragraph]:
    if claim.scenario is None:
        return
    kind = "counterexample" if claim.verdict == "violated" else "worst case"
    text = f"{claim.name}: the {kind} is confirmed by an exact run"
    if rule is not None and claim.saved:
        text += f" of your rule. It is saved as {claim.saved}; `run` would use the paper's rule"
    elif claim.saved:
        yield Paragraph(f"{text}. Replay it: verified-dso run {command_line(claim.saved)}")
        return
    yield Paragraph(f"{text}.")


def _coq(export: CoqExport) -> Iterator[Paragraph]:
    if export.unproved:
        which = listed(list(export.unproved), most=4)
        text = f"Coq will reject the source in {export.folder}, which has no proof of {which}."
        yield Paragraph(text, "warning")
    else:
        folder = command_line(export.folder)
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
