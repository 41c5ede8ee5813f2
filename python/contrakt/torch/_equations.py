"""From a graph to a model's equations, which are then built or written as text."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import TraceError
from ._graph import Codes, Graph, MixesRows, Node

STATE, MEMBER = "y", "u"
_MOST_ARGUMENTS = 32

# A name, a whole number, or one of these:
#   ("slice", name, first, count)      ("concat", part, ...)      ("formula", template, operand, ...)
#   ("linear", layer, operand)         ("tensor", name)           ("parameter", default)
Expression = str | int | tuple[Any, ...]


@dataclass(frozen=True)
class Equations:
    definitions: dict[str, Expression]  # each after those that it names
    rate: Expression
    tensors: dict[str, NDArray[Any]]  # a layer has LAYER.weight, and perhaps LAYER.bias
    states: int
    member_values: NDArray[Any] | None  # members × elements, for the vector MEMBER

    def key(self) -> tuple[object, ...]:
        """It is equal for equations that give the same model."""
        weights = tuple((x.shape, x.dtype, x.tobytes()) for x in self.tensors.values())
        members = 0 if self.member_values is None else self.member_values.shape[1]
        return tuple(self.definitions.values()), self.rate, tuple(self.tensors), weights, members


def _concat(parts: list[Expression]) -> Expression:
    while len(parts) > 1:
        groups = (parts[at : at + _MOST_ARGUMENTS] for at in range(0, len(parts), _MOST_ARGUMENTS))
        parts = [("concat", *group) if len(group) > 1 else group[0] for group in groups]
    return parts[0]


def _finite(values: NDArray[Any]) -> NDArray[Any]:
    if not np.isfinite(values).all():
        raise TraceError("the function has a weight or a constant that is NaN or infinite")
    return values


class _Writer:
    def __init__(self, graph: Graph) -> None:
        self.nodes = graph.nodes
        self.starts = np.array([node.start for node in graph.nodes])
        self.names: dict[int, Expression] = {}
        self.definitions: dict[str, Expression] = {}
        self.tensors: dict[str, NDArray[Any]] = {}
        self.layers: dict[int, str] = {}
        self.member_values: list[NDArray[Any]] = []

    def owners(self, elements: Codes) -> Codes:
        return np.searchsorted(self.starts, elements, "right") - 1

    def needed(self, rates: Codes) -> list[int]:
        needed = np.zeros(len(self.nodes), bool)
        needed[self.owners(rates)] = True
        for number in reversed(range(len(self.nodes))):
            for operand in self.nodes[number].operands if needed[number] else []:
                needed[self.owners(operand)] = True
        return [int(number) for number in np.flatnonzero(needed)]

    def vector(self, elements: Codes) -> Expression:
        owners = self.owners(elements)
        cuts = np.flatnonzero((np.diff(elements) != 1) | (np.diff(owners) != 0)) + 1
        parts = []
        for begin, end in zip([0, *cuts], [*cuts, len(elements)], strict=True):
            node, name = self.nodes[owners[begin]], self.names[owners[begin]]
            part = ("slice", name, int(elements[begin] - node.start), int(end - begin))
            parts.append(name if end - begin == node.width else part)
        return _concat(parts)

    def operand(self, elements: Codes) -> Expression:
        """A scalar stands for every element."""
        return self.vector(elements[:1] if (elements == elements[0]).all() else elements)

    def define(self, *expression: Any) -> str:
        name = f"{'c' if expression[0] == 'parameter' else 'h'}{len(self.definitions)}"
        self.definitions[name] = expression
        return name

    def layer(self, node: Node) -> Expression:
        if id(node.values) not in self.layers:
            name = self.layers[id(node.values)] = f"layer{len(self.layers)}"
            for part, values in zip(("weight", "bias"), node.values, strict=True):
                if values is not None:
                    self.tensors[f"{name}.{part}"] = _finite(values)
        return self.define("linear", self.layers[id(node.values)], self.vector(node.operands[0]))

    def write(self, node: Node) -> Expression:
        match node.kind:
            case "state":
                return STATE
            case "time":
                return "t"
            case "literal":
                return int(node.values[0])
            case "constant" if node.width == 1:
                return self.define("parameter", float(_finite(node.values)[0]))
            case "constant":
                name = f"vector{len(self.tensors)}"
                self.tensors[name] = _finite(node.values)
                return self.define("tensor", name)
            case "member":
                low = sum(values.shape[1] for values in self.member_values)
                self.member_values.append(node.values)
                return self.define("slice", MEMBER, low, node.width)
            case "total":
                raise MixesRows(node.values)
            case "layer":
                return self.layer(node)
            case "formula":
                return self.define("formula", node.formula, *map(self.operand, node.operands))


def write_equations(graph: Graph, rates: Codes) -> Equations:
    """`rates` are the numbers of the elements that are one member's rates."""
    writer = _Writer(graph)
    for number in writer.needed(rates):
        writer.names[number] = writer.write(graph.nodes[number])
    member_values = np.hstack(writer.member_values) if writer.member_values else None
    rate = writer.vector(rates)
    return Equations(writer.definitions, rate, writer.tensors, len(rates), member_values)
