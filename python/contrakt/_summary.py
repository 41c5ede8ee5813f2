"""Statistics over the members, without keeping their trajectories."""

import ctypes
from collections.abc import Iterable, Sequence
from ctypes import byref, c_size_t, c_void_p
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._errors import InputError
from ._job import Job
from ._library import Handle, address, copy_from, crk, free
from ._members import Inputs
from ._model import Model
from ._notices import Notices
from ._options import SolveOptions, given_options
from ._result import Report, data_frame
from ._values import Floats, Path, names_in, numbers, whole
from ._watch import Watch


class Summary:
    """Statistics of the members that did not fail, at each saved time. summarize makes one.

    `count`, `mean`, `std`, `min` and `max` are dicts from a variable's name to an array over `t`.
    """

    t: Floats
    names: tuple[str, ...]
    report: Report | None  # None after a merge

    def _open(self, t: Floats, names: tuple[str, ...], shape: dict[str, Any]) -> "Summary":
        self.t, self.names, self._shape, self.report = t, names, shape, None
        variables = np.array(shape["variables"], np.uintp)
        options = _structs.SummaryOptions(
            variables=address(variables),
            variable_count=len(variables),
            resolution=shape["resolution"],
            threads=shape["threads"],
        )
        self._handle = Handle(crk.summary_free)
        crk.summary_create(len(t), shape["columns"], byref(options), self._handle.out)
        return self

    @property
    def members(self) -> int:
        """With those that failed."""
        return int(crk.summary_members(self._handle))

    @property
    def failed(self) -> int:
        return int(crk.summary_failed(self._handle))

    @cached_property
    def _statistics(self) -> NDArray[Any]:
        table = np.empty((len(self.names), len(self.t)), np.dtype(_structs.Statistics))
        found = _structs.Statistics()
        for variable, time in np.ndindex(table.shape):
            crk.summary_statistics(self._handle, time, variable, byref(found))
            table[variable, time] = np.frombuffer(bytes(found), table.dtype)[0]
        return table

    def _by_name(self, rows: NDArray[Any], dtype: type = float) -> dict[str, NDArray[Any]]:
        return dict(zip(self.names, rows.astype(dtype), strict=True))

    @property
    def count(self) -> dict[str, NDArray[np.int64]]:
        """How many of the values were finite."""
        return self._by_name(self._statistics["count"], np.int64)

    @property
    def mean(self) -> dict[str, Floats]:
        return self._by_name(self._statistics["mean"])

    @property
    def std(self) -> dict[str, Floats]:
        """With count - 1 in the denominator."""
        return self._by_name(self._statistics["deviation"])

    @property
    def min(self) -> dict[str, Floats]:
        return self._by_name(self._statistics["minimum"])

    @property
    def max(self) -> dict[str, Floats]:
        return self._by_name(self._statistics["maximum"])

    def _quantiles(self, level: ArrayLike, part: int) -> dict[str, Floats]:
        given = numbers("the level", level)
        levels = np.ascontiguousarray(given).ravel()
        found = np.empty((2, len(self.names), len(self.t), len(levels)))
        for variable, time in np.ndindex(found.shape[1:3]):
            rows = map(address, found[:, variable, time])
            crk.summary_quantiles(self._handle, time, variable, address(levels), len(levels), *rows)
        return self._by_name(
            found[part].swapaxes(1, 2).reshape(len(self.names), *given.shape, len(self.t))
        )

    def quantile(self, level: ArrayLike) -> dict[str, Floats]:
        """At a level from 0 to 1. Several levels give levels × times, as in NumPy."""
        return self._quantiles(level, 0)

    def quantile_error(self, level: ArrayLike) -> dict[str, Floats]:
        """A bound on the distance of `quantile(level)` from the exact one."""
        return self._quantiles(level, 1)

    def merge(self, other: "Summary") -> "Summary":
        """A new summary of the members of both."""
        if self.names != other.names or not np.array_equal(self.t, other.t):
            raise InputError("only summaries of the same variables at the same times can be merged")
        merged = Summary()._open(self.t, self.names, self._shape)
        for part in (self, other):
            crk.summary_merge(merged._handle, part._handle)
        return merged

    def to_pandas(self) -> Any:
        """A DataFrame with the rows and columns of the command's `--summary`."""
        levels = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
        parts: dict[str, Any] = {
            "count": self.count,
            "mean": self.mean,
            "std": self.std,
            "min": self.min,
        }
        parts |= {name: self.quantile(level) for name, level in levels.items()} | {"max": self.max}
        return data_frame(
            {"t": self.t.repeat(len(self.names)), "variable": self.names * len(self.t)}
            | {name: np.stack(list(part.values()), 1).ravel() for name, part in parts.items()}
        )

    def __getstate__(self) -> dict[str, Any]:
        data, length = c_void_p(), c_size_t()
        try:
            crk.summary_save(self._handle, byref(data), byref(length))
            saved = ctypes.string_at(data, length.value)
        finally:
            free(data)
        return {"open": (self.t, self.names, self._shape), "report": self.report, "saved": saved}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._open(*state["open"]).report = state["report"]
        crk.summary_merge_saved(self._handle, state["saved"], len(state["saved"]))

    def __repr__(self) -> str:
        return (
            f"<contrakt.Summary: {len(self.names)} variables at {len(self.t)} times, "
            f"{self.members} members, {self.failed} failed>"
        )


def _places(model: Model, variables: str | Iterable[str] | None) -> Sequence[int]:
    everything = range(len(model._columns.names))
    if variables is None:
        return everything
    try:
        found = [everything[model._columns.find(name)] for name in names_in(variables)]
    except KeyError as error:
        raise InputError(error.args[0]) from None
    if not found:
        raise InputError("variables is empty; leave it out to cover all")
    places = (place for some in found for place in ([some] if isinstance(some, int) else some))
    return list(dict.fromkeys(places))


def summarize(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    *,
    variables: str | Iterable[str] | None = None,
    resolution: int | None = None,
    **options: Unpack[SolveOptions],
) -> Summary:
    """Integrates as `solve` does, but keeps only statistics, so any number of members will fit.

    variables: the states, aux outputs or vectors to cover; by default all.
    resolution: quantiles are exact up to this many members, and then come from as many buckets.
    """
    job = Job(model, t, y0, params, given_options("summarize", options, SolveOptions))
    names, places = job.model._columns.names, _places(job.model, variables)
    shape = {
        "columns": len(names),
        "variables": list(places),
        "resolution": 0 if resolution is None else whole("resolution", resolution, 1, 2**31),
        "threads": job.fields.get("threads", 0),
    }
    summary = Summary()._open(job.times, tuple(names[place] for place in places), shape)
    notices = Notices(job)

    def count_warnings(pointer: int) -> None:
        chunk = _structs.Chunk.from_address(pointer)
        results, rows = _structs.Results.from_address(chunk.results), (chunk.count,)
        notices.add(
            chunk.first,
            copy_from(results.outcomes, rows, np.int32),
            copy_from(results.warnings, rows, np.int32),
            copy_from(results.reached, rows),
        )

    watch = Watch(job.options.get("progress"), job.members.count, count_warnings)
    rest = job.members.handle, byref(job.run), summary._handle, watch.sink, None, byref(job.totals)

    def work(solver: Handle) -> None:
        watch.call(crk.solver_summarize, [job.run], solver, *rest)
        notices.explain(solver)

    job.with_solver(work)
    summary.report = job.report
    notices.tell("the summary leaves them out", "the summary includes their finite values")
    return summary
