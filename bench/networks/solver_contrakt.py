"""contrakt through its Python package."""

from functools import partial

import contrakt
import numpy as np
from candidate import CORES, Candidate, Solve
from problems import Problem


def prepare(method: str, iteration: str, problem: Problem) -> Solve:
    model = contrakt.Model(problem.model)
    start = problem.start.astype(float)
    drive = {"u": problem.drive.astype(float)} if problem.drive.size else {}

    def solve(tolerance: float) -> np.ndarray:
        return contrakt.solve(
            model,
            problem.times,
            start,
            drive,
            t0=0,
            method=method,
            iteration=iteration,
            rtol=tolerance,
            atol=tolerance,
            precision="single" if problem.start.dtype == np.float32 else "double",
            device="cpu",
            threads=CORES,
        ).y

    return solve


def candidates(problem: Problem) -> list[Candidate]:
    names = ["auto"] if problem.stiff else ["tsit5", "dopri5", "auto"]
    weights = ["diagonal", "jacobian"] if problem.stiff else []
    return [Candidate(name, partial(prepare, name, "auto")) for name in names] + [
        Candidate(f"radau5, {weight}", partial(prepare, "radau5", weight)) for weight in weights
    ]
