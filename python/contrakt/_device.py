"""Runs on arrays in a GPU's memory. It needs little of a tensor, so it does not import PyTorch."""

from collections.abc import Mapping
from typing import Any, Protocol, Self

from numpy.typing import ArrayLike

from . import _structs
from ._job import Job
from ._library import crk
from ._model import Model
from ._options import Options
from ._result import Report


class Tensor(Protocol):
    """Of floats or doubles."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def device(self) -> Any: ...
    def data_ptr(self) -> int: ...
    def element_size(self) -> int: ...
    def stride(self) -> tuple[int, ...]: ...
    def new_empty(self, size: tuple[int, ...]) -> Self: ...


def _is_single(tensor: Tensor) -> bool:
    return tensor.element_size() == 4


def integrate_on_device(
    model: Model, t: ArrayLike, vectors: Mapping[str, Tensor], stream: int, options: Options
) -> tuple[Any, Report]:
    """Gives the values, members × times × columns, and the report.

    `vectors` are members × elements, for the model's vectors that count from 0. The values are on
    the first one's device and of its type. All work is done on `stream`, before this returns.
    """
    first = next(iter(vectors.values()))
    job = Job(model, t, None, None, options | {"device": str(first.device)})
    count = first.shape[0]
    for name, tensor in vectors.items():
        between_members, between_elements = tensor.stride()
        kind = _structs.PRECISIONS.index("single" if _is_single(tensor) else "double")
        for element in range(tensor.shape[1]):
            start = tensor.data_ptr() + element * between_elements * tensor.element_size()
            key = f"{name}{element}".encode()
            crk.members_device_array(job.members.handle, key, start, kind, count, between_members)
    values = first.new_empty((count, len(job.times), len(model._columns.names)))
    results = _structs.Results(on_device=True)
    setattr(results, "values_single" if _is_single(values) else "values", values.data_ptr())
    job.run.stream = stream
    job.integrate(results, count)
    return values, job.report
