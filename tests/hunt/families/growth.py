"""Growth from far below any absolute tolerance. The references control relative errors only."""

import math

import numpy as np
from independent import compile_rates, integrate, integrate_pieces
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

NO_FLOOR = 1e-80


def _differential(rates: dict[str, str]) -> list[str]:
    return [f"{state}'={rate}" for state, rate in rates.items()]


def _carrier_rates(length: int) -> dict[str, str]:
    """Each carrier burns fuel to make the next, and the last makes two of the first."""
    burnt = [f"k{i}*f*c{i}" for i in range(length)]
    made = [f"source*f+2*{burnt[-1]}", *burnt[:-1]]
    rates = {f"c{i}": f"{made[i]}-{burnt[i]}-loss*c{i}" for i in range(length)}
    return {"f": "-" + "-".join(burnt), **rates}


def chain_branching(rng: Generator) -> Problem:
    length, stiff, stops = int(rng.integers(2, 5)), rng.random() < 0.5, rng.random() < 0.5
    rates = _carrier_rates(length)
    equations = ["init f=1", "c0(0)=seed", *_differential(rates)]

    def draw(rng: Generator) -> Member:
        unit, tiny, seeded = decades(rng, -6, 2), decades(rng, -28, -8), rng.random() < 0.5
        p = {f"k{i}": decades(rng, 0, 4 if stiff and i else 0.5) / unit for i in range(length)}
        p |= {"seed": tiny * seeded, "source": tiny / unit * (not seeded)}
        p["loss"] = rng.uniform(0.01, 0.08) / unit
        delay = -math.log(tiny) * unit * (1 if stiff else length)
        times = saved_times(rng, 2 * delay, delay * decades(rng, 0.4, 4 if stiff else 0.8))
        sizes = {f"c{i}": 0.1 / (p[f"k{i}"] * unit) for i in range(length)}
        return Member(p, times, sizes, fits_single=tiny > 1e-18)

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        start, floor = [1, p.seed] + [0] * (length - 1), 1e-6 * (p.seed + p.source / p.k0)
        until = (lambda _, y: y[0] - 0.5) if stops else None
        path = integrate(compile_rates(rates, p), start, times, rtol, floor, until=until)
        return Answer(dict(zip(rates, path.values, strict=True)), path.stop)

    return Problem(equations + ["global -1 f-0.5 {arret=1}"] * stops, draw, reference, stiff)


def _epidemic_rates(stages: int, wanes: bool) -> dict[str, str]:
    returning = "waning*r" if wanes else "0"
    flows = ["b*s*i/people", *(f"onset*e{j}" for j in range(stages)), "recovery*i"]
    infected = [*(f"e{j}" for j in range(stages)), "i"]
    rates = {name: f"{flows[j]}-{flows[j + 1]}" for j, name in enumerate(infected)}
    return {"s": f"{returning}-{flows[0]}", **rates, "r": f"recovery*i-{returning}"}


def epidemic(rng: Generator) -> Problem:
    """SEIR or SEIRS, with a lockdown that all but ends the first wave."""
    rates = _epidemic_rates(int(rng.integers(1, 4)), wanes=rng.random() < 0.5)
    contact = "b=if((t>closed)&(t<closed+duration))then(low)else(high)"
    equations = ["s(0)=people", "i(0)=people*seed", contact, *_differential(rates)]

    def draw(rng: Generator) -> Member:
        p = {"people": pick(rng, [1.0, decades(rng, 3, 9)]), "seed": decades(rng, -9, -4)}
        p |= {"high": rng.uniform(0.6, 1.2), "low": rng.uniform(0, 0.04)}
        p |= {"onset": rng.uniform(0.3, 1), "recovery": rng.uniform(0.15, 0.3)}
        p |= {"closed": rng.uniform(10, 40), "duration": rng.uniform(60, 300)}
        p["waning"] = decades(rng, -3.7, -2)
        end = rng.uniform(800, 2000)
        sizes = {name: 0.05 * p["people"] for name in rates if name[0] in "ei"}
        return Member(p, saved_times(rng, end, end), sizes, fits_single=p["duration"] < 120)

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        phases = [(p.closed, p.high), (p.closed + p.duration, p.low), (math.inf, p.high)]
        pieces = [(end, compile_rates(rates, Parameters(b=b, **vars(p)))) for end, b in phases]
        start = [p.people * {"s": 1, "i": p.seed}.get(name, 0) for name in rates]
        values = integrate_pieces(pieces, start, times, rtol, NO_FLOOR)
        return Answer(dict(zip(rates, values, strict=True)))

    return Problem(equations, draw, reference)


def predator_prey(rng: Generator) -> Problem:
    """Too many predators eat nearly all prey, which may have a juvenile stage, and then starve."""
    staged = rng.random() < 0.6
    prey = ["x'=2*k*j-k*x*y/s", "j'=k*(x-j)-k*j*y/s", "j(0)=s"] if staged else ["x'=k*x*(1-y/s)"]
    equations = ["x(0)=s", "y(0)=s*excess", "y'=k*death*y*(x/s-1)", *prey]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -2, 2), "death": rng.uniform(0.4, 1.5)}
        p["excess"] = rng.uniform(15, 50)
        end = p["excess"] / p["death"] / p["k"] * rng.uniform(1.1, 2.5)
        sizes = dict.fromkeys("xyj", p["s"] * p["excess"])
        return Member(p, saved_times(rng, end, end), sizes, fits_single=False)

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        def logarithmic(_: float, u: Floats) -> list[float]:
            x, y = math.exp(u[0]), math.exp(u[1])
            if not staged:
                return [1 - y, p.death * (x - 1)]
            share = math.exp(u[2] - u[0])
            return [2 * share - y, p.death * (x - 1), 1 / share - 1 - y]

        start = [0, math.log(p.excess)] + [0] * staged
        path = integrate(logarithmic, start, p.k * times, rtol / 10, 1.0)
        return Answer(dict(zip("xyj", p.s * np.exp(path.values), strict=False)))

    return Problem(equations, draw, reference)


def _pendulum() -> Problem:
    """It starts all but upright, and falls."""
    rates = {"angle": "spin", "spin": "k*k*sin(angle)-damping*k*spin"}

    def draw(rng: Generator) -> Member:
        p = {"seed": decades(rng, -25, -8), "k": decades(rng, -2, 2)}
        p["damping"] = rng.uniform(0.2, 1)
        end = -math.log(p["seed"]) / p["k"] * rng.uniform(1.7, 3)
        return Member(
            p, saved_times(rng, end, end), {"spin": p["k"]}, fits_single=p["seed"] > 1e-18
        )

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        floor = p.seed * np.array([1, p.k])
        rates_of = compile_rates(rates, p)
        path = integrate(rates_of, [p.seed, 0], times, rtol, floor, method="DOP853")
        return Answer(dict(zip(rates, path.values, strict=True)))

    return Problem(["angle(0)=seed", *_differential(rates)], draw, reference)


def _hopf(rng: Generator) -> Problem:
    """The normal form, or the same in coordinates in which y does not feed itself."""
    shear = pick(rng, [0, 1])
    equations = [
        "x(0)=s*seed",
        f"u=x-{shear}*y/w",
        "gain=1-(u^2+y^2)/s^2",
        "vertical=k*(gain*y+w*u)",
        f"x'=k*(gain*u-w*y)+{shear}*vertical/w",
        "y'=vertical",
    ]

    def draw(rng: Generator) -> Member:
        p = {"seed": decades(rng, -20, -8), "k": decades(rng, -2, 2), "s": state_scale(rng)}
        p["w"] = decades(rng, -0.3, 0.3)
        end = -math.log(p["seed"]) / p["k"] * rng.uniform(1.1, 1.5)
        fits = p["seed"] * p["s"] > 1e-18 and p["s"] > 1e-9
        return Member(p, saved_times(rng, end, end), dict.fromkeys("xy", p["s"]), fits_single=fits)

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        radius = p.s / np.sqrt(1 + (p.seed**-2 - 1) * np.exp(-2 * p.k * times))
        z = radius * np.exp(1j * p.w * p.k * times)
        return Answer({"x": z.real + shear * z.imag / p.w, "y": z.imag})

    return Problem(equations, draw, reference)


def tiny_seed(rng: Generator) -> Problem:
    return _pendulum() if rng.random() < 0.5 else _hopf(rng)
