"""The keyword `atol`: one number, a dict by name, or an array over the states."""

import math
from collections.abc import Mapping
from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, warn
from ._library import address, crk
from ._model import Model
from ._values import Floats, encode, number, numbers

Tolerances = ArrayLike | Mapping[str, float]
REST = "*"


def _by_name(model: Model, given: Any) -> Floats:
    atols = np.full(len(model.states), np.nan)
    for name, value in given.items():
        if name != REST:
            label = encode("a name in atol", name)
            crk.atols_set(model._handle, label, number(f"atol[{name!r}]", value), address(atols))
    return atols


def _by_place(model: Model, given: Floats) -> Floats:
    if given.shape != (len(model.states),):
        raise InputError(
            f"atol has the shape {given.shape}; it must be one number, ({len(model.states)},) with "
            f"one for each state, or a dict such as {{{model.states[0]!r}: 1e-12}}"
        )
    if (missing := np.isnan(given)).any():
        raise InputError(
            f"atol is NaN or None for {model.states[missing.argmax()]!r}; give a number, or a dict "
            "of only some states"
        )
    return given.copy()


def set_atol(run: Any, model: Model, given: Any) -> None:
    """Fills a crk_run_options, which then holds the array as `own_atols`."""
    if hasattr(given, "items"):
        run.own_atols = _by_name(model, given)
        if REST in given:
            run.atol = number(f"atol[{REST!r}]", given[REST])
    elif isinstance(given, float) or (array := numbers("atol", given)).ndim == 0:
        run.atol = number("atol", given)
        return
    else:
        run.own_atols = _by_place(model, array)
    run.atols = address(run.own_atols)


def used_atols(model: Model, run: Any, precision: int) -> dict[str, float]:
    """Of the states that were given their own. It warns if one had to be raised."""
    if not run.atols:
        return {}
    used = np.empty(len(model.states))
    crk.run_atols(model._handle, byref(run), precision, address(used))
    if (raised := run.own_atols < used).any():
        first = raised.argmax()
        warn(
            f"atol={run.own_atols[first]:g} for {model.states[first]} is below what the precision "
            f"can give, so {used[first]:g} was used"
        )
    rows = zip(model.states, run.own_atols.tolist(), used.tolist(), strict=True)
    return {name: value for name, asked, value in rows if not math.isnan(asked)}
