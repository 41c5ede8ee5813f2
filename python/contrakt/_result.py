"""What a run gives."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._library import FAILS, OUTCOMES, WARNINGS
from ._model import Names
from ._values import Floats

Record = TypeVar("Record")


def record(kind: type[Record], fields: dict[str, Any]) -> Record:
    """A frozen dataclass with these fields, in a fifth of the time that its own __init__ takes."""
    made = object.__new__(kind)
    object.__setattr__(made, "__dict__", fields)
    return made


@dataclass(frozen=True, eq=False, kw_only=True)
class Contraction:
    """What `until_steady` or `error_estimate` took for the rate at which solutions approach."""

    source: str  # "given", "proved" or "observed"
    rate: float
    norm: float
    weights: Floats | None
    overshoot: float


@dataclass(frozen=True, kw_only=True)
class Report:
    """The totals of a run, and the options as they were used."""

    device: str
    description: str
    driver: str
    method: str
    iteration: str | None  # None for a method without one
    precision: str
    rtol: float
    atol: float
    members: int
    failed: int
    steps: int
    rejections: int
    evaluations: int
    iterations: int
    compile_seconds: float  # in this call
    solve_seconds: float
    lanes_busy: float | None  # the share of evaluations that a member needed; None on a GPU
    contraction: Contraction | None
    atol_follows_size: bool = False  # then `atol` is its upper limit
    atols: dict[str, float] = field(default_factory=dict, hash=False)  # of states with their own
    warned: int = 0  # members with any warning
    warnings: dict[str, int] = field(default_factory=dict, hash=False)  # members, by its name

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        self.__dict__.update({"atols": {}, "warnings": {}} | state)


class Outcomes:
    """How each member ended."""

    _outcomes: NDArray[np.int32]

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """For each member "ok", "stopped", "steady", or the reason for its failure."""
        return np.array(OUTCOMES).take(self._outcomes)

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return FAILS.take(self._outcomes)


def data_frame(columns: dict[str, Any]) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas; install it with pip") from error
    return pandas.DataFrame(columns)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Outcomes):
    """The trajectories of a run. `result["x"]` is members × times, for a state or an aux output."""

    t: Floats  # times
    y: NDArray[np.floating[Any]]  # members × times × states; NaN where a member did not get
    aux: NDArray[np.floating[Any]]  # members × times × aux outputs
    names: tuple[str, ...]  # the states, then the aux outputs
    inputs: dict[str, Floats]  # all that varies; these may be the arrays that were passed
    ids: NDArray[np.object_] | None
    reached: Floats  # this and the counters have one value for each member
    steps: NDArray[np.int64]
    rejections: NDArray[np.int64]
    evaluations: NDArray[np.int64]
    iterations: NDArray[np.int64]
    report: Report
    _outcomes: NDArray[np.int32]
    _columns: Names
    _parameters: tuple[str, ...]
    _at_end: bool
    _warnings: NDArray[np.int32] | None = None  # None in a pickle of release 0.1.0

    @cached_property
    def warnings(self) -> NDArray[np.str_]:
        """For each member the names of its warnings, with spaces between them, or ""."""
        sums, places = np.unique(self._warning_sums(), return_inverse=True)
        texts = [
            " ".join(name for bit, name in enumerate(WARNINGS) if total >> bit & 1)
            for total in sums
        ]
        return np.array(texts).take(places)

    @cached_property
    def warned(self) -> NDArray[np.bool_]:
        return self._warning_sums().astype(bool)

    def _warning_sums(self) -> NDArray[np.int32]:
        return np.zeros_like(self._outcomes) if self._warnings is None else self._warnings

    def __getitem__(self, name: str) -> NDArray[np.floating[Any]]:
        """A vector's name gives members × times × elements."""
        place, states = self._columns.find(name), self.y.shape[2]
        if isinstance(place, int):
            return self.y[:, :, place] if place < states else self.aux[:, :, place - states]
        if place.start < states:
            return self.y[:, :, place]
        return self.aux[:, :, place.start - states : place.stop - states]

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._columns.places

    def to_pandas(self) -> Any:
        """A DataFrame with the rows and columns of the command's CSV."""
        members, times, _ = self.y.shape
        labels = {"member": np.arange(members)} | ({} if self.ids is None else {"id": self.ids})
        taken = {name.lower() for name in (*self._parameters, *self.names)}

        def title(name: str) -> str:
            """A name of the model gives way to the fixed columns."""
            if name.lower() not in (*labels, "status"):
                return name
            return next(new for n in count(1) if (new := f"{name}_{n}").lower() not in taken)

        at_end = np.where(self.failed, self.t[-1], self.reached)
        return data_frame(
            {
                **{name: column.repeat(times) for name, column in labels.items()},
                **{title(name): column.repeat(times) for name, column in self.inputs.items()},
                "t": at_end if self._at_end else np.tile(self.t, members),
                **{title(name): self[name].ravel() for name in self.names},
                "status": self.status.repeat(times),
            }
        )

    def __repr__(self) -> str:
        members, times, states = self.y.shape
        warned = f"{self.report.warned} with warnings, " if self.report.warned else ""
        return (
            f"<contrakt.Result: {members} members × {times} times × {states} states, "
            f"{self.report.failed} failed, {warned}on {self.report.device}>"
        )
