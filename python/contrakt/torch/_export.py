"""A function as files for the command line and C."""

import os
import tempfile
from pathlib import Path
from typing import Any

import torch

from .._errors import FileError, InputError, warn
from ._odeint import times_of
from ._run import checked_model
from ._text import MEMBER, STATE
from ._trace import Function, tensors_of


def _write(files: dict[Path, bytes], folder: Path) -> None:
    """No file is replaced until all have been written."""
    try:
        with tempfile.TemporaryDirectory(prefix=".contrakt-", dir=folder) as drafts:
            for path, content in files.items():
                Path(drafts, path.name).write_bytes(content)
            for path in files:
                os.replace(Path(drafts, path.name), path)
    except OSError as error:
        raise FileError(f"{list(files)[-1]}: cannot write: {error.strerror}") from error


def export(func: Function, y0: Any, path: str | os.PathLike[str], *, t: Any = None) -> None:
    """Writes func(t, y) as the model `path`, NAME.ode, with its weights in NAME.safetensors.

    The states are y0, y1 and so on, and start at the first member of `y0`. The model's span is
    from t[0] to t[-1], and from 0 to 1 without `t`.
    """
    path = Path(path)
    weights = path.with_suffix(".safetensors")
    if path.suffix != ".ode" or '"' in path.name or not path.name.isprintable():
        raise InputError(f"{str(path)!r} must end in .ode, and have no quote or control character")
    times = times_of([0, 1] if t is None else t)
    if len(times) < 2 or any(part.numel() == 0 for part in tensors_of(y0)):
        raise InputError("t needs two times, and y0 a member")
    t0, t1 = float(times[0]), float(times[-1])
    with torch.no_grad():
        traced, _ = checked_model(func, y0, (t0, t1))
    equations, first = traced.equations, traced.layout.flatten(y0)[0].detach()
    if not first.isfinite().all():
        raise InputError("the first member of y0 is not finite")
    if equations.member_values is not None:
        warn(
            "the function holds values for each member, which are not exported; they are the "
            f"parameters {MEMBER}0 to {MEMBER}{equations.member_values.shape[1] - 1}, all 0"
        )
    starts = [f"init {STATE}{state}={value!r}" for state, value in enumerate(first.tolist())]
    span = f"@ t0={t0!r}, total={abs(t1 - t0)!r}, dt={(t1 - t0) / (100 if t is None else len(times) - 1)!r}"
    text = equations.model(weights.name, *starts, span)
    files = {weights: equations.weights} if equations.weights else {}
    _write(files | {path: text.encode()}, path.parent)
