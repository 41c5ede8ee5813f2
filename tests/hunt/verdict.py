"""Whether a result is right, warned of, failed or wrong.

A value may be off by MULTIPLE times (rtol times its column's size, plus the atol if one was given),
and further by what a relative change of BACKWARD times rtol in the parameters does to it. The size
is the column's largest magnitude over the span. The time of a stop is its own size.
"""

from dataclasses import dataclass

import contrakt
import numpy as np
from expectation import Expectation
from problem import Floats
from settings import ATOL_SHARE, Settings

MULTIPLE, BACKWARD = 100, 10
KINDS = ("right", "warned", "failed", "wrong")


@dataclass
class Verdict:
    kind: str
    reason: str
    attempts: int
    accurate: bool = False


def _allowed_values(e: Expectation, settings: Settings) -> Floats:
    atols = np.array([settings.atol_of(name) for name in e.names])
    tolerance = settings.rtol * np.fmax(e.sizes, abs(e.values)) + atols
    return MULTIPLE * tolerance + BACKWARD * settings.rtol * e.sensitivity


def _allowed_stop(e: Expectation, rtol: float) -> float:
    within_atol = (ATOL_SHARE * rtol) ** e.member.stop_exponent
    return (MULTIPLE * rtol + within_atol) * e.stop + BACKWARD * rtol * e.stop_sensitivity


def _stop_fault(e: Expectation, settings: Settings, result: contrakt.Result) -> str:
    stopped, reached = result.status[0] == "stopped", result.reached[0]
    if np.isinf(e.stop):
        return f"stops at {reached:.9g}, and should not" if stopped else ""
    if not stopped:
        return f"does not stop at {e.stop:.9g}"
    allowed = _allowed_stop(e, settings.rtol)
    if abs(reached - e.stop) <= allowed:
        return ""
    return f"stops at {reached:.9g}, not at {e.stop:.9g} +- {allowed:.2g}"


def _value_fault(e: Expectation, settings: Settings, result: contrakt.Result) -> str:
    values = np.column_stack([result[name][0] for name in e.names])
    allowed = _allowed_values(e, settings)
    excess = np.nan_to_num(abs(values - e.values) / allowed, nan=np.inf)
    excess[np.asarray(e.member.times) > e.stop] = 0
    worst = row, column = np.unravel_index(excess.argmax(), excess.shape)
    if excess[worst] <= 1:
        return ""
    return (
        f"{e.names[column]}({e.member.times[row]:.9g}) is {values[worst]:.9g}, "
        f"not {e.values[worst]:.9g} +- {allowed[worst]:.2g}"
    )


def judge(e: Expectation, settings: Settings, result: contrakt.Result) -> Verdict:
    attempts = int(result.steps[0] + result.rejections[0])
    if result.failed[0]:
        return Verdict("failed", f"{result.status[0]} at {result.reached[0]:.9g}", attempts)
    fault = _stop_fault(e, settings, result) or _value_fault(e, settings, result)
    if result.warnings[0]:
        return Verdict(
            "warned", f"{result.warnings[0]}; {fault or 'accurate'}", attempts, not fault
        )
    return Verdict("wrong" if fault else "right", fault, attempts, not fault)
