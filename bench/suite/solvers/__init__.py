"""One interface to contrakt and its peers.

Each module has `candidates(solver, problem)`, the ways in which an expert might solve that problem.
"""

import importlib
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.metadata import version

import numpy as np

from ..problem import Batch, Problem

OURS = "contrakt"
OURS_SINGLE = "contrakt, single"
OURS_CUDA = "contrakt, CUDA"
OURS_CUDA_SINGLE = "contrakt, CUDA, single"
# Those that take one member after another, and then those that take batches.
SERIAL = ("GSL", "CVODE", "numbalsoda")
PEERS = (*SERIAL, "heyoka", "diffrax", "torchode", "torchdiffeq")

# Hundreds of times what a member needs. It only ends members that a loose tolerance has ruined.
STEP_LIMIT = 200_000


@dataclass(frozen=True)
class Answer:
    states: np.ndarray  # [members, times, states]; a member that failed has a NaN
    details: dict[str, float] = field(default_factory=dict)  # steps and the like, for each member


Solve = Callable[[Batch], Answer]


@dataclass(frozen=True)
class Candidate:
    method: str
    prepare: Callable[[], Solve]
    explicit: bool = False  # its steps are bounded by stability on a stiff problem
    batch: int = 1  # the fewest members with which it reaches its speed


def cores() -> int:
    return len(os.sched_getaffinity(0))


def applies(peer: str, problem: Problem) -> bool:
    """Networks go to the array libraries, and the grid to the peer that has sparse solvers."""
    if problem.network:
        return peer in ("diffrax", "torchode", "torchdiffeq")
    return peer == "CVODE" or not problem.band


def candidates(solver: str, problem: Problem) -> list[Candidate]:
    """Raises ImportError if the solver is not installed."""
    name = "native" if solver in ("GSL", "CVODE") else solver.partition(",")[0]
    return list(importlib.import_module(f".{name}", __name__).candidates(solver, problem))


def release(peer: str) -> str:
    from . import native

    return native.describe(peer) if peer in ("GSL", "CVODE") else version(peer)
