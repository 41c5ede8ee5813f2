"""Checks that a summary's memory, and its time for each member, do not grow with the members.

python3 bench/summary/memory.py build/contrakt
"""

import os
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

MODEL = Path(__file__).resolve().parents[2] / "examples" / "robertson.ode"
TIMES = ",".join(f"{10 ** (10 * i / 99 - 5):.6g}" for i in range(100))
MOST_MEGABYTES = 200
MOST_CHANGE = 0.15


@dataclass
class Cost:
    megabytes: float
    processor_microseconds: float
    wall_microseconds: float


def measure(command: str, members: int, output: list[str]) -> Cost:
    """The peak resident memory of one run, and its times for each member."""
    arguments = [command, "run", str(MODEL), "--device", "cpu", "--quiet", "--save", TIMES]
    arguments += ["--sample", "k1=log-uniform:0.004:0.4", "--sample", "k3=log-uniform:1e3:1e5"]
    arguments += ["--count", str(members), *output]
    start = time.monotonic()
    _, status, usage = os.wait4(os.posix_spawn(command, arguments, os.environ), 0)
    seconds = time.monotonic() - start
    if status != 0:
        sys.exit(f"the run of {members} members failed")
    return Cost(
        usage.ru_maxrss * 1024 / 1e6,
        1e6 * (usage.ru_utime + usage.ru_stime) / members,
        1e6 * seconds / members,
    )


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        output = ["--summary", f"{folder}/summary.csv"]
        measure(sys.argv[1], 1, output)  # compiles the kernel
        print("   members  peak MB  CPU us/member  wall us/member")
        for members in (1_000_000, 10_000_000):
            cost = measure(sys.argv[1], members, output)
            print(
                f"{members:10} {cost.megabytes:8.1f} {cost.processor_microseconds:14.2f}"
                f" {cost.wall_microseconds:15.2f}",
                flush=True,
            )
            costs.append(cost)
    change = costs[1].processor_microseconds / costs[0].processor_microseconds - 1
    print(f"The CPU time for each member changes by {change:+.1%}.")
    small = all(cost.megabytes < MOST_MEGABYTES for cost in costs)
    return 0 if small and abs(change) <= MOST_CHANGE else 1


if __name__ == "__main__":
    sys.exit(main())
