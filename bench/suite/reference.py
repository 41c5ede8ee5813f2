"""Tight solutions in double precision, each from one solver and confirmed by another."""

from dataclasses import replace

import numpy as np

from .problem import Problem, distances, stored
from .solvers import contrakt, native

# Two solvers must agree to this share of the problem's target.
AGREEMENT = 0.01
NETWORK_RTOL = 1e-10
NETWORK_SAMPLE = 16


def confirm(problem: Problem, states: np.ndarray, second: np.ndarray, names: str) -> None:
    gaps, allowed = distances(second, states, problem.offset), AGREEMENT * problem.target
    if gaps.max() > allowed:
        raise RuntimeError(
            f"{problem.name}: {names} differ by {gaps.max():.1e}, and {allowed:.0e} is allowed"
        )


def by_peer(problem: Problem, count: int) -> np.ndarray:
    solver, method, rtol = problem.reference
    states = native.prepare(problem, solver, method)(problem.batch(count, rtol)).states
    second = contrakt.prepare(problem, "radau5")(problem.batch(count, 100 * rtol)).states
    confirm(problem, states, second, f"{solver} and contrakt")
    return np.asarray(states[problem.rows(count).argsort()])


def by_contrakt(problem: Problem) -> np.ndarray:
    """SciPy would take minutes for all members of a network, so it checks a sample."""
    from scipy.integrate import solve_ivp

    from .networks import field

    solve = contrakt.prepare(problem, "radau5" if problem.stiff else "tsit5")
    states = solve(problem.batch(problem.members, NETWORK_RTOL)).states
    if not np.isfinite(states).all():
        raise RuntimeError(f"{problem.name}: the reference failed")
    weights = {name: value.astype(float) for name, value in problem.weights.items()}
    rates = field(replace(problem, weights=weights), np.asarray, np.tanh)
    sample = np.linspace(0, problem.members - 1, NETWORK_SAMPLE, dtype=int)
    second = [
        solve_ivp(
            lambda _, x, u: rates(x, u),
            (0, problem.times[-1]),
            problem.start[member].astype(float),
            "LSODA" if problem.stiff else "DOP853",
            problem.times,
            args=(problem.parameters[member].astype(float),),
            rtol=NETWORK_RTOL,
            atol=NETWORK_RTOL,
        ).y.T
        for member in sample
    ]
    confirm(problem, states[sample], np.stack(second), "contrakt and SciPy")
    return states


def solution(problem: Problem) -> np.ndarray:
    """The states, as [members, times, states]. They are computed once and stored."""
    path = stored("references", f"{problem.name}-{problem.digest()}.npy")
    if not path.exists():
        np.save(
            path, by_contrakt(problem) if problem.network else by_peer(problem, problem.members)
        )
    return np.asarray(np.load(path))
