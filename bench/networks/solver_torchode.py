"""torchode, which has a step size for each member."""

from functools import partial

import numpy as np
import torch
import torchode
from candidate import CORES, Candidate, Solve
from problems import Problem


def prepare(method: str, compiled: bool, problem: Problem) -> Solve:
    torch.set_num_threads(CORES)
    field = problem.field(torch.from_numpy, torch.tanh, torch.nn.functional.linear)
    start, drive = torch.from_numpy(problem.start), torch.from_numpy(problem.drive)
    times = torch.tensor(problem.times, dtype=start.dtype).repeat(len(start), 1)
    task = torchode.InitialValueProblem(
        start, torch.zeros_like(times[:, -1]), times[:, -1], times if times.shape[1] > 1 else None
    )
    term = torchode.ODETerm(lambda _, x: field(x, drive))
    stepper = getattr(torchode, method)(term)
    controller = torchode.IntegralController(1.0, 1.0, term=term)
    solver = torchode.AutoDiffAdjoint(stepper, controller)
    if compiled:
        torch.compiler.reset()  # after eight shapes it would stop compiling
        stepper.step = torch.compile(stepper.step, dynamic=False)
        controller.adapt_step_size = torch.compile(controller.adapt_step_size, dynamic=False)

    def solve(tolerance: float) -> np.ndarray:
        controller.rtol.fill_(tolerance)
        controller.atol.fill_(tolerance)
        with torch.no_grad():
            return np.asarray(solver.solve(task).ys.numpy())

    return solve


def candidates(problem: Problem) -> list[Candidate]:
    return [
        Candidate(
            method + (", compiled" if compiled else ""),
            partial(prepare, method, compiled),
            explicit=True,
        )
        for method in (["Heun"] if problem.stiff else ["Tsit5"])
        for compiled in (False, True)
    ]
