"""A picture of a run."""

import ctypes
import os
from collections.abc import Iterable
from ctypes import byref, c_void_p
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from . import _structs, _watch
from ._errors import FileError, InputError
from ._job import Job
from ._library import Handle, crk, decode, free
from ._members import Inputs, Table
from ._model import Model
from ._notices import warn_of_members
from ._options import SolveOptions, given_options
from ._values import Path, encode, names_in


def _check_output(file: Path, job: Job) -> None:
    table = job.options.get("members")
    inputs: list[bytes | Path] = [*job.model._sources.paths]
    if table is not None:
        inputs.append(table.path if isinstance(table, Table) else table)
    if not os.path.isdir(os.path.dirname(os.path.abspath(file))):
        raise FileError(f"file: the folder of '{file}' does not exist")
    if os.path.exists(file) and any(os.path.samefile(file, path) for path in inputs):
        raise InputError(f"file: '{file}' is an input of this run; give the picture another name")


def plot(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    *,
    file: Path | None = None,
    variables: str | Iterable[str] | None = None,
    kind: Literal["auto", "lines", "bands", "sweep"] = "auto",
    title: str = "model",
    **options: Unpack[SolveOptions],
) -> str:
    """Integrates as `solve` does, and gives the command's picture of it as SVG text.

    It keeps no trajectories, so any number of members will fit. It needs PLplot.

    file: where to write the text as well.
    variables: up to 12 states or aux outputs, or vectors of them; by default the first six.
    kind: "lines" for up to 12 members, "bands" for their quantiles, or "sweep" for the last saved
        values over one or two Sweeps.
    """
    job = Job(model, t, y0, params, given_options("plot", options, SolveOptions))
    if file is not None:
        _check_output(file, job)
    shown = _structs.PlotOptions(
        title=encode("title", title),
        kind=encode("kind", kind),
        threads=job.fields.get("threads", 0),
    )
    if variables is not None:
        shown.variables = encode("variables", ",".join(names_in(variables)))
    call = _watch.caller(job.options.get("progress", False), job.members.count)
    text = c_void_p()
    rest = job.members.handle, byref(job.run), byref(shown), byref(text), byref(job.totals)

    def work(solver: Handle) -> None:
        call(crk.solver_plot, [job.run], solver, *rest)

    try:
        job.with_solver(work)
        svg = decode(ctypes.string_at(text)) + "\n"
    finally:
        free(text)
    if file is not None:
        with open(os.fspath(file), "w", encoding="utf-8") as stream:
            stream.write(svg)
    # The picture itself tells of failures.
    warn_of_members(job.report.warnings, job.report.members, {})
    return svg
