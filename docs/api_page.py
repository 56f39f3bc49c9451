"""Writes reference/api.md from the public docstrings. `make api` runs it."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise
from pathlib import Path

import verified_dso
from verified_dso import rules, strategies
from verified_dso.model.verdict import Answer
from verified_dso.simulation.arrays import RunArrays

PAGE = Path(__file__).parent / "reference" / "api.md"
SECTIONS = {
    "The three questions": ["audit", "check", "search"],
    "Scenarios": ["make_scenario", "load_scenario", "save_scenario", "init", "example", "Scenario"],
    "Running and proving": ["run", "design", "Node", "prove", "prove_grid", "demo"],
    "Saving a result": ["save_report", "save_plot", "export_run"],
    "Results": [
        *("AuditResult", "CheckResult", "SearchResult", "RunResult", "RunArrays", "DesignResult"),
        *("ProveResult", "ClaimProof", "InitResult", "DemoResult"),
    ],
    "Errors": ["InputError", "LimitError"],
}
# Their docstrings name what is public. Their other members are the package's own.
PARTLY_PUBLIC = {"Scenario", "InputError"}
INTRODUCTION = """\
<!-- Made from the docstrings by `make api`. Edit those, and not this page. -->
# Python API

Import these names from `verified_dso`. A `scenario` argument is a path, or what `make_scenario` or
`load_scenario` returns. `help()` shows the same text, with the type of each argument.
"""


def prose(docstring):
    """A docstring as Markdown: each paragraph that is an example gets a fence."""
    paragraphs = inspect.cleandoc(docstring).split("\n\n")
    return "\n\n".join(f"```pycon\n{p}\n```" if p.startswith(">>>") else p for p in paragraphs)


def call(name, function):
    """The signature with its defaults. The types are too long to read here."""
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return name + str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def attributes(cls):
    """Each attribute with its docstring, which only the source keeps."""
    (tree,) = ast.parse(inspect.getsource(cls)).body
    constructors = [each.body for each in tree.body if getattr(each, "name", "") == "__init__"]
    for body in (tree.body, *constructors):
        for statement, after in pairwise([*body, None]):
            if isinstance(statement, ast.AnnAssign):
                text = after.value if isinstance(after, ast.Expr) else None
                name = ast.unparse(statement.target).removeprefix("self.")
                yield name, text.value if isinstance(text, ast.Constant) else None


def members(cls):
    yield from attributes(cls)
    if issubclass(cls, tuple):
        return
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and name != "to_json":
            yield call(name, member), member.__doc__
        elif inspect.isdatadescriptor(member) or hasattr(member, "attrname"):
            yield name, member.__doc__


def member_list(cls):
    public = {name: text for name, text in members(cls) if not name.startswith("_")}
    lines = [f"- `{name}`: {' '.join(text.split())}" for name, text in public.items() if text]
    told = {"verdict", "caveats", *re.findall(r"`(\w+)`", cls.__doc__)}
    if rest := [f"`{name}`" for name, text in public.items() if not text and name not in told]:
        lines.append(f"- Also {', '.join(rest)}.")
    return "\n".join(lines)


def entry(name, public):
    yield f"### {name}"
    if inspect.isfunction(public) or name == "Node":
        signature = textwrap.fill(call(name, public), 100, subsequent_indent="    ")
        yield f"```text\n{signature}\n```"
    yield prose(public.__doc__)
    if inspect.isclass(public) and name not in PARTLY_PUBLIC:
        yield member_list(public)


def parts():
    public = {name: getattr(verified_dso, name) for name in verified_dso.__all__}
    public["RunArrays"] = RunArrays
    yield INTRODUCTION.rstrip()
    yield "\n".join(
        ["| For | Names |", "|---|---|"]
        + [
            f"| {title} | {', '.join(f'[`{name}`](#{name.lower()})' for name in names)} |"
            for title, names in SECTIONS.items()
        ]
        + ["| Your own tests and rules | [`strategies`](#strategies), [`rules`](#rules) |"]
    )
    for title, names in SECTIONS.items():
        yield f"## {title}"
        if title == "Results":
            yield from (prose(Answer.__doc__), member_list(Answer))
        for name in names:
            yield from entry(name, public[name])
    yield from ("## strategies", prose(strategies.__doc__))
    for name in strategies.__all__:
        yield from entry(f"strategies.{name}", getattr(strategies, name))
    yield from ("## rules", prose(rules.__doc__))
    yield f"It has {', '.join(f'`{name}`' for name in rules.__all__)}."


def page():
    return "\n\n".join(filter(None, parts())) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
