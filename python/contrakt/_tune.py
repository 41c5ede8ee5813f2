"""The search for a model's fastest method."""

import ctypes
from collections.abc import Iterable
from ctypes import byref, c_char_p
from dataclasses import dataclass
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _structs
from ._errors import warn
from ._job import Job
from ._library import ITERATIONS, Handle, crk, decode
from ._members import Inputs
from ._model import Model
from ._notices import collect_warnings
from ._options import TuneOptions, given_options
from ._values import Path, encode_path, or_none, positive
from ._watch import Watch


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One way to solve the model, at the loosest tolerance that gives the accuracy."""

    device: str
    description: str
    method: str
    iteration: str | None
    precision: str
    compile_seconds: float
    setback: str | None  # why it was not timed; the rest is then None or empty
    rtol: float | None
    atol: float | None
    error: float | None
    members_per_second: float | None
    steps: float | None  # this and the next three for each member
    rejections: float | None
    evaluations: float | None
    iterations: float | None
    lanes_busy: float | None
    batches: dict[int, float]  # of a device's fastest trial: members per second by their number

    @property
    def options(self) -> dict[str, Any]:
        """The keywords with which `solve` does the same."""
        names = "device", "method", "iteration", "precision", "rtol", "atol"
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, kw_only=True)
class Tuning:
    fastest: Trial | None  # None if no method reaches the accuracy
    trials: tuple[Trial, ...]
    varied: str | None  # what the search varied because the members did not
    reference_uncertainty: float


def _trial(tuning: Handle, index: int) -> Trial:
    found = _structs.Trial()
    crk.tuning_trial(tuning, index, byref(found))
    measures: dict[str, Any] = {
        name: or_none(getattr(found, name))
        for name, kind in Trial.__annotations__.items()
        if kind == float | None
    }
    sizes = found.batch_members[: found.batch_count]
    return Trial(
        device=decode(found.device),
        description=decode(found.description),
        method=decode(found.method),
        iteration=ITERATIONS[found.iteration] if found.iteration else None,
        precision=_structs.PRECISIONS[found.precision],
        compile_seconds=found.compile_seconds,
        setback=found.setback and decode(found.setback),
        batches=dict(zip(sizes, found.batch_members_per_second, strict=False)),
        **measures,
    )


def tune(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    *,
    accuracy: float = 1e-5,
    methods: Iterable[Path] | str = (),
    seconds: float = 0.5,
    **options: Unpack[TuneOptions],
) -> Tuning:
    """Finds the fastest method that solves a run of `solve` accurately, as `contrakt bench` does.

    accuracy: the largest error of a state at a saved time, as a share of the state's largest size.
    methods: those to try; by default those that are ever the fastest.
    seconds: for each timing.
    """
    job = Job(model, t, y0, params, given_options("tune", options, TuneOptions))
    listed = [methods] if isinstance(methods, str) else methods
    names = [encode_path("a method", name) for name in listed]
    array = (c_char_p * len(names))(*names)
    search = _structs.TuningOptions(
        accuracy=positive("accuracy", accuracy),
        seconds=positive("seconds", seconds),
        methods=ctypes.addressof(array),
        method_count=len(names),
    )
    texts = collect_warnings(search)
    solver, report = _structs.SolverOptions(**job.fields), _structs.TuningReport()
    tuning = Handle(crk.tuning_free)
    structs = byref(solver), byref(job.run), byref(search), tuning.out, byref(report)
    Watch(None, 0).call(
        crk.tune, [solver, job.run], job.model._handle, job.members.handle, *structs
    )
    for text in texts:
        warn(text)
    trials = tuple(_trial(tuning, index) for index in range(report.trial_count))
    return Tuning(
        fastest=trials[report.fastest] if report.fastest < len(trials) else None,
        trials=trials,
        varied=report.varied and decode(report.varied),
        reference_uncertainty=report.reference_uncertainty,
    )
