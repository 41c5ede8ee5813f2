"""Checks of users' values, since ctypes would cut or wrap a bad one without a word."""

import math
import os
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Floats = NDArray[np.float64]
Path = str | os.PathLike[str]
_SWITCHES = bool | np.bool_


def suggestion(name: object, known: Iterable[str]) -> str:
    near = get_close_matches(str(name), list(known), 1)
    return f"; did you mean {near[0]!r}?" if near else ""


def encode(what: str, text: object) -> bytes:
    if not isinstance(text, str):
        raise InputError(f"{what} is {text!r}; it must be a string")
    if "\0" in text:
        raise InputError(f"{what} has a NUL character")
    return text.encode(errors="surrogateescape")


def encode_path(what: str, path: object) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{what} is of type {type(path).__name__}; it must be a string or a path")
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise InputError(f"{what} has a NUL character")
    return encoded


def names_in(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def numbers(what: str, value: object) -> Floats:
    """Any real numbers as doubles that C can read in place, with a copy only where that needs one."""
    if type(value) is np.ndarray and value.dtype == float and value.flags.carray:
        return value
    try:
        array = np.asarray(value)
        if type(value) is list and array.dtype.kind in "if":
            return array.astype(np.float64, copy=False)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"their type is {array.dtype}")
        if array.dtype.kind == "O" and any(isinstance(x, str | bytes) for x in array.flat):
            raise TypeError("there is text among them")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{what} must be real numbers: {error}") from None
    # np.ma takes long to load, and only a subclass can have a mask.
    if isinstance(value, np.ndarray) and type(value) is not np.ndarray:
        if np.ma.isMaskedArray(value):
            array = np.where(np.ma.getmaskarray(value), np.nan, array)
    if not array.flags.aligned or any(stride % array.itemsize for stride in array.strides):
        array = array.copy()
    return array


def number(what: str, value: object) -> float:
    """One number. NaN, which the library takes for a default, is refused."""
    if not isinstance(value, float):
        array = numbers(what, value)
        if array.ndim != 0:
            raise InputError(f"{what} has the shape {array.shape}; it must be one number")
        value = float(array)
    if math.isnan(value):
        raise InputError(f"{what} is NaN or None; it must be a number")
    return value


def positive(what: str, value: object) -> float:
    found = number(what, value)
    if found <= 0:
        raise InputError(f"{what} is {value}; it must be positive")
    return found


def whole(what: str, value: Any, least: int, most: int) -> int:
    """An integer, which may be written as 1e5."""
    found = value if isinstance(value, int | np.integer) else number(what, value)
    if not least <= found <= most or found != int(found):
        raise InputError(f"{what} is {value}; it must be a whole number from {least} to {most}")
    return int(found)


def switch(what: str, value: object) -> bool:
    if not isinstance(value, _SWITCHES):
        raise InputError(f"{what} is {value!r}; it must be True or False")
    return bool(value)


def choice(what: str, value: object, choices: Sequence[object]) -> int:
    if not isinstance(value, str | int | float | np.number) or value not in choices:
        raise InputError(f"{what} is {value!r}; it must be one of {', '.join(map(repr, choices))}")
    return choices.index(value)


def or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
