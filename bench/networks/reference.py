"""Tight solutions in float64, and the error of a result against them.

SciPy would take minutes for all members. So they come from contrakt, and SciPy checks a sample.
"""

from pathlib import Path

import numpy as np
from problems import Problem
from scipy.integrate import solve_ivp
from solver_contrakt import prepare

TOLERANCE = 1e-10
SAMPLE = 16
AGREEMENT = 1e-6


def distances(states: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """For each member, max |x - exact| / (1 + |exact|)."""
    if states.shape != exact.shape:
        raise ValueError(f"the result has the shape {states.shape}, not {exact.shape}")
    return np.asarray((np.abs(states - exact) / (1 + np.abs(exact))).max(axis=(1, 2)))


def error(states: np.ndarray, exact: np.ndarray) -> float:
    """The 99th percentile of the distances, or infinity if any member failed."""
    each = distances(states, exact[: len(states)])
    return float(np.percentile(each, 99)) if np.isfinite(each).all() else float("inf")


def by_scipy(problem: Problem, member: int) -> np.ndarray:
    field = problem.field(np.asarray, np.tanh)
    found = solve_ivp(
        lambda _, x: field(x, problem.drive[member]),
        (0, problem.times[-1]),
        problem.start[member],
        "LSODA" if problem.stiff else "DOP853",
        problem.times,
        rtol=TOLERANCE,
        atol=TOLERANCE,
    )
    return np.asarray(found.y).T


def compute(problem: Problem) -> np.ndarray:
    states = prepare("radau5" if problem.stiff else "tsit5", "auto", problem)(TOLERANCE)
    members = np.linspace(0, len(states) - 1, SAMPLE, dtype=int)
    gap = distances(states[members], np.stack([by_scipy(problem, i) for i in members])).max()
    if not (gap <= AGREEMENT and np.isfinite(states).all()):
        raise RuntimeError(f"{problem.name}: the reference failed, or is {gap:.1e} from SciPy's")
    return states


def solution(problem: Problem, folder: Path) -> np.ndarray:
    """The states, as [members, times, states]. They are computed once and kept in `folder`."""
    path = folder / f"{problem.name}-{problem.digest()}.npy"
    if not path.exists():
        np.save(path, compute(problem.cast("float64")))
    return np.asarray(np.load(path))
