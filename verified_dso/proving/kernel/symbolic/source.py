"""Which code may be run: the accepted syntax, names and classes, and the source behind a function.

Everything here is a list of what is accepted. docs/reference/rules.md gives the same lists.
"""

import __future__

import ast
import contextlib
import dataclasses
import inspect
import linecache
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from types import CodeType, FunctionType, MemberDescriptorType
from typing import Any, Generic

from verified_dso.proving.kernel.symbolic.frames import Site, frame
from verified_dso.proving.kernel.symbolic.values import DataclassValue, Refused

Definition = ast.FunctionDef | ast.Lambda
COMPREHENSIONS = (ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)

_SYNTAX = """
    FunctionDef Return Assign AugAssign AnnAssign If For Break Continue Pass Expr Raise Assert
    Constant Name Attribute Subscript Slice Tuple List Starred Call Lambda IfExp NamedExpr
    ListComp GeneratorExp SetComp DictComp BoolOp BinOp UnaryOp Compare
    Add Sub Mult MatMult Div FloorDiv Mod Pow USub
    Not And Or Eq NotEq Lt LtE Gt GtE Is IsNot In NotIn
    arguments arg keyword comprehension Load Store
"""
_IN_TYPES = "Constant Name Attribute Subscript Tuple List BinOp BitOr Load"
_INERT = """
    __module__ __doc__ __annotations__ __annotate_func__ __annotations_cache__ __orig_bases__
    __parameters__ __type_params__ __firstlineno__ __static_attributes__ __dict__ __weakref__
    __slots__ __match_args__ __dataclass_fields__ __dataclass_params__ __slotnames__ __repr__
    __str__ __hash__ __setattr__ __delattr__ __getstate__ __setstate__ __replace__
"""
"""What a class may define because no accepted code can reach it."""
_FOLLOWED = ("__init__", "__eq__", "__post_init__")


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


@dataclasses.dataclass(frozen=True)
class _File:
    tree: ast.Module
    bindings: Counter[str]
    """How often each global name is bound."""
    changing: set[str]
    """The names in a `global` or `nonlocal` statement."""


@cache
def _parsed(text: str) -> _File:
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(text)
    shared = (node for node in ast.walk(tree) if isinstance(node, ast.Global | ast.Nonlocal))
    return _File(tree, Counter(bound_in(tree.body)), {n for s in shared for n in s.names})


@cache
def _compiled(statements: tuple[ast.stmt, ...], path: str, flags: int) -> list[CodeType]:
    module, flags = ast.Module([*statements], []), flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    with warnings.catch_warnings(action="ignore"):
        return list(_codes(compile(module, path, "exec", flags, dont_inherit=True)))


@cache
def _file_of(code: CodeType, path: str) -> _File:
    """The source counts only if it compiles to the very code that runs.

    A notebook compiles each statement of a cell alone, under the `__future__` of earlier cells.
    """
    linecache.checkcache(path)
    flags = code.co_flags & __future__.annotations.compiler_flag
    with contextlib.suppress(SyntaxError):
        file = _parsed("".join(linecache.getlines(path)))
        for unit in (tuple(file.tree.body), *((statement,) for statement in file.tree.body)):
            if code in _compiled(unit, path, flags):
                return file
    frame().book.site = Site(path, code.co_firstlineno)
    raise Refused(f"{code.co_name}, whose source cannot be read or is not what was loaded")


def definition_of(function: FunctionType) -> Definition:
    return _definition(function.__code__, function.__code__.co_filename)


@cache
def _definition(code: CodeType, path: str) -> Definition:
    found = [
        node
        for node in ast.walk(_file_of(code, path).tree)
        if isinstance(node, Definition)
        and getattr(node, "name", "<lambda>") == code.co_name
        and min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
        == code.co_firstlineno
    ]
    if len(found) != 1:
        raise Refused(f"{code.co_name}, which is no plain function or shares its line with another")
    return found[0]


def bound_in(nodes: list[Any]) -> Iterator[str]:
    """The names that these statements bind in their own scope."""
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name.partition(".")[0]
        elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, COMPREHENSIONS):
            yield from walrus_names(node)
        elif not isinstance(node, ast.Lambda):
            yield from bound_in(list(ast.iter_child_nodes(node)))


def leaves_a_trace(statement: ast.stmt) -> bool:
    """Whether Python surely reports the line when it runs the statement. -O drops an `assert`."""
    match statement:
        case ast.Expr(value=ast.Constant()) | ast.AnnAssign(value=None) | ast.Pass() | ast.Assert():
            return False
    return True


@cache
def statement_lines(code: CodeType) -> dict[int, int]:
    """For each line of the code's file, the first line of the innermost statement on it.

    Statements that may leave no trace are left out.
    """
    starts: dict[int, ast.stmt] = {}
    for node in ast.walk(_file_of(code, code.co_filename).tree):
        if isinstance(node, ast.stmt):
            starts |= dict.fromkeys(range(node.lineno, (node.end_lineno or 0) + 1), node)
    return {line: node.lineno for line, node in starts.items() if leaves_a_trace(node)}


def thresholds_in(files: Iterable[str]) -> list[int]:
    """The whole numbers that the code mentions. It may change its ways at any of them."""
    trees = []
    for file in files:
        with contextlib.suppress(SyntaxError):
            trees.append(_parsed("".join(linecache.getlines(file))).tree)
    values = (n.value for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Constant))
    return sorted({value for value in values if type(value) is int and value > 2})


def walrus_names(node: ast.AST) -> list[str]:
    return [part.target.id for part in ast.walk(node) if isinstance(part, ast.NamedExpr)]


def parameters_of(node: Definition) -> list[str]:
    return [arg.arg for arg in (*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs)]


@cache
def locals_of(node: Definition) -> list[str]:
    body = node.body if isinstance(node, ast.FunctionDef) else [node.body]
    return [*parameters_of(node), *bound_in(body)]


def require_accepted(node: Definition, path: str) -> None:
    """A function is refused whole, since a `yield` or `global` changes it wherever it stands."""
    if (fault := _fault_in(node)) is not None:
        frame().book.site = Site(path, fault[0])
        raise Refused(fault[1])


@cache
def _fault_in(function: Definition) -> tuple[int, str] | None:
    return next(_faults(function, function.lineno, function), None)


def _faults(node: ast.AST, line: int, function: Definition) -> Iterator[tuple[int, str]]:
    line, kind = getattr(node, "lineno", line), type(node).__name__
    if kind not in _SYNTAX.split():
        yield line, _WORDS.get(kind, f"the syntax that Python calls {kind}")
    elif isinstance(node, ast.arguments) and (node.vararg or node.kwarg):
        yield line, "a parameter with * or **"
    elif isinstance(node, ast.FunctionDef) and node.decorator_list and node is not function:
        yield line, "a decorator on an inner function"
    elif isinstance(node, COMPREHENSIONS):
        if len(node.generators) > 1 or node.generators[0].is_async:
            yield line, "a comprehension with more than one `for`"
        if any(locals_of(function).count(name) != 1 for name in walrus_names(node)):
            yield line, "a name that := binds in a comprehension and that is bound elsewhere too"
    elif (name := getattr(node, "id", getattr(node, "attr", ""))).startswith("__"):
        yield line, f"the special name {name}"
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if not isinstance(child, ast.AST) or field == "decorator_list":
                continue
            if field in ("annotation", "returns"):
                if any(type(part).__name__ not in _IN_TYPES.split() for part in ast.walk(child)):
                    yield line, "an annotation that computes something"
            elif field in ("exc", "cause", "msg"):
                if any(isinstance(p, ast.Yield | ast.YieldFrom) for p in ast.walk(child)):
                    yield line, _WORDS["Yield"]
            else:
                inner = node if isinstance(node, Definition) else function
                yield from _faults(child, line, inner)


_WORDS = {
    "While": "a `while` loop",
    "Try": "a `try` statement",
    "With": "a `with` statement",
    "Match": "a `match` statement",
    "Delete": "a `del` statement",
    "Global": "a `global` statement",
    "Nonlocal": "a `nonlocal` statement",
    "Yield": "`yield`",
    "YieldFrom": "`yield`",
    "Import": "an import within a function",
    "ImportFrom": "an import within a function",
    "Dict": "a dict in braces",
    "Set": "a set in braces",
    "JoinedStr": "an f-string",
    "Invert": "the operator ~",
    "BitAnd": "the operator &",
    "BitOr": "the operator |",
    "BitXor": "the operator ^",
    "LShift": "the operator <<",
    "RShift": "the operator >>",
}


def outer_value(function: FunctionType, name: str) -> object:
    """What a name means that the function does not bind itself."""
    code = function.__code__
    file = _file_of(code, code.co_filename)
    if name in file.changing or (name not in code.co_freevars and file.bindings[name] > 1):
        raise Refused(f"the name {name}, which is bound more than once")
    if name in code.co_freevars and function.__closure__ is not None:
        return function.__closure__[code.co_freevars.index(name)].cell_contents
    for table in (function.__globals__, getattr(function, "__builtins__", {})):
        if name in table:
            return table[name]
    raise Refused(f"the name {name}, which is not defined")


def native_name(value: object) -> str | None:
    """The full name of a function or class that is written in C, which no code can imitate."""
    immutable = 1 << 8
    is_class = isinstance(value, type) and value.__flags__ & immutable
    if is_class or type(value) is type(len):
        return f"{value.__module__}.{getattr(value, '__qualname__', '')}".removeprefix("builtins.")
    return None


@cache
def fields_of(kind: type) -> tuple[str, ...]:
    """Of a frozen dataclass that builds, reads and compares its fields in the standard way."""
    name = kind.__name__
    options = vars(kind).get("__dataclass_params__")
    if type(kind) is not type or options is None or not options.frozen:
        raise Refused(f"the class {name}, which is no frozen dataclass")
    fields = dataclasses.fields(kind)
    for base in (base for base in kind.__mro__ if base not in (object, Generic)):
        if "__dataclass_params__" not in vars(base):
            raise Refused(f"the class {name}, whose base {base.__name__} is no dataclass")
        for key, member in vars(base).items():
            special = key.startswith("__") and key not in (*_INERT.split(), *_FOLLOWED)
            hides = key in (f.name for f in fields) and hasattr(type(member), "__get__")
            if special or (hides and not _is_slot(member, key)):
                raise Refused(f"the class {name}, which defines {key}")
    members: dict[str, Any] = {"__post_init__": print} if hasattr(kind, "__post_init__") else {}
    names = [field.name for field in fields]
    twin = dataclasses.make_dataclass(name, names, namespace=members, frozen=True)
    for key in ("__init__", "__eq__"):
        if _bytecode(getattr(kind, key)) != _bytecode(getattr(twin, key)):
            raise Refused(f"the class {name}, whose {key} is not the standard one")
    return tuple(names)


def _is_slot(member: object, name: str) -> bool:
    return isinstance(member, MemberDescriptorType) and member.__name__ == name


def _bytecode(method: object) -> object:
    code = method.__code__ if isinstance(method, FunctionType) else None
    return code and (code.co_code, code.co_names, code.co_consts, code.co_varnames)


def class_of(record: DataclassValue) -> type:
    """For the uses of a record that depend on its class, not only on its fields."""
    if len(record.kinds) > 1:
        names = " or ".join(sorted(kind.__name__ for kind in record.kinds))
        raise Refused(f"more than the fields of a value whose class may be {names}")
    frame().book.by_class.setdefault(tuple(record.fields), frame().book.site)
    (kind,) = record.kinds
    fields_of(kind)
    return kind


def member_of(kind: type, name: str) -> object:
    return inspect.getattr_static(kind, name, None)
