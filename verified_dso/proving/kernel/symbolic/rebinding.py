"""A module's own functions, with the names that they look up bound anew. The bytecode is theirs."""

import ast
import builtins
import inspect
from collections.abc import Callable, Mapping
from functools import cache
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, NoReturn

from verified_dso.proving.kernel.terms import Unmodelled

# These reach a value only through its operators. Others, such as `isinstance`, would see the proxy.
_HARMLESS = ("all", "any", "enumerate", "len", "max", "min", "range", "sorted", "tuple")
# One run of a fold's step stands for all, so nothing may be remembered from one to the next.
_STATEFUL = (ast.List, ast.Set, ast.Dict, ast.ListComp, ast.SetComp, ast.DictComp, ast.Yield)
_STATEFUL_NAMES = (ast.Global, ast.Nonlocal, ast.NamedExpr)
# These would see a proxy for what it is, or hide its refusal.
_REVEALING = (ast.Match, ast.Try, ast.TryStar, ast.With)


def _is_impure(node: ast.AST) -> bool:
    if isinstance(node, ast.Compare):
        pairs = zip(node.ops, node.comparators, strict=True)
        return any(
            isinstance(op, ast.Is | ast.IsNot) and ast.unparse(to) != "None" for op, to in pairs
        )
    if isinstance(node, ast.Attribute | ast.Subscript):
        return not isinstance(node.ctx, ast.Load)
    return isinstance(node, _STATEFUL + _STATEFUL_NAMES + _REVEALING)


@cache
def _impurity(function: FunctionType) -> str | None:
    nodes = ast.walk(ast.parse(inspect.getsource(function)))
    return next((ast.unparse(node).splitlines()[0] for node in nodes if _is_impure(node)), None)


def _copy(function: FunctionType, names: dict[str, Any]) -> Callable[..., Any]:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise Unmodelled(f"`{_impurity(function)}` in {function.__name__} is not a pure expression")

    if _impurity(function) is not None:
        return refuse
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def rebound(module: ModuleType, replacements: Mapping[str, object]) -> Any:
    """The module, with `replacements` in place of the built-in or imported names."""
    names = {name: v for name, v in vars(module).items() if not isinstance(v, list | set | dict)}
    names["__builtins__"] = {name: getattr(builtins, name) for name in _HARMLESS}
    names |= replacements
    for name, value in vars(module).items():
        if isinstance(value, FunctionType) and value.__module__ == module.__name__:
            names[name] = _copy(value, names)
    return SimpleNamespace(**names)
