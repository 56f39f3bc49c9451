"""Which variables of a file are the plant. Where two could be, the user is asked."""

import re

from verified_dso.files.arrays.values import Unreadable
from verified_dso.files.arrays.variables import Variables, shape_of
from verified_dso.files.text.inventory import Question
from verified_dso.model.errors import InputError
from verified_dso.model.limits import MAX_STATES
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import and_list, quoted

_ENDING = r"_?(?:[dckz]|[dc]t|dis\w*|cont\w*|mat\w*|sys|lin|[0-9]+)?"
_FAMILIES = {
    "A": re.compile(rf"(?:sys_?)?A{_ENDING}|Phi", re.IGNORECASE),
    "C": re.compile(rf"(?:sys_?)?C{_ENDING}|(?-i:H)", re.IGNORECASE),
}
_MOST_CHOICES = 4


def state_variable(file: Variables) -> str:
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
    rivals = found[1:] + [other for other in family if _rivals(file, other, key)]
    rivals = _unlike(file, key, rivals)
    if rivals:
        options = sorted([key, *rivals], key=lambda it: -_size(file, it))[:_MOST_CHOICES]
        question = f"{file.document.name}: A could be {' or '.join(map(quoted, options))}"
        raise Question(question, "variables", [_pair(file, option) for option in options])
    return key


def output_variable(file: Variables, A: str) -> str:
    """The C that goes with that A: `Cd` with `Ad`, and `sys.C` with `sys.A`."""
    options = _output_options(file, A)
    if not options:
        fitting = [key for key in file.values if key != A and _fits(file, key, A)]
        named = [key for key in _family(file, "C") if key in fitting]
        named = named or [key for key in fitting if not _is_square(file, key)]
        raise missing(file, "C", "C", [{"C": key} for key in named])
    first = options[0]
    others = _unlike(file, first, options)[:_MOST_CHOICES]
    if others and any(_fits(file, key, A) for key in (first, *others)):
        question = f"{file.document.name}: C could be {' or '.join(map(quoted, (first, *others)))}"
        raise Question(question, "variables", [{"C": key} for key in (first, *others)])
    return first


def _rivals(file: Variables, other: str, key: str) -> bool:
    """Only a matrix that is called exactly A, and is in no other struct, outranks such as `Ad`."""
    is_elsewhere = _struct(key) not in ("", _struct(other))
    return _leaf(key) != "A" or is_elsewhere or _size(file, key) == 1 < _size(file, other)


def _unlike(file: Variables, key: str, others: list[str]) -> list[str]:
    return [it for it in dict.fromkeys(others) if it != key and not are_equal(file, key, it)]


def _output_options(file: Variables, A: str) -> list[str]:
    own, plain = twin(file, A, "C"), f"{_struct(A)}C"
    found = [key] if (key := beside(file, A, "C")) else _called(file, "C")
    if own and not (found and _is_unread(file, own)):
        return [own, *(key for key in found if key == plain)]
    if found and found[0] != plain:
        return found + [key for key in _family(file, "C") if _struct(key) in ("", _struct(A))]
    return found


def missing(file: Variables, role: str, name: str, choices: list[dict[str, str]]) -> InputError:
    lack = f"{file.document.name} has no variable {quoted(name)}; it holds {file.listing()}"
    if choices:
        return Question(lack, "variables", choices[:_MOST_CHOICES], kind="no-variable")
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
    note = f"{file.document.name}: A is {quoted(chosen['A'])}, but {and_list(strangers)}."
    return [Remark(note, "outside-struct")]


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
    return {"A": A} | ({"C": C} if C and _fits(file, C, A) else {})


def _fits(file: Variables, C: str, A: str) -> bool:
    return shape_of(file.peek(C))[1:] == (_size(file, A),)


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
