"""heyoka's Taylor method in batch mode, with one integrator that is reset for each batch.

Its ensemble functions copy the integrator for each batch, which takes longer than these solves.
"""

import math
from functools import cache, partial
from typing import Any

import heyoka
import numpy as np

from ..equations import library
from ..problem import Batch, Problem
from . import Answer, Candidate, Solve

# An explicit method needs this many on the stiffest members.
STEP_LIMIT = 20_000_000


def system(problem: Problem) -> list[tuple[Any, Any]]:
    def if_within(u: Any, radius: float, near: Any, far: Any) -> Any:
        return heyoka.select(heyoka.lt(u * u, radius**2), near, far)

    assert problem.rates
    x = [heyoka.expression(f"x{i}") for i in range(problem.start.shape[1])]
    return list(zip(x, problem.rates(x, heyoka.par, library(heyoka.exp, if_within)), strict=True))


def prepare(problem: Problem, size: int) -> Solve:
    equations = system(problem)

    # The tolerance only sets the order, and each order is compiled.
    @cache
    def of_order(order: int) -> Any:
        start, tolerance = np.zeros((len(equations), size)), math.exp(3 - 2 * order)
        return heyoka.taylor_adaptive_batch(equations, start, tol=tolerance, fast_math=True)

    def by_batch(rows: np.ndarray) -> np.ndarray:
        padded = np.pad(rows, ((0, -len(rows) % size), (0, 0)), "edge")
        return padded.reshape(-1, size, rows.shape[1]).transpose(0, 2, 1).copy()

    def solve(batch: Batch) -> Answer:
        # Its error is absolute for states below 1, so it needs the smaller of the two tolerances.
        integrator = of_order(max(2, math.ceil(1 - math.log(batch.atol) / 2)))
        state, parameters, time = integrator.state, integrator.pars, integrator.time
        rewind, propagate, end = integrator.set_time, integrator.propagate_until, batch.times[-1]
        states = by_batch(batch.start)
        reached = np.empty((len(states), size))
        for x, k, t in zip(states, by_batch(batch.parameters), reached, strict=True):
            state[...], parameters[...] = x, k
            rewind(0.0)
            propagate(end, STEP_LIMIT)
            x[...], t[...] = state, time
        ends = states.transpose(0, 2, 1).reshape(-1, 1, len(equations))
        ends[reached.ravel() != end] = np.nan
        return Answer(ends[: len(batch)])

    return solve


def candidates(_: str, problem: Problem) -> list[Candidate]:
    """Several vectors in a batch hide latency, and spread the cost of a call from Python."""
    vectors = (2,) if problem.stiff else (1, 2, 4)
    sizes = [count * heyoka.recommended_simd_size() for count in vectors]
    return [
        Candidate(f"batches of {size}", partial(prepare, problem, size), True, 32 * size)
        for size in sizes
    ]
