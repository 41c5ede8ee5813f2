"""What a problem is, what a solver is handed, and how its answer is scored."""

import hashlib
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from .equations import Rates

ROOT = Path(__file__).resolve().parents[2]
# References, rankings, results and what the peers compile.
STORE = ROOT / "build/suite"


def stored(*parts: str) -> Path:
    """The path of a file in the store, whose folder then exists."""
    path = STORE.joinpath(*parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


@dataclass(frozen=True)
class Batch:
    start: np.ndarray  # [members, states]
    parameters: np.ndarray  # [members, parameters]
    times: tuple[float, ...]  # the saved times; every run starts at 0
    rtol: float
    atol: float

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True)
class Problem:
    name: str
    model: Path
    start: np.ndarray  # [members, states]
    parameters: np.ndarray  # [members, parameters]
    names: tuple[str, ...]  # of the parameters, in the model
    times: tuple[float, ...]
    stiffness: Literal["none", "mild", "high"]
    target: float  # of the error
    offset: float = 1.0  # the error is |x - ref| / (|ref| + offset), and atol is offset * rtol
    trial: int = 256  # the members on which methods are ranked
    reference: tuple[str, str, float] = ("", "", 0.0)  # solver, method and rtol
    rates: Rates | None = None  # of a small problem
    band: int = 0  # of the grid: the diagonals of its Jacobian on each side of the main one
    weights: dict[str, np.ndarray] = field(default_factory=dict)  # of a network

    @property
    def members(self) -> int:
        return len(self.start)

    @property
    def stiff(self) -> bool:
        return self.stiffness == "high"

    @property
    def network(self) -> bool:
        """Networks run in single precision on all cores, and the rest in double on one."""
        return bool(self.weights)

    def digest(self) -> str:
        """Changes with anything that makes a stored reference or ranking wrong."""
        arrays = [self.start, self.parameters, np.array([*self.times, self.target, self.offset])]
        arrays += [self.weights[name] for name in sorted(self.weights)]
        data = b"".join(array.tobytes() for array in arrays) + self.model.read_bytes()
        return hashlib.sha256(data).hexdigest()[:12]

    def rows(self, count: int) -> np.ndarray:
        """The first members, repeated if there are too few.

        Lanes in lockstep wait for the slowest, so a small problem's are sorted by a parameter.
        """
        first = np.arange(min(count, self.members))
        return np.resize(first if self.network else self.parameters[first, 0].argsort(), count)

    def batch(self, count: int, rtol: float, share: float = 1.0) -> Batch:
        """The members of `rows`, over a share of the time."""
        rows = self.rows(count)
        times = tuple(share * time for time in self.times)
        return Batch(self.start[rows], self.parameters[rows], times, rtol, self.offset * rtol)


def distances(states: np.ndarray, exact: np.ndarray, offset: float) -> np.ndarray:
    """Each member's largest error, which is infinite if it failed."""
    if states.shape != exact.shape:
        raise ValueError(f"the result has the shape {states.shape}, not {exact.shape}")
    each = (np.abs(states - exact) / (np.abs(exact) + offset)).max(axis=(1, 2))
    return np.asarray(np.where(np.isnan(each), math.inf, each))


def score(problem: Problem, states: np.ndarray, exact: np.ndarray) -> tuple[float, float]:
    """The 99th percentile of a batch's errors, and the worst. One failure makes both infinite."""
    each = distances(states, exact[problem.rows(len(states))], problem.offset)
    if not np.isfinite(each).all():
        return math.inf, math.inf
    return float(np.percentile(each[: problem.members], 99)), float(each.max())
