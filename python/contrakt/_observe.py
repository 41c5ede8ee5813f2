"""The Jacobian along the members' trajectories."""

from collections.abc import Callable
from ctypes import byref
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs, _watch
from ._errors import InputError, warn_of_failures
from ._job import Job
from ._library import Handle, address, copy_from, count_failures, crk
from ._members import Inputs
from ._model import Model
from ._options import ObserveOptions, given_options, norm_of, weights_of
from ._result import Outcomes
from ._values import Floats, Path


@dataclass(frozen=True, eq=False, kw_only=True)
class Observation(Outcomes):
    """What was seen of each member. It is sampled, so it proves nothing."""

    rate: Floats  # minus the largest logarithmic norm: positive where a member contracts
    lipschitz: Floats  # the largest norm of the Jacobian
    worst_time: Floats  # at which the rate was least
    worst_state: Floats  # members × states, at that time
    samples: NDArray[np.int32]  # how many of the times a member reached
    reached: Floats
    inputs: dict[str, Floats]
    ids: NDArray[np.object_] | None
    _outcomes: NDArray[np.int32] = field(repr=False)


def gather(job: Job, run: Callable[[_watch.Watch], None]) -> Observation:
    """Collects the chunks that `run` has the library hand to the watch's sink."""
    count = job.members.count
    arrays: dict[str, Any] = {
        **{name: np.empty(count) for name in ("log_norms", "norms", "worst_times", "reached")},
        **{name: np.empty(count, np.int32) for name in ("samples", "outcomes")},
        "worst_states": np.empty((count, len(job.model.states))),
    }

    def receive(pointer: int) -> None:
        chunk = _structs.Observations.from_address(pointer)
        for name, array in arrays.items():
            rows = array[chunk.first : chunk.first + chunk.count]
            rows[...] = copy_from(getattr(chunk, name), rows.shape, rows.dtype)

    run(_watch.Watch(job.options.get("progress"), count, receive))
    warn_of_failures(
        count_failures(arrays["outcomes"]), count, "each was observed only as far as it got"
    )
    return Observation(
        rate=0.0 - arrays["log_norms"],
        lipschitz=arrays["norms"],
        worst_time=arrays["worst_times"],
        worst_state=arrays["worst_states"],
        samples=arrays["samples"],
        reached=arrays["reached"],
        inputs=job.members.inputs(),
        ids=job.members.ids(),
        _outcomes=arrays["outcomes"],
    )


def observe(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    **options: Unpack[ObserveOptions],
) -> Observation:
    """Integrates as `solve` does, and measures each member's rate of contraction on the way.

    With only an end, 128 times in the span are sampled; otherwise those that `solve` would save.
    norm: 1, 2 (the default) or math.inf.
    weights: the W of the norm |W x|: one for each state or, in the 2-norm, a matrix.
    """
    job = Job(model, t, y0, params, given_options("observe", options, ObserveOptions))
    looking = _structs.ObserveOptions(norm=norm_of(job.options.get("norm", 2)))
    if isinstance(job.options.get("weights"), str):
        raise InputError("observe takes weights as numbers; certify can search for them")
    if "weights" in job.options:
        weights = weights_of(job.model, job.options["weights"])
        if weights.ndim == 1:
            looking.weights = address(weights)
        else:
            weights = weights.T @ weights
            looking.weight_matrix = address(weights)
    solver = _structs.SolverOptions(**job.fields)
    observer = Handle(crk.observer_free, job.model._handle)
    structs = byref(solver), byref(looking)
    _watch.call(crk.observer_create, [solver], job.model._handle, *structs, observer.out)

    def run(watch: _watch.Watch) -> None:
        arguments = observer, job.members.handle, byref(job.run), watch.sink, None, None
        watch.call(crk.observer_run, [job.run], *arguments)

    return gather(job, run)
