"""The neural ODEs, stated once for every solver."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save_file

from .problem import ROOT, Problem, stored

MEMBERS = 4096
TARGET = 1e-4


def field(
    problem: Problem,
    convert: Callable[[np.ndarray], Any],
    tanh: Callable[[Any], Any],
    linear: Callable[[Any, Any, Any], Any] = lambda x, weight, bias: x @ weight.T + bias,
) -> Callable[[Any, Any], Any]:
    """The rate as a function of x and the parameters, in the library that `convert` leads to."""
    w = {name: convert(value) for name, value in problem.weights.items()}

    def recurrent(x: Any, u: Any) -> Any:
        return (tanh(linear(x, w["W"], u)) - x) / w["tau"]

    def layers(x: Any, _: Any) -> Any:
        x = tanh(linear(x, w["0.weight"], w["0.bias"]))
        x = tanh(linear(x, w["2.weight"], w["2.bias"]))
        return linear(x, w["4.weight"], w["4.bias"])

    return recurrent if problem.stiff else layers


def layered(name: str) -> Problem:
    """A tanh network with random weights, large enough to bend every trajectory many times."""
    widths = [int(width) for width in name.split("-")]
    random = np.random.default_rng(0)
    weights = {}
    for layer, (inputs, outputs) in enumerate(pairwise(widths)):
        weights[f"{2 * layer}.weight"] = random.normal(0, 1.5 / inputs**0.5, (outputs, inputs))
        weights[f"{2 * layer}.bias"] = random.normal(0, 0.1, outputs)
    weights = {key: value.astype("float32") for key, value in weights.items()}
    save_file(weights, stored("models", f"{name}.safetensors"))
    model = stored("models", f"{name}.ode")
    model.write_text(
        f'tensors "{name}.safetensors"\n'
        f"vector x[0..{widths[0] - 1}]\n"
        'x\' = linear("4", tanh(linear("2", tanh(linear("0", x)))))\n'
    )
    start = random.standard_normal((MEMBERS, widths[0]), "float32")
    # The widest is chaotic: by t = 10 single precision could barely meet the target.
    end, trial = (10.0, MEMBERS) if max(widths) < 256 else (6.0, 1024)
    members = start, start[:, :0], ()
    return Problem(name, model, *members, (end,), "none", TARGET, trial=trial, weights=weights)


def recurrent() -> Problem:
    """The trained example. At t = 10 it is almost at rest, so earlier times are saved as well."""
    model = ROOT / "examples/networks/recurrent.ode"
    weights = load_file(model.with_suffix(".safetensors"))
    start, drive = np.random.default_rng(0).uniform(-1, 1, (2, MEMBERS, 32)).astype("float32")
    members = start, drive, tuple(f"u{i}" for i in range(32))
    times = 0.1, 1.0, 10.0
    return Problem("recurrent", model, *members, times, "high", TARGET, trial=128, weights=weights)


def make(name: str) -> Problem:
    return recurrent() if name == "recurrent" else layered(name)
