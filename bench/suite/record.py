"""The results of one problem, as they are stored."""

import json
import math
from dataclasses import asdict, dataclass, field

from .problem import stored
from .solvers import OURS, PEERS


@dataclass
class Row:
    """One method of one solver, at the loosest tolerance that meets the target."""

    solver: str
    method: str
    rate: float  # members per second
    dropped: bool = False  # a probe found it hopeless, and the rate is an estimate
    rtol: float = math.nan
    error: float = math.nan
    worst: float = math.nan
    scored: int = 0  # the members that the error is of
    timed: int = 0  # the members of a timed call
    spread: float = math.nan  # the range of the samples over their median
    details: dict[str, float] = field(default_factory=dict)  # of the solver's Answer
    seconds: dict[str, float] = field(default_factory=dict)  # of other jobs, such as "alone"
    curve: list[tuple[float, float]] = field(default_factory=list)  # errors and rates


@dataclass
class Result:
    problem: str
    machine: str
    releases: dict[str, str] = field(default_factory=dict)  # of the peers
    rows: list[Row] = field(default_factory=list)
    absent: dict[str, str] = field(default_factory=dict)  # solvers without a row, and why
    products: float = 0.0  # the floating-point operations in a network's matrix products
    sgemm: float = 0.0  # floating-point operations per second
    sgemm_library: str = ""

    def best(self, *solvers: str) -> Row | None:
        rows = [row for row in self.rows if row.solver in solvers]
        return max(rows, key=lambda row: row.rate, default=None)

    @property
    def ours(self) -> Row | None:
        return self.best(OURS)

    @property
    def rival(self) -> Row | None:
        """The fastest peer. An estimate has the benefit of the doubt, but an unoptimised build none."""
        return self.best(
            *(name for name in PEERS if "unoptimised" not in self.releases.get(name, ""))
        )

    def save(self) -> None:
        stored("results", f"{self.problem}.json").write_text(json.dumps(asdict(self), indent=1))


def load(problem: str) -> Result:
    path = stored("results", f"{problem}.json")
    if not path.exists():
        raise RuntimeError(f"{path} is missing; measure it with --problem {problem}")
    fields = json.loads(path.read_text())
    return Result(**fields | {"rows": [Row(**row) for row in fields["rows"]]})
