"""Equilibria at which a state is zero but for rounding.

Such a state has no digits of its own, so its size is a thousandth of the terms that cancel in it.
"""

import numpy as np
from numpy.random import Generator
from problem import (
    Answer,
    Floats,
    Member,
    Parameters,
    Problem,
    decades,
    pick,
    saved_times,
    state_scale,
)

NOISE_SIZE = 1e-3


def _draw_common(rng: Generator) -> tuple[dict[str, float], Floats]:
    p = {"s": state_scale(rng), "k": decades(rng, -3, 3)}
    p |= {"a": rng.uniform(0.5, 3), "b": rng.uniform(0.5, 3)}
    p["away"] = pick(rng, [0.0, rng.uniform(0.1, 1)])
    return p, saved_times(rng, 5 / p["k"], decades(rng, 1, 8) / p["k"])


def _hanging_mass(rng: Generator) -> Problem:
    """A critically damped spring under a weight. The velocity ends as noise."""
    load = pick(rng, ["a*s-b*b*x", "b*b*(a*s/b/b-x)", "0.1*a*s+0.9*a*s-b*b*x"])
    equations = ["x(0)=s*(a/b^2+away)", "x'=k*v", f"v'=k*({load}-2*b*v)"]

    def draw(rng: Generator) -> Member:
        p, times = _draw_common(rng)
        return Member(p, times, {"v": p["s"] * max(p["away"], NOISE_SIZE)})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        phase = p.b * p.k * times
        decay = p.s * p.away * np.exp(-phase)
        return Answer({"x": p.s * p.a / p.b**2 + (1 + phase) * decay, "v": -p.b * phase * decay})

    return Problem(equations, draw, reference, stiff=True)


def _twins(rng: Generator) -> Problem:
    """Two states obey one law in different spellings, and a chain filters their difference."""
    length = int(rng.integers(1, 4))
    equations = ["x(0)=s*(a/b+away)", "y(0)=s*a/b+s*away", "x'=k*(a*s-b*x)", "y'=k*b*(s*a/b-y)"]
    sources = ["x-y", *(f"z{i}" for i in range(length))]
    equations += [f"z{i}'=k*({sources[i]}-z{i})" for i in range(length)]

    def draw(rng: Generator) -> Member:
        p, times = _draw_common(rng)
        return Member(p, times, {f"z{i}": NOISE_SIZE * p["s"] for i in range(length)})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        x = p.s * (p.a / p.b + p.away * np.exp(-p.b * p.k * times))
        return Answer({"x": x, "y": x} | {f"z{i}": 0.0 for i in range(length)})

    return Problem(equations, draw, reference, stiff=True)


def _net_flux(_: Generator) -> Problem:
    """A state relaxes to the net flux of a reaction, which dies out."""
    equations = ["x(0)=s*sqrt(a/b)*(1+away)", "flux=a*s-b*x*(x/s)", "x'=k*flux"]
    equations += ["z(0)=a*s*(1-(1+away)^2)", "z'=k*(flux-z)-2*k*b*x/s*flux"]

    def draw(rng: Generator) -> Member:
        p, times = _draw_common(rng)
        return Member(p, times, {"z": p["s"] * max(3 * p["a"] * p["away"], NOISE_SIZE)})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        settled = np.tanh(np.sqrt(p.a * p.b) * p.k * times)
        ratio = (1 + p.away + settled) / (1 + (1 + p.away) * settled)
        return Answer({"x": p.s * np.sqrt(p.a / p.b) * ratio, "z": p.a * p.s * (1 - ratio**2)})

    return Problem(equations, draw, reference, stiff=True)


def rounding_noise(rng: Generator) -> Problem:
    return pick(rng, [_hanging_mass, _twins, _net_flux])(rng)
