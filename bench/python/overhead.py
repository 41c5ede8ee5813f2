"""What a warm call from Python costs beyond integrating, on 100 members of Robertson's reaction."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import contrakt
import numpy as np

ROBERTSON = Path(__file__).resolve().parents[2] / "examples/robertson.ode"
MEMBERS = 100
CALLS = 2000


def cpu_milliseconds(call: Callable[[], object], calls: int) -> float:
    """The mean over all threads, which other processes hardly change."""
    call()
    start = time.process_time()
    for _ in range(calls):
        call()
    return 1e3 * (time.process_time() - start) / calls


def beyond_solving(call: Callable[[], contrakt.Result]) -> float:
    start = time.perf_counter()
    solving = call().report.solve_seconds
    return 1e3 * (time.perf_counter() - start - solving)


def measure_solve() -> None:
    params = {"k1": np.linspace(0.02, 0.08, MEMBERS)}
    sources: dict[str, contrakt.Model | Path | str] = {
        "a Model": contrakt.Model(ROBERTSON),
        "a path": ROBERTSON,
        "text": ROBERTSON.read_text(),
    }
    print("| Model given as | Median beyond `solve_seconds` | CPU time with a span of 0 |")
    print("|---|--:|--:|")
    for name, model in sources.items():
        call = partial(contrakt.solve, model, params=params, device="cpu")
        empty = cpu_milliseconds(partial(call, [0]), CALLS)
        beyond = statistics.median(beyond_solving(partial(call, [1, 40])) for _ in range(CALLS))
        print(f"| {name} | {beyond:.3f} ms | {empty:.3f} ms |")


def measure_odeint() -> None:
    import torch
    from contrakt.torch import odeint

    torch.set_num_threads(1)
    net = torch.nn.Sequential(torch.nn.Linear(2, 50), torch.nn.Tanh(), torch.nn.Linear(50, 2))
    y0, t = torch.randn(MEMBERS, 2), torch.tensor([0, 1e-6])

    def call(change: float) -> None:
        net[0].bias += change
        odeint(lambda _, y: net(y**3), y0, t)

    with torch.no_grad():
        same, new = (cpu_milliseconds(partial(call, change), 100) for change in (0, 1e-3))
    print(f"\nodeint, CPU time of one step: {same:.1f} ms, and {new:.1f} ms with new weights")


if __name__ == "__main__":
    measure_solve()
    if find_spec("torch"):
        measure_odeint()
