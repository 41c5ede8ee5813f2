"""The keywords that the functions share, and the structs that they fill."""

import math
from collections.abc import Iterable, Mapping
from ctypes import byref, c_char_p, c_size_t
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._errors import InputError, warn
from ._library import DRIVERS, ITERATIONS, address, crk, decode
from ._members import Table
from ._model import Model
from ._tolerances import Tolerances, set_atol
from ._values import (
    Floats,
    Path,
    choice,
    encode,
    encode_path,
    number,
    numbers,
    positive,
    suggestion,
    switch,
    whole,
)
from ._watch import Progress


class TuneOptions(TypedDict, total=False):
    """The keywords of every function that integrates. None is the same as leaving one out."""

    members: Table | Path | None
    t0: float | None
    every: float | Literal["grid"] | None
    iteration: str | None
    largest_step: float | None
    max_steps: int | None
    precision: str | None
    device: str | None
    driver: str | None
    threads: int | None
    vector_bits: int | None


class ObserveOptions(TuneOptions, total=False):
    method: Path | None
    rtol: float | None
    atol: Tolerances | None
    step: float | None
    progress: Progress | None
    norm: float | None
    weights: ArrayLike | None


class CertifyOptions(ObserveOptions, total=False):
    box: Mapping[str, tuple[float, float]] | None
    effort: float | None


class SolveOptions(CertifyOptions, total=False):
    features: str | Iterable[str] | None
    until_steady: bool | None
    error_estimate: bool | None
    rate: float | None


Options = dict[str, Any]


def keyword_hint(name: object, known: Mapping[str, str]) -> str:
    """The end of a message on an unknown name. `known` has the caller's spelling of our keywords.

    Another solver's name comes first, since the nearest spelling may mean something else.
    """
    flag, keyword = c_char_p(), c_char_p()
    remark = crk.option_equivalent(str(name).encode(errors="replace"), byref(flag), byref(keyword))
    if remark is None:
        return suggestion(name, known.values())
    if keyword.value is None:
        return f". {decode(remark)}"
    meant = known.get(decode(keyword.value))
    return f"; did you mean {meant!r}? {decode(remark)}".rstrip() if meant else ""


def given_options(function: str, options: Mapping[str, Any], known: Any) -> Options:
    for name in options:
        if name not in known.__optional_keys__:
            hint = keyword_hint(
                name, {key: key for key in ("t", "y0", "params", *known.__optional_keys__)}
            )
            raise TypeError(f"{function}() has no keyword {name!r}{hint}")
    return {name: value for name, value in options.items() if value is not None}


SOLVER_FIELDS: dict[str, Any] = {
    "method": encode_path,
    "device": encode,
    "iteration": lambda what, value: choice(what, value, ITERATIONS),
    "precision": lambda what, value: choice(what, value, _structs.PRECISIONS),
    "threads": lambda what, value: whole(what, value, 1, 2**31 - 1),
    "vector_bits": lambda what, value: whole(what, value, 1, 2**31 - 1),
    "driver": lambda what, value: choice(what, value, DRIVERS),
    "until_steady": switch,
}
_RUN_FIELDS: dict[str, Any] = {
    "t0": number,
    "rtol": number,
    "step": positive,
    "largest_step": positive,
    "max_steps": lambda what, value: whole(what, value, 1, 2**63 - 1),
}


def fields_of(options: Options, readers: dict[str, Any]) -> dict[str, Any]:
    return {name: readers[name](name, value) for name, value in options.items() if name in readers}


def _set_times(run: Any, model: Model, t: ArrayLike, options: Options) -> None:
    times = numbers("t", t)
    if times.ndim == 0:
        run.t1 = number("t", t)
        return
    # The library checks the other times, but would take a last one of NaN for no end.
    if times.ndim > 1 or (len(times) > 0 and math.isnan(times[-1])):
        raise InputError("t must be the end, or the finite times to save in one dimension")
    if "every" in options:
        raise InputError("t lists the times to save, so every has no effect; give the end as t")
    start = model.span[0]
    if isinstance(t, tuple) and len(t) == 2 and "t0" not in options and times[0] != start:
        raise InputError(
            f"t={t} could be a span or two times to save, and the model starts at {start:g}; "
            f"add t0={times[0]:g} for the span, or t0={start:g} for the times"
        )
    run.borrowed = np.ascontiguousarray(times)
    run.save = _structs.SAVES.index("times")
    run.times, run.time_count = address(run.borrowed), len(times)


def run_options(model: Model, t: ArrayLike | None, options: Options) -> Any:
    run = _structs.RunOptions(**fields_of(options, _RUN_FIELDS))
    if "atol" in options:
        set_atol(run, model, options["atol"])
    if t is not None:
        _set_times(run, model, t, options)
    every = options.get("every")
    if isinstance(every, str):
        choice("every, unless a number,", every, ["grid"])
        run.save = _structs.SAVES.index("grid")
    elif every is not None:
        run.save, run.interval = _structs.SAVES.index("every"), number("every", every)
    return run


def saved_times(model: Model, run: Any) -> Floats:
    count, times = c_size_t(), np.empty(run.time_count or 1)
    try:
        crk.run_times(model._handle, byref(run), address(times), len(times), byref(count))
    except InputError as error:
        if math.isnan(run.t0) and str(error).startswith("saved time"):
            hint = f"The run starts at the model's {model.span[0]:g} unless t0 is given"
            raise InputError(f"{error}. {hint}") from None
        raise
    if count.value != len(times):
        times = np.empty(count.value)
        crk.run_times(model._handle, byref(run), address(times), len(times), None)
    return times


def _is_grid(t: object, times: Floats) -> bool:
    """Whether `t` looks like the result of linspace or arange."""
    if not isinstance(t, np.ndarray | range) or len(times) < 3:
        return False
    return bool(np.allclose(np.diff(times), times[1] - times[0], rtol=1e-6, atol=0))


def check_start(model: Model, run: Any, t: object, times: Floats, has_y0: bool) -> None:
    """Warns if the caller seems to expect a start at t[0], as with SciPy's odeint."""
    start = model.span[0]
    if run.time_count < 2 or not math.isnan(run.t0) or times[0] == start:
        return
    if crk.run_starts_early(model._handle, byref(run)) or (has_y0 and _is_grid(t, times)):
        warn(
            f"the run starts at the model's t0 = {start:g}, not at t[0] = {times[0]:g}; give "
            f"t0=t[0] to start there, or t0={start:g} if this is meant"
        )


def norm_of(value: object) -> int:
    return choice(
        "norm", math.inf if isinstance(value, str) and value == "inf" else value, _structs.NORMS
    )


def weights_of(model: Model, value: object) -> Floats:
    weights, states = numbers("weights", value), len(model.states)
    if weights.shape not in ((states,), (states, states)):
        raise InputError(
            f"weights has the shape {weights.shape}; it must be ({states},) or ({states}, {states})"
        )
    return np.ascontiguousarray(weights)


def _side(name: str, ends: object) -> Any:
    pair = numbers(f"box[{name!r}]", ends)
    if pair.shape != (2,):
        raise InputError(f"box[{name!r}] is {ends!r}; it must be a pair (low, high)")
    return _structs.Side(encode("a name in box", name), *pair)


def proof_options(model: Model, options: Options, default_weights: str) -> Any:
    proof = _structs.CertifyOptions(effort=positive("effort", options.get("effort", 1.0)))
    box = options.get("box", {})
    if not isinstance(box, Mapping):
        raise InputError("box must be a dict such as {'x': (-1, 1)}")
    sides = [_side(name, ends) for name, ends in box.items()]
    proof.box, proof.side_count = (_structs.Side * len(sides))(*sides), len(sides)
    if "norm" in options:
        proof.fixes_norm, proof.norm = True, norm_of(options["norm"])
    weights = options.get("weights", default_weights)
    if isinstance(weights, str):
        weighting = ("none", "search")[
            choice("weights, unless numbers,", weights, ["none", "auto"])
        ]
    else:
        proof.borrowed = weights_of(model, weights)
        proof.weights = address(proof.borrowed)
        weighting = "matrix" if proof.borrowed.ndim == 2 else "diagonal"
    proof.weighting = _structs.WEIGHTINGS.index(weighting)
    return proof
