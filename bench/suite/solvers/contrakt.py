"""contrakt through its Python package."""

from functools import partial
from typing import Any

import contrakt
import numpy as np

from ..problem import Batch, Problem
from . import Answer, Candidate, Solve, cores

# The methods that are tried, as "METHOD" or "METHOD, ITERATION".
STIFF = ["radau5", "radau7", "radau9"]
NOT_STIFF = ["tsit5", "dopri8"]
NETWORK = ["tsit5", "dopri5", "dopri8", "auto"]
SPECIAL = {
    "recurrent": ["auto", "radau5, diagonal", "radau5, jacobian"],
    "grid": ["radau5", "tsit5"],
}


def options(method: str) -> dict[str, Any]:
    return dict(zip(("method", "iteration"), method.split(", "), strict=False))


def prepare(problem: Problem, method: str, precision: str = "double", device: str = "cpu") -> Solve:
    model = contrakt.Model(problem.model)
    chosen = options(method) | {"precision": precision, "device": device, "threads": cores()}

    def solve(batch: Batch) -> Answer:
        result = contrakt.solve(
            model,
            list(batch.times),
            batch.start if problem.network else None,
            dict(zip(problem.names, batch.parameters.T, strict=True)),
            t0=0,
            rtol=batch.rtol,
            atol=batch.atol,
            **chosen,
        )
        report = result.report
        if report.failed:
            result.y[result.failed] = np.nan
        details = {
            "steps": report.steps / len(batch),
            "evaluations": report.evaluations / len(batch),
        }
        if report.lanes_busy is not None:
            details["lanes_busy"] = report.lanes_busy
        return Answer(result.y, details)

    return solve


def describe(device: str) -> str:
    return contrakt.solve("x' = -x", device=device).report.description


def candidates(solver: str, problem: Problem) -> list[Candidate]:
    precision = "single" if problem.network or "single" in solver else "double"
    device = "cuda" if "CUDA" in solver else "cpu"
    usual = NETWORK if problem.network else STIFF if problem.stiff else NOT_STIFF
    return [
        Candidate(
            method, partial(prepare, problem, method, precision, device), batch=problem.members
        )
        for method in SPECIAL.get(problem.name, usual)
    ]
