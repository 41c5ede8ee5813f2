"""The methods, precisions and tolerances with which a member is solved."""

from dataclasses import dataclass

from expectation import Expectation
from numpy.random import Generator
from problem import pick

IMPLICIT = ("radau7", "radau3", "auto", "sdirk4", "lobatto4", "gauss4")
EXPLICIT = ("tsit5", "dopri5", "dopri8", "rk4")
METHODS = ("radau5", *IMPLICIT, *EXPLICIT)
DEFAULT_RTOL = {"double": 1e-6, "single": 1e-4}
OTHER_RTOLS = {"double": (1e-4, 1e-5, 1e-7, 1e-8), "single": (1e-4, 1e-5)}
# A given atol is this share of rtol times a state's size, as the documented defaults are for 1.
ATOL_SHARE = 1e-3


@dataclass(frozen=True)
class Solver:
    method: str
    precision: str = "double"

    @property
    def must_succeed(self) -> bool:
        """Gauss methods do not damp a stiff error, and floats cannot resolve every model."""
        return self.precision == "double" and self.method != "gauss4"

    def __str__(self) -> str:
        return self.method + (" single" if self.precision == "single" else "")


@dataclass
class Settings:
    solver: Solver
    rtol: float
    atol: float | dict[str, float] | None = None

    def atol_of(self, name: str) -> float:
        """0 for the default, which has to follow the state's own size."""
        return self.atol.get(name, 0.0) if isinstance(self.atol, dict) else self.atol or 0.0


def other_solver(rng: Generator, stiff: bool) -> Solver:
    """One that is not the default."""
    if rng.random() < 0.2:
        return Solver(pick(rng, ["radau5"] if stiff else ["radau5", "tsit5"]), "single")
    return Solver(pick(rng, IMPLICIT if stiff else IMPLICIT + EXPLICIT))


def _given_atol(rng: Generator, rtol: float, sizes: dict[str, float]) -> float | dict[str, float]:
    atols = {name: float(f"{ATOL_SHARE * rtol * size:.0e}") for name, size in sizes.items()}
    return atols if rng.random() < 0.5 else min(atols.values())


def draw_settings(
    rng: Generator, solver: Solver, e: Expectation, states: tuple[str, ...]
) -> list[Settings]:
    """The defaults, another rtol, and a given atol."""
    if solver.precision == "single" and not (e.member.fits_single and e.sizes.min() > 1e-18):
        return []
    default, others = DEFAULT_RTOL[solver.precision], OTHER_RTOLS[solver.precision]
    sizes = {name: size for name, size in zip(e.names, e.sizes, strict=True) if name in states}
    rtol = pick(rng, (default, *others))
    return [
        Settings(solver, default),
        Settings(solver, pick(rng, [other for other in others if other != default])),
        Settings(solver, rtol, _given_atol(rng, rtol, sizes)),
    ]
