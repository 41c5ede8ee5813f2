"""From a trace to a model that was checked against the function, and running it on tensors."""

from typing import Any, NamedTuple

import torch
from numpy.typing import ArrayLike

from .._cache import Shelf
from .._device import integrate_on_device
from .._errors import TraceError
from .._job import Job
from .._library import count_failures
from .._model import Model
from .._options import Options
from .._solve import integrate
from ._build import build
from ._equations import MEMBER, STATE, Equations
from ._trace import Function, Trace, trace

_checked: Shelf[Model] = Shelf(8)


class Solved(NamedTuple):
    values: Any  # members × times × columns
    failures: dict[str, int]  # members, by the reason
    warnings: dict[str, int]  # members, by the warning


def run(model: Model, equations: Equations, table: Any, t: ArrayLike, options: Options) -> Solved:
    """The values are on the device of `table`."""
    options = options | {"precision": "single" if table.dtype == torch.float32 else "double"}
    extra = {} if equations.member_values is None else {MEMBER: equations.member_values}
    if table.is_cuda:
        vectors = {STATE: table} | {name: table.new_tensor(rows) for name, rows in extra.items()}
        stream = torch.cuda.current_stream(table.device).cuda_stream
        values, report = integrate_on_device(model, t, vectors, stream, options)
        reasons = {"on the GPU": report.failed} if report.failed else {}
        return Solved(values, reasons, report.warnings)
    job = Job(model, t, table.numpy(), extra, options | {"device": "cpu"})
    result = integrate(job)
    reasons = count_failures(result._outcomes) if result.report.failed else {}
    values = torch.from_numpy(result.aux if model.aux else result.y)
    return Solved(values, reasons, result.report.warnings)


def _disagreement(func: Function, traced: Trace, y0: Any, span: tuple[float, float]) -> str | None:
    """Compares the rates of all members at the start, and at a nearby state at a later time."""
    equations, layout, width = traced.equations, traced.layout, traced.equations.states
    start = layout.flatten(y0).detach()
    # This leaves PyTorch's random numbers alone, and a positive state positive.
    shift = (torch.arange(1, width + 1, dtype=start.dtype, device=start.device) * 0.618) % 1
    points = [
        (span[0], start),
        (0.57 * span[0] + 0.43 * span[1], start * (1 + shift / 8) + shift / 32),
    ]
    model = build(equations, outputs_rates=True)
    theirs, ours = [], []
    for time, table in points:
        t = table.new_tensor(time)
        at = float(t)
        ours.append(
            run(model, equations, table, at, {"t0": at, "method": "euler"})[0][:, 0, -width:]
        )
        with torch.no_grad():
            theirs.append(
                layout.flatten(func(t, layout.unflatten(table))).to(start.dtype, copy=True)
            )
    expected, found = torch.cat(theirs), torch.cat(ours)
    usable = expected.isfinite().all(1, keepdim=True) & start.isfinite().all(
        1, keepdim=True
    ).repeat(2, 1)
    sizes = torch.where(usable, expected.abs(), 0).amax(0)
    # A GPU may multiply floats with 10 bits.
    tolerance = 1e-6 if start.dtype == torch.float64 else 2e-2 if start.is_cuda else 1e-3
    wrong = usable & ~((found - expected).abs() <= tolerance * (sizes + sizes.max() / 100) + 1e-30)
    if not wrong.any():
        return None
    line, state = divmod(int(wrong.flatten().byte().argmax()), width)
    return (
        f"the traced model gives {found[line, state]:.6g} and the function {expected[line, state]:.6g} "
        f"for state {state} of member {line % len(start)} at t = {points[line // len(start)][0]:g}; "
        "the function must depend on nothing but t, y and constants, and keep them in tensors"
    )


def checked_model(func: Function, y0: Any, span: tuple[float, float]) -> tuple[Trace, Model]:
    """The function is traced each time, so whatever has changed in it is followed."""
    # What works on a stand-in batch may still depend on the batch's size.
    for whole in (False, True):
        traced = trace(func, y0, span[0], whole)
        key = (traced.layout, traced.equations.key())
        model = _checked.take(key)
        if model is None:
            fault = _disagreement(func, traced, y0, span)
            if fault is not None:
                continue
            model = build(traced.equations)
        _checked.put(key, model)
        return traced, model
    raise TraceError(fault)
