"""Integrates one ODE model for many parameter sets or initial states at once.

>>> result = contrakt.solve("par k=1\\nx' = -k*x", t=[0, 1], y0={"x": 1}, params={"k": [1, 2, 3]})
>>> result["x"].shape
(3, 2)

contrakt.torch, which needs PyTorch, has `odeint` and `export`.
"""

from ._certify import Certificate, Gain, certify
from ._ensemble import solve_to_file
from ._errors import (
    CompilerError,
    ContraktWarning,
    DeviceError,
    Error,
    FailureWarning,
    FileError,
    InputError,
    MemberWarning,
)
from ._library import VERSION as __version__
from ._members import Sample, Sweep, Table
from ._method import Analysis, StepFactor, analyse, methods, step_factor
from ._model import Model
from ._observe import Observation, observe
from ._plot import plot
from ._result import Contraction, Report, Result
from ._solve import devices, solve
from ._summary import Summary, summarize
from ._tune import Trial, Tuning, tune

__all__ = [
    "Analysis",
    "Certificate",
    "CompilerError",
    "Contraction",
    "ContraktWarning",
    "DeviceError",
    "Error",
    "FailureWarning",
    "FileError",
    "Gain",
    "InputError",
    "MemberWarning",
    "Model",
    "Observation",
    "Report",
    "Result",
    "Sample",
    "StepFactor",
    "Summary",
    "Sweep",
    "Table",
    "Trial",
    "Tuning",
    "__version__",
    "analyse",
    "certify",
    "devices",
    "methods",
    "observe",
    "plot",
    "solve",
    "solve_to_file",
    "step_factor",
    "summarize",
    "tune",
]

# Tracebacks and stored pickles name the package, so that its private modules are free to change.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
