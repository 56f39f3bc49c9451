"""Which variables of a file are the plant. Where two could be, the user is asked."""

import re

from verified_dso.files.arrays.values import Unreadable
from verified_dso.files.arrays.variables import Variables, shape_of
from verified_dso.files.text.inventory import Question
from verified_dso.model.errors import InputError
from verified_dso.model.limits import MAX_STATES
from verified_dso.model.wording import and_list, quoted

_ENDING = r"_?(?:[dckz]|[dc]t|dis\w*|cont\w*|mat\w*|sys|lin|[0-9]+)?"
_FAMILIES = {
    "A": re.compile(rf"(?:sys_?)?A{_ENDING}|Phi", re.IGNORECASE),
    "C": re.compile(rf"(?:sys_?)?C{_ENDING}|(?-i:H)", re.IGNORECASE),
}
_MOST_CHOICES = 4


def state_matrix(file: Variables) -> str:
    """The variable A; else `a`, or the A of a struct, if nothing else has as good a claim."""
    family = [key for key in _family(file, "A") if _is_square(file, key) or _is_unread(file, key)]
    found = _called(file, "A")
    if not found and file.alone is not None:
        return file.alone
    squares = [key for key in file.values if _is_square(file, key) and _size(file, key) > 1]
    if not found:
        raise missing(file, "A", "A", [_pair(file, key) for key in family or squares])
    key = found[0]
    if _size(file, key) == 1 and _leaf(key) != "A":
        family += squares
    rivals = [
        other
        for other in dict.fromkeys(found[1:] + family)
        if other in found[1:]
        or _leaf(key) != "A"
        or _struct(key) not in ("", _struct(other))
        or _size(file, key) == 1 < _size(file, other)
        if other != key and not are_equal(file, key, other)
    ]
    if rivals:
        options = sorted([key, *rivals], key=lambda it: -_size(file, it))[:_MOST_CHOICES]
        question = f"{file.document.name}: A could be {' or '.join(map(quoted, options))}"
        raise Question(question, "variables", [_pair(file, option) for option in options])
    return key


def output_matrix(file: Variables, A: str) -> str:
    """The C that goes with that A: `Cd` with `Ad`, and `sys.C` with `sys.A`."""
    own = twin(file, A, "C")
    found = [key] if (key := beside(file, A, "C")) else _called(file, "C")
    if own and not (found and _is_unread(file, own)):
        options = [own, *(key for key in found if key == f"{_struct(A)}C")]
    elif found and found[0] != f"{_struct(A)}C":
        options = found + [key for key in _family(file, "C") if _struct(key) in ("", _struct(A))]
    elif not (options := found):
        n = _size(file, A)
        fitting = [key for key in file.values if key != A and shape_of(file.peek(key))[1:] == (n,)]
        fitting = [key for key in fitting if not _is_square(file, key)]
        raise missing(file, "C", "C", [{"C": key} for key in _family(file, "C") or fitting])
    first = options[0]
    others = [key for key in dict.fromkeys(options[1:]) if not are_equal(file, first, key)]
    if others := [key for key in others if key != first][:_MOST_CHOICES]:
        question = f"{file.document.name}: C could be {' or '.join(map(quoted, (first, *others)))}"
        raise Question(question, "variables", [{"C": key} for key in (first, *others)])
    return first


def missing(file: Variables, role: str, name: str, choices: list[dict[str, str]]) -> InputError:
    lack = f"{file.document.name} has no variable {quoted(name)}; it holds {file.listing()}"
    if choices:
        return Question(lack, "variables", choices[:_MOST_CHOICES])
    return InputError(
        f'{lack}; choose one with variables = {{{role} = "NAME"}}', kind="no-variable"
    )


def twin(file: Variables, A: str, role: str) -> str | None:
    """The variable whose name is that of A with the role's letter in its place."""
    name = re.sub("[Aa]", lambda it: role if it[0] == "A" else role.lower(), _leaf(A), count=1)
    is_twin = _FAMILIES["A"].fullmatch(_leaf(A)) and name != _leaf(A)
    return key if is_twin and (key := _struct(A) + name) in file.values else None


def beside(file: Variables, A: str, name: str) -> str | None:
    """A variable in the same struct as A, or else outside any, in any letter case."""
    for wanted in (_struct(A) + name, name):
        keys = [key for key in file.values if key.strip().casefold() == wanted.casefold()]
        if keys:
            return wanted if wanted in keys else keys[0]
    return None


def other_models(file: Variables, A: str) -> list[str]:
    return [key for key in _family(file, "A") if key != A]


def choice_notes(file: Variables, chosen: dict[str, str]) -> list[str]:
    """Names what is taken from outside the struct that holds A."""
    home = _struct(chosen["A"])
    strangers = [f"{role} is {quoted(key)}" for role, key in chosen.items() if _struct(key) != home]
    if not strangers:
        return []
    return [f"{file.document.name}: A is {quoted(chosen['A'])}, but {and_list(strangers)}."]


def are_equal(file: Variables, key: str, other: str) -> bool:
    shapes = shape_of(file.peek(key)), shape_of(file.peek(other))
    if shapes[0] != shapes[1] or not shapes[0] or max(shapes[0]) > MAX_STATES:
        return False
    try:
        return file.peek(key).matrix() == file.peek(other).matrix()
    except InputError:
        return False


def _called(file: Variables, name: str) -> list[str]:
    """The variables of that name; else in another case; else the fields of structs."""
    for matches in (
        [key for key in file.values if key.strip() == name],
        [key for key in file.values if key.strip().upper() == name],
        [key for key in file.values if _leaf(key) == name],
        [key for key in file.values if _leaf(key).upper() == name],
    ):
        if matches:
            return matches[: _MOST_CHOICES + 1]
    return []


def _family(file: Variables, role: str) -> list[str]:
    return [key for key in file.values if _FAMILIES[role].fullmatch(_leaf(key))][:50]


def _pair(file: Variables, A: str) -> dict[str, str]:
    C = twin(file, A, "C")
    return {"A": A} | ({"C": C} if C else {})


def _is_square(file: Variables, key: str) -> bool:
    shape = shape_of(file.peek(key))
    return len(shape) == 2 and shape[0] == shape[1]


def _is_unread(file: Variables, key: str) -> bool:
    return isinstance(file.values[key], Unreadable)


def _size(file: Variables, key: str) -> int:
    return max(shape_of(file.peek(key)), default=0)


def _leaf(key: str) -> str:
    return key.rpartition(".")[2].strip()


def _struct(key: str) -> str:
    return "".join(key.rpartition(".")[:2])
