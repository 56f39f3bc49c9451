"""`prove`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from verified_dso.files.output import write_whole
from verified_dso.files.scenarios.writer import save_by_content
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, LimitError
from verified_dso.proving.bounded.checks import CHECKS, algorithm_for, proved_for
from verified_dso.proving.bounded.deciding import (
    Variant,
    decide,
    paper_of,
    require_known,
    sized,
    takes_variant,
)
from verified_dso.proving.bounded.instance import Instance, Size, size_of
from verified_dso.proving.kernel.solvers import DEFAULT_TIMEOUT, Solver
from verified_dso.proving.result import ClaimProof, CoqExport, ProveResult
from verified_dso.proving.user_rule import UserRule, require_algorithm, user_rule
from verified_dso.proving.worst import TIGHT_CLAIMS, worst_case


@checks_arguments
def prove(
    *claims: str,
    rule: Callable[..., Any] | str | None = None,
    algorithm: str | None = None,
    nodes: int | None = None,
    window: int | None = None,
    sources: int | None = None,
    faults: int | None = None,
    steps: int | None = None,
    refresh: bool = False,
    worst: bool = False,
    variant: Variant | None = None,
    solver: str = "z3",
    timeout: float = DEFAULT_TIMEOUT,
    out: str | os.PathLike[str] | None = None,
    export: str | os.PathLike[str] | None = None,
    coq: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> ProveResult:
    """Prove the named claims, or all of them, about the rules that `run` runs.

    Without `nodes` the proofs are by induction, for every network and all time. With `nodes` and
    the sizes after it, every run of that instance is checked for `steps` steps; `worst` gives its
    exact worst age instead. `variant` checks a wrong form of each claim, to show how it fails:
    `stronger`, `fewer-links` or `extra-liar`.

    `rule` is your own function, or `FILE.py:NAME`, in place of the paper's `follower_step`; see
    `verified_dso.rules`. `algorithm` is `freshness` or `resilient`, and keeps to its claims.

    `solver` is `z3` or `cvc5`. A query that takes over `timeout` seconds makes its claim `unknown`.
    Counterexamples and the worst case are saved as scenarios in the folder `out`, if it is given.
    `export` is a folder to write every claim's page and SMT-LIB queries to.
    `coq` is a folder to write every proof to as Coq source, with a `_CoqProject`.
    `progress` is called with the claims done and their total.

    >>> import verified_dso
    >>> result = verified_dso.prove("age-bound", nodes=3, window=2, worst=True)
    >>> result.verdict, result.worst_age
    ('holds', 5)
    """
    for name in claims:
        require_known(name)
    require_algorithm(algorithm)
    theirs = None if rule is None else user_rule(rule, algorithm)
    algorithm = theirs.algorithm if theirs else algorithm
    if theirs and worst:
        raise InputError(
            "worst: is about the paper's rule; a rule that is proved has the same ages"
        )
    instance = _instance(nodes, window, sources, faults, steps, refresh)
    names = _claims_of(algorithm, claims, instance, worst)
    if instance and algorithm == "resilient" and faults is None:
        instance = replace(instance, faults=size_of(instance, "resilient").faults)
    with Solver(solver, timeout) as asked:
        if export is not None:
            _export(export, theirs)
        if worst:
            proof, age = _worst(names, instance, variant, asked)
            written = None if coq is None else _export_to_coq(coq, theirs)
            return ProveResult([with_saved_run(proof, out)], solver, age, coq=written)
        tasks = _tasks(names, instance, variant, asked, theirs, named=bool(claims))
        written = None if coq is None else _export_to_coq(coq, theirs)
        proofs = []
        for task in tasks:
            proofs.append(with_saved_run(task(), out))
            if progress is not None:
                progress(len(proofs), len(tasks))
    return ProveResult(proofs, solver, rule=theirs.name if theirs else None, coq=written)


def _export(folder: str | os.PathLike[str], rule: UserRule | None) -> None:
    from verified_dso.proving.exports.pages import preface_in, proof_files
    from verified_dso.proving.theorems import theorems_for

    for path, text in proof_files(theorems_for(rule), preface_in(Path(folder))).items():
        write_whole(Path(folder, path), text)


def _export_to_coq(folder: str | os.PathLike[str], rule: UserRule | None) -> CoqExport:
    from verified_dso.proving.exports.coq.project import coq_project, prelude
    from verified_dso.proving.theorems import theorems_for

    # A folder that cannot be written is found before the long search for the proofs.
    write_whole(Path(folder, "Prelude.v"), prelude())
    theorems = theorems_for(rule).items()
    project = coq_project(
        {f"{name} ({paper_of(name)})": it.results for name, it in theorems},
        [fact for _, it in theorems for fact in it.results[: it.headlines]],
    )
    for path, text in project.files.items():
        write_whole(Path(folder, path), text)
    return CoqExport(os.fspath(folder), project.unproved, project.without_example)


def _instance(
    nodes: int | None,
    window: int | None,
    sources: int | None,
    faults: int | None,
    steps: int | None,
    refresh: bool,
) -> Instance | None:
    sizes = {"window": window, "sources": sources, "faults": faults, "steps": steps}
    given = {name: size for name, size in sizes.items() if size is not None}
    if nodes is not None:
        return Instance(nodes=nodes, refresh=refresh, **given)
    if given or refresh:
        raise InputError(
            f"{next(iter(given), 'refresh')}: describes an instance, so it needs nodes too; "
            "with neither, the proof covers every instance"
        )
    return None


def _claims_of(
    algorithm: str | None, named: Sequence[str], instance: Instance | None, worst: bool
) -> list[str]:
    def fits(name: str) -> bool:
        return algorithm is None or algorithm in proved_for(name)

    for name in named:
        if not fits(name):
            raise InputError(f"{name} is not a claim about the algorithm {algorithm}")
    if algorithm == "freshness" and instance and (instance.faults is not None or instance.refresh):
        raise InputError("faults and refresh are for the algorithm resilient, not freshness")
    if named or instance is None:
        return list(dict.fromkeys(named or filter(fits, CHECKS)))
    if algorithm == "resilient" or instance.faults is not None or instance.refresh:
        return ["resilient-age-bound", "convex-hull"][: 1 if worst else 2]
    return ["age-bound", "delayed-form"][: 1 if worst else 2]


def _sizes(names: Sequence[str], instance: Instance | None) -> dict[str, Size]:
    """Where claims about both algorithms are mixed, Algorithm 2's options are for its own."""
    if instance is None:
        return {name: sized(name, CHECKS[name].small) for name in names}
    plain = Instance(nodes=instance.nodes, window=instance.window, steps=instance.steps)
    second = [name for name in names if algorithm_for(name, instance) == "resilient"]
    return {
        name: sized(name, instance if name in second or not second else plain) for name in names
    }


def _tasks(
    names: Sequence[str],
    instance: Instance | None,
    variant: Variant | None,
    solver: Solver,
    rule: UserRule | None,
    *,
    named: bool,
) -> list[Callable[[], ClaimProof]]:
    if instance is None and variant is None:
        # Loading the theory runs the rules on symbolic values, which bounded checks do not need.
        from verified_dso.proving.unbounded import Prover

        prover = Prover(solver, rule)
        return [partial(prover.prove, name) for name in names]
    sizes = _sizes(names, instance)
    fitting = [name for name in names if takes_variant(name, sizes[name], variant)]
    if not fitting or (named and fitting != list(names)):
        unfit = next(name for name in names if name not in fitting)
        raise InputError(f"variant: {unfit} has no premise that {variant} breaks")
    code = rule.code if rule else None
    if rule and (other := [name for name in names if sizes[name].algorithm != rule.algorithm]):
        raise InputError(f"{other[0]}: with your rule, give nodes for the instance to check")
    return [partial(decide, name, sizes[name], variant, solver, code) for name in fitting]


def _worst(
    names: Sequence[str], instance: Instance | None, variant: Variant | None, solver: Solver
) -> tuple[ClaimProof, int | None]:
    from verified_dso.proving.unbounded import Prover

    if instance is None:
        raise InputError("worst: needs an instance; give nodes and window")
    if len(names) != 1 or names[0] not in TIGHT_CLAIMS:
        raise InputError(f"worst: takes one of the claims {', '.join(TIGHT_CLAIMS)}")
    if variant is not None or instance.steps is not None:
        raise InputError(
            "worst: is about the true claim for all time, so takes no variant or steps"
        )
    name = names[0]
    size = sized(name, instance)
    bound = Prover(solver).prove_node(TIGHT_CLAIMS[name])
    proof = replace(bound, name=name, paper=paper_of(name))
    if proof.verdict != "holds":
        return proof, None
    proof = replace(proof, scope="instance")
    try:
        age, scenario, witness = worst_case(size)
    except LimitError as limit:
        return replace(proof, verdict="unknown", detail=f"{size.describe()}: {limit}"), None
    detail = f"{size.describe()}: no age is above {age}, and an exact run reaches it"
    return replace(proof, detail=detail, scenario=scenario, _witness=witness), age


def with_saved_run(proof: ClaimProof, out: str | os.PathLike[str] | None) -> ClaimProof:
    if proof.scenario is None or out is None:
        return proof
    return replace(proof, saved=str(save_by_content(proof.scenario, out, proof.name)))
