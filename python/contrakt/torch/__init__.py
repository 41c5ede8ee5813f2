"""Inference for neural ODEs, in place of torchdiffeq's `odeint`."""

from importlib.util import find_spec

if find_spec("torch") is None:
    raise ModuleNotFoundError("contrakt.torch needs PyTorch; install it with pip", name="torch")

from .._errors import TraceError
from ._export import export
from ._odeint import odeint, odeint_adjoint

__all__ = ["TraceError", "export", "odeint", "odeint_adjoint"]

TraceError.__module__ = __name__
