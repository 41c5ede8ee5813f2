"""contrakt's answer for a model, whose file is given to it unchanged."""

import csv
import re
import subprocess
from pathlib import Path

from trajectory import Outline, Trajectory

SECONDS = 900


class Refused(Exception):
    """contrakt does not take the model, and says why."""


class Failed(Exception):
    """It crashed, took too long, or could not integrate the model."""


def call(program: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [program, *arguments], capture_output=True, errors="replace", timeout=SECONDS
        )
    except subprocess.TimeoutExpired as error:
        raise Failed(f"no answer in {SECONDS} s") from error


def messages(stderr: str, path: Path) -> list[str]:
    return [re.sub(rf"^\w+: ({re.escape(str(path))}:)?", "", line) for line in stderr.splitlines()]


def check(program: Path, path: Path) -> Outline:
    done = call(program, "check", str(path))
    if done.returncode == 2:
        raise Refused(messages(done.stderr, path)[-1].strip())
    states = re.search(r"^states: (\d+)", done.stdout, re.MULTILINE)
    span = re.search(r"^time: (\S+) to (\S+),", done.stdout, re.MULTILINE)
    if done.returncode != 0 or states is None or span is None:
        raise Failed(f"check ended with the status {done.returncode}")
    return Outline(int(states[1]), float(span[1]), float(span[2]), messages(done.stderr, path))


def run(
    program: Path, path: Path, outline: Outline, times: list[float]
) -> tuple[list[str], Trajectory]:
    """The names of the columns, and their values."""
    flags = "--device cpu --threads 1 --rtol 1e-10 --atol 1e-14 --quiet".split()
    flags += [f"--set={name}={value}" for name, value in outline.start.items()]
    done = call(program, "run", str(path), *flags, "--save", ",".join(map(repr, times)))
    if done.returncode != 0:
        raise Failed(f"status {done.returncode}: {' '.join(messages(done.stderr, path)[-2:])}")
    header, *rows = csv.reader(done.stdout.splitlines())
    # Without `member` and `t` before them, and `status` after.
    return header[2:-1], Trajectory(times, [[float(cell) for cell in row[2:-1]] for row in rows])
