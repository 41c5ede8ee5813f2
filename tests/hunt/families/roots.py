"""Systems that come to rest in finite time, where a root has an infinite slope."""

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

ODD_ROOTS = ["sign(u)*abs(u)^power", "max(u,0)^power-max(-u,0)^power"]


def _gap(p: Parameters, rate: float, times: Floats) -> Floats:
    """The solution of u' = -rate*u^power from 1."""
    return np.maximum(1 - (1 - p.power) * rate * times, 0) ** (1 / (1 - p.power))


def _draw_common(rng: Generator) -> dict[str, float]:
    power = pick(rng, [0.5, rng.uniform(0.25, 0.85)])
    return {"s": state_scale(rng), "k": decades(rng, -3, 3), "power": power}


def _settling(rng: Generator) -> Problem:
    root = pick(rng, [*ODD_ROOTS, "max(u,0)^power"])

    def draw(rng: Generator) -> Member:
        p = _draw_common(rng) | {"level": pick(rng, [0.0, rng.uniform(-2, 2)])}
        return Member(p, saved_times(rng, 4 / p["k"], decades(rng, 0.5, 5) / p["k"]))

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        return Answer({"x": p.s * (p.level + _gap(p, p.k, times))})

    equations = [f"root(u)={root}", "x(0)=s*(level+1)", "x'=-k*s*root(x/s-level)"]
    return Problem(equations, draw, reference, stiff=True)


def _tanks(rng: Generator) -> Problem:
    """A tree of pipes levels them. Only the end, long after that, is known."""
    count = int(rng.integers(2, 5))
    pipes = [(int(rng.integers(i)), i) for i in range(1, count)]
    equations = [f"root(u)={pick(rng, ODD_ROOTS)}"]
    equations += [f"q{b}=k*s*pipe{b}*root((h{a}-h{b})/s)" for a, b in pipes]
    for i in range(count):
        flows = "".join(f"{'+' if i == b else '-'}q{b}" for a, b in pipes if i in (a, b))
        equations += [f"h{i}(0)=s*a{i}", f"h{i}'=0{flows}"]

    def draw(rng: Generator) -> Member:
        p = _draw_common(rng) | {f"a{i}": rng.uniform(0, 2) for i in range(count)}
        p |= {f"pipe{b}": rng.uniform(0.5, 2) for _, b in pipes}
        return Member(p, [decades(rng, 2, 5) / p["k"]])

    def reference(p: Parameters, _times: Floats, _: float) -> Answer:
        level = p.s * np.mean([vars(p)[f"a{i}"] for i in range(count)])
        return Answer({f"h{i}": level for i in range(count)})

    return Problem(equations, draw, reference, stiff=True)


def _clearance(rng: Generator) -> Problem:
    """A drug is absorbed, and cleared by a Hill law below 1. In the end all of it is gone."""
    law = pick(rng, ["u/(1+u)", "u", "u+0.2*c/s"])
    equations = ["g(0)=s*dose", "u=max(c/s,0)^power", f"cleared=k*s*vmax*({law})"]
    equations += ["g'=-k*g", "c'=k*g-cleared", "gone'=cleared"]

    def draw(rng: Generator) -> Member:
        p = _draw_common(rng) | {"dose": decades(rng, 0, 2), "vmax": rng.uniform(1, 4)}
        end = (p["dose"] + 50) * decades(rng, 0.5, 3) / p["k"]
        return Member(p, [end], dict.fromkeys("gc", p["s"] * p["dose"]))

    def reference(p: Parameters, _times: Floats, _: float) -> Answer:
        return Answer({"g": 0.0, "c": 0.0, "gone": p.s * p.dose})

    return Problem(equations, draw, reference, stiff=True)


def infinite_slope(rng: Generator) -> Problem:
    return pick(rng, [_settling, _tanks, _clearance])(rng)
