"""`prove`."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.files.output import write_whole
from verified_dso.files.scenarios.writer import save_by_content
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, LimitError
from verified_dso.proving.bounded.checks import CHECKS, algorithm_for, proved_for
from verified_dso.proving.bounded.deciding import (
    Variant,
    decide,
    out_of_time,
    overdue,
    paper_of,
    require_known,
    sized,
    takes_variant,
)
from verified_dso.proving.bounded.instance import Instance, Size, size_of
from verified_dso.proving.kernel.solvers import DEFAULT_TIMEOUT, Solver
from verified_dso.proving.provable import provable_algorithms
from verified_dso.proving.result import ClaimProof, CoqExport, Highlight, ProveResult, Scope
from verified_dso.proving.user_rule import FollowerRule, require_algorithm, user_rule
from verified_dso.proving.worst import TIGHT_CLAIMS, worst_case

if TYPE_CHECKING:
    from verified_dso.proving.unbounded import Prover

_Tasks = dict[str, Callable[[], ClaimProof]]
"""By the claim's name."""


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
    strict: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> ProveResult:
    """Prove the named claims, or all of them, about the rules that `run` runs.

    Without `nodes` the proofs are by induction, for every network and all time. With `nodes` and
    the sizes after it, every run of that instance is checked for `steps` steps; `worst` gives its
    exact worst age instead. `variant` checks a wrong form of each claim, to show how it fails:
    `stronger`, `fewer-links` or `extra-liar`.

    `rule` is your own function, or `FILE.py:NAME`, in place of the paper's `follower_step`; see
    `verified_dso.rules`. `algorithm` is `freshness` or `resilient`, and keeps to its claims.

    `solver` is `z3` or `cvc5`. A query that takes over `timeout` seconds ends the call, and the
    claims that are left are `unknown`. With `strict`, so is a `holds` that has a caveat.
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
    if instance and algorithm and scheme_named(algorithm).tolerates_liars:
        instance = replace(instance, faults=size_of(instance, algorithm).faults)
    with Solver(solver, timeout) as asked, asked.beside("z3") as z3:
        if export is not None:
            _export(export, theirs)
        if worst:
            proof, age = _worst(names, instance, variant, _prover(asked, None, z3))
            written = None if coq is None else _export_to_coq(coq, theirs)
            return ProveResult(
                [with_saved_run(proof, out)], solver, age, coq=written, strict=strict
            )
        scope: Scope = "unbounded" if instance is None and variant is None else "bounded"
        if scope == "unbounded":
            prover = _prover(asked, theirs, z3)
            tasks: _Tasks = {name: partial(prover.prove, name) for name in names}
        else:
            tasks = _checks(names, instance, variant, asked, theirs, named=bool(claims))
        written = None if coq is None else _export_to_coq(coq, theirs)
        proofs = []
        for proof in _until_time_is_up(tasks, scope, asked):
            proofs.append(with_saved_run(proof, out))
            if progress is not None:
                progress(len(proofs), len(tasks))
    whose = theirs.name if theirs else None
    return ProveResult(proofs, solver, rule=whose, coq=written, strict=strict)


def _prover(solver: Solver, rule: FollowerRule | None, z3: Solver) -> "Prover":
    # Loading the theory runs the rules on symbolic values, which bounded checks do not need.
    from verified_dso.proving.unbounded import Prover

    return Prover(solver, rule, solver if solver.name == z3.name else z3)


def _until_time_is_up(tasks: _Tasks, scope: Scope, solver: Solver) -> Iterator[ClaimProof]:
    for name, task in tasks.items():
        if solver.is_out_of_time:
            yield out_of_time(name, scope, "not tried, since an earlier claim ran out of time")
        else:
            proof = solver.in_time(task)
            yield out_of_time(name, scope, overdue(solver)) if proof is None else proof


def _export(folder: str | os.PathLike[str], rule: FollowerRule | None) -> None:
    from verified_dso.proving.exports.pages import preface_in, proof_files
    from verified_dso.proving.theorems import theorems_for

    for path, text in proof_files(theorems_for(rule), preface_in(Path(folder))).items():
        write_whole(Path(folder, path), text)


def _export_to_coq(folder: str | os.PathLike[str], rule: FollowerRule | None) -> CoqExport:
    from verified_dso.proving.exports.coq.project import coq_project, prelude
    from verified_dso.proving.theorems import theorems_for

    if os.path.exists(Path(folder, "Spec.v")):
        raise InputError(
            f"coq: {folder} holds the hand-written specification, and its Theorems.v would be "
            "replaced; name another folder"
        )
    # A folder that cannot be written is found before the long search for the proofs.
    write_whole(Path(folder, "Prelude.v"), prelude())
    theorems = theorems_for(rule).items()
    project = coq_project(
        {f"{name} ({paper_of(name)})": it.results for name, it in theorems},
        [fact for _, it in theorems for fact in it.supporting],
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
    has_faults = instance is not None and (instance.faults is not None or instance.refresh)
    if algorithm and has_faults and not scheme_named(algorithm).tolerates_liars:
        raise InputError(f"faults and refresh are for the algorithm resilient, not {algorithm}")
    if named or instance is None:
        return list(dict.fromkeys(named or filter(fits, CHECKS)))
    fitting = (x for x in provable_algorithms() if scheme_named(x).tolerates_liars == has_faults)
    usual = scheme_named(algorithm or next(fitting)).provable().usual_checks
    return list(usual[:1] if worst else usual)


def _sizes(names: Sequence[str], instance: Instance | None) -> dict[str, Size]:
    """Where claims about both algorithms are mixed, Algorithm 2's options are for its own."""
    if instance is None:
        return {name: sized(name, CHECKS[name].small) for name in names}
    plain = Instance(nodes=instance.nodes, window=instance.window, steps=instance.steps)
    second = [name for name in names if scheme_named(algorithm_for(name, instance)).tolerates_liars]
    return {
        name: sized(name, instance if name in second or not second else plain) for name in names
    }


def _checks(
    names: Sequence[str],
    instance: Instance | None,
    variant: Variant | None,
    solver: Solver,
    rule: FollowerRule | None,
    *,
    named: bool,
) -> _Tasks:
    sizes = _sizes(names, instance)
    fitting = [name for name in names if takes_variant(name, sizes[name], variant)]
    if not fitting or (named and fitting != list(names)):
        unfit = next(name for name in names if name not in fitting)
        raise InputError(f"variant: {unfit} has no premise that {variant} breaks")
    code = rule.code if rule else None
    if rule and (other := [name for name in names if sizes[name].algorithm != rule.algorithm]):
        raise InputError(f"{other[0]}: with your rule, give nodes for the instance to check")
    return {name: partial(decide, name, sizes[name], variant, solver, code) for name in fitting}


def _worst(
    names: Sequence[str], instance: Instance | None, variant: Variant | None, prover: "Prover"
) -> tuple[ClaimProof, int | None]:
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
    bound = prover.prove_node(TIGHT_CLAIMS[name])
    proof = replace(bound, name=name, paper=paper_of(name))
    if proof.verdict != "holds":
        return proof, None
    proof = replace(proof, scope="instance")
    try:
        age, scenario, witness = worst_case(size)
    except LimitError as limit:
        detail = f"{size.describe()}: {limit}"
        return replace(proof, verdict="unknown", reason="undecided", detail=detail), None
    detail = f"{size.describe()}: no age is above {age}, and an exact run reaches it"
    return replace(proof, detail=detail, scenario=scenario, _found=Highlight(witness)), age


def with_saved_run(proof: ClaimProof, out: str | os.PathLike[str] | None) -> ClaimProof:
    if proof.scenario is None or out is None:
        return proof
    return replace(proof, saved=str(save_by_content(proof.scenario, out, proof.name)))
