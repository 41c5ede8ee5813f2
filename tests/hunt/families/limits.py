"""Gating rates and GHK currents at, next to and through their removable 0/0."""

import numpy as np
from independent import integrate
from numpy.random import Generator
from problem import Answer, Floats, Member, Parameters, Problem, decades, pick, saved_times
from scipy.special import exprel

# A formula of v that is 0/0 at -half, and the same of u = (v+half)/slope with no division by zero.
FORMS = [
    ("(v+half)/slope/(1-exp(-(v+half)/slope))", lambda u: 1 / exprel(-u)),
    ("(-half-v)/(exp((-half-v)/slope)-1)/slope", lambda u: 1 / exprel(-u)),
    ("(0.1*v+0.1*half)/(exp((v+half)/slope)-1)*10/slope", lambda u: 1 / exprel(u)),
    ("(1-exp(-(v+half)/slope))*slope/(v+half)", lambda u: exprel(-u)),
    ("(v+half)/slope/sinh((v+half)/slope)", lambda u: np.exp(u) / exprel(2 * u)),
    (
        "(v+half)/slope*(0.1+2*exp(-(v+half)/slope))/(1-exp(-(v+half)/slope))",
        lambda u: (0.1 + 2 * np.exp(-u)) / exprel(-u),
    ),
]
# The rate of v, and how much of its offset from the singular point is left at a time.
CLAMPS = [
    ("0", np.ones_like),
    ("-offset", lambda t: 1 - t),
    ("-20*(v+half)", lambda t: np.exp(-20 * t)),
]


def removable(rng: Generator) -> Problem:
    (formula, regular), (rate, left) = pick(rng, FORMS), pick(rng, CLAMPS)
    equations = ["v(0)=offset-half", f"v'={rate}", f"alpha={formula}", "aux opening=alpha"]

    def draw(rng: Generator) -> Member:
        p = {"half": pick(rng, [0.0, 55.0, rng.uniform(-60, 60)]), "slope": rng.uniform(8, 25)}
        p["offset"] = pick(rng, [0.0, decades(rng, -15, -4), rng.uniform(-8, 8)])
        p["beta"] = decades(rng, -1, 0.5)
        times = np.union1d(saved_times(rng, 2, rng.uniform(2, 4)), [1.0])
        return Member(p, times, {"v": max(abs(p["half"]), p["slope"])})

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        def opening(t: Floats | float) -> Floats:
            return regular(p.offset * left(t) / p.slope)

        gate = integrate(lambda t, n: opening(t) * (1 - n) - p.beta * n, [0.3], times, rtol, 1.0)
        v = p.offset * left(times) - p.half
        return Answer({"v": v, "n": gate.values[0], "opening": opening(times)})

    return Problem([*equations, "init n=0.3", "n'=alpha*(1-n)-beta*n"], draw, reference)
