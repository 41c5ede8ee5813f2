"""What a family of models hands to the hunt."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Parameters = SimpleNamespace
Item = TypeVar("Item")


class IllConditioned(Exception):
    """A member has no answer by which a solver could fairly be judged."""


@dataclass
class Answer:
    """The judged columns, each over the times asked for, and the time at which an event stops."""

    columns: dict[str, ArrayLike]
    stop: float = math.inf


@dataclass
class Member:
    parameters: dict[str, float]
    times: Sequence[float] | Floats  # the saved ones; the run is from 0 to the last
    # Where the largest magnitude that the reference shows is not the size of a column.
    sizes: dict[str, float] = field(default_factory=dict)
    # An error of e times its size in a state moves the stop by e to this power.
    stop_exponent: float = 1.0
    fits_single: bool = True


@dataclass
class Problem:
    """A model with parameters. Its reference takes those, the times and a relative tolerance."""

    equations: list[str]
    draw: Callable[[Generator], Member]
    reference: Callable[[Parameters, Floats, float], Answer]
    stiff: bool = False
    # Parameters that reach the solver without error, such as the time of a dose.
    exact: tuple[str, ...] = ()

    def text(self, parameters: dict[str, float]) -> str:
        declared = [f"par {name}={float(value)!r}" for name, value in parameters.items()]
        return "\n".join([*declared, *self.equations, ""])


def decades(rng: Generator, low: float, high: float) -> float:
    """A number between 10^low and 10^high, uniform in its logarithm."""
    return float(10 ** rng.uniform(low, high))


def state_scale(rng: Generator) -> float:
    """1 for half of the members, and from 1e-15 to 1e10 for the rest."""
    return 1.0 if rng.random() < 0.5 else decades(rng, -15, 10)


def pick(rng: Generator, items: Sequence[Item]) -> Item:
    return items[rng.integers(len(items))]


def saved_times(rng: Generator, active: float, end: float) -> Floats:
    """The end alone, which allows the longest steps, or also some times up to `active`."""
    count = pick(rng, [0, 2, 6])
    return np.append(np.sort(rng.uniform(0.02, 0.98, count)) * min(active, end), end)
