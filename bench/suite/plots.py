"""Work-precision plots: the time for each member against the error that was achieved."""

import math
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from . import catalogue
from .record import Result
from .solvers import OURS, OURS_CUDA, OURS_CUDA_SINGLE, OURS_SINGLE, PEERS

# Okabe and Ito's colours, with a marker each so that they can be told apart in grey too.
COLOURS = ["#0072b2", "#56b4e9", "#009e73", "#d55e00", "#e69f00", "#cc79a7", "#888888"]
STYLES = {
    OURS: ("black", "o-"),
    OURS_SINGLE: ("black", ".--"),
    OURS_CUDA: ("#5d3a9b", "o-"),
    OURS_CUDA_SINGLE: ("#5d3a9b", ".--"),
} | {
    peer: (colour, f"{mark}-") for peer, colour, mark in zip(PEERS, COLOURS, "s^vDx+*", strict=True)
}
# Text stays text, and the same results give the same file.
SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "contrakt", "font.size": 9}


def draw(results: list[Result], columns: int, path: Path) -> None:
    rows = math.ceil(len(results) / columns)
    with matplotlib.rc_context(SETTINGS):
        figure = Figure((3 * columns + 0.5, 2.6 * rows + 0.8), layout="constrained")
        lines = {}
        for place, result in enumerate(results, 1):
            axes = figure.add_subplot(rows, columns, place, title=result.problem)
            axes.axvline(catalogue.make(result.problem).target, color="#bbbbbb", linestyle=":")
            for row in result.rows:
                if points := [
                    (error, 1 / rate) for error, rate in row.curve if 0 < error < math.inf
                ]:
                    colour, style = STYLES[row.solver]
                    drawn = axes.loglog(*zip(*points, strict=True), style, c=colour, ms=4, lw=1.2)
                    lines[row.solver] = drawn[0]
            for axis in axes.xaxis, axes.yaxis:
                axis.set_major_locator(LogLocator(numticks=6))
                axis.set_major_formatter(lambda value, _: f"1e{round(math.log10(value))}")
                axis.set_minor_locator(NullLocator())
            axes.set_xlabel("error")
        figure.supylabel("seconds for each member", fontsize=9)
        names = [name for name in STYLES if name in lines]
        handles = [lines[name] for name in names]
        figure.legend(handles, names, loc="outside lower center", ncols=5, frameon=False)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
