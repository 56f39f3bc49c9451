"""Running a function's source on symbolic values. What has no case here is refused."""

from __future__ import annotations

import ast
import math
import sys
import sysconfig
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from inspect import Parameter, Signature
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from verified_dso.proving.kernel.symbolic import library, lists, loops, operators, source
from verified_dso.proving.kernel.symbolic.frames import (
    MAX_STEPS,
    UNSET,
    List,
    Site,
    Slot,
    frame,
    recorded_call,
    require,
    sealed,
    settled,
)
from verified_dso.proving.kernel.symbolic.loops import Exit
from verified_dso.proving.kernel.symbolic.operators import call
from verified_dso.proving.kernel.symbolic.values import (
    DataclassValue,
    Function,
    Infinity,
    Items,
    Lookup,
    Model,
    Namespace,
    Raises,
    Refused,
    described,
    number,
)
from verified_dso.proving.kernel.terms import BOOL, INT, lift

RAISE_STATEMENT = "the code raises an exception"
"""The reason of a hazard at which Python surely stops."""
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


def imported(value: object) -> Any:
    """A value from outside any call: a constant, a module, a function or a class."""
    if value is None or type(value) is str:
        return value
    if type(value) is int or type(value) is bool:
        return lift(value, INT if type(value) is int else BOOL)
    if type(value) is float and math.isinf(value):
        return Infinity(value > 0)
    if type(value) is tuple:
        return Items.of([imported(item) for item in value])
    book = frame().book
    if type(value) in book.constants:
        return book.constants[type(value)](value)
    for original, stand_in in book.stand_ins.items():
        if value is original:
            return stand_in
    if type(value) is ModuleType:
        return Namespace(partial(_from_module, value))
    if (name := _library_name(value)) is not None:
        if name not in MODELS:
            raise Refused(f"the function {name}")
        return Function(MODELS[name])
    if isinstance(value, FunctionType):
        return Function(partial(_run_function, value))
    if isinstance(value, type):
        return Function(partial(_construct, value))
    raise Refused(f"a constant of type {type(value).__name__}")


def _library_name(value: object) -> str | None:
    if isinstance(value, FunctionType):
        path = Path(value.__code__.co_filename)
        standard = path.parent == _STANDARD_LIBRARY and path.stem in sys.stdlib_module_names
        return f"{path.stem}.{value.__code__.co_qualname}" if standard else None
    name = source.native_name(value)
    return name and name.removeprefix("_")


def _from_module(module: ModuleType, name: str) -> Any:
    if name not in vars(module):
        raise Refused(f"{module.__name__}.{name}")
    value = vars(module)[name]
    if not callable(value) and module is not math and not isinstance(value, ModuleType):
        raise Refused(f"the variable {name} of another module; import it by name")
    return imported(value)


def _parameters(function: FunctionType) -> list[tuple[str, Any]]:
    """Each with its kind, from the bytecode that Python binds a call by."""
    code = function.__code__
    kinds = [
        *[Parameter.POSITIONAL_ONLY] * code.co_posonlyargcount,
        *[Parameter.POSITIONAL_OR_KEYWORD] * (code.co_argcount - code.co_posonlyargcount),
        *[Parameter.KEYWORD_ONLY] * code.co_kwonlyargcount,
    ]
    return list(zip(code.co_varnames, kinds, strict=False))


def _defaults(function: FunctionType) -> dict[str, Any]:
    names = [name for name, kind in _parameters(function) if kind != Parameter.KEYWORD_ONLY]
    last = zip(reversed(names), reversed(function.__defaults__ or ()), strict=False)
    return {name: imported(v) for name, v in (dict(last) | (function.__kwdefaults__ or {})).items()}


def _run_function(function: FunctionType, /, *arguments: Any, **keywords: Any) -> Any:
    code = function.__code__
    frame().book.files.add(code.co_filename)
    frame().book.site = frame().book.site or Site(code.co_filename, code.co_firstlineno)
    node = source.definition_of(function)
    source.require_accepted(node, code.co_filename)
    invoke = partial(Scope(function, None, {}).invoke, node, _defaults(function))
    if function in frame().book.recorded and not keywords:
        return recorded_call(function, arguments, lambda: invoke(*arguments))
    return invoke(*arguments, **keywords)


def _bound(
    kinds: Sequence[tuple[str, Any]], defaults: dict[str, Any], /, *arguments: Any, **keywords: Any
) -> dict[str, Any]:
    by_place = all(kind != Parameter.KEYWORD_ONLY for _, kind in kinds)
    if by_place and not keywords and len(arguments) == len(kinds):
        return {name: value for (name, _), value in zip(kinds, arguments, strict=True)}
    signature = [Parameter(n, kind, default=defaults.get(n, Parameter.empty)) for n, kind in kinds]
    try:
        given = Signature(signature).bind(*arguments, **keywords).arguments
    except TypeError as error:
        raise Raises(f"TypeError: {error}") from None
    return {name: given[name] if name in given else defaults[name] for name, _ in kinds}


def _construct(kind: Any, /, *arguments: Any, **keywords: Any) -> DataclassValue:
    source.fields_of(kind)
    _, *fields = _parameters(kind.__init__)
    values = _bound(fields, _defaults(kind.__init__), *arguments, **keywords)
    record = DataclassValue(frozenset([kind]), values)
    _initialise(kind, record)
    return record


def _initialise(kind: type, record: DataclassValue) -> None:
    """Also for a record that is passed in: its class must have left its fields as they were."""
    source.fields_of(kind)
    if (check := source.member_of(kind, "__post_init__")) is None:
        return
    if not isinstance(check, FunctionType) or source.definition_of(check) not in frame().calls:
        with sealed():
            call(imported(check), record)


def attribute(owner: Any, name: str) -> Any:
    if isinstance(owner, DataclassValue):
        for kind in owner.kinds:
            _initialise(kind, owner)
        if name in owner.fields:
            return owner.fields[name]
        member = source.member_of(source.class_of(owner), name)
        if isinstance(member, FunctionType):
            return Function(partial(call, imported(member), owner))
        if type(member) is property:
            return call(imported(member.fget), owner)
    elif isinstance(owner, Namespace | Model):
        return owner.attribute(name)
    elif name in operators.METHODS.get(type(owner), ()):
        return Function(partial(operators.METHODS[type(owner)][name], owner))
    elif owner is None:
        raise Raises(f"AttributeError: None has no {name}")
    raise Refused(f"the attribute {name} of {described(owner)}")


def _replace(record: Any, /, **changes: Any) -> DataclassValue:
    if not isinstance(record, DataclassValue):
        raise Refused(f"replace on {described(record)}")
    return _construct(source.class_of(record), **{**record.fields, **changes})


def _attribute_getter(*names: Any) -> Function:
    if not names or not all(isinstance(name, str) for name in names):
        raise Raises("TypeError: attrgetter needs names")

    def get(owner: Any, /) -> Any:
        values = [attribute(settled(owner), name) for name in names]
        return values[0] if len(values) == 1 else Items.of(values)

    return Function(get)


MODELS: dict[str, Callable[..., Any]] = {
    **library.MODELS,
    "dataclasses.replace": _replace,
    "operator.attrgetter": _attribute_getter,
}


@dataclass(eq=False)
class Scope:
    """The variables of one call or comprehension, within the source of `function`."""

    function: FunctionType
    outer: Scope | None
    slots: dict[str, Slot]

    def inner(self, names: Sequence[str]) -> Scope:
        return Scope(self.function, self, {name: Slot() for name in names})

    def slot(self, name: str) -> Slot | None:
        if name in self.slots or self.outer is None:
            return self.slots.get(name)
        return self.outer.slot(name)

    def invoke(
        self, node: source.Definition, defaults: dict[str, Any], /, *given: Any, **keywords: Any
    ) -> Any:
        current, parameters = frame(), node.args
        if node in current.calls:
            raise Refused("a function that calls itself")
        kinds = [
            *((arg.arg, Parameter.POSITIONAL_ONLY) for arg in parameters.posonlyargs),
            *((arg.arg, Parameter.POSITIONAL_OR_KEYWORD) for arg in parameters.args),
            *((arg.arg, Parameter.KEYWORD_ONLY) for arg in parameters.kwonlyargs),
        ]
        scope, site = self.inner(source.locals_of(node)), current.book.site
        for name, value in _bound(kinds, defaults, *given, **keywords).items():
            scope.slots[name].write(value)
        current.calls += (node,)
        if isinstance(node, ast.Lambda):
            result = scope.evaluate(node.body)
        else:
            result = (scope.execute(node.body) or Exit("return")).value
        current.calls = current.calls[:-1]
        current.book.site = site or current.book.site
        return result

    def _at(self, node: ast.stmt | ast.expr) -> None:
        book = frame().book
        book.site, book.steps = (
            Site(self.function.__code__.co_filename, node.lineno),
            book.steps + 1,
        )
        if book.steps > MAX_STEPS:
            raise Refused("code with this many paths")

    def execute(self, block: Sequence[ast.stmt]) -> Exit | None:
        for statement in block:
            self._at(statement)
            if source.leaves_a_trace(statement):
                frame().ran(Site(self.function.__code__.co_filename, statement.lineno))
            if (ending := self._statement(statement)) is not None:
                return ending
        return None

    def _statement(self, node: ast.stmt) -> Exit | None:
        match node:
            case ast.Return(value=value):
                return Exit("return", value and self.evaluate(value))
            case ast.If():
                return self.execute(node.body if self._test(node.test) else node.orelse)
            case ast.For():
                return self._for(node)
            case ast.Break() | ast.Continue():
                return Exit("break" if isinstance(node, ast.Break) else "continue")
            case ast.Assign(
                targets=[ast.Name() as target],
                value=ast.BinOp(left=ast.Name() as head, op=ast.Add() as op, right=tail),
            ) if head.id == target.id and _holds_tuple(self.slots[target.id]):
                self._update(target, op, tail)
            case ast.Assign():
                result = self.evaluate(node.value)
                for each in node.targets:
                    self._assign(each, result)
            case ast.AnnAssign(target=ast.Name() as target, value=value):
                if value is not None:
                    self._assign(target, self.evaluate(value))
            case ast.AugAssign(target=ast.Name() as target):
                self._update(target, node.op, node.value)
            case ast.FunctionDef():
                self.slots[node.name].write(self._closure(node))
            case ast.Expr():
                self.evaluate(node.value)
            case ast.Assert():
                # Python -O would skip the test, so it may change nothing.
                with sealed():
                    require(lists.truth(self.evaluate(node.test)), "AssertionError")
            case ast.Raise():
                raise Raises(RAISE_STATEMENT)
            case ast.Pass():
                pass
            case _:
                raise Refused("this form of assignment")
        return None

    def _test(self, node: ast.expr) -> bool:
        return bool(lists.truth(self.evaluate(node)))

    def _for(self, node: ast.For) -> Exit | None:
        def body(item: Any) -> Exit | None:
            self._assign(node.target, item)
            return self.execute(node.body)

        ending = loops.repeat(self.evaluate(node.iter), body)
        if ending is None:
            return self.execute(node.orelse)
        return ending if ending.kind == "return" else None

    def _assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name():
                self.slots[target.id].write(value)
            case ast.Tuple(elts=parts) | ast.List(elts=parts):
                values = lists.unpacked(settled(value), len(parts))
                for part, item in zip(parts, values, strict=True):
                    self._assign(part, item)
            case ast.Subscript():
                owner = operators.changeable(self.evaluate(target.value))
                index = number(self.evaluate(target.slice))
                owner.write(lists.with_item(owner.read(), index, value))
            case _:
                raise Refused("an assignment to an attribute or a starred name")

    def _update(self, target: ast.Name, op: ast.operator, value: ast.expr) -> None:
        slot = self.slots[target.id]
        # Extending a tuple does not look at what it holds, so that counts as no read.
        extends = _holds_tuple(slot)
        old = slot.value if extends else settled(self._name(target.id))
        new = self.evaluate(value)
        if isinstance(old, List) and isinstance(op, ast.Add):
            operators.extend(old, new)
            slot.write(old)
        elif isinstance(old, Items) and not extends:
            operators.changeable(old)
        else:
            slot.write(operators.binary(op, old, new))

    def _closure(self, node: source.Definition) -> Function:
        given = node.args
        positional = [*given.posonlyargs, *given.args]
        pairs = [
            *zip(positional[len(positional) - len(given.defaults) :], given.defaults, strict=True),
            *zip(given.kwonlyargs, given.kw_defaults, strict=True),
        ]
        defaults = {arg.arg: self.evaluate(value) for arg, value in pairs if value is not None}
        return Function(partial(self.invoke, node, defaults))

    def _name(self, name: str) -> Any:
        if (slot := self.slot(name)) is None:
            return imported(source.outer_value(self.function, name))
        if slot.read() is UNSET:
            raise Refused(f"the variable {name}, which may be unset or of changing kinds here")
        return slot.value

    def evaluate(self, node: ast.expr) -> Any:
        book = frame().book
        outer = book.site
        self._at(node)
        value = settled(self._expression(node))
        book.site = outer or book.site
        return value

    def _expression(self, node: ast.expr) -> Any:
        match node:
            case ast.Name():
                return self._name(node.id)
            case ast.Attribute():
                return attribute(self.evaluate(node.value), node.attr)
            case ast.Constant():
                return imported(node.value)
            case ast.Call():
                return self._call(node)
            case ast.Subscript():
                return operators.subscript(self.evaluate(node.value), self.evaluate(node.slice))
            case ast.Slice():
                ends = node.lower, node.upper, node.step
                return slice(*(end and self.evaluate(end) for end in ends))
            case ast.Compare():
                return self._compare(node)
            case ast.BinOp():
                left, right = self.evaluate(node.left), self.evaluate(node.right)
                return operators.binary(node.op, left, right)
            case ast.UnaryOp():
                value = self.evaluate(node.operand)
                is_not = isinstance(node.op, ast.Not)
                return ~lists.truth(value) if is_not else operators.negated(value)
            case ast.BoolOp():
                for part in node.values[:-1]:
                    value = self.evaluate(part)
                    if bool(lists.truth(value)) == isinstance(node.op, ast.Or):
                        return value
                return self.evaluate(node.values[-1])
            case ast.IfExp():
                return self.evaluate(node.body if self._test(node.test) else node.orelse)
            case ast.NamedExpr():
                self._assign(node.target, value := self.evaluate(node.value))
                return value
            case ast.Lambda():
                return self._closure(node)
            case ast.Tuple() | ast.List():
                kind: Any = type(node).__name__.lower()
                return lists.made(self._spread(node.elts), kind)
            case ast.ListComp() | ast.SetComp() | ast.GeneratorExp() | ast.DictComp():
                return self._comprehension(node)
        raise Refused(f"the syntax that Python calls {type(node).__name__}")

    def _compare(self, node: ast.Compare) -> Any:
        left = self.evaluate(node.left)
        for op, operand in zip(node.ops, node.comparators, strict=True):
            right = self.evaluate(operand)
            holds = operators.compared(op, left, right)
            if operand is node.comparators[-1] or not holds:
                break
            left = right
        return holds

    def _spread(self, parts: Sequence[ast.expr]) -> Items:
        items = Items.of([])
        for part in parts:
            if isinstance(part, ast.Starred):
                items = lists.joined(items, lists.consumed(self.evaluate(part.value)))
            else:
                items = lists.joined(items, Items.of([self.evaluate(part)]))
        return items

    def _call(self, node: ast.Call) -> Any:
        callee, arguments = self.evaluate(node.func), self._spread(node.args).known
        if arguments is None or any(keyword.arg is None for keyword in node.keywords):
            raise Refused("a call with * or ** of unknown length")
        keywords = {str(keyword.arg): self.evaluate(keyword.value) for keyword in node.keywords}
        return call(callee, *map(settled, arguments), **keywords)

    def _comprehension(self, node: Any) -> Any:
        (clause,) = node.generators
        iterable = self.evaluate(clause.iter)
        names = [*source.bound_in([clause.target]), *source.walrus_names(node)]

        def element(item: Any) -> Any:
            scope = self.inner(names)
            scope._assign(clause.target, item)
            if not all(scope._test(condition) for condition in clause.ifs):
                return loops.SKIP
            if isinstance(node, ast.DictComp):
                return Items.of([number(scope.evaluate(node.key)), scope.evaluate(node.value)])
            return scope.evaluate(node.elt)

        def items() -> Items:
            return loops.mapped(lists.consumed(iterable), element)

        if isinstance(node, ast.GeneratorExp):
            return lists.lazily(items)
        if isinstance(node, ast.DictComp):
            return _lookup(lists.backwards(items()))
        return (
            lists.made(items(), "list")
            if isinstance(node, ast.ListComp)
            else library.as_set(items())
        )


def _holds_tuple(slot: Slot) -> bool:
    return isinstance(slot.value, Items) and slot.value.kind == "tuple"


def _lookup(pairs: Items) -> Lookup:
    """From int keys to the value of their first pair."""
    pairs = lists.spelled_out(pairs)

    def search(key: Any) -> Any:
        return lists.first(pairs, lambda pair: pair.known[0] == number(key))

    return Lookup(lambda key: search(key)[0], lambda key: pairs.item(search(key)[1]).known[1])
