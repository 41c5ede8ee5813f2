"""From a function and an initial state to equations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from .._errors import InputError, TraceError
from ._equations import Equations, write_equations
from ._graph import Graph, MixesRows
from ._tracer import Guard, Tracer

Function = Callable[[Any, Any], Any]

# The length of the first axis of a stand-in batch. Few layers have this width.
_PROBE_ROWS = 7


class RowsDiffer(TraceError):
    pass


@dataclass(frozen=True)
class Layout:
    """How y0, a tensor or a tuple of them, lies in a table of members × states."""

    batch: tuple[int, ...]
    shapes: tuple[tuple[int, ...], ...]  # of one member in each tensor
    is_tuple: bool

    def parts(self, value: Any) -> tuple[Any, ...]:
        """Checks what the function returned."""
        parts = tuple(value) if self.is_tuple and isinstance(value, tuple | list) else (value,)
        found = [tuple(x.shape) if isinstance(x, torch.Tensor) else type(x).__name__ for x in parts]
        wanted = [(*self.batch, *shape) for shape in self.shapes]
        try:
            return tuple(x.broadcast_to(shape) for x, shape in zip(parts, wanted, strict=True))
        except (AttributeError, RuntimeError, ValueError):
            raise RowsDiffer(
                f"the function returns {', '.join(map(str, found))} for a state of the shape "
                f"{', '.join(map(str, wanted))}; the two must agree"
            ) from None

    def flatten(self, value: Any) -> Any:
        tables = [part.reshape(math.prod(self.batch), -1) for part in self.parts(value)]
        return torch.cat(tables, 1) if len(tables) > 1 else tables[0]

    def unflatten(self, table: Any) -> Any:
        """New tensors from a table, which may have more axes in front."""
        pieces = table.split([math.prod(shape) for shape in self.shapes], -1)
        parts = tuple(
            piece.clone(memory_format=torch.contiguous_format).view(
                (*table.shape[:-2], *self.batch, *shape)
            )
            for piece, shape in zip(pieces, self.shapes, strict=True)
        )
        return parts if self.is_tuple else parts[0]


def tensors_of(y0: Any) -> tuple[Any, ...]:
    parts = y0 if isinstance(y0, tuple) else (y0,)
    if not parts or not all(isinstance(part, torch.Tensor) for part in parts):
        raise InputError("y0 must be a tensor or a tuple of tensors")
    dtype, device = parts[0].dtype, parts[0].device
    if any((part.dtype, part.device) != (dtype, device) for part in parts):
        raise InputError("the tensors in y0 must have one type and one device")
    if dtype not in (torch.float32, torch.float64):
        raise InputError(f"y0 is of type {dtype}; it must be torch.float32 or torch.float64")
    if device.type not in ("cpu", "cuda"):
        raise InputError(f"y0 is on the device {device}; it must be on the CPU or on CUDA")
    return parts


def _layouts(y0: Any) -> list[Layout]:
    """The ways to read y0, from that with the most members. The first of several axes is a batch."""
    shapes = [tuple(part.shape) for part in tensors_of(y0)]
    most = min(max(map(len, shapes)) - 1, *map(len, shapes))
    counts = [n for n in range(most, 0, -1) if len({shape[:n] for shape in shapes}) == 1] or [0]
    is_tuple = isinstance(y0, tuple)
    return [Layout(shapes[0][:n], tuple(shape[n:] for shape in shapes), is_tuple) for n in counts]


@dataclass(frozen=True)
class Trace:
    equations: Equations
    layout: Layout
    wants_gradients: bool  # the function's result is part of an autograd graph


def _follow(
    func: Function, layout: Layout, table: Any, time: float, whole: bool
) -> tuple[Equations, bool]:
    graph = Graph(layout.batch, allows_member_constants=whole)
    tracer = Tracer(graph)
    t, y = table.new_tensor(time), layout.unflatten(table)
    state = graph.state(table.shape[1])
    for part, codes in zip(
        layout.parts(y), layout.parts(layout.unflatten(torch.from_numpy(state))), strict=True
    ):
        tracer.shadow(part)[...] = codes.numpy()
    tracer.shadow(t)[...] = graph.time()
    with Guard(tracer), tracer:
        rates = func(t, y)

    def codes_of(value: Any) -> Any:
        return np.hstack([tracer.codes(x).reshape(graph.rows, -1) for x in layout.parts(value)])

    if not np.array_equal(codes_of(y), state):
        raise TraceError("the function changes its argument y in place; work on y.clone()")
    elements, rows = graph.decode(codes_of(rates))
    if ((rows != 0) & (rows != np.arange(1, graph.rows + 1)[:, None])).any():
        raise MixesRows(
            "the function moves values between rows of the batch, and contrakt integrates each on "
            "its own. The last axis of y0 must be the state, and those before it the batch"
        )
    if (elements != elements[0]).any():
        raise RowsDiffer("the function does not treat all rows of the batch in the same way")
    wants_gradients = torch.is_grad_enabled() and any(x.requires_grad for x in tensors_in(rates))
    return write_equations(graph, elements[0]), wants_gradients


def tensors_in(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, tuple | list) else (value,)


def _trace_as(func: Function, layout: Layout, y0: Any, time: float, whole: bool) -> Trace:
    table = layout.flatten(y0).detach()
    if not whole and len(table) > 1:
        # Tracing costs more than a call, so it is tried on a small batch first.
        lengths = iter([_PROBE_ROWS, *[2] * len(layout.batch)])
        batch = tuple(1 if length == 1 else next(lengths) for length in layout.batch)
        probe = Layout(batch, layout.shapes, layout.is_tuple)
        try:
            rows = table[:1].expand(math.prod(batch), -1)
            equations, wants_gradients = _follow(func, probe, rows, time, False)
            return Trace(equations, layout, wants_gradients)
        except Exception as error:
            # The function may hold tensors as long as the batch, and fail on any other.
            if isinstance(error, TraceError) and not isinstance(error, RowsDiffer):
                raise
    equations, wants_gradients = _follow(func, layout, table, time, True)
    return Trace(equations, layout, wants_gradients)


def trace(func: Function, y0: Any, time: float, whole: bool = False) -> Trace:
    """With `whole`, the function is traced on all of the batch from the start."""
    *firsts, last = _layouts(y0)
    try:
        for layout in firsts:
            try:
                return _trace_as(func, layout, y0, time, whole)
            except (MixesRows, RowsDiffer):
                continue
        return _trace_as(func, last, y0, time, whole)
    except (MixesRows, RowsDiffer) as error:
        raise TraceError(str(error)).with_traceback(error.__traceback__) from None
