"""torchdiffeq's interface."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import torch

from .._errors import InputError, warn, warn_of_failures
from .._model import Model
from .._notices import warn_of_members
from .._options import Options, keyword_hint
from .._values import Floats, number, numbers, whole
from ._equations import Equations
from ._run import Solved, checked_model, run
from ._trace import Function, Layout, tensors_of

_TABLEAUS = Path(__file__).parent / "tableaus"
# contrakt's own midpoint and rk4 are other methods than torchdiffeq's.
_METHODS = {
    "adaptive_heun": "heun2",
    **{name: _TABLEAUS / f"{name}.txt" for name in ("bosh3", "midpoint", "rk4")},
}
_FIXED = ("euler", "midpoint", "heun2", "heun3", "rk4")
_ADAPTIVE = ("dopri5", "dopri8", "bosh3", "adaptive_heun")
_MISSING = ("fehlberg2", "explicit_adams", "implicit_adams", "fixed_adams", "scipy_solver")
_OPTIONS = {
    "step_size": "step",
    "max_step": "largest_step",
    "max_num_steps": "max_steps",
    **{name: name for name in ("iteration", "driver", "threads", "progress")},
}
_ADJOINT_KEYWORDS = {f"adjoint_{name}" for name in ("rtol", "atol", "method", "options", "params")}
_CALLBACKS = ("callback_step", "callback_accept_step", "callback_reject_step")
_DEFAULT_RTOL, _LEAST_SINGLE_RTOL = 1e-7, 1e-6
_MOST_STEPS = 2**63 - 1
_NO_GRADIENTS = "contrakt.torch.odeint computes no gradients"


class _Undifferentiable(torch.autograd.Function):
    """Makes backward() fail, where it would otherwise leave the weights' gradients out."""

    @staticmethod
    def forward(_: Any, values: Any, __: Any) -> Any:
        return values.clone()

    @staticmethod
    def backward(*_: Any) -> Any:
        raise InputError(f"{_NO_GRADIENTS}; train with torchdiffeq")


def _options(method: Any, rtol: Any, atol: Any, given: Mapping[str, Any], dtype: Any) -> Options:
    if method in _MISSING:
        raise InputError(
            f"contrakt does not have the method {method!r}; take 'dopri5', 'dopri8', 'tsit5' or, "
            "for a stiff problem, 'radau5' or 'radau9'"
        )
    for name in given:
        if name not in _OPTIONS:
            hint = keyword_hint(name, {ours: theirs for theirs, ours in _OPTIONS.items()})
            hint = hint or f"; it has {', '.join(_OPTIONS)}"
            raise InputError(f"contrakt does not have the option {name!r}{hint}")
    rtol, atol = _strictest("rtol", rtol), _strictest("atol", atol)
    if dtype == torch.float32 and rtol == _DEFAULT_RTOL:
        rtol = _LEAST_SINGLE_RTOL
    options = {
        _OPTIONS[name]: _on_host(value) for name, value in given.items() if value is not None
    }
    if method in _ADAPTIVE and options.pop("step", None) is not None:
        warn(f"{method!r} chooses its own steps, so step_size has no effect; 'rk4' takes it")
    return options | {"method": _METHODS.get(method, method), "rtol": rtol, "atol": atol}


def _strictest(what: str, tolerance: Any) -> float:
    """torchdiffeq takes one for each tensor of a tuple, or for each element. The least meets all."""
    given = tolerance if isinstance(tolerance, list | tuple) else [tolerance]
    values = [value for part in given for value in numbers(what, _on_host(part)).flat]
    return number(what, np.min(values) if values else values)


def _atol_by_state(atol: Any, layout: Layout) -> Floats | None:
    """The least that each state has in any member, or None if the shapes do not fit those of y0."""
    is_listed = isinstance(atol, list | tuple)
    given = atol if is_listed and layout.is_tuple else [atol] * len(layout.shapes)
    batch_axes = tuple(range(len(layout.batch)))
    try:
        parts = [
            np.broadcast_to(numbers("atol", _on_host(part)), (*layout.batch, *shape))
            for part, shape in zip(given, layout.shapes, strict=True)
        ]
    except ValueError:
        return None
    return np.concatenate([part.min(batch_axes).ravel() for part in parts])


def _on_host(value: Any) -> Any:
    return value.detach().to("cpu", torch.float64).numpy() if torch.is_tensor(value) else value


def times_of(t: Any) -> Floats:
    times = numbers("t", _on_host(t))
    if times.ndim != 1 or len(times) == 0 or not np.isfinite(times).all():
        raise InputError("t must have one dimension, with the start and then the times to save")
    if not ((np.diff(times) > 0).all() or (np.diff(times) < 0).all()):
        raise InputError("t must be strictly increasing or decreasing")
    return times


def _step_between(
    model: Model, equations: Equations, table: Any, times: Floats, options: Options
) -> Solved:
    """One step from each time to the next."""
    tables = [table]
    reasons: Counter[str] = Counter()
    warnings: Counter[str] = Counter()
    for begin, end in pairwise(times):
        step = {"t0": begin, "step": abs(end - begin)}
        values, failed, warned = run(model, equations, tables[-1], end, options | step)
        tables.append(values[:, 0])
        warnings |= Counter(warned)  # the most in any step, since members may recur
        # Those that failed earlier fail again, and are not counted again.
        if fresh := sum(failed.values()) - reasons.total():
            reasons[max(failed, key=lambda reason: reason != "invalid-input")] += fresh
    return Solved(torch.stack(tables, 1), reasons, warnings)


def odeint(
    func: Function,
    y0: Any,
    t: Any,
    *,
    rtol: float = _DEFAULT_RTOL,
    atol: Any = 1e-9,
    method: str | None = None,
    options: Mapping[str, Any] | None = None,
    event_fn: None = None,
) -> Any:
    """Integrates dy/dt = func(t, y) from y(t[0]) = y0, and gives y with the shape (len(t), *y0.shape).

    The arguments are torchdiffeq's. The last axis of y0 is the state; each row before it is a
    member with steps of its own. `method` is "dopri5" by default, and can be one of contrakt's.
    `options` may have step_size, max_step, max_num_steps, iteration, driver, threads and progress.

    It raises TraceError for a function that it cannot take. There are no gradients: call it under
    torch.no_grad(). Members that fail give a FailureWarning, and NaN from there on.
    """
    parts, times = tensors_of(y0), times_of(t)
    if event_fn is not None:
        raise InputError("contrakt.torch.odeint has no event_fn; export the model and add an event")
    for name in _CALLBACKS:
        if hasattr(func, name):
            warn(f"contrakt's steps do not pass through Python, so {name} is never called")
    if torch.is_grad_enabled() and any(getattr(x, "requires_grad", False) for x in (*parts, t)):
        raise InputError(f"{_NO_GRADIENTS}, but y0 or t requires them; use torch.no_grad()")
    method = "dopri5" if method is None else method
    chosen = _options(method, rtol, atol, options or {}, parts[0].dtype)
    if "max_steps" in chosen:  # torchdiffeq counts anew from each saved time
        limit = whole("max_num_steps", chosen["max_steps"], 1, _MOST_STEPS)
        chosen["max_steps"] = min(limit * max(len(times) - 1, 1), _MOST_STEPS)
    if len(times) == 1 or all(part.numel() == 0 for part in parts):
        copies = tuple(part.expand(len(times), *part.shape).clone() for part in parts)
        return copies if isinstance(y0, tuple) else copies[0]

    traced, model = checked_model(func, y0, (times[0], times[-1]))
    if traced.wants_gradients:
        warn(f"{_NO_GRADIENTS}, and backward() will fail; call it under torch.no_grad()")
    if not isinstance(atol, float) and (atols := _atol_by_state(atol, traced.layout)) is not None:
        chosen["atol"] = atols
    table = traced.layout.flatten(y0).detach()
    if method in _FIXED and "step" not in chosen:
        solved = _step_between(model, traced.equations, table, times, chosen)
    else:
        solved = run(model, traced.equations, table, times, chosen | {"t0": times[0]})
    values, reasons, warnings = solved
    warn_of_members(warnings, len(table), {})
    warn_of_failures(reasons, len(table), "they have NaN at the times that they did not reach")
    if traced.wants_gradients:
        values = _Undifferentiable.apply(values, values.new_zeros((), requires_grad=True))
    return traced.layout.unflatten(values.transpose(0, 1))


def odeint_adjoint(func: Function, y0: Any, t: Any, **keywords: Any) -> Any:
    """`odeint`, for code that imports this name. The adjoint_* keywords have no effect."""
    forward = {name: value for name, value in keywords.items() if name not in _ADJOINT_KEYWORDS}
    return odeint(func, y0, t, **forward)
