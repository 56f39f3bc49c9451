"""Small valid inputs, for tests that change one thing in them."""

from pathlib import Path

import pytest

from verified_dso import InputError, make_scenario
from verified_dso.model.matrices import Matrix
from verified_dso.model.numbers import Rational

FIXTURES = Path(__file__).parent / "fixtures"

SCENARIO = """\
algorithm = "freshness"
steps = 20

[plant]
A = [[2, 0.1], [0, "1/3"]]

[sensors]
1 = [[1, 0]]

[network]
nodes = ["1", "2", "süd"]
graphs = [
  [["1", "2"], ["2", "süd"]],
  [["1", "süd"], ["süd", "2"]],
]
"""


def matrix(*rows):
    return Matrix([[Rational(entry) for entry in row] for row in rows])


def scenario(**changes):
    keys = {
        "steps": 5,
        "plant": {"A": [[2]]},
        "sensors": {},
        "network": {"nodes": [1, 2, 3], "graphs": [[(1, 2), (2, 3)]]},
    }
    return make_scenario(**(keys | changes))


def refusal(function, *arguments, **keys):
    return str(refused(function, *arguments, **keys))


def refused(function, *arguments, **keys):
    """The error, with its kind and its place."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keys)
    return caught.value


def fault(function, *arguments, **keys):
    """The error's kind with its line, or else its key. For a question, its key and its choices."""
    error = refused(function, *arguments, **keys)
    return (error.key, *error.choices) if error.choices else (error.kind, error.line or error.key)


def remarks(read):
    """What each kind of note is about."""
    found = {}
    for note in read.notes:
        found.setdefault(getattr(note, "kind", ""), []).extend(getattr(note, "about", ()))
    return found


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
