"""The reference names every caveat, flag, scenario key and JSON key that the product has."""

import ast
import re
from pathlib import Path

import pytest
import typer.main

import verified_dso
from verified_dso.checking.gallery import CORRECT
from verified_dso.cli.main import app

PACKAGE = Path(verified_dso.__file__).parent
REFERENCE = Path(__file__).parent.parent / "docs/reference"
PAGE_OF = {
    "audit": "audit",
    "check": "check",
    "design": "design",
    "grid": "prove",
    "init": "formats",
    "prove": "prove",
    "run": "claims",
    "search": "search",
}


def text_of(*pages):
    return "".join((REFERENCE / f"{page}.md").read_text("utf-8") for page in pages)


def words_in_code(text):
    spans = re.findall(r"`([^`\n]+)`", text)
    return {word for span in spans for word in re.findall(r"[\w-]+", span)}


def parsed(folder):
    return [ast.parse(path.read_text("utf-8")) for path in folder.rglob("*.py")]


def calls(trees, name):
    nodes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [node for node in nodes if ast.unparse(node.func).rpartition(".")[2] == name]


def constants(trees):
    return {
        ast.unparse(node.targets[0]): node.value.value
        for tree in trees
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant)
    }


def test_the_table_of_caveats_has_exactly_the_kinds_that_are_raised():
    texts = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    trees = [ast.parse(text) for text in texts if "Caveat" in text or "NOT_JUDGED" in text]
    named = constants(trees)
    kinds = (call.args[0] for call in calls(trees, "Caveat"))
    raised = {kind.value if isinstance(kind, ast.Constant) else named[kind.id] for kind in kinds}
    table = text_of("answers").partition("## Caveats")[2]
    assert set(re.findall(r"(?m)^\| `([\w-]+)` \|", table)) == raised


@pytest.mark.parametrize("command", PAGE_OF)
def test_every_flag_is_on_the_page_of_its_command(command):
    parameters = typer.main.get_command(app).commands[command].params
    flags = {flag for each in parameters for flag in each.opts if flag.startswith("--")}
    assert flags
    assert flags - words_in_code(text_of(PAGE_OF[command], "answers")) == set()


def test_every_scenario_key_is_listed():
    trees = parsed(PACKAGE / "files/scenarios")
    lists = [call.args for call in calls(trees, "fields")] + [
        ast.walk(node.value)
        for tree in trees
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)
        if ast.unparse(node.targets[0]).endswith("_KEYS")
    ]
    keys = {key.value for each in lists for key in each if isinstance(key, ast.Constant)}
    assert {"actual", "burst", "liars", "rms"} <= keys
    assert keys - words_in_code(text_of("formats", "networks", "design")) == set()


ANSWERS = {
    "audit": verified_dso.audit,
    "design": verified_dso.design,
    "run": verified_dso.run,
    "check": lambda paper: verified_dso.check(CORRECT["freshness"], scenario=paper, out=None),
    "search": lambda paper: verified_dso.search(replay=paper, workers=1, out=None),
    "prove": lambda _: verified_dso.prove("age-bound", nodes=2),
}


@pytest.mark.parametrize("command", ANSWERS)
def test_every_key_of_an_answer_is_on_the_page_of_its_command(command):
    keys = ANSWERS[command](verified_dso.example("paper")).to_json()
    listed = text_of(PAGE_OF[command]).partition("## JSON")[2]
    assert set(keys) - words_in_code(listed) == set()
