"""From equations to a model, through the library's builder."""

import ast
import math
from ctypes import byref, c_double, c_int32
from functools import lru_cache
from typing import Any

import numpy as np

from .._errors import TraceError
from .._library import Handle, address, crk
from .._model import PARAMETER, STATE, Model
from . import _equations
from ._equations import Equations, Expression

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.USub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.BitAnd: "&", ast.BitOr: "|"},
}
_IN_PYTHON = {"^": "**", "if(": "if_(", ")then(": ",", ")else(": ",", "not(": "not_("}


@lru_cache(1024)
def _tree(template: str) -> ast.expr:
    """A template of _operations.py is nearly Python. Its operand {0} becomes the set {0}."""
    for theirs, ours in _IN_PYTHON.items():
        template = template.replace(theirs, ours)
    return ast.parse(template, mode="eval").body


class _Builder:
    def __init__(self, equations: Equations) -> None:
        self.handle = Handle(crk.build_free)
        crk.build_start(b"traced", self.handle.out)
        self.tensors = equations.tensors
        self.names: dict[str, int] = {}  # of tensors too

    def make(self, function: Any, *arguments: object) -> int:
        expression = c_int32()
        function(self.handle, *arguments, byref(expression))
        return expression.value

    def apply(self, operation: str, *operands: int) -> int:
        array = (c_int32 * len(operands))(*operands)
        return self.make(crk.build_apply, operation.encode(), len(operands), array)

    def declare(self, kind: int, name: str, width: int, default: object = None) -> None:
        self.names[name] = self.make(crk.build_variable, kind, name.encode(), width, default)

    def tensor(self, name: str) -> int:
        if name not in self.names:
            values = np.ascontiguousarray(self.tensors[name], float)
            shape = (*values.shape, 0)[:2]
            self.names[name] = self.make(crk.build_tensor, name.encode(), *shape, address(values))
        return self.names[name]

    def formula(self, tree: ast.expr, operands: list[Expression]) -> int:
        match tree:
            case ast.Set([ast.Constant(int(place))]):
                return self.value(operands[place])
            case ast.Constant(number):
                return self.make(crk.build_number, number)
            case ast.Name("pi"):
                return self.make(crk.build_number, math.pi)
            case ast.UnaryOp(sign, operand):
                operation, parts = _OPERATORS[type(sign)], [operand]
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                operation, parts = _OPERATORS[type(operator)], [left, right]
            case ast.Call(ast.Name(function), parts):
                operation = function.removesuffix("_")
            case _:
                raise TraceError("the function has an exponent that is NaN or infinite")
        return self.apply(operation, *(self.formula(part, operands) for part in parts))

    def value(self, expression: Expression) -> int:
        match expression:
            case "t":
                return self.apply("t")
            case str():
                return self.names[expression]
            case ("slice", name, first, count):
                return self.make(crk.build_slice, self.names[name], first, count)
            case ("concat", *parts):
                return self.apply("concat", *map(self.value, parts))
            case ("formula", template, *operands):
                return self.formula(_tree(template), operands)
            case ("linear", layer, operand):
                product = self.apply("matvec", self.tensor(f"{layer}.weight"), self.value(operand))
                bias = f"{layer}.bias"
                return (
                    self.apply("+", product, self.tensor(bias)) if bias in self.tensors else product
                )
            case ("tensor", name):
                return self.tensor(name)
        return self.make(crk.build_number, expression)


def build(equations: Equations, outputs_rates: bool = False) -> Model:
    """The parts come in the order in which the exported text is read, which gives the same bits."""
    builder = _Builder(equations)
    builder.declare(STATE, _equations.STATE, equations.states)
    if equations.member_values is not None:
        builder.declare(PARAMETER, _equations.MEMBER, equations.member_values.shape[1])
    for name, expression in equations.definitions.items():
        match expression:
            case ("parameter", float(default)):
                builder.declare(PARAMETER, name, 0, byref(c_double(default)))
    for name, expression in equations.definitions.items():
        if name not in builder.names:
            builder.names[name] = builder.value(expression)
    rate = builder.value(equations.rate)
    crk.build_rate(builder.handle, builder.names[_equations.STATE], rate)
    if outputs_rates:
        crk.build_output(builder.handle, b"slope", equations.states, rate)
    return Model._built(builder.handle)
