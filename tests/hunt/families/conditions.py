"""Events that a long step could miss, and stops at the edge of the rates' domain."""

import math

import numpy as np
from independent import integrate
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

# The rate of a state that falls from `top` through zero, its course, and when it reaches x.
DESCENTS = [
    ("-k*s", lambda p, t: p.top - p.k * t, lambda p, x: (p.top - x) / p.k),
    (
        "-k*(x+s)",
        lambda p, t: (p.top + 1) * np.exp(-p.k * t) - 1,
        lambda p, x: math.log((p.top + 1) / (x + 1)) / p.k,
    ),
    (
        "-k*k*s*t",
        lambda p, t: p.top - (p.k * t) ** 2 / 2,
        lambda p, x: math.sqrt(2 * (p.top - x)) / p.k,
    ),
]


def _cut_off(rng: Generator, curves: list[str]) -> Problem:
    """Each curve rises with u between 0 and 1, and has its trouble at 0."""
    rate, course, arrival = pick(rng, DESCENTS)
    crossing = pick(rng, ["-1 g(x/s)-g(cut)", "1 g(cut)-g(x/s)"])
    equations = ["x(0)=s*top", f"x'={rate}", f"g(u)={pick(rng, curves)}"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -5, 3), "top": rng.uniform(0.5, 0.95)}
        p["cut"] = decades(rng, -5, -0.5)
        times = saved_times(rng, 1 / p["k"], decades(rng, 0.2, 5) / p["k"])
        return Member(p, times)

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        return Answer({"x": p.s * course(p, times)}, arrival(p, p.cut))

    return Problem([*equations, f"global {crossing} {{arret=1}}"], draw, reference)


def nan_condition(rng: Generator) -> Problem:
    curves = ["ln(u)", "ln(u/(1-u))", "sqrt(u)", "u^0.3", "acos(1-u)", "u+0.01*log10(u)"]
    return _cut_off(rng, curves)


def pole_condition(rng: Generator) -> Problem:
    return _cut_off(rng, ["-1/u", "-1/u^2", "u-0.01/u", "-1/tan(u)", "-1/tanh(u)", "-1/abs(u)"])


def _zeros_condition(rng: Generator, roots: list[str]) -> list[str]:
    """A condition g that is zero where k*t is one of the roots."""

    def product(variable: str, without: str = "") -> str:
        return "*".join(f"({variable}-{root})" for root in roots if root != without)

    slope = "+".join(product("k*t", root) for root in roots)
    forms = [
        [f"y(0)=s*{product('0')}", f"y'=s*k*({slope})", "g=y"],
        [f"g={product('x/s')}"],
        ["g=" + "*".join(f"tanh(x/s-{root})" for root in roots)],
        ["g=" + "*".join(f"(x/s-{root})/(1+abs(x/s-{root}))" for root in roots)],
    ]
    if len(roots) == 2:
        forms += [["g=abs(2*x/s-r0-r1)-(r1-r0)"], ["g=exp(-((2*x/s-r0-r1)/(r1-r0))^2)-exp(-1)"]]
    return pick(rng, forms)


def many_crossings(rng: Generator) -> Problem:
    """The events count themselves in n, and add up their times in `when`."""
    roots = [f"r{i}" for i in range(pick(rng, [2, 2, 3, 4]))]
    condition = _zeros_condition(rng, roots)
    integrated = "g=y" in condition
    events = [f"global {sign} g {{n=n+1;when=when+t}}" for sign in (1, -1)]

    def draw(rng: Generator) -> Member:
        # An integrated condition must swing by far more than its tolerance between its zeros.
        gaps = [decades(rng, -0.3 if integrated else -3, 0) for _ in roots]
        zeros = rng.uniform(0.1, 1 if integrated else 10) + np.cumsum(gaps)
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3)}
        p |= dict(zip(roots, zeros.tolist(), strict=True))
        end = zeros[-1] * decades(rng, 0.1, 4) / p["k"]
        sizes = {"x": p["s"], "y": p["s"]}
        return Member(p, [end], sizes, fits_single=min(gaps) > 0.01)

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        zeros = np.array([[vars(p)[root] / p.k] for root in roots])
        passed = times > zeros
        columns = {"x": p.s * p.k * times, "n": passed.sum(0), "when": (passed * zeros).sum(0)}
        if integrated:
            columns["y"] = p.s * np.prod(p.k * (times - zeros), axis=0)
        return Answer(columns)

    return Problem(["x'=s*k", "n'=0", "when'=0", *condition, *events], draw, reference)


def _emptying(rng: Generator) -> Problem:
    """A tank drains, or a droplet evaporates, as a power of what is left."""
    formula, power = pick(
        rng, [("sqrt(h/s)", 0.5), ("(h/s)^0.3", 0.3), ("(h/s)^(2/3)", 2 / 3), ("1/sqrt(h/s)", -0.5)]
    )

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -4, 3)}
        times = saved_times(rng, 0.5 / p["k"], decades(rng, 0.6, 5) / p["k"])
        return Member(p, times, stop_exponent=min(1, 1 - power))

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        life = 1 / (p.k * (1 - power))
        return Answer({"h": p.s * (1 - times / life) ** (1 / (1 - power))}, life)

    return Problem(["h(0)=s", f"h'=-k*s*{formula}", "global -1 h {arret=1}"], draw, reference)


def _running_out(rng: Generator) -> Problem:
    """A state crosses zero at full speed, and another has a rate with no value beyond."""
    rate, course, arrival = pick(rng, DESCENTS)
    formula, integral = pick(
        rng,
        [
            ("sqrt(x/s)", lambda u: u**1.5 / 1.5),
            ("(x/s)^1.5", lambda u: u**2.5 / 2.5),
            ("x/s*ln(x/s)", lambda u: u**2 * (np.log(u) / 2 - 0.25)),
        ],
    )

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -4, 3), "top": rng.uniform(0.5, 0.95)}
        times = saved_times(rng, 0.4 / p["k"], decades(rng, 0.2, 5) / p["k"])
        return Member(p, times, {"y": 0.2 * p["s"]})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        u = course(p, times)
        return Answer({"x": p.s * u, "y": p.s * (integral(u) - integral(p.top))}, arrival(p, 0))

    equations = ["x(0)=s*top", f"x'={rate}", f"y'=({rate})*{formula}", "global -1 x {arret=1}"]
    return Problem(equations, draw, reference)


def _polytrope(_: Generator) -> Problem:
    """The Lane-Emden equation, from its singular centre to the surface of the star."""

    def draw(rng: Generator) -> Member:
        return Member(
            {"index": rng.uniform(1.1, 3.4)}, saved_times(rng, 3, decades(rng, 1, 4)), {"w": 0.3}
        )

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        def rates(t: float, y: Floats) -> list[float]:
            return [y[1], -(max(y[0], 0) ** p.index) - 2 * y[1] / t if t > 0 else -1 / 3]

        path = integrate(rates, [1, 0], times, rtol, 0.1, until=lambda _, y: y[0])
        return Answer(dict(zip("uw", path.values, strict=True)), path.stop)

    rates = ["u'=w", "w'=if(t>0)then(-u^index-2*w/t)else(-1/3)"]
    return Problem(["init u=1", *rates, "global -1 u {arret=1}"], draw, reference)


def domain_edge(rng: Generator) -> Problem:
    return pick(rng, [_emptying, _emptying, _running_out, _running_out, _polytrope])(rng)
