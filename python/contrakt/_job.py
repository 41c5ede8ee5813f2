"""What solve and summarize share: a model, members, times and a solver."""

import ctypes
import math
import os
import time
from collections.abc import Callable
from ctypes import byref
from typing import Any

from numpy.typing import ArrayLike

from . import _structs, _watch
from ._cache import Sources
from ._errors import DeviceError, InputError, warn
from ._library import (
    DRIVERS,
    ITERATIONS,
    METHODS,
    WARNINGS,
    Handle,
    copy_from,
    crk,
    decode,
    strings,
)
from ._members import Inputs, Members
from ._model import Model, model_for
from ._options import (
    SOLVER_FIELDS,
    Options,
    check_start,
    fields_of,
    proof_options,
    run_options,
    saved_times,
)
from ._result import Contraction, Report, record
from ._tolerances import used_atols
from ._values import Path, names_in, number, or_none, switch

_BUILT_IN = {name.encode() for name in METHODS}
_CONTRACTION_OPTIONS = {"rate", "box", "effort", "norm", "weights"}


class Solver:
    def __init__(self, model: Model, options: Any) -> None:
        began = time.time_ns()
        self.handle = Handle(crk.solver_free, model._handle)
        _watch.call(crk.solver_create, [options], model._handle, byref(options), self.handle.out)
        # A method's options follow its path after colons, which a path can have too.
        parts = [] if options.method in (None, *_BUILT_IN) else options.method.split(b":")
        self.sources = Sources((b":".join(parts[: n + 1]) for n in range(len(parts))), began)
        self.warnings = strings(crk.solver_warning, self.handle)
        self.is_new = True


class Job:
    def __init__(
        self, model: Model | Path, t: ArrayLike | None, y0: Inputs, params: Inputs, options: Options
    ) -> None:
        estimate = switch("error_estimate", options.get("error_estimate", False))
        self.model = model_for(model, names_in(options.get("features", ())), estimate)
        self.options = options
        self.fields = fields_of(options, SOLVER_FIELDS)
        self.run = run_options(self.model, t, options)
        self.times = saved_times(self.model, self.run)
        self.members = Members(self.model, y0, params, options.get("members"))
        check_start(self.model, self.run, t, self.times, y0 is not None)
        self.totals = _structs.Report()
        self.contraction: Contraction | None = None

    @property
    def is_single(self) -> bool:
        return self.options.get("precision") == "single"

    def _needs_contraction(self) -> bool:
        given = self.options.keys() & _CONTRACTION_OPTIONS
        if not (self.fields.get("until_steady") or self.model._error_estimate):
            if given:
                raise InputError(
                    f"{min(given)} has an effect only with until_steady or error_estimate"
                )
            return False
        weights = self.options.get("weights")
        searches = isinstance(weights, str) and weights == "auto"
        if "rate" in given and ("box" in given or "effort" in given or searches):
            raise InputError(
                "rate takes the place of a proof, so box, effort and weights='auto' have no effect"
            )
        return True

    def _settle_contraction(self) -> Any:
        rate = number("rate", self.options["rate"]) if "rate" in self.options else math.nan
        proof = proof_options(self.model, self.options, "auto" if math.isnan(rate) else "none")
        solver = _structs.SolverOptions(**(self.fields | {"until_steady": False}))
        # The rate must hold between the saved times too, so the observer chooses its own.
        span = {name: value for name, value in self.options.items() if name != "every"}
        run = run_options(self.model, self.times[-1], span)
        found = _structs.Contraction()
        found.holder = Handle(crk.certificate_free, self.model._handle)
        structs = byref(solver), byref(run), byref(proof)
        _watch.call(
            crk.contraction_settle,
            [solver, run],
            *(self.model._handle, self.members.handle, *structs, rate, byref(found)),
            found.holder.out,
        )
        self.contraction = Contraction(
            source=_structs.RATE_SOURCES[found.source],
            rate=found.rate,
            norm=_structs.NORMS[found.norm],
            weights=copy_from(found.weights, (len(self.model.states),)) if found.weights else None,
            overshoot=found.overshoot,
        )
        _check_contraction(self.contraction, self.fields.get("until_steady", False))
        return found

    def solver_options(self) -> Any:
        """Those of the solver that `with_solver` lends."""
        contraction = None if self._found is None else ctypes.addressof(self._found)
        return _structs.SolverOptions(contraction=contraction, **self.fields)

    def with_solver(self, work: Callable[[Handle], None]) -> None:
        """Lends `work` a solver that no other thread has, and sets `report` after its run."""
        self._found = self._settle_contraction() if self._needs_contraction() else None
        # A child of a fork makes its own, since a GPU's would not work there.
        key = (os.getpid(), self.fields, _contraction_key(self.contraction))
        solver: Solver | None = self.model._solvers.take(key)
        if solver is None or not solver.sources.unchanged():
            solver = Solver(self.model, self.solver_options())
        usable = True
        try:
            for warning in solver.warnings:
                warn(warning)
            work(solver.handle)
            self.report = self._report(solver.is_new)
            solver.is_new = False
        except DeviceError:
            usable = False
            raise
        finally:
            if usable:
                self.model._solvers.put(key, solver)

    def integrate(
        self, results: Any, count: int, explain: Callable[[Handle], None] | None = None
    ) -> None:
        """Fills a crk_results for `count` members. If any fails or has a warning, calls `explain`."""
        call = _watch.caller(self.options.get("progress", False), count)
        rest = self.members.handle, byref(self.run), byref(results), byref(self.totals)

        def work(solver: Handle) -> None:
            call(crk.solver_run, [self.run], solver, *rest)
            if explain is not None and (self.totals.failed or self.totals.warned):
                explain(solver)

        self.with_solver(work)

    def _report(self, compiled: bool) -> Report:
        totals = self.totals
        for name in ("rtol", "atol"):
            asked, used = getattr(self.run, name), getattr(totals, name)
            if 0 < asked < used:
                warn(f"{name}={asked:g} is below what the precision can give, so {used:g} was used")
        fields = {
            "device": decode(totals.device),
            "description": decode(totals.description),
            "driver": DRIVERS[totals.driver],
            "method": decode(totals.method),
            "iteration": ITERATIONS[totals.iteration] if totals.iteration else None,
            "precision": _structs.PRECISIONS[totals.precision],
            "rtol": totals.rtol,
            "atol": totals.atol,
            "atol_follows_size": math.isnan(self.run.atol),
            "atols": used_atols(self.model, self.run, totals.precision),
            "members": totals.members,
            "failed": totals.failed,
            "warned": totals.warned,
            "warnings": _count_warnings(totals) if totals.warned else {},
            "steps": totals.steps,
            "rejections": totals.rejections,
            "evaluations": totals.evaluations,
            "iterations": totals.iterations,
            "compile_seconds": totals.compile_seconds if compiled else 0.0,
            "solve_seconds": totals.solve_seconds,
            "lanes_busy": or_none(totals.lanes_busy),
            "contraction": self.contraction,
        }
        return record(Report, fields)


def _count_warnings(totals: Any) -> dict[str, int]:
    return {name: count for name, count in zip(WARNINGS, totals.warnings, strict=False) if count}


def _contraction_key(found: Contraction | None) -> object:
    if found is None:
        return None
    weights = None if found.weights is None else found.weights.tobytes()
    return found.source, found.rate, found.norm, weights, found.overshoot


def _check_contraction(found: Contraction, until_steady: bool) -> None:
    if found.source == "given":
        if until_steady and found.rate <= 0:
            raise InputError(f"rate is {found.rate:g}; until_steady needs one above 0")
    elif math.isinf(found.rate) or (until_steady and found.rate <= 0):
        raise InputError(
            f"no usable contraction rate was proved, and the members' trajectories show "
            f"{found.rate:g}; see contrakt.certify, or give one as rate"
        )
    elif found.source == "observed":
        warn("the contraction rate was observed, not proved; see contrakt.certify, or give a box")
