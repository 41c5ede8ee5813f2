"""The wall time of a whole `contrakt run` of one member, with an empty and a filled kernel cache."""

import os
import statistics
import subprocess
import tempfile
import time
from functools import partial

from . import timing
from .problem import ROOT, STORE, Problem
from .record import Row

COLD_RUNS, CACHED_RUNS = 3, 5
# No further cold run starts after this time.
BUDGET_SECONDS = 8.0


def measure(problem: Problem, row: Row) -> dict[str, float]:
    command = [ROOT / "build/contrakt", "run", problem.model, "--device", "cpu"]
    command += ["--method", row.method, "--rtol", row.rtol, "--atol", problem.offset * row.rtol]
    cold: list[float] = []
    cached: list[float] = []
    while len(cold) < COLD_RUNS and sum(cold) < BUDGET_SECONDS:
        with tempfile.TemporaryDirectory(dir=STORE) as cache:
            run = partial(
                subprocess.run,
                [str(word) for word in command],
                env=os.environ | {"CONTRAKT_CACHE": cache},
                capture_output=True,
                check=True,
            )
            cold.append(timing.seconds(run, time.perf_counter))
            cached += [timing.seconds(run, time.perf_counter) for _ in range(CACHED_RUNS)]
    return {"cold": statistics.median(cold), "cached": statistics.median(cached)}
