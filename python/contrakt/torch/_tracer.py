"""Follows a real call of a function, operation by operation, and builds its graph.

Each storage that depends on the state or the time has a shadow with a code for each element. So
views and writes in place need no rules, and all that has no shadow is a constant.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch.overrides import TorchFunctionMode
from torch.utils._python_dispatch import TorchDispatchMode

from .._errors import TraceError
from ._graph import Codes, Graph, MixesRows
from ._operations import EMBEDDINGS, ESCAPES, FORMULAS, MOVES, REWRITES, SHAPE_ONLY, VIEWS

_CONSTANT = -1  # in a shadow: the tensor's own value holds
_FLOATS = (torch.float32, torch.float64)


def _tensors(value: object) -> Iterator[Any]:
    if isinstance(value, torch.Tensor):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _tensors(item)


def _mapped(function: Callable[[Any], Any], value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_mapped(function, item) for item in value]
    return function(value) if isinstance(value, torch.Tensor) else value


def _values(tensor: Any) -> NDArray[Any]:
    if tensor.is_complex() or tensor.layout != torch.strided:
        raise TraceError("contrakt cannot take complex or sparse tensors")
    kind = tensor.dtype if tensor.dtype in _FLOATS else torch.float64
    return np.array(tensor.detach().to("cpu", kind).numpy())


def _escape(operation: str) -> TraceError:
    return TraceError(
        f"the function takes a Python value from the state or the time (by {operation!r}), as a "
        "branch on data, float() or math.sin() does; keep to tensors, and use torch.where to choose"
    )


class Tracer(TorchDispatchMode):
    @classmethod
    def _should_skip_dynamo(cls) -> bool:
        """Otherwise the first call imports PyTorch's compiler, which takes seconds."""
        return False

    def __init__(self, graph: Graph) -> None:
        super().__init__()
        self.graph = graph
        # By address. The tensor is kept, so that no other storage gets that address.
        self._shadows: dict[int, tuple[Any, Codes]] = {}

    def _key(self, tensor: Any) -> int | None:
        has_storage = tensor.layout == torch.strided and tensor.numel() > 0
        return tensor.untyped_storage().data_ptr() if has_storage else None

    def is_traced(self, value: object) -> bool:
        return any(self._key(tensor) in self._shadows for tensor in _tensors(value))

    def shadow(self, tensor: Any) -> Codes:
        """A view of the tensor's codes, through which they can be set."""
        key = self._key(tensor)
        if key is None:
            return np.empty(tuple(tensor.shape), np.int64)
        if key not in self._shadows:
            if tensor.dtype not in (*_FLOATS, torch.bool):
                raise TraceError(f"the function turns the state or the time into {tensor.dtype}")
            size = tensor.untyped_storage().nbytes() // tensor.element_size()
            self._shadows[key] = tensor, np.full(size, _CONSTANT)
        first, codes = self._shadows[key]
        if first.dtype != tensor.dtype:
            raise TraceError("contrakt cannot take a view of the state as another type")
        strides = [stride * codes.itemsize for stride in tensor.stride()]
        offset = tensor.storage_offset() * codes.itemsize
        return np.ndarray(tuple(tensor.shape), np.int64, codes, offset, strides)

    def codes(self, value: Any, axes: int | None = None) -> Codes:
        """A constant with fewer than `axes` axes is broadcast, so its first is not the batch."""
        if not isinstance(value, torch.Tensor):
            return self.graph.number(value)
        if not self.is_traced(value):
            return self.graph.constant(_values(value), axes in (None, value.ndim))
        codes = self.shadow(value).copy()
        unset = codes == _CONSTANT
        if unset.any():
            constants = self.graph.constant(np.where(unset, _values(value), 0), True)
            codes = np.where(unset, constants, codes)
        return codes

    def _stored(self, result: Any, codes: Codes) -> Any:
        self.shadow(result)[...] = codes
        return result

    def __torch_dispatch__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs = kwargs or {}
        name = func.overloadpacket.__name__
        # In inference mode, linear, dropout and their like have not been taken apart yet.
        if name not in ESCAPES and name not in REWRITES:
            with self:
                result = func.decompose(*args, **kwargs)
            if result is not NotImplemented:
                return result
        if torch.Tag.nondeterministic_seeded in func.tags:
            raise TraceError(
                f"the operation {name!r} draws random numbers; for dropout, call eval() first"
            )
        is_view = func.is_view or torch.Tag.inplace_view in func.tags or name in VIEWS
        if name == "ones_like" and args[0].ndim == 0 and self.is_traced(args[0]):
            # autograd starts from this. As a constant, it would spread into one for each row.
            return self._stored(func(*args, **kwargs), self.graph.number(1))
        if is_view or name in SHAPE_ONLY or not self.is_traced([args, list(kwargs.values())]):
            return func(*args, **kwargs)
        if name in ESCAPES:
            raise _escape("item")
        if "out" in kwargs:
            raise TraceError(f"contrakt cannot take the operation {name!r} with out=")
        return self._apply(func, name, args, kwargs)

    def _apply(self, func: Any, spelling: str, args: Any, kwargs: Any) -> Any:
        name = spelling.removesuffix("_")
        if name in FORMULAS:
            formula, *operands = FORMULAS[name](*args, **kwargs)
            axes = max(tensor.ndim for tensor in _tensors(operands))
            codes = [self.codes(operand, axes) for operand in operands]
            if any(operand.size == 0 for operand in codes):
                return func(*args, **kwargs)
            return self._stored(
                func(*args, **kwargs), self.graph.formula(repr(name), formula, codes)
            )
        if name in ("clone", "_to_copy", "copy", "fill", "zero"):
            return self._copy(func, name, args, kwargs)
        if name in MOVES:
            return self._move(func, name, args, kwargs)
        if name in EMBEDDINGS:
            zero = self.graph.number(0)
            moved = func(torch.as_tensor(self.codes(args[0]) - zero), *args[1:], **kwargs)
            return self._stored(func(*args, **kwargs), moved.numpy() + zero)
        if name in ("mm", "addmm") and (codes_of_layer := self._layer(args, kwargs)) is not None:
            return self._stored(func(*args, **kwargs), codes_of_layer)
        if name not in REWRITES:
            raise TraceError(
                f"contrakt cannot take the operation {name!r} on the state or the time. It takes "
                "linear layers, activations, element-wise arithmetic, sums, slices and joins"
            )
        try:
            with self:
                result = REWRITES[name](*args, **kwargs)
                return args[0].copy_(result) if name != spelling else result
        except MixesRows as error:
            fault = f"{name!r} " + str(error).partition(" ")[2]
            if name == "sum" and (total := func(*args, **kwargs)).ndim == 0:
                return self._stored(total, self.graph.batch_total(fault))
            raise MixesRows(fault) from None

    def _copy(self, func: Any, name: str, args: Any, kwargs: Any) -> Any:
        source = 0 if name == "zero" else args[1] if name in ("copy", "fill") else args[0]
        codes = self.codes(source, args[0].ndim)
        result = func(*args, **kwargs)
        if result.dtype == torch.bool and getattr(source, "dtype", None) in _FLOATS:
            raise TraceError("the function turns numbers into truth values; compare them with 0")
        return self._stored(result, codes)

    def _move(self, func: Any, name: str, args: Any, kwargs: Any) -> Any:
        others = [value for place, value in enumerate(args) if place not in MOVES[name]]
        if self.is_traced(others):
            raise TraceError(
                f"the operation {name!r} chooses elements by the state or the time; use torch.where"
            )
        if name == "index_put" and any([*args[3:], *kwargs.values()]):
            raise TraceError("contrakt cannot take the operation 'index_put' with accumulate")
        moved = [
            _mapped(lambda x: torch.from_numpy(self.codes(x).copy()), value)
            if place in MOVES[name]
            else _mapped(torch.Tensor.cpu, value)
            for place, value in enumerate(args)
        ]
        return self._stored(func(*args, **kwargs), func(*moved, **kwargs).numpy())

    def _layer(self, args: Any, kwargs: Any) -> Codes | None:
        """The codes of a product with a constant matrix, and with a bias if that is a plain one."""
        *added, left, right = args
        if any(factor != 1 for factor in kwargs.values()) or self.is_traced(added):
            return None
        if not self.is_traced(right) and all(x.shape == right.shape[1:] for x in added):
            bias = _values(added[0]) if added else None
            return self.graph.layer("'linear'", self.codes(left), _values(right).T, bias)
        if not self.is_traced(left) and not added:
            return self.graph.layer("'matmul'", self.codes(right).T, _values(left), None).T
        return None


class Guard(TorchFunctionMode):
    """For the calls that read a tensor's values without passing the dispatcher."""

    def __init__(self, tracer: Tracer) -> None:
        super().__init__()
        self.tracer = tracer

    def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs = kwargs or {}
        name, is_traced = getattr(func, "__name__", ""), self.tracer.is_traced
        if name in ("tolist", "numpy", "__array__", "__dlpack__", "__float__") and is_traced(args):
            raise _escape(name)
        if name in ("full", "full_like", "new_full"):
            value = kwargs.get("fill_value", args[-1] if args else None)
            if is_traced(value):
                by_name = "fill_value" in kwargs
                args, kwargs = (
                    (args, kwargs | {"fill_value": 0.0}) if by_name else ((*args[:-1], 0.0), kwargs)
                )
                return func(*args, **kwargs).copy_(value)
        if name in ("tensor", "as_tensor", "new_tensor", "asarray") and args:
            if isinstance(args[-1], list | tuple) and is_traced(args[-1]):
                like = args[0] if name == "new_tensor" else next(_tensors(args[-1]))
                return _stacked(args[-1], kwargs.get("dtype") or like.dtype, like.device)
        return func(*args, **kwargs)


def _stacked(items: Any, dtype: Any, device: Any) -> Any:
    """What torch.tensor makes of nested lists of numbers and tensors with one element."""
    if isinstance(items, list | tuple):
        return torch.stack([_stacked(item, dtype, device) for item in items])
    return torch.as_tensor(items, dtype=dtype, device=device).reshape(())
