"""The shared library: its functions, handles and errors. ctypes releases the GIL in each call."""

import ctypes
import os
import sys
import weakref
from collections.abc import Callable
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_ssize_t, c_uint64, c_void_p
from itertools import count, takewhile
from typing import Any

import numpy as np
from _contrakt_launcher import locate
from numpy.typing import DTypeLike, NDArray

from ._errors import CompilerError, DeviceError, Error, FileError, InputError
from ._structs import STATUSES

TYPES = {
    "-": None,
    "b": c_bool,
    "d": c_double,
    "i": c_int,
    "n": c_size_t,
    "o": c_ssize_t,
    "p": c_void_p,
    "s": c_char_p,
    "u": c_uint64,
}

# Each function's result and arguments, by the letters above. The result "!" is a crk_status.
PROTOTYPES = {
    "error_message": "s",
    "version": "s",
    "model_load": "!sp",
    "model_parse": "!ssp",
    "model_free": "-p",
    "model_name": "spin",
    "model_value": "dpin",
    "model_find": "!pspp",
    "model_vector": "spinp",
    "model_file": "spn",
    "model_add_feature": "!pis",
    "model_span": "-pppp",
    "model_warning": "spn",
    "build_start": "!sp",
    "build_finish": "!pp",
    "build_free": "-p",
    "build_variable": "!pisnpp",
    "build_number": "!pdp",
    "build_tensor": "!psnnpp",
    "build_apply": "!psnpp",
    "build_slice": "!pinnp",
    "build_rate": "!pii",
    "build_output": "!psni",
    "members_create": "!pp",
    "members_free": "-p",
    "members_set": "!psd",
    "members_sweep": "!psddni",
    "distribution_name": "si",
    "members_sample": "!psiddnu",
    "members_array": "!pspno",
    "members_device_array": "!pspino",
    "members_read_table": "!psp",
    "members_count": "np",
    "members_input_name": "spn",
    "members_values": "!pnnp",
    "members_have_ids": "bp",
    "members_id": "!pnp",
    "driver_name": "si",
    "iteration_name": "si",
    "solver_create": "!ppp",
    "solver_free": "-p",
    "solver_warning": "spn",
    "devices_find": "!p",
    "devices_free": "-p",
    "devices_name": "spn",
    "run_times": "!pppnp",
    "run_starts_early": "bpp",
    "atols_set": "!psdp",
    "run_atols": "!ppip",
    "outcome_name": "si",
    "outcome_failed": "bi",
    "warning_name": "si",
    "warning_meaning": "si",
    "solver_run": "!ppppp",
    "solver_explain": "!pppnipn",
    "summary_create": "!nnpp",
    "summary_free": "-p",
    "solver_summarize": "!ppppppp",
    "summary_merge": "!pp",
    "summary_save": "!ppp",
    "summary_merge_saved": "!ppn",
    "summary_members": "np",
    "summary_failed": "np",
    "summary_statistics": "!pnnp",
    "summary_quantiles": "!pnnpnpp",
    "observer_create": "!pppp",
    "observer_free": "-p",
    "observer_run": "!pppppp",
    "certify": "!ppppp",
    "certificate_free": "-p",
    "certificate_observe": "!ppppppp",
    "verdict_name": "si",
    "obstacle_name": "si",
    "invariance_name": "si",
    "solvability_name": "si",
    "certificate_findings": "!pp",
    "certificate_range": "bpnpp",
    "certificate_consequences": "!ppddp",
    "certificate_gain": "!psp",
    "contraction_settle": "!pppppdpp",
    "method_name": "sn",
    "option_equivalent": "sspp",
    "method_load": "!sp",
    "method_free": "-p",
    "method_kind_name": "si",
    "method_describe": "!pp",
    "method_tableau": "-pppp",
    "method_weights": "-ppp",
    "method_analyse": "!pp",
    "method_auxiliary": "!pp",
    "theorem_name": "si",
    "method_factor": "!ppp",
    "method_largest_step": "!ppp",
}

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


def _load() -> Any:
    path = locate("lib", "libcontrakt.so")
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(
            f"contrakt's library cannot be loaded: {error}; a wheel needs a glibc as new as that "
            "of the machine that built it, so build one here with pip"
        ) from error
    for name, (result, *arguments) in ((key, list(text)) for key, text in PROTOTYPES.items()):
        function: Any = library["crk_" + name]
        function.argtypes = [TYPES[letter] for letter in arguments]
        if result == "!":
            function.errcheck = _raise_unless_ok
        else:
            function.restype = TYPES[result]
        setattr(library, name, function)
    return library


crk = _load()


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
    free, pointer, owner, _needs = _living.pop(reference)
    # CUDA's objects must not be touched after a fork.
    if os.getpid() == owner:
        free(pointer)


class Handle:
    """One of the library's objects, which a call makes through `out`. It keeps `needs` alive."""

    __slots__ = ("__weakref__", "_as_parameter_", "out")

    def __init__(self, free: Callable[[c_void_p], None], *needs: object) -> None:
        self._as_parameter_ = pointer = c_void_p()
        self.out = ctypes.byref(pointer)
        _living[weakref.ref(self, _release)] = free, pointer, os.getpid(), needs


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
