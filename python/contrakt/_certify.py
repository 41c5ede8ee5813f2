"""Certificates of contraction."""

import math
from collections.abc import Iterable
from ctypes import byref, c_double
from dataclasses import dataclass
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _structs, _watch
from ._job import Job
from ._library import ITERATIONS, Handle, copy_from, crk, decode
from ._members import Inputs
from ._method import load_method, text_or_none
from ._model import PARAMETER, Model
from ._observe import Observation, gather
from ._options import CertifyOptions, given_options, proof_options
from ._values import Floats, Path, encode, names_in, number, or_none, positive, switch


@dataclass(frozen=True, kw_only=True)
class Gain:
    """How far a change of an input can move a solution, for each unit of the change."""

    states: float
    outputs: float | None  # None if there are no aux outputs
    any_change: bool  # else the input must stay within its range


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """Whether a model contracts, and what follows. None stands for what no theorem gives."""

    verdict: str  # "proved", "observed", "refuted" or "unknown"
    rate: float  # this and the next two are bounds in all of the region, whatever the verdict
    lipschitz: float
    diagonal: float
    norm: float
    weights: Floats | None
    overshoot: float
    region: dict[str, tuple[float, float]]
    holds_members: bool
    invariance: str
    backward: bool
    point: dict[str, float] | None  # with the largest logarithmic norm that was found
    log_norm_at_point: float | None
    obstacle: str | None
    obstacle_near: dict[str, float] | None

    growth: float | None
    forgetting_time: float | None
    gains: dict[str, Gain]

    factor: float | None  # of one step of the method
    theorem: str | None
    condition: str | None  # the one that fails
    largest_step: float | None
    stages: str  # "explicit", "unique" or "unknown"
    unique_below: float | None
    iteration: str | None
    tau: float | None
    iteration_factor: float | None
    iterations: float | None

    observation: Observation | None


def _findings(certificate: Handle) -> Any:
    found = _structs.Findings()
    crk.certificate_findings(certificate, byref(found))
    return found


def _facts(model: Model, certificate: Handle) -> dict[str, Any]:
    found, names = _findings(certificate), (*model.parameters, *model.states, "t")

    def point_at(pointer: int | None) -> dict[str, float] | None:
        values = copy_from(pointer, (len(names),)).tolist() if pointer else []
        return {
            name: x for name, x in zip(names, values, strict=False) if not math.isnan(x)
        } or None

    low, high = c_double(), c_double()
    has_point, weighting = found.attained > -math.inf, _structs.WEIGHTINGS[found.weighting]
    shape = (len(model.states),) * (2 if weighting == "matrix" else 1)
    same = ("rate", "lipschitz", "diagonal", "overshoot", "holds_members", "backward")
    return {name: getattr(found, name) for name in same} | {
        "verdict": decode(crk.verdict_name(found.verdict)),
        "norm": _structs.NORMS[found.norm],
        "weights": None if weighting == "none" else copy_from(found.weights, shape),
        "region": {
            name: (low.value, high.value)
            for variable, name in enumerate(names)
            if crk.certificate_range(certificate, variable, byref(low), byref(high))
        },
        "invariance": decode(crk.invariance_name(found.invariance)),
        "point": point_at(found.point) if has_point else None,
        "log_norm_at_point": found.attained if has_point else None,
        "obstacle": decode(crk.obstacle_name(found.obstacle)) if found.obstacle else None,
        "obstacle_near": point_at(found.place) if found.obstacle else None,
    }


def _consequences(
    certificate: Handle, method: Handle, step: float, tolerance: float
) -> dict[str, Any]:
    found = _structs.Consequences()
    crk.certificate_consequences(certificate, method, step, tolerance, byref(found))
    same = "growth forgetting_time factor largest_step unique_below tau iteration_factor iterations"
    return {name: or_none(getattr(found, name)) for name in same.split()} | {
        "theorem": text_or_none(found.theorem),
        "condition": text_or_none(found.condition),
        "stages": decode(crk.solvability_name(found.stages)),
        "iteration": ITERATIONS[found.iteration] if found.iteration else None,
    }


def _gain(certificate: Handle, name: str) -> Gain:
    found = _structs.Gain()
    crk.certificate_gain(certificate, encode("an input", name), byref(found))
    return Gain(states=found.states, outputs=or_none(found.outputs), any_change=found.any_change)


def _observe(job: Job, certificate: Handle) -> Observation:
    solver = _structs.SolverOptions(**job.fields)

    def run(watch: _watch.Watch) -> None:
        arguments = certificate, job.members.handle, byref(solver), byref(job.run), watch.sink
        watch.call(crk.certificate_observe, [solver, job.run], *arguments, None, None)

    return gather(job, run)


def certify(
    model: Model | Path,
    t: ArrayLike | None = None,
    y0: Inputs = None,
    params: Inputs = None,
    *,
    tolerance: float = 1e-6,
    inputs: str | Iterable[str] | None = None,
    observe: bool | None = None,
    **options: Unpack[CertifyOptions],
) -> Certificate:
    """Proves or refutes that any two solutions approach each other.

    box: ranges such as {"x": (-1, 1)}. Without one a state ranges over all numbers, a parameter
        over the members' values and "t" over the span.
    norm: 1, 2 or math.inf; by default the first that gives a proof.
    weights: the W of the norm |W x|: "none" (the default), "auto", a vector or a matrix.
    effort: multiplies the work that a proof may take.
    method, step: for which to give the factor of one step.
    tolerance: to which a start is forgotten and the stages are iterated.
    inputs: the parameters whose effect to bound; by default every vector of them.
    observe: whether to integrate the members too; by default only if the verdict is "unknown".
    """
    given = given_options("certify", options, CertifyOptions)
    # It is the step of the factor, and the members are observed with adaptive ones.
    step = positive("step", given.pop("step")) if "step" in given else math.nan
    job = Job(model, t, y0, params, given)
    method = load_method(given.get("method"))
    proof = proof_options(job.model, given, "none")
    certificate = Handle(crk.certificate_free, job.model._handle)
    arguments = job.model._handle, job.members.handle, byref(job.run), byref(proof)
    _watch.call(crk.certify, [job.run], *arguments, certificate.out)
    verdict = crk.verdict_name(_findings(certificate).verdict)
    if inputs is None:
        inputs = job.model._inputs[PARAMETER].vectors if verdict == b"proved" else ()
    gains = {name: _gain(certificate, name) for name in names_in(inputs)}
    looks = verdict == b"unknown" if observe is None else switch("observe", observe)
    observation = _observe(job, certificate) if looks else None
    return Certificate(
        **_facts(job.model, certificate),
        **_consequences(certificate, method, step, number("tolerance", tolerance)),
        gains=gains,
        observation=observation,
    )
