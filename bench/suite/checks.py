"""Checks that the solvers are given the right equations, and solve them. Nothing here is timed."""

import ctypes

import numpy as np

from .catalogue import defaults
from .problem import Batch, Problem, distances
from .solvers import contrakt, native

# From the Test Set for IVP Solvers (Mazzia and Magherini, University of Bari): the time, and the
# state there for the model's own parameters.
# fmt: off
PUBLISHED = {
    "robertson": (1e11, [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050]),
    "hires": (321.8122, [
        0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
        0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2,
    ]),
    "pollu": (60.0, [
        0.5646255480022769e-1, 0.1342484130422339e+0, 0.4139734331099427e-8, 0.5523140207484359e-2,
        0.2018977262302196e-6, 0.1464541863493966e-6, 0.7784249118997964e-1, 0.3245075353396018e+0,
        0.7494013383880406e-2, 0.1622293157301561e-7, 0.1135863833257075e-7, 0.2230505975721359e-2,
        0.2087162882798630e-3, 0.1396921016840158e-4, 0.8964884856898295e-2, 0.4352846369330103e-17,
        0.6899219696263405e-2, 0.1007803037365946e-3, 0.1772146513969984e-5, 0.5682943292316392e-4,
    ]),
    "vanderpol": (2.0, [1.706167732170483, -0.8928097010247975]),
}
# fmt: on


def check_published(problem: Problem) -> None:
    """The error is purely relative, and the smallest published value is 4e-18."""
    end, values = PUBLISHED[problem.name]
    batch = Batch(
        problem.start[:1], defaults(problem.model, problem.names)[None], (end,), 1e-11, 1e-22
    )
    for name, solve in {
        "contrakt": contrakt.prepare(problem, "radau5"),
        "GSL": native.prepare(problem, "GSL", "msbdf"),
        "CVODE": native.prepare(problem, "CVODE", "BDF, tuned"),
    }.items():
        error = distances(solve(batch).states, np.array([[values]]), 0).max()
        if error > 1e-6:
            raise RuntimeError(
                f"{problem.name}: {name} is {error:.1e} from the published values, relatively, "
                "and 1e-6 is allowed"
            )


def check_jacobian(problem: Problem) -> None:
    """Values near 1 and all different keep a wrong entry from hiding behind a large or equal one."""
    rates, jacobian = native.functions(problem)
    n = problem.start.shape[1]
    k, x = np.sqrt(2.5 + np.arange(len(problem.names))), np.log(2.0 + np.arange(n))

    def rates_at(place: np.ndarray) -> np.ndarray:
        result = np.empty(n)
        rates(k.ctypes, place.ctypes, result.ctypes)
        return result

    expected = (
        np.array([rates_at(x + move) - rates_at(x - move) for move in 1e-5 * np.eye(n)]).T / 2e-5
    )
    for matrix in np.zeros((n, n), order="C"), np.zeros((n, n), order="F"):
        strides = [ctypes.c_size_t(stride // matrix.itemsize) for stride in matrix.strides]
        jacobian(k.ctypes, x.ctypes, matrix.ctypes, *strides)
        for row, column in np.argwhere(~np.isclose(matrix, expected, rtol=1e-6, atol=1e-8)):
            raise RuntimeError(
                f"{problem.name}: Jacobian entry ({row}, {column}) is {matrix[row, column]}, "
                f"but a difference gives {expected[row, column]}"
            )


def check(problem: Problem) -> None:
    if not problem.network:
        check_jacobian(problem)
    if problem.name in PUBLISHED:
        check_published(problem)
