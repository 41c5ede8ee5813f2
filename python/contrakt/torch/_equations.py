"""From a graph to a model's text and weights."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import TraceError
from ._graph import Codes, Graph, MixesRows, Node

STATE, MEMBER = "y", "u"
_MOST_ARGUMENTS = 32
_WEIGHTS_ALIGNMENT = 8


@dataclass(frozen=True)
class Equations:
    text: str  # all but the line that names the weights; the formula of the rates is `rate`
    weights: bytes  # a .safetensors file, or empty
    states: int
    member_values: NDArray[Any] | None  # members × elements, for the vector MEMBER

    def model(self, weights_name: str, *more: str) -> str:
        first = [f'tensors "{weights_name}"'] if self.weights else []
        return "\n".join([*first, self.text, *more, ""])


def _safetensors(tensors: dict[str, NDArray[Any]]) -> bytes:
    header, chunks, offset = {}, [], 0
    # With the wider type first, every tensor is aligned.
    for name, tensor in sorted(tensors.items(), key=lambda item: -item[1].itemsize):
        chunks.append(tensor.astype(f"<f{tensor.itemsize}", copy=False).tobytes())
        ends = [offset, offset := offset + tensor.nbytes]
        kind = f"F{8 * tensor.itemsize}"
        header[name] = {"dtype": kind, "shape": tensor.shape, "data_offsets": ends}
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % _WEIGHTS_ALIGNMENT)
    return b"".join([len(text).to_bytes(8, "little"), text, *chunks])


def _concat(parts: list[str]) -> str:
    while len(parts) > 1:
        groups = (parts[at : at + _MOST_ARGUMENTS] for at in range(0, len(parts), _MOST_ARGUMENTS))
        parts = [f"concat({', '.join(group)})" if len(group) > 1 else group[0] for group in groups]
    return parts[0]


def _finite(values: NDArray[Any]) -> NDArray[Any]:
    if not np.isfinite(values).all():
        raise TraceError("the function has a weight or a constant that is NaN or infinite")
    return values


class _Writer:
    def __init__(self, graph: Graph) -> None:
        self.nodes = graph.nodes
        self.starts = np.array([node.start for node in graph.nodes])
        self.names: dict[int, str] = {}
        self.lines: list[str] = []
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

    def vector(self, elements: Codes) -> str:
        owners = self.owners(elements)
        cuts = np.flatnonzero((np.diff(elements) != 1) | (np.diff(owners) != 0)) + 1
        parts = []
        for begin, end in zip([0, *cuts], [*cuts, len(elements)], strict=True):
            node, name = self.nodes[owners[begin]], self.names[owners[begin]]
            low, high = elements[begin] - node.start, elements[end - 1] - node.start
            places = f"[{low}]" if low == high else f"[{low}..{high}]"
            parts.append(name if end - begin == node.width else name + places)
        return _concat(parts)

    def operand(self, elements: Codes) -> str:
        """A scalar stands for every element."""
        return self.vector(elements[:1] if (elements == elements[0]).all() else elements)

    def define(self, formula: str, keyword: str = "") -> str:
        name = f"{'c' if keyword else 'h'}{len(self.lines)}"
        self.lines.append(f"{keyword} {name}={formula}" if keyword else f"{name} = {formula}")
        return name

    def layer(self, node: Node) -> str:
        if id(node.values) not in self.layers:
            name = self.layers[id(node.values)] = f"layer{len(self.layers)}"
            for part, values in zip(("weight", "bias"), node.values, strict=True):
                if values is not None:
                    self.tensors[f"{name}.{part}"] = _finite(values)
        return self.define(
            f'linear("{self.layers[id(node.values)]}", {self.vector(node.operands[0])})'
        )

    def write(self, node: Node) -> str:
        match node.kind:
            case "state":
                return STATE
            case "time":
                return "t"
            case "literal":
                return (
                    f"({node.values[0]:.0f})"
                    if node.values[0] < 0
                    else f"{abs(node.values[0]):.0f}"
                )
            case "constant" if node.width == 1:
                return self.define(repr(float(_finite(node.values)[0])), "par")
            case "constant":
                name = f"vector{len(self.tensors)}"
                self.tensors[name] = _finite(node.values)
                return self.define(f'tensor("{name}")')
            case "member":
                low = sum(values.shape[1] for values in self.member_values)
                self.member_values.append(node.values)
                return self.define(f"{MEMBER}[{low}..{low + node.width - 1}]")
            case "total":
                raise MixesRows(node.values)
            case "layer":
                return self.layer(node)
            case "formula":
                return self.define(node.formula.format(*map(self.operand, node.operands)))


def write_equations(graph: Graph, rates: Codes) -> Equations:
    """`rates` are the numbers of the elements that are one member's rates."""
    writer = _Writer(graph)
    for number in writer.needed(rates):
        writer.names[number] = writer.write(graph.nodes[number])
    head = [f"vector {STATE}[0..{len(rates) - 1}]"]
    member_values = np.hstack(writer.member_values) if writer.member_values else None
    if member_values is not None:
        head.append(f"par {MEMBER}[0..{member_values.shape[1] - 1}]=0")
    lines = [*head, *writer.lines, f"rate = {writer.vector(rates)}", f"{STATE}' = rate"]
    weights = _safetensors(writer.tensors) if writer.tensors else b""
    return Equations("\n".join(lines), weights, len(rates), member_values)
