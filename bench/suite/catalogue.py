"""The problems by name."""

from pathlib import Path

import contrakt
import numpy as np

from . import equations
from .problem import ROOT, Problem

KINETICS = ("robertson", "hires", "pollu")
SMALL = (*KINETICS, "vanderpol", "hodgkin-huxley", "lorenz")
NETWORKS = ("4-32-32-4", "16-64-64-16", "64-256-256-64", "recurrent")
WIDEST = "64-256-256-64"
GRID = "grid"
NAMES = (*SMALL, *NETWORKS, GRID)

MEMBERS = 2048
MODELS = Path(__file__).parent / "models"


def defaults(model: Path, names: tuple[str, ...]) -> np.ndarray:
    values = contrakt.Model(model).defaults
    return np.array([values[name] for name in names])


def starts(model: Path, count: int) -> np.ndarray:
    return np.tile(defaults(model, contrakt.Model(model).states), (count, 1))


def spread(low: float, high: float, count: int = MEMBERS) -> np.ndarray:
    """A column of uniform values. Steps of the golden ratio make any first few a fair sample."""
    return np.asarray(low + (high - low) * ((0.5 + np.arange(count) * (5**0.5 - 1) / 2) % 1))[
        :, None
    ]


def kinetics(name: str, end: float) -> Problem:
    """An example whose parameters are all scaled by log-uniform factors in [0.5, 2]."""
    model = ROOT / f"examples/{name}.ode"
    names = contrakt.Model(model).parameters
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (MEMBERS, len(names)))
    return Problem(
        name,
        model,
        starts(model, MEMBERS),
        defaults(model, names) * factors,
        names,
        (end,),
        "high",
        target=1e-5,
        offset=1e-4,
        reference=("CVODE", "BDF, tuned", 1e-12),
        rates=getattr(equations, name),
    )


def make(name: str) -> Problem:
    if name in KINETICS:
        return kinetics(name, {"robertson": 1e5, "hires": 321.8122, "pollu": 60.0}[name])
    if name in NETWORKS:
        from . import networks  # needs safetensors, which --check does without

        return networks.make(name)

    model = ROOT / "examples/lorenz.ode" if name == "lorenz" else MODELS / f"{name}.ode"
    if name == GRID:
        members = starts(model, 16), spread(1, 2, 16), ("growth",)
        reference = ("CVODE", "BDF, banded", 1e-12)
        return Problem(name, model, *members, (10.0,), "high", 1e-4, 1, 16, reference, band=32)

    start, rates = starts(model, MEMBERS), getattr(equations, name.replace("-", "_"))
    explicit, implicit = ("GSL", "rk8pd", 1e-13), ("GSL", "bsimp", 1e-13)
    if name == "vanderpol":
        members = start, 10 ** spread(0, 3), ("mu",)
        return Problem(
            name, model, *members, (11.0,), "high", 1e-4, reference=implicit, rates=rates
        )
    if name == "hodgkin-huxley":
        members = start, spread(0, 20), ("current",)
        return Problem(
            name, model, *members, (50.0,), "mild", 1e-4, reference=explicit, rates=rates
        )
    members = start, spread(21, 35), ("rho",)
    return Problem(name, model, *members, (5.0,), "none", 1e-6, reference=explicit, rates=rates)
