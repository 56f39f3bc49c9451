"""The files of `prove --coq`."""

from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple

from verified_dso.proving.exports.coq.development import Development
from verified_dso.proving.exports.coq.examples.module import ExampleModule
from verified_dso.proving.exports.coq.examples.runs import examples_for
from verified_dso.proving.exports.coq.printing import comment
from verified_dso.proving.kernel.logic import Fact

_TITLES = {
    "Run": "What a run consists of. Nothing is assumed of it here. A vector is one real number, of "
    "which only sums and differences are taken: the vectors of any one size and the reals are "
    "the same group. Where two things have one name, the later one gets _2; Algorithm 1 is first.",
    "Definitions": "Notions defined by recursion, by choice and as sets.",
    "Assumptions": "The hypotheses of the theorems: the model of the network, and the premises.",
    "Code": "What the Python code does, as the symbolic executor found it. These are hypotheses "
    "too. Coq cannot check that they are true of the code.",
    "Steps": "The small steps of the proofs.",
    "Lemmas": "The proofs. No one needs to read them.",
    "Theorems": "Each claim's results. Each lists the model and the code that it is about, and on "
    "a new line its premises, all from Assumptions.v and Code.v. Run.v explains the symbols. To "
    "check all: coq_makefile -f _CoqProject -o Makefile && make",
    "Tables": "The example runs, and the proofs about them.",
    "Examples": "These theorems are not empty: for each there is a run that goes on for ever and "
    "meets all its hypotheses, the facts about the code included. Tables.v defines the runs.",
    "Axioms": "Prints every axiom that the theorems and the examples rest on.",
}


def prelude() -> str:
    return files(__package__).joinpath("Prelude.v").read_text("utf-8")


class Project(NamedTuple):
    files: dict[str, str]
    unproved: tuple[str, ...]
    """The lemmas for which no proof was found."""
    without_example: tuple[str, ...]
    """The theorems for which no run was found that meets their hypotheses."""


def coq_project(claims: Mapping[str, Sequence[Fact]], supporting: Iterable[Fact] = ()) -> Project:
    """`claims` has the results that state each claim, by heading."""
    development = Development(claims, supporting)
    results = list({fact.origin: fact for facts in claims.values() for fact in facts}.values())
    tried = [ExampleModule(*run, development) for run in examples_for(results)]
    modules = [module for module in tried if module.complete]
    lacking = (x.name for module in tried if not module.complete for x in module.results)
    lemmas = list(development.lemmas())
    theorems = [development.theorem(fact.origin) for fact in results]
    bodies: dict[str, Iterable[str]] = {
        "Run": development.run(),
        "Definitions": development.definitions(),
        "Assumptions": development.assumptions(),
        "Code": development.code(),
        "Steps": development.steps.lines(),
        "Lemmas": lemmas,
        "Theorems": development.theorems(),
    }
    if modules:
        bodies["Tables"] = (part for module in modules for part in module.proofs)
        bodies["Examples"] = (part for module in modules for part in module.summary)
    bodies["Axioms"] = [_axioms([*theorems, *(x for module in modules for x in module.theorems)])]
    return Project(_files(bodies), tuple(development.unproved), tuple(lacking))


def _files(bodies: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Each imports those before it."""
    written = {"Prelude.v": prelude()}
    for name, body in bodies.items():
        if name == "Tables":
            source = files(__package__).joinpath("examples").joinpath("Evaluation.v")
            written["Evaluation.v"] = source.read_text("utf-8")
        earlier = ["Prelude.v"] if name == "Steps" else written
        imports = " ".join(path.removesuffix(".v") for path in earlier)
        opening = f"{comment(_TITLES[name])}\nFrom DSO Require Import\n  {imports}."
        written[f"{name}.v"] = "\n\n".join([opening, *body]) + "\n"
    project = "\n".join(["-Q . DSO", *written, ""])
    return written | {"_CoqProject": project}


def _axioms(theorems: Iterable[str]) -> str:
    listed = "".join(f"  let _ := @{name} in\n" for name in theorems)
    return f"Definition everything' :=\n{listed}  True.\nPrint Assumptions everything'."
