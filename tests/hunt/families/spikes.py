"""Neurons whose voltage blows up until an event resets it."""

import math

import numpy as np
from independent import Rates, integrate
from numpy.random import Generator
from problem import Answer, Floats, Member, Parameters, Problem, decades, pick, saved_times

# So many slope factors above the threshold, a spike has e^-24 of the membrane's time to go.
ALL_BUT_OVER = 24


def _adaptive_rates(p: Parameters) -> Rates:
    def rates(_: float, y: Floats) -> list[float]:
        v, w = y.tolist()
        upswing = 30 * p.slope * math.exp(min((v + 50.4) / p.slope, 2 * ALL_BUT_OVER))
        return [(-30 * (v + 70.6) + upswing - w + p.drive) / 281, (p.a * (v + 70.6) - w) / 144]

    return rates


def _adaptive_reference(p: Parameters, times: Floats, rtol: float) -> Answer:
    top = min(0, -50.4 + ALL_BUT_OVER * p.slope)
    values, state, now, fired = np.empty((3, len(times))), [-70.6, 0.0], 0.0, 0
    while True:
        later = times >= now
        options = {"until": lambda _, y: y[0] - top, "method": "DOP853"}
        path = integrate(_adaptive_rates(p), state, times[later] - now, rtol, 1.0, **options)
        values[:2, later], values[2, later] = path.values, fired
        if math.isinf(path.stop):
            return Answer(dict(zip("vwn", values, strict=True)))
        state, now, fired = [-60.0, path.last[1] + p.b], now + path.stop, fired + 1


def _adaptive() -> Problem:
    """The adaptive exponential neuron of Brette and Gerstner."""
    equations = [
        "init v=-70.6",
        "v'=(-30*(v+70.6)+30*slope*exp((v+50.4)/slope)-w+drive)/281",
        "w'=(a*(v+70.6)-w)/144",
        "n'=0",
        "global 1 v {v=-60;w=w+b;n=n+1}",
    ]

    def draw(rng: Generator) -> Member:
        p = {"slope": decades(rng, -1.5, 0.4), "drive": rng.uniform(800, 1100)}
        p |= {"a": rng.uniform(0, 6), "b": rng.uniform(60, 120)}
        end = rng.uniform(25, 45)
        return Member(p, saved_times(rng, end, end), {"n": 1})

    return Problem(equations, draw, _adaptive_reference)


def _leakless(rng: Generator) -> Problem:
    """exp(-v/slope) obeys a linear equation."""
    crossing = pick(rng, ["1 v-top*slope", "-1 top-v/slope"])
    equations = ["v(0)=-depth*slope", "v'=k*slope*(1+exp(v/slope))", "n'=0"]

    def draw(rng: Generator) -> Member:
        p = {"slope": decades(rng, -5, 1), "k": decades(rng, -2, 4)}
        p |= {"depth": rng.uniform(2, 30), "top": decades(rng, 1, 3.3)}
        end = p["depth"] / p["k"] * rng.uniform(1.2, 20)
        return Member(p, saved_times(rng, end, end), {"v": p["depth"] * p["slope"]})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        lead = np.logaddexp(0, p.depth)
        fired, phase = np.divmod(p.k * times, lead - np.logaddexp(0, -p.top))
        return Answer({"v": -p.slope * np.log(np.expm1(lead - phase)), "n": fired})

    return Problem([*equations, f"global {crossing} {{v=-depth*slope;n=n+1}}"], draw, reference)


def spikes(rng: Generator) -> Problem:
    return _adaptive() if rng.random() < 0.4 else _leakless(rng)
