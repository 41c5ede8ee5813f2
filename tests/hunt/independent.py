"""References from SciPy's solvers, for the models that have no closed form."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import ArrayLike
from problem import Floats, IllConditioned, Parameters
from scipy.integrate import solve_ivp

Rates = Callable[[float, Floats], ArrayLike]
MOST_EVALUATIONS = 60_000


@dataclass
class Path:
    values: Floats  # states by times; NaN beyond a stop
    last: Floats
    stop: float = math.inf


def compile_rates(formulas: dict[str, str], p: Parameters) -> Rates:
    """Rates by state, in the arithmetic that Python and the model's language have in common."""
    source = f"lambda t, {', '.join(formulas)}: [{', '.join(formulas.values())}]"
    function = eval(source, {"exp": math.exp, "sin": math.sin, **vars(p)})
    return lambda t, y: function(t, *y.tolist())


def _limited(rates: Rates) -> Rates:
    calls = count()

    def limited(t: float, y: Floats) -> ArrayLike:
        if next(calls) > MOST_EVALUATIONS:
            raise IllConditioned
        return rates(t, y)

    return limited


def integrate(
    rates: Rates,
    start: Sequence[float] | Floats,
    times: Floats,
    rtol: float,
    floor: ArrayLike,
    *,
    t0: float = 0.0,
    until: Callable[[float, Floats], float] | None = None,
    method: str = "LSODA",
    largest_step: float = math.inf,
) -> Path:
    """To the last time, or a zero of `until`. States above `floor` have a relative error."""
    if until is not None:
        until.terminal = True
    options = {
        "rtol": rtol,
        "atol": rtol * np.asarray(floor),
        "events": until,
        "max_step": largest_step,
    }
    with warnings.catch_warnings(action="ignore"):
        run = solve_ivp(_limited(rates), (t0, times[-1]), start, method, times, **options)
    if not run.success:
        raise IllConditioned
    values = np.full((len(start), len(times)), np.nan)
    values[:, : len(run.t)] = run.y
    if run.status == 1:
        return Path(values, run.y_events[0][0], run.t_events[0][0])
    return Path(values, values[:, -1])


def integrate_pieces(
    pieces: Sequence[tuple[float, Rates]],
    start: Sequence[float] | Floats,
    times: Floats,
    rtol: float,
    floor: ArrayLike,
) -> Floats:
    """States by times. Each piece has the time at which it ends, and its own smooth rates."""
    parts, t0 = [], 0.0
    for end, rates in pieces:
        end = min(end, times[-1])
        if end > t0:
            inside = times[(times >= t0) & (times < end)]
            path = integrate(rates, start, np.append(inside, end), rtol, floor, t0=t0)
            parts.append(path.values[:, :-1])
            start, t0 = path.last, end
    return np.column_stack([*parts, start])
