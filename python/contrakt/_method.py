"""Methods and their analysis."""

import math
from ctypes import byref, c_double
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from . import _structs
from ._library import METHODS, Handle, address, crk, decode, strings
from ._options import norm_of
from ._values import Floats, Path, encode_path, number, or_none


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """What a method's tableau says of it. None stands for what does not apply."""

    name: str
    summary: str
    kind: str
    warning: str | None
    stages: int
    order: int
    order_is_exact: bool  # else it may be higher
    residual: float
    embedded_order: int | None

    A: Floats
    b: Floats
    c: Floats
    embedded: Floats | None
    extension: Floats | None  # row k has the coefficients of theta^(k + 1)

    B: int | None  # the largest arguments for which Butcher's assumptions hold
    C: int | None
    D: int | None
    E: tuple[int, ...] | None
    order_linear: int | None
    order_constant: int | None
    order_homogeneous: int | None

    numerator: Floats  # of the stability function, the constant term first
    denominator: Floats
    at_infinity: float
    a_stable: bool
    l_stable: bool
    algebraically_stable: bool
    stiffly_accurate: bool
    af_radius: float | None
    anf_radius: float | None

    elementary: bool  # these five are of diagonally implicit methods
    b_stable: bool
    gamma: float | None
    moebius: Floats | None
    laguerre: Floats | None

    alpha: float | None  # of the auxiliary dynamics with the weight "tableau"
    alpha_weights: Floats | None


@dataclass(frozen=True, kw_only=True)
class StepFactor:
    """The most that one step multiplies the distance between two solutions by."""

    factor: float | None  # None if no theorem gives one
    theorem: str | None  # the one that gives the factor or that fails
    condition: str | None  # the one that fails
    bounds: dict[str, float]  # from each theorem that applies
    largest_step: float  # up to which the factor is at most 1


def methods() -> tuple[str, ...]:
    """The names of the built-in methods."""
    return METHODS


def load_method(method: Path | None) -> Handle:
    handle = Handle(crk.method_free)
    crk.method_load(None if method is None else encode_path("method", method), handle.out)
    return handle


def text_or_none(text: bytes | None) -> str | None:
    return decode(text) if text else None


def _plain(value: Any) -> Any:
    """The library's -1, NaN and NULL for what does not apply become None."""
    if value is None or isinstance(value, bytes):
        return text_or_none(value)
    if isinstance(value, float):
        return or_none(value)
    return None if value == -1 else value


def analyse(method: Path) -> Analysis:
    """Analyses a method, given as for `solve`: a name or the path of a tableau, then any options."""
    handle = load_method(method)
    info, found, auxiliary = _structs.MethodInfo(), _structs.Analysis(), _structs.Auxiliary()
    crk.method_describe(handle, byref(info))
    crk.method_analyse(handle, byref(found))
    crk.method_auxiliary(handle, byref(auxiliary))
    stages = info.stages
    a, (b, c, embedded) = np.empty((stages, stages)), np.empty((3, stages))
    extension = np.empty((info.extension_degree, stages))
    crk.method_tableau(handle, address(a), address(b), address(c))
    crk.method_weights(handle, address(embedded), address(extension))
    has_gamma, has_alpha = not math.isnan(found.gamma), not math.isnan(auxiliary.alpha)
    facts: dict[str, Any] = {
        "kind": decode(crk.method_kind_name(info.kind)),
        "A": a,
        "b": b,
        "c": c,
        "embedded": embedded if info.embedded_order >= 0 else None,
        "extension": extension if len(extension) else None,
        "B": _plain(found.b),
        "C": _plain(found.c),
        "D": _plain(found.d),
        "E": tuple(found.e[: 2 * stages]) if found.b >= 0 else None,
        "numerator": np.array(found.numerator[: found.numerator_degree + 1]),
        "denominator": np.array(found.denominator[: found.denominator_degree + 1]),
        "moebius": np.array(found.moebius[: stages + 2]) if has_gamma else None,
        "laguerre": np.array(found.laguerre[: stages + 2]) if has_gamma else None,
        "alpha": or_none(auxiliary.alpha),
        "alpha_weights": np.array(auxiliary.weights[:stages]) if has_alpha else None,
    }
    for name in (field.name for field in fields(Analysis) if field.name not in facts):
        facts[name] = _plain(getattr(info if hasattr(info, name) else found, name))
    return Analysis(**facts)


def step_factor(
    method: Path,
    *,
    rate: float,
    lipschitz: float,
    step: float,
    norm: float = 2,
    diagonal: float | None = None,
) -> StepFactor:
    """The factor of one step on any system with this contraction rate and Lipschitz constant.

    norm: 1, 2 or math.inf.
    diagonal: the largest size of the Jacobian's diagonal, which helps in the norms 1 and inf.
    """
    handle = load_method(method)
    query = _structs.FactorQuery(
        rate=number("rate", rate),
        lipschitz=number("lipschitz", lipschitz),
        diagonal=math.nan if diagonal is None else number("diagonal", diagonal),
        step=number("step", step),
        norm=norm_of(norm),
    )
    found, largest = _structs.Factor(), c_double()
    crk.method_factor(handle, byref(query), byref(found))
    crk.method_largest_step(handle, byref(query), byref(largest))
    bounds = zip(strings(crk.theorem_name), found.bounds, strict=False)
    return StepFactor(
        factor=or_none(found.factor),
        theorem=text_or_none(found.theorem),
        condition=text_or_none(found.condition),
        bounds={name: bound for name, bound in bounds if not math.isnan(bound)},
        largest_step=largest.value,
    )
