"""Rates that jump at a surface which holds the state. The answers are Filippov's, piece by piece."""

import math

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
from scipy.optimize import brentq, lsq_linear

SIGNS = ["sign(u)", "2*heav(u)-1", "if(u>0)then(1)else(-1)", "(u>0)-(u<0)"]


def _swing(start: float, friction: float, phases: Floats) -> tuple[Floats, Floats]:
    """x'' = -x - friction*sign(x') from rest: half a cosine after another, until it sticks."""
    x, v, begun = np.full_like(phases, start), np.zeros_like(phases), 0.0
    while abs(start) > friction:
        centre, later = math.copysign(friction, start), phases >= begun
        angle = np.minimum(phases[later] - begun, math.pi)
        x[later] = centre + (start - centre) * np.cos(angle)
        v[later] = (centre - start) * np.sin(angle)
        start, begun = 2 * centre - start, begun + math.pi
    return x, v


def _blocks(rng: Generator) -> Problem:
    """Blocks on springs, which stick one after another."""
    blocks, equations = range(rng.integers(1, 4)), [f"sgn(u)={pick(rng, SIGNS)}"]
    for i in blocks:
        equations += [f"x{i}(0)=s", f"x{i}'=v{i}", f"v{i}'=-(k*w{i})^2*(x{i}+s*mu{i}*sgn(v{i}))"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -2, 2)}
        for i in blocks:
            p |= {f"w{i}": rng.uniform(0.5, 2), f"mu{i}": rng.uniform(0.05, 0.6)}
        times = saved_times(rng, 20 / p["k"], decades(rng, 1, 4) / p["k"])
        return Member(p, times, {f"v{i}": p["s"] * p["k"] for i in blocks})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        columns = {}
        for i in blocks:
            frequency = p.k * vars(p)[f"w{i}"]
            x, v = _swing(1.0, vars(p)[f"mu{i}"], frequency * times)
            columns |= {f"x{i}": p.s * x, f"v{i}": p.s * frequency * v}
        return Answer(columns)

    return Problem(equations, draw, reference)


def _breakaway(rng: Generator) -> Problem:
    """A block slides to a halt, and sticks until a growing push overcomes the friction."""
    push = pick(rng, [["push=k*t"], ["push'=k"]])
    equations = [f"sgn(u)={pick(rng, SIGNS)}", "v(0)=s*speed", "v'=k*s*(push-mu*sgn(v))", *push]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "mu": rng.uniform(1, 5)}
        p["speed"] = p["mu"] ** 2 / 2 * rng.uniform(0.05, 0.9)
        end = p["mu"] / p["k"] * rng.uniform(0.8, 3)
        return Member(p, saved_times(rng, end, end))

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        free = (p.k * times - p.mu) ** 2 / 2
        slowing = np.maximum(p.speed - p.mu**2 / 2 + free, 0)
        return Answer({"v": p.s * np.where(p.k * times < p.mu, slowing, free)})

    return Problem(equations, draw, reference)


def _shaken(rng: Generator) -> Problem:
    """A block on a shaken table slips one way, sticks, slips back and sticks, in every period."""
    equations = [f"sgn(u)={pick(rng, SIGNS)}", "v'=k*s*(sin(k*t)-mu*sgn(v))", "path'=k*abs(v)"]

    def draw(rng: Generator) -> Member:
        # Below a friction of 0.537 it would never stick.
        p = {"s": state_scale(rng), "k": decades(rng, -2, 2), "mu": rng.uniform(0.56, 0.97)}
        end = rng.uniform(3, 40) / p["k"]
        return Member(p, saved_times(rng, end, end), {"v": p["s"] * (1 - p["mu"])})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        loose = math.asin(p.mu)

        def speed(z: Floats) -> Floats:
            return math.cos(loose) - np.cos(loose + z) - p.mu * z

        def distance(z: Floats) -> Floats:
            return math.cos(loose) * z - np.sin(loose + z) + p.mu * (1 - z**2 / 2)

        lasts = brentq(speed, math.pi - 2 * loose, math.pi, xtol=1e-15)
        slips, since = np.divmod(np.maximum(p.k * times - loose, 0), math.pi)
        since = np.minimum(since, lasts)
        path = slips * distance(lasts) + distance(since)
        return Answer({"v": p.s * (-1) ** slips * speed(since), "path": p.s * path})

    return Problem(equations, draw, reference)


def dry_friction(rng: Generator) -> Problem:
    return pick(rng, [_blocks, _blocks, _breakaway, _shaken])(rng)


def _relay_velocity(gains: Floats, drift: Floats, x: Floats) -> Floats:
    """With positive definite gains, the relays at zero settle on the minimum of a quadratic."""
    signs, held = np.sign(x), x == 0
    if held.any():
        factor = np.linalg.cholesky(gains[np.ix_(held, held)])
        target = np.linalg.solve(factor, (drift - gains @ signs)[held])
        signs[held] = lsq_linear(factor.T, target, (-1, 1), "bvls", tol=1e-14).x
    velocity = drift - gains @ signs
    return np.where(held & (abs(velocity) < 1e-10), 0, velocity)


def _relay_path(gains: Floats, drift: Floats, x: Floats, times: Floats) -> Floats:
    """States by times, for x' = drift - gains @ sign(x), which is straight between surfaces."""
    values, now = np.empty((len(x), len(times))), 0.0
    while now <= times[-1]:
        velocity, later = _relay_velocity(gains, drift, x), times >= now
        values[:, later] = x[:, None] + np.outer(velocity, times[later] - now)
        waits = np.where(x * velocity < 0, -x / velocity, np.inf)
        x, now = np.where(waits == waits.min(), 0, x + velocity * waits.min()), now + waits.min()
    return values


def _coupled_relays(rng: Generator) -> Problem:
    """Coupled relays, which slide on several surfaces at once and push each other off them."""
    size = range(rng.integers(1, 4))
    names = [[f"b{min(i, j)}{max(i, j)}" for j in size] for i in size]
    equations = [f"sgn(u)={pick(rng, SIGNS)}"]
    for i in size:
        pull = "".join(f"-{names[i][j]}*sgn(x{j}-s*level)" for j in size)
        equations += [f"x{i}(0)=s*(level+a{i})", f"x{i}'=k*s*(drift{i}{pull})"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "level": pick(rng, [0.0, 0.7])}
        p |= {name: rng.uniform(-0.45, 0.45) for row in names for name in row}
        for i in size:
            p |= {names[i][i]: rng.uniform(1, 2), f"a{i}": rng.uniform(-2, 2)}
            p[f"drift{i}"] = rng.uniform(-1.3, 1.3)
        times = saved_times(rng, 4 / p["k"], decades(rng, 0.5, 4) / p["k"])
        return Member(p, times, {f"x{i}": 2 * p["s"] for i in size})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        gains = np.array([[vars(p)[name] for name in row] for row in names])
        drift, start = (np.array([vars(p)[f"{name}{i}"] for i in size]) for name in ("drift", "a"))
        path = _relay_path(gains, drift, start, p.k * times)
        return Answer({f"x{i}": p.s * (p.level + path[i]) for i in size})

    return Problem(equations, draw, reference)


def _sliding_control(rng: Generator) -> Problem:
    """A relay brings a mass to a line in the phase plane, along which it slides home."""
    equations = [f"sgn(u)={pick(rng, SIGNS)}", "x(0)=s", "x'=k*v", "v'=-k*s*force*sgn(v+c*x)"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "c": rng.uniform(0.3, 2)}
        p["force"] = p["c"] ** 2 * decades(rng, 0, 2)
        times = saved_times(rng, 4 / p["k"], decades(rng, 0.5, 4) / p["k"])
        return Member(p, times, {"v": p["s"] * p["c"]})

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        arrival = (math.sqrt(1 + 2 * p.c**2 / p.force) - 1) / p.c
        pushed = np.minimum(p.k * times, arrival)
        decay = p.s * np.exp(-p.c * (p.k * times - pushed))
        return Answer({"x": (1 - p.force * pushed**2 / 2) * decay, "v": -p.force * pushed * decay})

    return Problem(equations, draw, reference, stiff=True)


def _orbit(rng: Generator) -> Problem:
    """A relay holds a rotating point on a circle, from within or from without."""
    equations = [f"sgn(u)={pick(rng, SIGNS)}", "x(0)=s*radius", "g=drift-sgn(x^2+y^2-s^2)"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "drift": rng.uniform(-0.8, 0.8)}
        p |= {"radius": decades(rng, -0.5, 0.5), "w": decades(rng, -0.5, 0.5)}
        end = rng.uniform(3, 20) / p["k"]
        return Member(p, saved_times(rng, end, end), dict.fromkeys("xy", p["s"]))

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        side = math.copysign(1, p.radius - 1)
        height = np.maximum(abs(math.log(p.radius)) + (side * p.drift - 1) * p.k * times, 0)
        z = p.s * np.exp(side * height + 1j * p.w * p.k * times)
        return Answer({"x": z.real, "y": z.imag})

    return Problem([*equations, "x'=k*(g*x-w*y)", "y'=k*(g*y+w*x)"], draw, reference)


def relays(rng: Generator) -> Problem:
    return pick(rng, [_coupled_relays, _coupled_relays, _sliding_control, _orbit])(rng)


def _thermostat(rng: Generator) -> Problem:
    """A heater holds x at its threshold until it is turned down. Its duty is integrated too."""
    switch = pick(rng, ["heav(s-x)", "(x<s)", "(1-heav(x-s))", "if(x>=s)then(0)else(1)"])
    equations = [f"heat=s*if(t<late)then(strong)else(weak)*{switch}", "x'=k*(heat-x)"]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3)}
        p |= {"strong": decades(rng, 0.1, 2), "weak": rng.uniform(0.1, 0.9)}
        p["late"] = decades(rng, 0.3, 2) / p["k"]
        end = p["late"] * rng.uniform(0.6, 2)
        return Member(p, saved_times(rng, end, end))

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        arrival = -math.log1p(-1 / p.strong)
        before, after = p.k * np.minimum(times, p.late), p.k * np.maximum(times - p.late, 0)
        warming = np.minimum(before, arrival)
        x = p.weak + (-p.strong * np.expm1(-warming) - p.weak) * np.exp(-after)
        used = p.strong * warming + (before - warming) + p.weak * after
        return Answer({"x": p.s * x, "used": p.s * used})

    return Problem([*equations, "used'=k*heat"], draw, reference)


def _follower(rng: Generator) -> Problem:
    """x meets a target that speeds up, and follows it until its own top speed is too low."""
    target = pick(rng, [["target=s*(k*t)^2/2"], ["target'=s*k*k*t"]])
    equations = [f"sgn(u)={pick(rng, SIGNS)}", "x(0)=s*lead", "x'=k*s*top*sgn(target-x)", *target]

    def draw(rng: Generator) -> Member:
        p = {"s": state_scale(rng), "k": decades(rng, -3, 3), "top": rng.uniform(1, 4)}
        p["lead"] = p["top"] ** 2 * rng.uniform(0.05, 1.2)
        end = p["top"] / p["k"] * rng.uniform(0.8, 3)
        return Member(p, saved_times(rng, end, end))

    def reference(p: Parameters, times: Floats, _: float) -> Answer:
        phase = p.k * times
        following = np.maximum(p.lead - p.top * phase, phase**2 / 2)
        return Answer({"x": p.s * np.where(phase < p.top, following, p.top * (phase - p.top / 2))})

    return Problem(equations, draw, reference)


def tracker(rng: Generator) -> Problem:
    return pick(rng, [_thermostat, _follower])(rng)
