"""A chain of compartments with short infusions or instant doses, by matrix exponentials."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from problem import Answer, Floats, Member, Parameters, Problem, decades, pick, state_scale
from scipy.linalg import expm

# At a time: what is added to the first compartment, and the rate of infusion from then on.
Schedule = list[tuple[float, float, float]]


def _chain(length: int, inflow: str) -> list[str]:
    """The last state collects what the others lose."""
    inflows = [inflow, *(f"k{i}*x{i}" for i in range(length))]
    outflows = [*(f"-k{i}*x{i}" for i in range(length)), ""]
    return [f"x{i}'={inflows[i]}{outflows[i]}" for i in range(length + 1)]


def _follow(p: Parameters, length: int, schedule: Schedule, times: Floats) -> Answer:
    """For a dose of 1, scaled afterwards. A further state holds the rate of infusion."""
    matrix = np.zeros((length + 2, length + 2))
    matrix[0, -1] = 1
    for i in range(length):
        matrix[i : i + 2, i] = -vars(p)[f"k{i}"], vars(p)[f"k{i}"]
    state, now, values = np.zeros(length + 2), 0.0, np.zeros((len(times), length + 2))
    for time, added, infusion in [*schedule, (np.inf, 0, 0)]:
        for row in np.flatnonzero((times >= now) & (times < time)):
            values[row] = expm(matrix * (times[row] - now)) @ state
        if time > times[-1]:
            break
        state, now = expm(matrix * (time - now)) @ state, time
        state[0], state[-1] = state[0] + added, infusion
    return Answer({f"x{i}": p.dose * values[:, i] for i in range(length + 1)})


def _regimen(rng: Generator, inflow: str, events: list[str], schedule: Callable) -> Problem:
    length, stiff = int(rng.integers(1, 4)), rng.random() < 0.5

    def draw(rng: Generator) -> Member:
        unit = decades(rng, -3, 4)
        p = {f"k{i}": decades(rng, -0.5, 0.5) / unit for i in range(length)}
        p["dose"], p["repeats"] = state_scale(rng), float(rng.integers(1, 7))
        p["onset"] = unit * decades(rng, -1, 5 if stiff else 2)
        p["period"] = unit * decades(rng, 0, 4 if stiff else 1.5)
        p["width"] = unit * decades(rng, -4, -0.3)
        latest = p["onset"] + p["period"] * rng.integers(p["repeats"], size=pick(rng, [0, 3]))
        times = np.sort(latest + unit * rng.uniform(0.01, 0.9, len(latest)))
        end = p["onset"] + p["period"] * (p["repeats"] + rng.uniform(0.01, 0.9))
        return Member(p, np.append(times, end), {f"x{i}": p["dose"] for i in range(length)})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        starts = p.onset + p.period * np.arange(p.repeats)
        return _follow(p, length, [entry for t in starts for entry in schedule(p, t)], times)

    exact = ("onset", "period", "repeats")
    return Problem(_chain(length, inflow) + events, draw, reference, stiff, exact)


def pulses(rng: Generator) -> Problem:
    trains = [
        "heav(t-onset)*(mod(t-onset,period)<width)",
        "heav(t-onset)*heav(width-(t-onset-period*flr((t-onset)/period)))",
        "if((t>onset)&(mod(t-onset,period)<width))then(1)else(0)",
    ]
    inflow = f"dose/width*{pick(rng, trains)}*(t<onset+(repeats-0.25)*period)"
    return _regimen(rng, inflow, [], lambda p, t: [(t, 0, 1 / p.width), (t + p.width, 0, 0)])


def doses(rng: Generator) -> Problem:
    given = "{x0=x0+dose*(n<repeats);n=n+1}"
    events = [
        ["par n=0", f"global 1 t-onset-n*period {given}"],
        ["n'=0", f"global -1 onset+n*period-t {given}"],
        ["par n=0", "clock'=1", f"global 1 clock-onset-n*period {given}"],
    ]
    chosen = pick(rng, events)
    problem = _regimen(rng, "0", chosen, lambda _, t: [(t, 1, 0)])
    if "clock'=1" in chosen:
        problem.exact = ("repeats",)
    return problem
