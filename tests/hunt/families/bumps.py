"""Narrow features in a state, far ahead of a solver that sees no reason for short steps."""

import math

import numpy as np
from independent import integrate
from numpy.random import Generator
from problem import Answer, Floats, Member, Parameters, Problem, decades, pick, state_scale
from scipy.special import erf, expit

# A bump in u, and its integral.
BUMPS = [
    ("exp(-u^2)", lambda u: math.sqrt(math.pi) / 2 * erf(u)),
    ("1/cosh(u)^2", np.tanh),
    ("1/(1+u^2)", np.arctan),
    ("exp(-abs(u))", lambda u: -np.sign(u) * np.expm1(-abs(u))),
    ("heav(u+1)*heav(1-u)", lambda u: np.clip(u, -1, 1)),
    ("(abs(u)<1)", lambda u: np.clip(u, -1, 1)),
    ("max(0,1-u^2)", lambda u: np.clip(u, -1, 1) - np.clip(u, -1, 1) ** 3 / 3),
    ("(tanh(u+1)-tanh(u-1))", lambda u: np.logaddexp(u + 1, -u - 1) - np.logaddexp(u - 1, 1 - u)),
    ("sigmoid(u)*sigmoid(-u)", expit),
]
# The rate of a state that starts at 1, and its course over k*t.
SWEEPS = [("k*s", lambda z: 1 + z), ("k*(4*s-x)", lambda z: 4 - 3 * np.exp(-z))]
# The force of a barrier of height 1, which is nothing beyond REACH.
BARRIERS = [
    ("2*u*exp(-u^2)", lambda u: 2 * u * math.exp(-(u**2))),
    ("2*tanh(u)/cosh(u)^2", lambda u: 2 * math.tanh(u) / math.cosh(u) ** 2),
    ("4*u*max(0,1-u^2)", lambda u: 4 * u * max(0, 1 - u**2)),
]
REACH = 16


def bump(rng: Generator) -> Problem:
    """y collects the bump as x passes it."""
    (shape, integral), (rate, course) = pick(rng, BUMPS), pick(rng, SWEEPS)
    equations = ["x(0)=s", f"x'={rate}", "u=(x/s-middle)/width", f"y'=({rate})/(s*width)*{shape}"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "middle": rng.uniform(1.5, 3)}
        p["width"] = decades(rng, -5, -1.5)
        end = decades(rng, 0.4, 3) / p["k"]
        return Member(p, [end], {"x": 3 * p["s"]}, fits_single=p["width"] > 1e-3)

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        x = course(p.k * times)
        y = integral((x - p.middle) / p.width) - integral((1 - p.middle) / p.width)
        return Answer({"x": p.s * x, "y": y})

    return Problem(equations, draw, reference)


def wall(rng: Generator) -> Problem:
    """A free particle bounces off a barrier, or is delayed by it."""
    formula, force = pick(rng, BARRIERS)
    equations = ["v(0)=k*s", "u=(q/s-1)/width", "q'=v", f"v'=k*k*s*height/width*{formula}"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "width": decades(rng, -5, -2)}
        p["height"] = pick(rng, [decades(rng, 0, 1.5), decades(rng, 0, 1.5), 0.3])
        return Member(p, [decades(rng, 0.4, 3) / p["k"]], fits_single=p["width"] > 1e-3)

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        """Only the encounter is integrated, in units of the width. No saved time is within it."""

        def pushed(_: float, y: Floats) -> list[float]:
            return [y[1], p.height * force(y[0])]

        lasts = 4.0 * REACH
        path = integrate(pushed, [-REACH, 1], np.array([lasts]), rtol, 1.0, largest_step=0.5)
        (u, v), since = path.last, p.k * times - (1 + (lasts - REACH) * p.width)
        q = np.where(since < 0, np.minimum(p.k * times, 1), 1 + u * p.width + v * since)
        return Answer({"q": p.s * q, "v": p.k * p.s * np.where(since < 0, 1, v)})

    return Problem(equations, draw, reference)
