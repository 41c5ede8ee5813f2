"""Random reaction networks. The reference is solved in units in which the states are about 1."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from independent import compile_rates, integrate
from numpy.random import Generator
from problem import Answer, Floats, Member, Parameters, Problem, decades, pick, saved_times

Scales = Callable[[Generator, int], list[float]]


@dataclass
class Reaction:
    reactants: list[int]
    products: list[int]
    saturates: bool = False

    def rate(self, number: int) -> str:
        factors = [f"u{species}" for species in self.reactants]
        if self.saturates:
            factors[0] += f"/(km{number}+{factors[0]})"
        return "*".join([f"k{number}", *factors])


def _random_reaction(rng: Generator, species: int) -> Reaction:
    """None makes more molecules than it takes, so the states are bounded."""
    a, b, c = rng.permutation(species)[:3].tolist()
    shapes = [([a], [b]), ([a, b], [c]), ([a, a], [b]), ([a, b], [c, b]), ([a, a], [a, c])]
    return Reaction(*pick(rng, shapes))


def _draw_reactions(rng: Generator, species: int, saturation: float, fed: bool) -> list[Reaction]:
    reactions = [Reaction([int(rng.integers(i))], [i]) for i in range(1, species)]
    reactions += [_random_reaction(rng, species) for _ in range(rng.integers(2, species + 1))]
    for reaction in reactions:
        reaction.saturates = rng.random() < saturation
    if fed:
        reactions += [Reaction([], [0]), *(Reaction([i], []) for i in range(species))]
    return reactions


def _balance(reactions: list[Reaction], species: int) -> str:
    changes = [r.products.count(species) - r.reactants.count(species) for r in reactions]
    terms = [f"{n:+}*{reactions[j].rate(j)}" for j, n in enumerate(changes) if n]
    return "".join(terms).replace("+1*", "+").replace("-1*", "-").removeprefix("+")


def _draw_constants(rng: Generator, reactions: list[Reaction], stiff: bool) -> dict[str, float]:
    constants = {}
    for j, reaction in enumerate(reactions):
        fast = stiff and reaction.reactants and reaction.products and rng.random() < 0.5
        constants[f"k{j}"] = decades(rng, 1, 6) if fast else decades(rng, -1, 0.5)
        if reaction.saturates:
            constants[f"km{j}"] = decades(rng, -6, 0) if stiff else decades(rng, -1, 1)
    return constants


def _network(
    rng: Generator, scales: Scales, saturation: float = 0.0, long: bool = False
) -> Problem:
    species, stiff = int(rng.integers(3, 7)), long or rng.random() < 0.5
    reactions = _draw_reactions(rng, species, saturation, fed=long or rng.random() < 0.3)
    rates = {f"u{i}": _balance(reactions, i) for i in range(species)}
    equations = []
    for i, rate in enumerate(rates.values()):
        equations += [f"x{i}(0)=s{i}*a{i}", f"u{i}=x{i}/s{i}", f"x{i}'=s{i}*({rate})"]

    def draw(rng: Generator) -> Member:
        p = _draw_constants(rng, reactions, stiff)
        for i, scale in enumerate(scales(rng, species)):
            p[f"s{i}"] = scale
            p[f"a{i}"] = decades(rng, -1, 0.3) if i == 0 or rng.random() < 0.4 else 0.0
        end = decades(rng, 4, 12) if long else decades(rng, 0, 3 if stiff else 1.5)
        return Member(p, saved_times(rng, 10, end))

    def reference(p: Parameters, times: Floats, rtol: float) -> Answer:
        start = [vars(p)[f"a{i}"] for i in range(species)]
        path = integrate(compile_rates(rates, p), start, times, rtol, 1e-10)
        return Answer({f"x{i}": vars(p)[f"s{i}"] * u for i, u in enumerate(path.values)})

    return Problem(equations, draw, reference, stiff)


def _unit_scales(_: Generator, species: int) -> list[float]:
    return np.ones(species).tolist()


def mass_action(rng: Generator) -> Problem:
    return _network(rng, _unit_scales)


def michaelis_menten(rng: Generator) -> Problem:
    return _network(rng, _unit_scales, saturation=0.6)


def uniform_scale(rng: Generator) -> Problem:
    return _network(rng, lambda rng, n: [decades(rng, -15, 10)] * n, saturation=0.2)


def mixed_scales(rng: Generator) -> Problem:
    return _network(rng, lambda rng, n: [decades(rng, -15, 10) for _ in range(n)], saturation=0.2)


def long_span(rng: Generator) -> Problem:
    return _network(rng, _unit_scales, saturation=0.2, long=True)
