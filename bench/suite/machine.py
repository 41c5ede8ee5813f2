"""What the machine is, and its best rate of matrix products."""

import os
import platform
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import contrakt
import numpy as np

from .solvers import cores
from .solvers.contrakt import describe as describe_device
from .timing import Job

# OpenBLAS's kernels for the widest vectors that a processor has.
WIDEST_KERNELS = {
    "avx512f": ("SkylakeX", "Cooperlake", "SapphireRapids"),
    "avx2": ("Haswell", "Zen"),
}


def processor(key: str) -> str:
    found = re.search(rf"^{key}\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else ""


@cache
def gpu() -> str | None:
    return describe_device("cuda") if len(contrakt.devices()) > 1 else None


def describe() -> str:
    command = [*shlex.split(os.environ.get("CC", "cc")), "--version"]
    compiler = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    vectors = describe_device("cpu").partition(",")[0]
    parts = [processor("model name") or platform.machine(), f"{os.cpu_count()} cores", vectors]
    return ", ".join([*parts, compiler.splitlines()[0], gpu() or "no GPU"])


def blas() -> str:
    """Names NumPy's BLAS, and refuses one whose rate would flatter us."""
    from threadpoolctl import threadpool_info

    found = [each for each in threadpool_info() if each["user_api"] == "blas"]
    library = next((each for each in found if "numpy" in each["filepath"]), found[0])
    name, kernel = library["internal_api"], library.get("architecture")
    widest = next((v for k, v in WIDEST_KERNELS.items() if k in processor("flags").split()), ())
    if name == "openblas" and widest and kernel not in widest:
        raise RuntimeError(f"OpenBLAS runs its {kernel} kernel, and not one of {', '.join(widest)}")
    return f"{name.replace('openblas', 'OpenBLAS')} {library['version']}, {kernel} kernel"


def sgemm_jobs() -> list[tuple[Job, float]]:
    """Square products and their operations: shared by the BLAS's threads, or one for each core."""
    from threadpoolctl import ThreadpoolController

    controller, pool = ThreadpoolController(), ThreadPoolExecutor(cores())

    def multiply(matrices: np.ndarray, threads: int) -> None:
        with controller.limit(limits=threads, user_api="blas"):
            list(pool.map(lambda three: np.matmul(three[0], three[1], out=three[2]), matrices))

    jobs = []
    for size, copies in (1024, cores()), (2048, cores()), (2048, 1):
        matrices = np.random.default_rng(0).random((copies, 3, size, size), np.float32)
        jobs.append((Job(partial(multiply, matrices, cores() // copies)), 2.0 * copies * size**3))
    return jobs
