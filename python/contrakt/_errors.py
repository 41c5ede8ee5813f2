"""Exceptions and warnings."""

import os
import sys
import warnings
from collections.abc import Mapping

_PACKAGE = os.path.dirname(__file__) + os.sep


class Error(Exception):
    """The base of contrakt's exceptions."""


class InputError(Error, ValueError):
    """A model, a table, a name, an array or an option is wrong."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class CompilerError(Error, RuntimeError):
    """The kernel compiler is missing or failed."""


class DeviceError(Error, RuntimeError):
    """There is no such device, or it failed."""


class TraceError(InputError):
    """A PyTorch function cannot be turned into a model."""


class ContraktWarning(UserWarning):
    """The base of contrakt's warnings."""


class FailureWarning(ContraktWarning):
    """Some members failed."""


class MemberWarning(ContraktWarning):
    """Some members did not fail, but may not be what the model meant."""


def warn(message: str, category: type[Warning] = ContraktWarning) -> None:
    """Warns at the user's line."""
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
    scope = frame.f_globals
    # Python shows a text once for each line that it has a record of. These are shown each time.
    repeats = category in (FailureWarning, MemberWarning)
    seen = None if repeats else scope.setdefault("__warningregistry__", {})
    module = scope.get("__name__", "<string>")
    warnings.warn_explicit(
        message, category, frame.f_code.co_filename, frame.f_lineno, module, seen
    )


def warn_of_failures(reasons: Mapping[str, int], members: int, consequence: str) -> None:
    if reasons:
        counts = ", ".join(f"{count} {reason}" for reason, count in reasons.items())
        failed = sum(reasons.values())
        warn(f"{failed} of {members} members failed ({counts}); {consequence}", FailureWarning)
