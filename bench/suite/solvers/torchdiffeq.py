"""torchdiffeq, which takes one step size for the whole batch."""

import math

import numpy as np
import torch
import torchdiffeq

from ..problem import Batch, Problem
from . import STEP_LIMIT, Answer, Candidate, Solve
from .torch_field import offer, vector_field


def prepare(problem: Problem, method: str, compiled: bool) -> Solve:
    field = vector_field(problem)
    if compiled:
        field = torch.compile(field, dynamic=False)

    def solve(batch: Batch) -> Answer:
        start, k = torch.from_numpy(batch.start), torch.from_numpy(batch.parameters)
        options: dict[str, float] = {"max_num_steps": STEP_LIMIT}
        if method == "rk4":  # the error of its fixed steps goes with their fourth power
            options = {"step_size": batch.times[-1] / math.ceil(batch.times[-1] / batch.rtol**0.25)}
        try:
            with torch.inference_mode():
                states = torchdiffeq.odeint(
                    lambda _, x: field(x, k),
                    start,
                    torch.tensor([0, *batch.times], dtype=start.dtype),
                    rtol=batch.rtol,
                    atol=batch.atol,
                    method=method,
                    options=options,
                )
        except AssertionError:  # how it says that the integration failed
            return Answer(np.full((len(batch), len(batch.times), start.shape[1]), np.nan))
        return Answer(states[1:].transpose(0, 1).numpy())

    return solve


def candidates(_: str, problem: Problem) -> list[Candidate]:
    if problem.stiff:
        return offer(problem, ["bosh3", "adaptive_heun"] if problem.network else ["bosh3"], prepare)
    return offer(problem, ["dopri5", "rk4" if problem.network else "dopri8"], prepare)
