"""The tests use the build that CONTRAKT_BUILD names. Each model costs a compile, so there are few."""

import csv
import os
import subprocess
import sys
from pathlib import Path

from numpy.testing import assert_array_equal

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.setdefault("CONTRAKT_BUILD", str(ROOT / "build")))
ROBERTSON = ROOT / "examples/robertson.ode"

# x0 = x0(0) exp(-k t), and x1 = c + (x1(0) - c) exp(-t).
DECAY = """
par k=1, c=0
vector x[0..1]
init x0=1, x1=2
x0' = -k*x0
x1' = c - x1
aux sum = x0 + x1
@ total=2, dt=0.5
"""


def command(*arguments, check=True):
    """The command's standard output."""
    words = [BUILD / "contrakt", *map(str, arguments)]
    return subprocess.run(words, check=check, capture_output=True, text=True).stdout


def assert_same_cells(frame, text):
    """A DataFrame has exactly the names, numbers and words of a CSV text."""
    header, *rows = csv.reader(text.splitlines())
    assert list(frame.columns) == header
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        read = float if frame[name].dtype.kind in "if" else str
        assert_array_equal(frame[name].tolist(), [read(cell) for cell in cells], err_msg=name)


def python(*arguments, **environment):
    """Starts another interpreter."""
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
