"""Builds the hand-written files of `proofs/` in a copy, and puts questions to Coq."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

PROOFS = Path(__file__).parents[3] / "proofs"
SOURCES = re.findall(r"^\S+\.v$", (PROOFS / "_CoqProject").read_text("utf-8"), re.M)


def _run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=1100)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def build(folder, *targets):
    """By the commands in the manual. Skips the test where Coq or MathComp is missing."""
    if not shutil.which("coqc"):
        pytest.skip("needs coqc, from the package coq")
    libraries = Path(_run(folder, "coqc", "-where").strip(), "user-contrib")
    if not (libraries / "mathcomp" / "zify").is_dir():
        pytest.skip("needs MathComp, from the package libcoq-mathcomp-zify")
    for name in ["_CoqProject", *SOURCES]:
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(PROOFS / name, folder / name)
    _run(folder, "coq_makefile", "-f", "_CoqProject", "-o", "Makefile")
    _run(folder, "make", *targets)
    return folder


def ask(folder, text):
    """What Coq prints for a file that uses the built ones."""
    (folder / "Question.v").write_text(text, encoding="utf-8")
    return _run(folder, "coqc", "-R", ".", "Observers", "Question.v")


def evaluate(folder, terms):
    """The value of each term, which is made of lists, integers and truth values."""
    opening = """
        From Coq Require Import QArith.
        From mathcomp Require Import all_ssreflect.
        From Observers Require Import Spec Rationals Evaluate Checks.
        Open Scope Z_scope.
        Set Printing Depth 1000000.
    """
    printed = ask(folder, opening + "".join(f"Eval vm_compute in {term}.\n" for term in terms))
    values = re.findall(r"^ += (.*?)^ +: ", printed, re.M | re.S)
    assert len(values) == len(terms)
    return [json.loads(value.replace("::", "").replace(";", ",")) for value in values]
