"""The small problems' rates, stated once for every peer. contrakt reads its own model files.

`x` and `k` are sequences of whatever a peer computes with: numbers, arrays or expressions.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

Rates = Callable[[Any, Any, ModuleType], tuple[Any, ...]]


def library(
    exp: Callable[[Any], Any], if_within: Callable[[Any, float, Any, Any], Any]
) -> ModuleType:
    """The functions that the rates may call. It is a module because numba sees through those.

    `if_within(u, radius, a, b)` is a where |u| < radius, and else b.
    """
    functions = ModuleType("functions")
    vars(functions).update(exp=exp, if_within=if_within)
    return functions


def robertson(x: Any, k: Any, _: ModuleType) -> tuple[Any, ...]:
    decay = k[0] * x[0] - k[2] * x[1] * x[2]
    pairing = k[1] * x[1] * x[1]
    return -decay, decay - pairing, pairing


def hires(x: Any, k: Any, _: ModuleType) -> tuple[Any, ...]:
    binding = k[0] * x[5] * x[7]
    net = binding - k[1] * x[6]
    return (
        -1.71 * x[0] + 0.43 * x[1] + 8.32 * x[2] + k[2],
        1.71 * x[0] - 8.75 * x[1],
        -10.03 * x[2] + 0.43 * x[3] + 0.035 * x[4],
        8.32 * x[1] + 1.71 * x[2] - 1.12 * x[3],
        -1.745 * x[4] + 0.43 * x[5] + 0.43 * x[6],
        -binding + 0.69 * x[3] + 1.71 * x[4] - 0.43 * x[5] + 0.69 * x[6],
        net,
        -net,
    )


def pollu(x: Any, k: Any, _: ModuleType) -> tuple[Any, ...]:
    r1, r2, r3, r4 = k[0] * x[0], k[1] * x[1] * x[3], k[2] * x[4] * x[1], k[3] * x[6]
    r5, r6, r7, r8 = k[4] * x[6], k[5] * x[6] * x[5], k[6] * x[8], k[7] * x[8] * x[5]
    r9, r10, r11 = k[8] * x[10] * x[1], k[9] * x[10] * x[0], k[10] * x[12]
    r12, r13, r14 = k[11] * x[9] * x[1], k[12] * x[13], k[13] * x[0] * x[5]
    r15, r16, r17, r18 = k[14] * x[2], k[15] * x[3], k[16] * x[3], k[17] * x[15]
    r19, r20, r21, r22 = k[18] * x[15], k[19] * x[16] * x[5], k[20] * x[18], k[21] * x[18]
    r23, r24, r25 = k[22] * x[0] * x[3], k[23] * x[18] * x[0], k[24] * x[19]
    return (
        -r1 - r10 - r14 - r23 - r24 + r2 + r3 + r9 + r11 + r12 + r22 + r25,
        -r2 - r3 - r9 - r12 + r1 + r21,
        -r15 + r1 + r17 + r19 + r22,
        -r2 - r16 - r17 - r23 + r15,
        -r3 + 2 * r4 + r6 + r7 + r13 + r20,
        -r6 - r8 - r14 - r20 + r3 + 2 * r18,
        -r4 - r5 - r6 + r13,
        r4 + r5 + r6 + r7,
        -r7 - r8,
        -r12 + r7 + r9,
        -r9 - r10 + r8 + r11,
        r9,
        -r11 + r10,
        -r13 + r12,
        r14,
        -r18 - r19 + r16,
        -r20,
        r20,
        -r21 - r22 - r24 + r23 + r25,
        -r25 + r24,
    )


def vanderpol(x: Any, k: Any, _: ModuleType) -> tuple[Any, ...]:
    return x[1], k[0] * k[0] * ((1 - x[0] * x[0]) * x[1] - x[0])


def hodgkin_huxley(x: Any, k: Any, use: ModuleType) -> tuple[Any, ...]:
    def ramp(u: Any) -> Any:
        return use.if_within(u, 1e-4, 1 + u / 2 + u * u / 12, u / (1 - use.exp(-u)))

    v, m, h, n = x[0], x[1], x[2], x[3]
    sodium, potassium = 120 * (m * m) * m * h, 36 * ((n * n) * (n * n))
    return (
        k[0] - sodium * (v - 50) - potassium * (v + 77) - 0.3 * (v + 54.387),
        ramp((v + 40) / 10) * (1 - m) - 4 * use.exp(-(v + 65) / 18) * m,
        0.07 * use.exp(-(v + 65) / 20) * (1 - h) - h / (1 + use.exp(-(v + 35) / 10)),
        0.1 * ramp((v + 55) / 10) * (1 - n) - 0.125 * use.exp(-(v + 65) / 80) * n,
    )


def lorenz(x: Any, k: Any, _: ModuleType) -> tuple[Any, ...]:
    return 10 * (x[1] - x[0]), x[0] * (k[0] - x[2]) - x[1], x[0] * x[1] - 8 / 3 * x[2]
