"""GSL and CVODE, through the library of bench/native, with compiled rates and Jacobians."""

import ctypes
import hashlib
import os
import shlex
import subprocess
from functools import cache, partial
from typing import Any

import numpy as np

from .. import c_source
from ..problem import ROOT, Batch, Problem, stored
from . import STEP_LIMIT, Answer, Candidate, Solve

METHODS = {
    "GSL": {
        "high": ["msbdf", "bsimp"],
        "mild": ["msbdf", "bsimp", "rk8pd", "rkck"],
        "none": ["rk8pd", "rkck"],
    },
    "CVODE": {
        "high": ["BDF, tuned", "BDF"],
        "mild": ["BDF, tuned", "Adams, Newton", "Adams"],
        "none": ["Adams", "Adams, Newton"],
    },
}
SPARSE_METHODS = ["BDF, banded", "BDF, GMRES"]
FLAGS = "-O3 -march=native -ffp-contract=fast -fno-math-errno -fno-trapping-math -freciprocal-math"


class Work(ctypes.Structure):
    """The `batch` of peers.h."""

    _fields_ = [
        *((name, ctypes.c_void_p) for name in ("rates", "jacobian")),
        *((name, ctypes.c_size_t) for name in ("states", "band", "parameters", "members")),
        *((name, ctypes.c_void_p) for name in ("k", "x")),
        *((name, ctypes.c_double) for name in ("end", "rtol", "atol")),
        ("step_limit", ctypes.c_size_t),
    ]


@cache
def peers() -> ctypes.CDLL:
    return ctypes.CDLL(str(ROOT / "build/bench/libpeers.so"))


def describe(solver: str) -> str:
    function = peers()[f"describe_{solver.lower()}"]
    function.restype = ctypes.c_char_p
    return str(function().decode())


def functions(problem: Problem) -> tuple[Any, Any]:
    """The C functions for the rates and the Jacobian."""
    if problem.rates is None:
        return peers()[f"{problem.name}_rates"], peers()[f"{problem.name}_jacobian"]
    source = c_source.translate(problem.rates, problem.start.shape[1], len(problem.names))
    path = stored("native", hashlib.sha256((FLAGS + source).encode()).hexdigest()[:12] + ".so")
    if not path.exists():
        command = shlex.split(f"{os.environ.get('CC', 'cc')} {FLAGS} -shared -fPIC -xc - -lm -o")
        subprocess.run([*command, str(path)], input=source.encode(), check=True)
    compiled = ctypes.CDLL(str(path))
    return compiled["rates"], compiled["jacobian"]


def prepare(problem: Problem, solver: str, method: str) -> Solve:
    run = peers()[f"solve_{solver.lower()}"]
    run.restype = ctypes.c_int64
    pointers = [ctypes.cast(function, ctypes.c_void_p) for function in functions(problem)]
    sizes = problem.start.shape[1], problem.band, len(problem.names)

    def solve(batch: Batch) -> Answer:
        x, k = (
            np.array(batch.start, float, order="C"),
            np.ascontiguousarray(batch.parameters, float),
        )
        members = len(batch), k.ctypes.data, x.ctypes.data
        work = Work(
            *pointers, *sizes, *members, batch.times[-1], batch.rtol, batch.atol, STEP_LIMIT
        )
        steps = run(ctypes.byref(work), method.encode())
        if steps < 0:
            raise RuntimeError(f"{solver} could not set up its method '{method}'")
        return Answer(x[:, None], {"steps": steps / len(batch)})

    return solve


def candidates(solver: str, problem: Problem) -> list[Candidate]:
    methods = SPARSE_METHODS if problem.band else METHODS[solver][problem.stiffness]
    return [Candidate(method, partial(prepare, problem, solver, method)) for method in methods]
