"""The structs and enums of include/contrakt/. tests/test_abi.py holds them to the headers."""

import ctypes
from ctypes import c_bool, c_char, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p
from math import inf, nan
from typing import Any, Self

ID_BYTES = 1001
METHOD_ROOM = 64
WARNING_ROOM = 16

# Each enum's constants, in the order of their values, as Python spells them.
STATUSES = ("ok", "input", "file", "memory", "compiler", "device", "cancelled")
PRECISIONS = ("double", "single")
NORMS = (2, 1, inf)
KINDS = ("state", "parameter", "aux")
FEATURES = ("min", "max", "argmax", "mean", "error")
SPACINGS = ("linear", "logarithmic")
SAVES = ("end", "grid", "every", "times")
RATE_SOURCES = ("given", "proved", "observed")
WEIGHTINGS = ("none", "diagonal", "matrix", "search")


class Sized(ctypes.Structure):
    """A struct that begins with its size, and starts as its CRK_*_INIT macro."""

    _initial_: bytes

    def __new__(cls, **_: Any) -> Self:
        return cls.from_buffer_copy(cls._initial_)


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


def _sized(name: str, *groups: tuple[Any, str], **initial: Any) -> type[Sized]:
    fields = _fields((c_size_t, "size"), *groups)
    kind: type[Sized] = type(name, (Sized,), {"_fields_": fields})
    kind._initial_ = bytes(ctypes.sizeof(kind))
    kind._initial_ = bytes(kind(size=ctypes.sizeof(kind), **initial))
    return kind


def _nan(names: str) -> dict[str, float]:
    return dict.fromkeys(names.split(), nan)


TableOptions = _sized("crk_table_options", (c_char_p, "columns id ignore encoding keep"))
Contraction = _sized(
    "crk_contraction",
    (c_int, "source"),
    (c_double, "rate"),
    (c_int, "norm"),
    (c_void_p, "weights"),
    (c_double, "overshoot"),
    rate=nan,
    overshoot=1,
)
SolverOptions = _sized(
    "crk_solver_options",
    (c_char_p, "method device"),
    (c_int, "iteration precision"),
    (c_int32, "threads vector_bits"),
    (c_void_p, "progress progress_context"),
    (c_int, "driver"),
    (c_void_p, "contraction"),
    (c_bool, "until_steady"),
)
RunOptions = _sized(
    "crk_run_options",
    (c_double, "t0 t1 rtol atol step"),
    (c_int64, "max_steps"),
    (c_int, "save"),
    (c_double, "interval"),
    (c_void_p, "times"),
    (c_size_t, "time_count"),
    (c_void_p, "progress progress_context stream"),
    (c_double, "largest_step"),
    (c_size_t, "first_member member_count"),
    (c_void_p, "atols"),
    **_nan("t0 t1 rtol atol"),
)
Results = _sized(
    "crk_results",
    (c_void_p, "values values_single outcomes reached steps rejections evaluations iterations"),
    (c_bool, "on_device"),
    (c_void_p, "warnings"),
)
Report = _sized(
    "crk_report",
    (c_char_p, "device description method"),
    (c_int, "iteration precision"),
    (c_double, "rtol atol"),
    (c_size_t, "members failed"),
    (c_int64, "steps rejections evaluations iterations"),
    (c_double, "compile_seconds solve_seconds"),
    (c_int, "driver"),
    (c_double, "lanes_busy"),
    (c_size_t, "warned"),
    (c_size_t * WARNING_ROOM, "warnings"),
    lanes_busy=nan,
)
Chunk = _sized(
    "crk_chunk",
    (c_size_t, "first count"),
    (c_void_p, "times"),
    (c_size_t, "time_count"),
    (c_void_p, "results"),
    (c_bool, "at_end"),
)
SummaryOptions = _sized(
    "crk_summary_options",
    (c_void_p, "variables"),
    (c_size_t, "variable_count resolution"),
    (c_int32, "threads"),
)
Statistics = _sized(
    "crk_statistics",
    (c_size_t, "count"),
    (c_double, "mean deviation minimum maximum"),
    **_nan("mean deviation minimum maximum"),
)
ObserveOptions = _sized(
    "crk_observe_options",
    (c_int, "norm"),
    (c_void_p, "weights weight_matrix"),
    (c_size_t, "samples memory"),
)
Observations = _sized(
    "crk_observations",
    (c_size_t, "first count"),
    (c_void_p, "times"),
    (c_size_t, "time_count"),
    (c_void_p, "log_norms norms worst_times worst_states samples outcomes reached"),
)
Side: Any = type(
    "crk_side",
    (ctypes.Structure,),
    {"_fields_": _fields((c_char_p, "name"), (c_double, "low high"))},
)
CertifyOptions = _sized(
    "crk_certify_options",
    (ctypes.POINTER(Side), "box"),
    (c_size_t, "side_count"),
    (c_bool, "fixes_norm"),
    (c_int, "norm weighting"),
    (c_void_p, "weights"),
    (c_double, "effort"),
    effort=1,
)
Findings = _sized(
    "crk_findings",
    (c_int, "verdict obstacle norm weighting"),
    (c_void_p, "weights"),
    (c_double, "overshoot rate lipschitz diagonal"),
    (c_size_t, "boxes"),
    (c_double, "attained"),
    (c_void_p, "point place"),
    (c_int, "invariance"),
    (c_size_t, "exit_state"),
    (c_double, "exit_value"),
    (c_bool, "holds_members uses_time backward"),
    overshoot=1,
    rate=-inf,
    lipschitz=inf,
    diagonal=inf,
    attained=-inf,
    exit_value=nan,
)
Consequences = _sized(
    "crk_consequences",
    (c_double, "growth forgetting_time factor"),
    (c_char_p, "theorem"),
    (c_char * 256, "condition"),
    (c_double, "largest_step"),
    (c_int, "stages"),
    (c_double, "unique_below"),
    (c_int, "iteration"),
    (c_double, "tau iteration_factor iterations"),
    **_nan("growth forgetting_time factor largest_step unique_below"),
    **_nan("tau iteration_factor iterations"),
)
Gain = _sized(
    "crk_gain", (c_double, "states outputs"), (c_bool, "any_change"), states=inf, outputs=nan
)
MethodInfo = _sized(
    "crk_method_info",
    (c_char_p, "name summary warning"),
    (c_int, "kind stages order"),
    (c_bool, "order_is_exact"),
    (c_double, "residual"),
    (c_int, "embedded_order extension_degree"),
)
Analysis = _sized(
    "crk_analysis",
    (c_int, "b c d"),
    (c_int * METHOD_ROOM, "e"),
    (c_int, "order_linear order_constant order_homogeneous numerator_degree denominator_degree"),
    (c_double * METHOD_ROOM, "numerator denominator"),
    (c_double, "at_infinity"),
    (c_bool, "a_stable l_stable algebraically_stable stiffly_accurate"),
    (c_double, "af_radius anf_radius"),
    (c_bool, "elementary b_stable"),
    (c_double, "gamma"),
    (c_double * METHOD_ROOM, "moebius laguerre"),
)
Auxiliary = _sized(
    "crk_auxiliary",
    (c_double, "norm_1 alpha inverse_norm"),
    (c_double * METHOD_ROOM, "weights"),
    **_nan("norm_1 alpha inverse_norm"),
)
FactorQuery = _sized(
    "crk_factor_query",
    (c_double, "rate lipschitz diagonal step"),
    (c_int, "norm"),
    **_nan("rate lipschitz diagonal step"),
)
Factor = _sized(
    "crk_factor",
    (c_double, "factor"),
    (c_char_p, "theorem"),
    (c_char * 256, "condition"),
    (c_double * METHOD_ROOM, "bounds"),
    factor=nan,
)
