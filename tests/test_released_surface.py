"""What was released keeps working: every name, parameter, flag and JSON key in the snapshot.

To pin a new release, run this file as a script on that commit. Never take a line out.
"""

import inspect
import json
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

import verified_dso
from verified_dso.cli.main import app

SNAPSHOT = Path(__file__).with_name("released_surface.json")
RING = {
    "plant": {"A": [["1/2"]], "disturbance": {"bound": "1/10"}},
    "sensors": {"1": [[1]]},
    "network": {"graphs": [[["1", "2"]], [["2", "1"]]]},
    "noise": {"1": {"std": "1/10"}},
    "target": {"rms": 1},
}
LOSSY = {
    "plant": {"A": [["11/10"]], "disturbance": {"std": 1}},
    "sensors": {"1": [[1]]},
    "network": {"graphs": [[["1", "2"]]], "probability": "9/10"},
}


def signature_facts(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_"):
            continue
        yield f"{name}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name} at {place})"
        if each.default is not each.empty:
            is_plain = isinstance(each.default, str | int | float | tuple | None)
            yield f"{name}({each.name}={each.default if is_plain else '...'!r})"
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{name}({each.name} is required)"


def names():
    for module in map(
        import_module, ("verified_dso", "verified_dso.rules", "verified_dso.strategies")
    ):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield name
            # Users get results and scenarios from functions, and do not build them.
            is_made_for_users = short.endswith(("Result", "Proof", "Scenario", "Error"))
            if inspect.isfunction(value) or (inspect.isclass(value) and not is_made_for_users):
                yield from signature_facts(name, value)
            if inspect.isclass(value) and short != "Scenario":
                for member, method in inspect.getmembers(value, inspect.isfunction):
                    if not member.startswith("_"):
                        yield from signature_facts(f"{name}.{member}", method)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"{name} {flag}"


def key_paths(path, data):
    yield path
    if isinstance(data, dict):
        for key, value in data.items():
            yield from key_paths(f"{path}.{key}", value)
    elif isinstance(data, list):
        for value in data:
            yield from key_paths(f"{path}[]", value)


class Stuck:
    def __init__(self, init):
        self.init = init

    def step(self, k, node, y, inbox):
        return [None] * len(self.init["substates"]), self.init["estimates"][node]


def results():
    example, make = verified_dso.example, verified_dso.make_scenario
    yield "run", verified_dso.run(example("paper"))
    yield "failed run", verified_dso.run(example("paper-tree"))
    yield "design", verified_dso.design(example("paper"))
    yield "audit", verified_dso.audit(example("paper"))
    yield "resilient audit", verified_dso.audit(example("lying-source"))
    yield "failed audit", verified_dso.audit(example("paper-tree"))
    yield "noisy audit", verified_dso.audit(make(**RING))
    yield (
        "repaired audit",
        verified_dso.audit(
            make(**RING | {"noise": {"1": {"bound": 1}}, "target": {"error": "1/2"}})
        ),
    )
    yield (
        "cut audit",
        verified_dso.audit(
            make(**LOSSY | {"plant": {"A": [[2]]}, "network": {"graphs": [[["2", "1"]]]}})
        ),
    )
    yield "lossy audit", verified_dso.audit(make(**LOSSY))
    yield "search", verified_dso.search(scenario=example("paper"), seed=1, cases=3)
    yield "failed search", verified_dso.search(breaking="rooted", seed=1)
    yield "failed check", verified_dso.check(Stuck, algorithm="freshness")
    yield "prove", verified_dso.prove("age-growth")


def keys():
    # Which of these occur depends on what was drawn.
    tallies = (".coverage.", ".scenario.", ".invariants.")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for label, result in results():
            paths = key_paths(label, result.to_json())
            yield from (path for path in paths if not any(each in path for each in tallies))
            for name in dir(result):
                if not name.startswith("_"):
                    yield f"{label}: attribute {name}"
                    if isinstance(getattr(result, name), dict):
                        yield f"{label}: attribute {name} is a dict"


def broken(released, today):
    """What is gone, and any parameter that a released function newly requires."""
    demands = {fact for fact in {*released, *today} if fact.endswith(" is required)")}
    functions = {fact.partition("(")[0] for fact in released}
    new = {fact for fact in demands - set(released) if fact.partition("(")[0] in functions}
    return sorted(set(released) - set(today) - demands | new)


@pytest.mark.parametrize("part", [names, flags, pytest.param(keys, marks=pytest.mark.slow)])
def test_nothing_released_is_gone(part):
    assert broken(json.loads(SNAPSHOT.read_text("utf-8"))[part.__name__], set(part())) == []


@pytest.mark.parametrize(
    ("later", "is_broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a, b=2: 0, True),
        (lambda a, *, b=1: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
    ],
)
def test_a_changed_signature_is_seen(later, is_broken):
    released = set(signature_facts("f", lambda a, b=1: 0))
    assert bool(broken(released, set(signature_facts("f", later)))) == is_broken


if __name__ == "__main__":
    pinned = {part.__name__: sorted(set(part())) for part in (names, flags, keys)}
    SNAPSHOT.write_text(json.dumps(pinned, indent=0, ensure_ascii=False) + "\n", "utf-8")
