"""Integrating into files, with checkpoints."""

import math
import os
from collections.abc import Iterable
from ctypes import byref, c_void_p
from pathlib import PurePath
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _structs
from ._errors import InputError, warn
from ._job import Job
from ._library import Handle, crk
from ._members import Inputs, Table
from ._model import Model
from ._notices import Notices, collect_warnings
from ._options import SolveOptions, given_options
from ._result import Report
from ._values import Path, encode, encode_path, names_in, number, switch
from ._watch import Watch


def solve_to_file(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    *,
    out: Path | None = None,
    summary: Path | None = None,
    summary_of: str | Iterable[str] | None = None,
    report: Path | None = None,
    checkpoint: float | None = None,
    resume: bool = False,
    **options: Unpack[SolveOptions],
) -> Report:
    """Integrates as `solve` does, but into the files of `contrakt run`, in bounded memory.

    out: a .csv or .npy file for the trajectories.
    summary, summary_of: a CSV file for their statistics, and its variables; by default all.
    report: a JSON file for the totals.
    checkpoint: the seconds between two saves of the state; by default 10.
    resume: finish a run that was interrupted or killed, or start if there is none.

    Existing files stay as they are until the run is complete. The command can finish a run that
    this began, and the reverse.
    """
    if out is None and summary is None:
        raise InputError("solve_to_file needs a path as out or summary")
    job = Job(model, t, y0, params, given_options("solve_to_file", options, SolveOptions))
    paths = {"out": out, "summary": summary, "report": report} | _input_paths(job)
    outputs = _structs.EnsembleOptions(
        checkpoint=math.nan if checkpoint is None else number("checkpoint", checkpoint),
        resume=switch("resume", resume),
        **{name: encode_path(name, path) for name, path in paths.items() if path is not None},
    )
    if summary_of is not None:
        outputs.summary_of = encode("summary_of", ",".join(names_in(summary_of)))
    notices = Notices(job)
    watch = Watch(job.options.get("progress"), job.members.count)
    texts = collect_warnings(outputs)

    def work(solver: Handle) -> None:
        watch.call(_run, [job.run], job, solver, outputs, notices)

    job.with_solver(work)
    for text in texts:
        warn(text)
    notices.tell("the first is {first}", "a report lists them")
    return job.report


def _input_paths(job: Job) -> dict[str, Path | None]:
    source, table = job.model._source, job.options.get("members")
    return {
        "model_path": os.fspath(source) if isinstance(source, PurePath) else None,
        "table_path": table.path if isinstance(table, Table) else table,
    }


def _run(job: Job, solver: Handle, outputs: Any, notices: Notices) -> None:
    structs = byref(job.solver_options()), byref(job.run), byref(outputs)
    ensemble = c_void_p()
    crk.ensemble_open(job.model._handle, job.members.handle, *structs, byref(ensemble))
    # No Handle, since a traceback would keep that alive, and with it the lock on the files.
    try:
        crk.ensemble_run(ensemble, solver, byref(job.totals))
        notices.read(ensemble)
    finally:
        crk.ensemble_free(ensemble)
