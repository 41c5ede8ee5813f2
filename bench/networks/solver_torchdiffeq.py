"""torchdiffeq, which takes one step size for the whole batch."""

import math
from functools import partial

import numpy as np
import torch
import torchdiffeq
from candidate import CORES, Candidate, Solve
from problems import Problem


def prepare(method: str, compiled: bool, problem: Problem) -> Solve:
    torch.set_num_threads(CORES)
    field = problem.field(torch.from_numpy, torch.tanh, torch.nn.functional.linear)
    if compiled:
        torch.compiler.reset()  # after eight shapes it would stop compiling
        field = torch.compile(field, dynamic=False)
    start, drive = torch.from_numpy(problem.start), torch.from_numpy(problem.drive)
    times = torch.tensor([0, *problem.times], dtype=start.dtype)

    def solve(tolerance: float) -> np.ndarray:
        # The error of rk4's fixed steps goes with their fourth power.
        steps = math.ceil(problem.times[-1] / tolerance**0.25)
        options = {"step_size": problem.times[-1] / steps} if method == "rk4" else {}
        with torch.inference_mode():
            states = torchdiffeq.odeint(
                lambda _, x: field(x, drive),
                start,
                times,
                rtol=tolerance,
                atol=tolerance,
                method=method,
                options=options,
            )
        return np.asarray(states[1:].transpose(0, 1).numpy())

    return solve


def candidates(problem: Problem) -> list[Candidate]:
    methods = ["bosh3", "adaptive_heun"] if problem.stiff else ["dopri5", "rk4"]
    return [
        Candidate(
            method + (", compiled field" if compiled else ""),
            partial(prepare, method, compiled),
            explicit=True,
        )
        for method in methods
        for compiled in (False, True)
    ]
