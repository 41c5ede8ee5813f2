"""numbalsoda's LSODA and DOP853, with the rates as a C callback and the loop over members in numba."""

import math
from functools import partial
from typing import Any

import numba
import numbalsoda
import numpy as np

from ..equations import library
from ..problem import Batch, Problem
from . import STEP_LIMIT, Answer, Candidate, Solve

# Without the checks for a division by zero, and with the liberties that the C peers' rates have.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}


def if_within(u: float, radius: float, near: float, far: float) -> float:
    return near if abs(u) < radius else far


def callback(problem: Problem) -> Any:
    rates = numba.njit(problem.rates, inline="always", **OPTIONS)
    functions = library(math.exp, numba.njit(if_within))
    states = problem.start.shape[1]

    def fill(t: float, x: Any, out: Any, k: Any) -> None:
        values = rates(x, k, functions)
        for i in range(states):
            out[i] = values[i]

    return numba.cfunc(numbalsoda.lsoda_sig, **OPTIONS)(fill)


def prepare(problem: Problem, method: str) -> Solve:
    integrate, rates = getattr(numbalsoda, method.lower()), callback(problem)

    def loop(address: int, start: Any, k: Any, span: Any, rtol: float, atol: float) -> Any:
        ends = np.full(start.shape, np.nan)
        for member in range(len(start)):
            path, ok = integrate(address, start[member], span, k[member], rtol, atol, STEP_LIMIT)
            if ok:
                ends[member] = path[-1]
        return ends

    compiled = numba.njit(loop)

    def solve(batch: Batch) -> Answer:
        span = np.array([0, batch.times[-1]])
        ends = compiled(rates.address, batch.start, batch.parameters, span, batch.rtol, batch.atol)
        return Answer(ends[:, None])

    return solve


def candidates(_: str, problem: Problem) -> list[Candidate]:
    methods = ["LSODA"] if problem.stiff else ["LSODA", "DOP853"]
    return [Candidate(method, partial(prepare, problem, method)) for method in methods]
