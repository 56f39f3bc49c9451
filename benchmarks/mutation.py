"""Does every change of meaning in the node make `prove` fail, and with a witness?

Most mutants are one small edit to a function of observers/freshness.py, resilient.py or nodes.py.
Those of large_mutants.py show only at large sizes. Each is made in a copy of the package.
consensus.py is left out: it is a baseline, and nothing is proved about it.

A mutant is caught at the first part of `prove` that fails: a contract about its code, or the
sample at large sizes. One that passes those gets the rest of `prove`. The baseline has no
edit, and must hold.

    python -m benchmarks.mutation [WORD]
"""

import ast
import copy
import importlib.util
import json
import os
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import verified_dso
from benchmarks.large_mutants import FIRST, LARGE_MUTANTS, LAW, NODES, SECOND
from verified_dso.model.errors import LimitError
from verified_dso.proving.kernel.solvers import Solver

RULES = (FIRST, SECOND, NODES)

SURVIVORS = {
    "nodes.py in_tie_order: if (k, node) not in scenario.ties: → if False:": (
        "It means the same: the test only saves sorting an inbox that is in order already."
    ),
}

OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq, ast.GtE, ast.LtE),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Add,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
}
PHRASES = {
    "max": ("min",),
    "sorted(values)": ("values",),
    "f": ("f + 1", "f - 1"),
    "k": ("k + 1", "k - 1"),
    "place": ("place + 1", "place - 1"),
    "frozen": ("0",),
    "offer": ("best",),
    "report[j]": ("own[j]",),
    "best": ("offer",),
    "q": ("0",),
    "j": ("0",),
    "adopted.estimate": ("own[j].estimate",),
    "adopted.age": ("own[j].age",),
    "row.coupling": ("()",),
    "sensor.C": ("sensor.L",),
    "own.entries": ("()",),
    "inbox": ("()",),
    "rank(entry.sender)": ("0", "entry.sender", "-rank(entry.sender)"),
    "None": ("0",),
}


@dataclass(frozen=True)
class Mutant:
    label: str
    sources: dict[str, str]
    """The new text of each file that changes."""


@dataclass(frozen=True)
class Outcome:
    """`caught_by` is the query that fails, or None if `prove` holds."""

    caught_by: str | None
    witness: bool = False
    line: str | None = None


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _edits(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.expr) and not isinstance(getattr(node, "ctx", None), ast.Store):
        for phrase in PHRASES.get(ast.unparse(node), ()):
            yield ast.parse(phrase, mode="eval").body
    if isinstance(node, ast.Compare):
        for place, op in enumerate(node.ops):
            for other in OPERATORS[type(op)]:
                yield _with(node, ops=[*node.ops[:place], other(), *node.ops[place + 1 :]])
    elif isinstance(node, ast.BinOp | ast.BoolOp):
        yield from (_with(node, op=other()) for other in OPERATORS.get(type(node.op), ()))
        operands = node.values if isinstance(node, ast.BoolOp) else [node.left, node.right]
        yield from operands[isinstance(node.op, ast.MatMult) :]
    elif isinstance(node, ast.AugAssign):
        yield from (_with(node, op=ast.Sub()), ast.Pass())
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.If | ast.IfExp):
        yield from (_with(node, test=ast.Constant(truth)) for truth in (True, False))
    elif isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield ast.Constant(not node.value)
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        yield from (ast.Constant(node.value + step) for step in (1, -1))


def _running_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """All but the annotations, which never run."""
    for name, value in ast.iter_fields(node):
        if name not in ("annotation", "returns"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield child
                    yield from _running_nodes(child)


class _Swap(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self.position, self.new = _position(old), new

    def visit(self, node: ast.AST) -> ast.AST:
        return self.new if _position(node) == self.position else self.generic_visit(node)


def _position(node: ast.AST) -> tuple[object, ...]:
    places = ("lineno", "col_offset", "end_lineno", "end_col_offset")
    return type(node), *(getattr(node, place, None) for place in places)


def _brief(node: ast.AST) -> str:
    return ast.unparse(node).splitlines()[0]


def _text(file: str) -> str:
    return (Path(verified_dso.__file__).parent / file).read_text(encoding="utf-8")


def _functions(body: list[ast.stmt]) -> Iterator[ast.FunctionDef]:
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield from _functions(node.body)
        elif isinstance(node, ast.FunctionDef):
            yield node


def small_mutants(file: str) -> Iterator[Mutant]:
    text = _text(file)
    seen, labels = {ast.unparse(ast.parse(text))}, Counter[str]()
    for function in _functions(ast.parse(text).body):
        for node in _running_nodes(function):
            for edit in _edits(node):
                source = ast.unparse(_Swap(node, edit).visit(ast.parse(text)))
                label = f"{Path(file).name} {function.name}: {_brief(node)} → {_brief(edit)}"
                labels[label] += 1
                if source not in seen:
                    seen.add(source)
                    label += f" #{labels[label]}" * (labels[label] > 1)
                    yield Mutant(label, {file: source})


def large_mutant(label: str) -> Mutant:
    sources: dict[str, str] = {}
    for file, old, new in LARGE_MUTANTS[label]:
        text = sources.get(file) or _text(file)
        assert text.count(old) == 1, f"{label}: {file} has {old!r} {text.count(old)} times"
        sources[file] = text.replace(old, new)
    return Mutant(f"large, {label}", sources)


def _theories(mutant: Mutant) -> list[str]:
    """Those that may see it soonest. Loading one runs its code on symbolic values."""
    first, second = "freshness.code", "resilient.contracts"
    if LAW in mutant.sources:
        return ["ages.timing", "ages.age_line", "freshness.deadbeat"]
    if FIRST in mutant.sources or "observers/values.py" in mutant.sources:
        return [first]
    return [second] if SECOND in mutant.sources else [first, second] * (NODES in mutant.sources)


def _prove(mutant: Mutant, solver: Solver) -> Outcome:
    """In a process that has the mutant's package."""
    from verified_dso.proving.diagnosis import diagnose
    from verified_dso.proving.kernel.logic import Fact, foundations
    from verified_dso.proving.provable import provable_algorithms
    from verified_dso.proving.witnesses.large_sizes import departure_at_large_sizes

    def departs() -> bool:
        """A run that raises is left to what follows, which may have a witness."""
        with suppress(LimitError):
            nodes = (it.node_with(None) for it in reversed(provable_algorithms().values()))
            return any(map(departure_at_large_sizes, nodes))
        return False

    # A slip in the wiring shows far sooner in the sample than in both algorithms' contracts.
    if mutant.label.startswith("nodes.py") and departs():
        return Outcome("large-sizes", witness=True)
    for name in _theories(mutant):
        theory = vars(importlib.import_module(f"verified_dso.proving.theory.{name}"))
        for lemma in foundations(fact for fact in theory.values() if isinstance(fact, Fact)):
            is_proved = lemma.kind in ("contract", "lemma")
            if is_proved and solver.ask(lemma.proof_query()).status != "unsat":
                found = diagnose(lemma, None, solver)
                return Outcome(lemma.name, bool(found.witness), _reason(found.line))
    if departs():
        return Outcome("large-sizes", witness=True)
    from verified_dso.proving.unbounded import Prover

    prover = Prover(solver)
    for proof in map(prover.prove, prover.theorems):
        if proof.verdict != "holds":
            failed = next((query.name for query in proof.queries if not query.passed), proof.detail)
            return Outcome(failed, bool(proof.witness), _reason(proof.line))
    return Outcome(None)


def _reason(line: object) -> str | None:
    return getattr(line, "reason", None)


def judge(folder: Path, mutant: Mutant, solver: Solver) -> Outcome:
    """A forked process shares the loaded libraries and the solver, which saves most of the time."""
    for file, source in mutant.sources.items():
        (folder / "verified_dso" / file).write_text(source, encoding="utf-8")
        Path(importlib.util.cache_from_source(folder / "verified_dso" / file)).unlink(True)
    solver.ask("(check-sat)")
    answer = folder / "outcome.json"
    answer.unlink(missing_ok=True)
    with warnings.catch_warnings(action="ignore"):
        if (child := os.fork()) == 0:
            try:
                _forget_package()
                sys.path.insert(0, str(folder))
                assert importlib.import_module("verified_dso").__file__.startswith(str(folder))
                answer.write_text(json.dumps(vars(_prove(mutant, solver))), encoding="utf-8")
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(0)
    os.waitpid(child, 0)
    for file in mutant.sources:
        (folder / "verified_dso" / file).write_text(_text(file), encoding="utf-8")
        Path(importlib.util.cache_from_source(folder / "verified_dso" / file)).unlink(True)
    return Outcome(**json.loads(answer.read_text(encoding="utf-8")))


def _forget_package() -> None:
    """All but the solver's module and the terms that its answers are read with."""
    kept = ("kernel.solvers", "kernel.smtlib", "kernel.terms", "model.errors")
    for name in [name for name in sys.modules if name.partition(".")[0] == "verified_dso"]:
        if not name.endswith(kept):
            del sys.modules[name]


def copy_package(folder: Path) -> Path:
    shutil.copytree(Path(verified_dso.__file__).parent, folder / "verified_dso")
    return folder.resolve()


def main() -> None:
    word, started = "".join(sys.argv[1:2]), time.monotonic()
    everything = [*map(large_mutant, LARGE_MUTANTS), *(m for f in RULES for m in small_mutants(f))]
    outcomes = {}
    with tempfile.TemporaryDirectory() as scratch, Solver(timeout=600) as solver:
        folder = copy_package(Path(scratch))
        if not word and (baseline := judge(folder, Mutant("", {}), solver)).caught_by:
            sys.exit(f"the baseline fails at {baseline.caught_by}, so nothing can be measured")
        for mutant in (mutant for mutant in everything if word in mutant.label):
            outcomes[mutant.label] = found = judge(folder, mutant, solver)
            told = [found.caught_by or "holds", "witness" * found.witness, found.line]
            print(f"{mutant.label}  ⇒  {'; '.join(filter(None, told))}", flush=True)
    survivors = [label for label, found in outcomes.items() if found.caught_by is None]
    large = [label for label in outcomes if label.startswith("large")]
    for kind, labels in (("mutants", outcomes), ("of them at large sizes only", large)):
        caught = sum(label not in survivors for label in labels)
        witnesses = sum(outcomes[label].witness for label in labels)
        print(f"{len(labels)} {kind}: {caught} caught, {witnesses} with a witness")
    print(f"{time.monotonic() - started:.0f} s, of which {sum(os.times()[:4]):.0f} s of CPU")
    for label in survivors:
        print(f"survives: {label}\n    {SURVIVORS.get(label, 'NOT EXPLAINED')}")
    sys.exit(any(label not in SURVIVORS for label in survivors))


if __name__ == "__main__":
    main()
