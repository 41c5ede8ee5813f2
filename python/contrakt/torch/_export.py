"""A function as files for the command line and C."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

import torch
from numpy.typing import NDArray

from .._errors import FileError, InputError, warn
from ._equations import MEMBER, STATE, Equations, Expression
from ._odeint import times_of
from ._run import checked_model
from ._trace import Function, tensors_of

_WEIGHTS_ALIGNMENT = 8


def _safetensors(tensors: dict[str, NDArray[Any]]) -> bytes:
    header, chunks, offset = {}, [], 0
    # With the wider type first, every tensor is aligned.
    for name, tensor in sorted(tensors.items(), key=lambda item: -item[1].itemsize):
        chunks.append(tensor.astype(f"<f{tensor.itemsize}", copy=False).tobytes())
        ends = [offset, offset := offset + tensor.nbytes]
        kind = f"F{8 * tensor.itemsize}"
        header[name] = {"dtype": kind, "shape": tensor.shape, "data_offsets": ends}
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % _WEIGHTS_ALIGNMENT)
    return b"".join([len(text).to_bytes(8, "little"), text, *chunks])


def _text(expression: Expression) -> str:
    match expression:
        case ("slice", name, int(first), int(count)):
            is_element = count == 1 and name != MEMBER
            return f"{name}[{first}]" if is_element else f"{name}[{first}..{first + count - 1}]"
        case ("concat", *parts):
            return f"concat({', '.join(map(_text, parts))})"
        case ("formula", str(template), *operands):
            return template.format(*map(_text, operands))
        case ("linear", layer, operand):
            return f'linear("{layer}", {_text(operand)})'
        case ("tensor", name):
            return f'tensor("{name}")'
        case int() if expression < 0:
            return f"({expression})"
    return str(expression)


def _lines(equations: Equations) -> list[str]:
    lines = [f"vector {STATE}[0..{equations.states - 1}]"]
    if equations.member_values is not None:
        lines.append(f"par {MEMBER}[0..{equations.member_values.shape[1] - 1}]=0")
    for name, expression in equations.definitions.items():
        match expression:
            case ("parameter", default):
                lines.append(f"par {name}={default!r}")
            case _:
                lines.append(f"{name} = {_text(expression)}")
    return [*lines, f"rate = {_text(equations.rate)}", f"{STATE}' = rate"]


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
    files = {weights: _safetensors(equations.tensors)} if equations.tensors else {}
    head = [f'tensors "{weights.name}"'] if files else []
    text = "\n".join([*head, *_lines(equations), *starts, span, ""])
    _write(files | {path: text.encode()}, path.parent)
