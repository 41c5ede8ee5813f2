"""What the two solvers on PyTorch share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import torch

from .. import networks
from ..equations import library
from ..problem import Problem
from . import Candidate, Solve, cores


def vector_field(problem: Problem) -> Callable[[Any, Any], Any]:
    torch.set_num_threads(cores())
    # Each candidate compiles the same functions again, and PyTorch would stop after eight.
    torch._dynamo.config.recompile_limit = 256
    if (rates := problem.rates) is None:
        return networks.field(problem, torch.from_numpy, torch.tanh, torch.nn.functional.linear)
    functions = library(torch.exp, lambda u, radius, a, b: torch.where(u.abs() < radius, a, b))
    return lambda x, k: torch.stack(rates(x.unbind(-1), k.unbind(-1), functions), -1)


def offer(
    problem: Problem, methods: list[str], prepare: Callable[[Problem, str, bool], Solve]
) -> list[Candidate]:
    """Each method as it is and under torch.compile, which cannot rescue it on stiff kinetics."""
    if problem.network:
        batch = problem.members if problem.stiff else problem.trial
    else:
        batch = 2 * problem.members
    return [
        Candidate(
            method + (", compiled" if compiled else ""),
            partial(prepare, problem, method, compiled),
            True,
            batch,
        )
        for method in methods
        for compiled in ((False, True) if problem.network or not problem.stiff else (False,))
    ]
