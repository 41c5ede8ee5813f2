"""The rate of one member, as a graph of vectors.

Every element of a traced tensor has a *code*, which says which element of the graph it is, and to
which member (row of the batch) it belongs. Slices, joins and reshapes only move codes about.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._errors import TraceError

Codes = NDArray[np.int64]

# A layer is written out once for each vector of one member that it is applied to.
MOST_USES = 256


class MixesRows(TraceError):
    pass


@dataclass
class Node:
    kind: Literal["state", "time", "constant", "literal", "member", "formula", "layer", "total"]
    width: int
    operands: list[Codes] = field(default_factory=list)  # the numbers of their elements
    formula: str = ""  # with {0}, {1}, ... for the operands
    # Of a constant, members × width for "member", (weight, bias) of a layer, a message for "total".
    values: Any = None
    start: int = 0  # the number of its first element


class Graph:
    """Rows count from 1. Row 0 is for what all members share: the time and constants."""

    def __init__(self, batch: tuple[int, ...], allows_member_constants: bool) -> None:
        self.batch = batch
        self.rows = math.prod(batch)
        self.allows_member_constants = allows_member_constants
        self.nodes: list[Node] = []
        self._size = 0

    def _add(self, node: Node) -> Codes:
        node.start, self._size = self._size, self._size + node.width
        self.nodes.append(node)
        return np.arange(node.start, self._size)

    def _encode(self, elements: Codes, rows: Codes | int) -> Codes:
        return np.asarray(elements * (self.rows + 1) + rows)

    def decode(self, codes: Codes) -> tuple[Codes, Codes]:
        return np.divmod(codes, self.rows + 1)

    def _for_each_row(self, elements: Codes) -> Codes:
        return self._encode(elements, np.arange(1, self.rows + 1)[:, None])

    def state(self, width: int) -> Codes:
        return self._for_each_row(self._add(Node("state", width)))

    def time(self) -> Codes:
        return self._encode(self._add(Node("time", 1)), 0).reshape(())

    def number(self, value: float) -> Codes:
        """A fraction is run-time data, so that changing it compiles nothing."""
        is_whole = abs(value) < 2**24 and value == int(value)
        node = Node("literal" if is_whole else "constant", 1, values=np.array([float(value)]))
        return self._encode(self._add(node), 0).reshape(())

    def batch_total(self, fault: str) -> Codes:
        """A sum over all members. It may be differentiated, but no rate can use its value."""
        return self._encode(self._add(Node("total", 1, values=fault)), 0).reshape(())

    def constant(self, values: NDArray[Any], may_span_batch: bool) -> Codes:
        shape = values.shape
        spans = shape[: len(self.batch)] == self.batch or shape[:1] == (self.rows,)
        if may_span_batch and spans and self.rows > 1:
            table = values.reshape(self.rows, -1)
            if (table == table[0]).all():
                shared = self.constant(table[0], False)
                return np.broadcast_to(shared, table.shape).reshape(shape)
            if self.allows_member_constants:
                node = Node("member", table.shape[1], values=table)
                return self._for_each_row(self._add(node)).reshape(shape)
        node = Node("constant", values.size, values=values.ravel())
        return self._encode(self._add(node), 0).reshape(shape)

    def _distinct(self, codes: Codes, operation: str) -> tuple[Codes, Codes, Codes]:
        """For lines of operands: the distinct ones in order, which each line is, and its row."""
        elements, rows = self.decode(codes)
        row = rows.max(axis=1, initial=0)
        if ((rows != 0) & (rows != row[:, None])).any():
            raise MixesRows(
                f"{operation} mixes rows of the batch, and contrakt integrates each on its own. "
                "The last axis of y0 must be the state, and those before it the batch. "
                "If the rows are one coupled system, give y0[None]"
            )
        # Usually all members have the same lines, and only the first's need sorting.
        blocks = self.rows if len(elements) % self.rows == 0 else 1
        grouped = elements.reshape(blocks, -1, elements.shape[1])
        if not (grouped == grouped[0]).all():
            grouped = elements[None]
        _, first, inverse = np.unique(grouped[0], axis=0, return_index=True, return_inverse=True)
        order = np.argsort(first)
        which = np.tile(np.argsort(order)[inverse.ravel()], len(grouped))
        return grouped[0][first[order]], which, row

    def formula(self, operation: str, formula: str, operands: list[Codes]) -> Codes:
        operands = list(np.broadcast_arrays(*operands))
        lines, which, row = self._distinct(np.stack([x.ravel() for x in operands], 1), operation)
        elements = self._add(Node("formula", len(lines), list(lines.T), formula))
        return self._encode(elements[which], row).reshape(operands[0].shape)

    def layer(
        self, operation: str, codes: Codes, weight: NDArray[Any], bias: NDArray[Any] | None
    ) -> Codes:
        """The weight, outputs × inputs, times the last axis."""
        lines, which, row = self._distinct(codes.reshape(-1, codes.shape[-1]), operation)
        if len(lines) > MOST_USES:
            raise TraceError(
                f"{operation} is applied to {len(lines)} vectors of one member; the limit is "
                f"{MOST_USES}"
            )
        values = (weight, bias)
        elements = np.stack(
            [self._add(Node("layer", len(weight), [line], values=values)) for line in lines]
        )
        return self._encode(elements[which], row[:, None]).reshape(*codes.shape[:-1], len(weight))
