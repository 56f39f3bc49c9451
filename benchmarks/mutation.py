"""Does every change of meaning in the two rules make `prove` fail?

Each mutant is one small edit to observers/freshness.py or observers/resilient.py, made in a copy of
the package. consensus.py is left out: it is a baseline, and nothing is proved about it. A mutant is
caught when a lemma fails, which makes `prove` fail. One that passes them all gets the whole of
`prove`. The baseline is a rule written back with no edit, which must hold.

    python -m benchmarks.mutation [WORD]
"""

import ast
import copy
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import verified_dso

RULES = ("freshness.py", "resilient.py")

SURVIVORS: dict[str, str] = {}

OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq, ast.GtE, ast.LtE),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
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

JUDGE = """
import sys, verified_dso
from verified_dso.proving.kernel.solvers import Solver
from verified_dso.proving.theorems import THEOREMS

assert verified_dso.__file__.startswith(sys.argv[1])
lemmas = dict.fromkeys(lemma for theorem in THEOREMS.values() for lemma in theorem.obligations)
with Solver() as solver:
    for lemma in sorted(lemmas, key=lambda lemma: lemma.kind != "contract"):
        if (answer := solver.ask(lemma.proof_query())).status != "unsat":
            print(f"{lemma.name}: {answer.status}")
            break
    else:
        print(verified_dso.prove().verdict)
"""


@dataclass(frozen=True)
class Mutant:
    rule: str
    label: str
    source: str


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


def mutants(rule: str, text: str) -> Iterator[Mutant]:
    seen, labels = {ast.unparse(ast.parse(text))}, Counter[str]()
    for function in ast.parse(text).body:
        for node in _running_nodes(function) if isinstance(function, ast.FunctionDef) else ():
            for edit in _edits(node):
                source = ast.unparse(_Swap(node, edit).visit(ast.parse(text)))
                label = f"{rule} {function.name}: {_brief(node)} → {_brief(edit)}"
                labels[label] += 1
                if source not in seen:
                    seen.add(source)
                    yield Mutant(rule, label + f" #{labels[label]}" * (labels[label] > 1), source)


def judge(folder: Path, mutant: Mutant | None) -> str:
    """The first lemma that fails, or else the verdict of `prove`."""
    target = folder / "verified_dso" / "observers" / (mutant.rule if mutant else RULES[0])
    original = target.read_text(encoding="utf-8")
    target.write_text(
        mutant.source if mutant else ast.unparse(ast.parse(original)), encoding="utf-8"
    )
    shutil.rmtree(target.with_name("__pycache__"), ignore_errors=True)
    try:
        command = [sys.executable, "-W", "ignore", "-c", JUDGE, str(folder)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    finally:
        target.write_text(original, encoding="utf-8")
    return done.stdout.strip()


def copy_package(folder: Path) -> Path:
    shutil.copytree(Path(verified_dso.__file__).parent, folder / "verified_dso")
    return folder.resolve()


def main() -> None:
    word, started = "".join(sys.argv[1:2]), time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        folder = copy_package(Path(scratch))
        print(f"no edit: {(baseline := judge(folder, None))}", flush=True)
        if baseline != "holds":
            sys.exit("the baseline does not hold, so nothing can be measured")
        outcomes = {}
        for rule in RULES:
            text = (folder / "verified_dso" / "observers" / rule).read_text(encoding="utf-8")
            for mutant in (m for m in mutants(rule, text) if word in m.label):
                outcomes[mutant.label] = judge(folder, mutant)
                print(f"{mutant.label}  ⇒  {outcomes[mutant.label]}", flush=True)
    survivors = [label for label, outcome in outcomes.items() if outcome == "holds"]
    caught = len(outcomes) - len(survivors)
    print(f"\n{caught} of {len(outcomes)} mutants caught, in {time.monotonic() - started:.0f} s")
    for label in survivors:
        print(f"survives: {label}\n    {SURVIVORS.get(label, 'NOT EXPLAINED')}")
    sys.exit(any(label not in SURVIVORS for label in survivors))


if __name__ == "__main__":
    main()
