"""The shared library: its functions, handles and errors. ctypes releases the GIL in each call."""

import ctypes
import os
import sys
import weakref
from collections.abc import Callable
from ctypes import c_void_p
from itertools import count, takewhile
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import CompilerError, DeviceError, Error, FileError, InputError
from ._headers import FUNCTIONS, LIBRARY, ctype
from ._structs import STATUSES

_EXCEPTIONS: dict[str, type[Exception]] = {
    "input": InputError,
    "file": FileError,
    "memory": MemoryError,
    "compiler": CompilerError,
    "device": DeviceError,
}


def _raise_unless_ok(status: int, *_: object) -> None:
    if status != 0:
        name = STATUSES[status] if status < len(STATUSES) else ""
        raise _EXCEPTIONS.get(name, Error)(decode(crk.error_message()))


class _Library:
    """Has each function of the headers without its prefix. One that gives a crk_status raises."""

    def __init__(self, path: str) -> None:
        try:
            self._library = ctypes.CDLL(path)
        except OSError as error:
            raise ImportError(
                f"contrakt's library cannot be loaded: {error}; a wheel needs a glibc as new as "
                "that of the machine that built it, so build one here with pip"
            ) from error

    def __getattr__(self, name: str) -> Any:
        function: Any = self._library["crk_" + name]
        result, arguments = FUNCTIONS["crk_" + name]
        function.restype = ctype(result)
        function.argtypes = [ctype(text.strip()) for text in arguments.split(",") if text != "void"]
        if result == "crk_status":
            function.errcheck = _raise_unless_ok
        setattr(self, name, function)
        return function


crk: Any = _Library(LIBRARY)
free = ctypes.CDLL(None).free
free.argtypes, free.restype = [c_void_p], None


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def strings(function: Callable[..., bytes | None], *first: object) -> tuple[str, ...]:
    """All that a function of an index gives before its first NULL."""
    found = takewhile(lambda text: text is not None, (function(*first, i) for i in count()))
    return tuple(decode(text or b"") for text in found)


_first_byte: Callable[[Any], ctypes.c_char] = ctypes.c_char.from_buffer


def address(array: NDArray[Any]) -> int:
    try:
        return ctypes.addressof(_first_byte(array))
    except (TypeError, ValueError):  # it is strided, read-only or empty; this way is slower
        return array.ctypes.data


def copy_from(pointer: int, shape: tuple[int, ...], dtype: DTypeLike = float) -> NDArray[Any]:
    array = np.empty(shape, dtype)
    ctypes.memmove(address(array), pointer, array.nbytes)
    return array


# What each living handle frees, the process that made it, and what must outlive it. Being here, those
# are in no cycle, which the collector would take apart in any order. Nothing is freed at exit, when
# a daemon thread may still be using it.
_living: dict[object, tuple[Callable[[c_void_p], None], c_void_p, int, object]] = {}


def _release(reference: object, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
    if is_exiting():
        return
    destroy, pointer, owner, _needs = _living.pop(reference)
    # CUDA's objects must not be touched after a fork.
    if os.getpid() == owner:
        destroy(pointer)


class Handle:
    """One of the library's objects, which a call makes through `out`. It keeps `needs` alive."""

    __slots__ = ("__weakref__", "_as_parameter_", "out")

    def __init__(self, destroy: Callable[[c_void_p], None], *needs: object) -> None:
        self._as_parameter_ = pointer = c_void_p()
        self.out = ctypes.byref(pointer)
        _living[weakref.ref(self, _release)] = destroy, pointer, os.getpid(), needs


VERSION = decode(crk.version())
ITERATIONS = strings(crk.iteration_name)
DRIVERS = strings(crk.driver_name)
OUTCOMES = strings(crk.outcome_name)
FAILS = np.array([crk.outcome_failed(outcome) for outcome in range(len(OUTCOMES))])
WARNINGS = strings(lambda bit: crk.warning_name(1 << bit))  # by the number of the bit
METHODS = strings(crk.method_name)


def count_failures(outcomes: NDArray[np.int32]) -> dict[str, int]:
    counts = np.bincount(outcomes, minlength=len(OUTCOMES)) * FAILS
    return {name: int(number) for name, number in zip(OUTCOMES, counts, strict=True) if number}
