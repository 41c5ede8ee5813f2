"""Measures how `contrakt run` scales with threads and MPI ranks, and what writing costs.

Every time is that of the whole command, from its start until its files are on the disk. The runs of
a comparison take turns, and the shortest of each counts.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TEN_TIMES = ["--t1", "99000", "--save", "every:11000"]
HUNDRED_TIMES = ["--t1", "99000", "--save", "every:1000"]


@dataclass(frozen=True)
class Run:
    flags: list[str]
    threads: int = 2
    ranks: int = 1


@dataclass(frozen=True)
class Timing:
    seconds: float
    size: int
    """Of the results, in bytes."""
    report: dict[str, Any]
    foreign: float
    """The cores that other programs used meanwhile."""


def foreign_seconds() -> float:
    """The time in user mode of all programs but this one's children, from some start."""
    user, nice = Path("/proc/stat").read_text().split()[1:3]
    return (int(user) + int(nice)) / os.sysconf("SC_CLK_TCK") - os.times().children_user


@dataclass(frozen=True)
class Bench:
    program: Path
    folder: Path
    repeats: int
    seconds: float

    def time_once(self, run: Run, members: int) -> Timing:
        launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(run.ranks)]
        command = [
            *(launcher if run.ranks > 1 else []),
            *(str(self.program), "run", str(ROOT / "examples/robertson.ode")),
            *("--sample", "k1=log-uniform:0.004:0.4", "--count", str(members), "--quiet"),
            *("--device", "cpu", "--threads", str(run.threads), "--report", "report.json"),
            *run.flags,
        ]
        before, start = foreign_seconds(), time.perf_counter()
        subprocess.run(command, cwd=self.folder, check=True)
        seconds = time.perf_counter() - start
        foreign = (foreign_seconds() - before) / seconds
        size = 0
        for results in self.folder.glob("results.*"):
            size = results.stat().st_size
            results.unlink()
        report = json.loads((self.folder / "report.json").read_text())
        return Timing(seconds, size, report, foreign)

    def compare(self, runs: list[Run], length: float) -> list[Timing]:
        """Gives all as many members as the first takes `length` times the set seconds for."""
        pilot = self.time_once(runs[0], 30_000).report
        busy = max(pilot["solve_seconds"], pilot["write_seconds"])
        members = round(pilot["members"] * length * self.seconds / busy)
        turns = [[self.time_once(run, members) for run in runs] for _ in range(self.repeats)]
        return [min(timings, key=lambda t: t.seconds) for timings in zip(*turns, strict=True)]

    def has_mpi(self) -> bool:
        module = self.program.with_name("contrakt-mpi.so")
        return module.exists() and shutil.which("mpirun") is not None


def show(label: str, timing: Timing, remark: str = "") -> None:
    members = timing.report["members"]
    if timing.foreign > 0.05:
        remark += f" DISTURBED: other programs used {timing.foreign:.2f} cores"
    print(f"{label:<26}{members:>10} members {timing.seconds:7.2f} s  {remark}", flush=True)


def measure_scaling(bench: Bench) -> None:
    flags = ["--out", "results.npy"]
    runs = {"1 thread": Run(flags, threads=1), "2 threads": Run(flags)}
    if bench.has_mpi():
        runs["2 ranks of 1 thread"] = Run(flags, threads=1, ranks=2)
    timings = bench.compare(list(runs.values()), 1)
    for label, timing in zip(runs, timings, strict=True):
        speedup = f"{timings[0].seconds / timing.seconds:.2f} times one (target 1.8)"
        show(label, timing, "" if timing is timings[0] else speedup)


def disk_rate(folder: Path) -> float:
    """In MB/s, of plain writes and a sync."""
    block = os.urandom(8_000_000)
    start = time.perf_counter()
    with (folder / "plain").open("wb", buffering=0) as file:
        written = sum(file.write(block) for _ in range(40))
        os.fdatasync(file.fileno())
    rate = written / 1e6 / (time.perf_counter() - start)
    (folder / "plain").unlink()
    return rate


def measure_writing(bench: Bench) -> None:
    print(f"The disk takes {disk_rate(bench.folder):.0f} MB/s.")
    (bench.folder / "nowhere.npy").symlink_to(os.devnull)
    for label, times in (("10 times", TEN_TIMES), ("100 times", HUNDRED_TIMES)):
        runs = [Run([*times, "--out", name]) for name in ("nowhere.npy", "results.npy")]
        nowhere, npy = bench.compare(runs, 0.2)
        size, added = npy.size / 1e6, npy.seconds / nowhere.seconds - 1
        show(f"{label}, discarded", nowhere, f"{size / nowhere.seconds:.0f} MB/s")
        show(f"{label}, .npy", npy, f"{size:.0f} MB add {added:.1%} (target 15%)")
    (csv,) = bench.compare([Run([*HUNDRED_TIMES, "--out", "results.csv"])], 0.15)
    rate = csv.size / 1e6 / csv.seconds
    show("100 times, CSV", csv, f"{csv.size / 1e6:.0f} MB at {rate:.0f} MB/s (target 100)")


def measure_messages(bench: Bench) -> None:
    for label, flags in (
        ("end states", ["--out", "results.npy"]),
        ("100 times", [*HUNDRED_TIMES, "--out", "results.npy"]),
        ("summary", [*HUNDRED_TIMES, "--summary", "summary.csv"]),
    ):
        timing = bench.time_once(Run(flags, threads=1, ranks=2), 200_000)
        ranks = timing.report["ranks"]
        sent = ranks[1]
        taking = timing.report["write_seconds"] / sum(rank["pieces"] for rank in ranks)
        remark = (
            f"{sent['bytes'] / sent['members']:.0f} B a member, "
            f"{sent['bytes'] / sent['pieces'] / 1e6:.2f} MB a piece, taken in {1e3 * taking:.1f} ms"
        )
        show(f"messages: {label}", timing, remark)


def main() -> None:
    parts = {"scaling": measure_scaling, "writing": measure_writing, "messages": measure_messages}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="one part alone")
    parser.add_argument("--program", type=Path, default=ROOT / "build/contrakt")
    parser.add_argument("--folder", type=Path, default=ROOT / "build", help="on the disk to test")
    parser.add_argument("--seconds", type=float, default=16, help="of the longest run")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder.resolve()) as folder:
        bench = Bench(options.program.resolve(), Path(folder), options.repeats, options.seconds)
        first = bench.time_once(Run(["--out", "results.npy"]), 1)
        print(f"Robertson on {first.report['description']}")
        for name, measure in parts.items():
            if name == "messages" and not bench.has_mpi():
                print("Without MPI, ranks and messages are left out.")
            elif options.only in (None, name):
                measure(bench)


if __name__ == "__main__":
    main()
