"""torchode, which has a step size for each member."""

import torch
import torchode

from ..problem import Batch, Problem
from . import STEP_LIMIT, Answer, Candidate, Solve
from .torch_field import offer, vector_field


def prepare(problem: Problem, method: str, compiled: bool) -> Solve:
    field = vector_field(problem)
    term = torchode.ODETerm(lambda _, x, k: field(x, k), with_args=True)
    stepper = getattr(torchode, method)(term)
    controller = torchode.IntegralController(1.0, 1.0, term=term)
    solver = torchode.AutoDiffAdjoint(stepper, controller, max_steps=STEP_LIMIT)
    if compiled:
        stepper.step = torch.compile(stepper.step, dynamic=False)
        controller.adapt_step_size = torch.compile(controller.adapt_step_size, dynamic=False)

    def solve(batch: Batch) -> Answer:
        start = torch.from_numpy(batch.start)
        times = torch.tensor(batch.times, dtype=start.dtype).repeat(len(batch), 1)
        end, saved = times[:, -1], times if len(batch.times) > 1 else None
        task = torchode.InitialValueProblem(start, torch.zeros_like(end), end, saved)
        controller.rtol.fill_(batch.rtol)
        controller.atol.fill_(batch.atol)
        with torch.no_grad():
            solution = solver.solve(task, args=torch.from_numpy(batch.parameters))
        states = solution.ys.numpy()
        states[solution.status.numpy() != 0] = float("nan")
        return Answer(states)

    return solve


def candidates(_: str, problem: Problem) -> list[Candidate]:
    return offer(problem, ["Heun" if problem.stiff else "Tsit5"], prepare)
