"""The folder `proofs/`: a page for each claim, and each lemma's query as SMT-LIB."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.proving.bounded.checks import CHECKS
from verified_dso.proving.bounded.deciding import paper_of
from verified_dso.proving.theorems import THEOREMS, Theorem

_HEADING = "# Generated proofs\n"
_INDEX = f"""{_HEADING}
`verified-dso prove --export proofs` writes this section and a folder for each claim, from the rules
in `verified_dso/observers/` and the lemmas in `verified_dso/proving/theory/`. Do not edit them.

Each `.smt2` file is one lemma: instances of earlier facts, the induction hypothesis and the negated
conclusion. It has no quantifier, and any SMT-LIB solver should answer `unsat`. A lemma that several
claims need is stored with the first of them. `verified-dso prove --solver cvc5` checks them again.

| Claim | Paper | Scope |
|---|---|---|
"""


def preface_in(folder: Path) -> str:
    """What the folder's README says above the generated index. An export keeps that."""
    try:
        text = (folder / "README.md").read_text("utf-8")
    except (OSError, UnicodeDecodeError):
        return ""
    preface, heading, _ = text.partition(_HEADING)
    return preface if heading else ""


def proof_files(theorems: Mapping[str, Theorem] = THEOREMS, preface: str = "") -> dict[str, str]:
    """By path within the folder."""
    files, homes = {"README.md": preface + _INDEX}, dict[str, str]()
    for name, theorem in theorems.items():
        files["README.md"] += f"| [`{name}`]({name}/README.md) | {paper_of(name)} | unbounded |\n"
        for statement in theorem.obligations:
            path = homes.setdefault(statement.name, f"{name}/{statement.name}.smt2")
            if files.setdefault(path, statement.proof_query()) != statement.proof_query():
                raise ValueError(f"two different lemmas are called {statement.name}")
        files[f"{name}/README.md"] = "\n".join(_page(name, theorem, homes)) + "\n"
    return files


def _page(name: str, theorem: Theorem, homes: dict[str, str]) -> Iterator[str]:
    yield f"# `{name}` ({paper_of(name)})\n"
    if name in CLAIMS:
        yield f"Claim: {CLAIMS[name].says}.\n"
    yield f"Scope: unbounded; {theorem.covers}. Check it with `verified-dso prove {name}`."
    yield from _section(
        "What is proved", (x.origin.says for x in (*theorem.results, *theorem.supporting))
    )
    yield from _section("Premises", theorem.premises)
    yield f"\n## Argument\n\n{textwrap.dedent(theorem.argument).strip()}"
    yield from _section("Trusted", theorem.trusted)
    yield "\n## Guard\n"
    yield f"This variant is false: {CHECKS[name].stronger}."
    yield f"`verified-dso prove {name} --variant stronger` saves a run that refutes it."
    yield "\n## Obligations\n\nA contract is proved from a symbolic run of the code.\n"
    yield "| Query | Kind | Says |\n|---|---|---|"
    for statement in theorem.obligations:
        link = f"[{statement.name}](../{homes[statement.name]})"
        yield f"| {link} | {statement.kind} | {statement.says} |"


def _section(title: str, points: Iterable[str]) -> Iterator[str]:
    if lines := [f"- {point}" for point in points]:
        yield f"\n## {title}\n"
        yield from lines
