"""Integrating into arrays."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._job import Job
from ._library import Handle, address, crk, strings
from ._members import Inputs
from ._model import Model
from ._notices import Notices
from ._options import SolveOptions, given_options
from ._result import Result, record
from ._values import Path


def solve(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Integrates a model for each member, and keeps the trajectories.

    model: a Model, a path, or the model's text.
    t: the end, which alone is saved, or the times to save. The run starts at the keyword `t0`,
        by default the model's, and not at t[0].
    y0, params: dicts from names to a number, an array with one value for each member, a Sweep or a
        Sample. Or arrays whose last axis has all states or parameters: (n,) or (members, n).
        What is left out has the model's value.

    The other keywords are named after the command's flags:
        members, t0, every;
        method, iteration, rtol, atol, step, largest_step, max_steps, precision;
        device, driver, threads, vector_bits;
        features, until_steady, error_estimate, rate, box, norm, weights, effort;
        progress, which is True for a bar, or a function of (done, total).

    atol is one number, an array over the states, or a dict by name in which "*" is for the rest.

    Members that fail give a FailureWarning, and have NaN at the times that they did not reach.
    Members that may not be what the model meant give a MemberWarning; see `Result.warnings`.
    """
    job = Job(model, t, y0, params, given_options("solve", options, SolveOptions))
    notices = Notices(job)
    result = integrate(job, notices)
    if result.report.failed or result.report.warned:
        notices.tell("the first is {first}. See status and failed", "see warnings and warned")
    return result


def integrate(job: Job, notices: Notices | None = None) -> Result:
    count, columns = job.members.count, job.model._columns
    single = job.is_single
    shape = count, len(job.times), len(columns.names)
    values = np.empty(shape, np.float32 if single else np.float64)
    outcomes, warnings = np.empty(count, np.int32), np.empty(count, np.int32)
    reached = np.empty(count)
    counters = np.empty((4, count), np.int64)
    first, row = address(counters), count * counters.itemsize
    results = _structs.Results(
        outcomes=address(outcomes),
        warnings=address(warnings),
        reached=address(reached),
        steps=first,
        rejections=first + row,
        evaluations=first + 2 * row,
        iterations=first + 3 * row,
    )
    setattr(results, "values_single" if single else "values", address(values))

    def explain(solver: Handle) -> None:
        if notices is not None:
            notices.add(0, outcomes, warnings, reached)
            notices.explain(solver)

    job.integrate(results, count, explain)
    states = len(job.model.states)
    fields = {
        "t": job.times,
        "y": values[:, :, :states],
        "aux": values[:, :, states:],
        "names": columns.names,
        "inputs": job.members.inputs(),
        "ids": job.members.ids(),
        "reached": reached,
        "report": job.report,
        "_outcomes": outcomes,
        "_warnings": warnings,
        "_columns": columns,
        "_parameters": job.model.parameters,
        "_at_end": _structs.SAVES[job.run.save] == "end",
        "steps": counters[0],
        "rejections": counters[1],
        "evaluations": counters[2],
        "iterations": counters[3],
    }
    return record(Result, fields)


def devices() -> tuple[str, ...]:
    """The names of this machine's devices: "cpu", then "cuda:0" and so on. This starts CUDA."""
    found = Handle(crk.devices_free)
    crk.devices_find(found.out)
    return strings(crk.devices_name, found)
