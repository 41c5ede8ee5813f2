"""The results as Markdown. Each function makes one generated part of docs/performance.md."""

import math
import statistics
from collections.abc import Callable, Iterable

from .catalogue import GRID, KINETICS, NETWORKS, SMALL
from .record import Result, Row
from .solvers import OURS, OURS_CUDA, OURS_CUDA_SINGLE, OURS_SINGLE, SERIAL

NOTHING = "–"


def figure(value: float) -> str:
    """Three digits, which is one more than the timings can bear."""
    decimals = 2 - math.floor(math.log10(value))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1e3 * seconds)} ms"


def table(titles: list[str], names: int, rows: Iterable[list[str]]) -> str:
    """The first `names` columns are text. A table without rows is left out."""
    lines = [f"| {' | '.join(row)} |" for row in rows]
    rule = "|" + "---|" * names + "--:|" * (len(titles) - names)
    return "\n".join([f"| {' | '.join(titles)} |", rule, *lines]) if lines else ""


def ratio(row: Row | None, rival: Row | None) -> str:
    return figure(row.rate / rival.rate) if row and rival else NOTHING


def label(row: Row | None) -> str:
    return f"{row.solver} ({row.method})" if row else NOTHING


def machine(results: list[Result]) -> str:
    machines = dict.fromkeys(result.machine for result in results)
    releases = dict.fromkeys(f"{k} {v}" for result in results for k, v in result.releases.items())
    return f"- Machine: {'; '.join(machines)}.\n- Peers: {', '.join(releases) or 'none'}."


def ratios(results: list[Result], columns: dict[str, str]) -> str:
    """`columns` maps our solvers to their titles."""
    ours = [name for name in columns if any(result.best(name) for result in results)]

    def line(result: Result) -> list[str]:
        busy = result.ours.details.get("lanes_busy") if result.ours else None
        cells = [ratio(result.best(name), result.rival) for name in ours]
        method = result.ours.method if result.ours else NOTHING
        return [
            result.problem,
            label(result.rival),
            method,
            *cells,
            f"{busy:.0%}" if busy else NOTHING,
        ]

    titles = [
        "Problem",
        "Fastest peer",
        "contrakt's method",
        *(columns[name] for name in ours),
        "Lanes busy",
    ]
    return table(titles, 3, map(line, results))


def small(results: list[Result]) -> str:
    results = [result for result in results if result.problem in SMALL]
    columns = {OURS: "contrakt is faster by", OURS_SINGLE: "In single precision"}
    parts = [ratios(results, columns | {OURS_CUDA: "On the GPU", OURS_CUDA_SINGLE: "GPU, single"})]
    gains = [
        r.ours.rate / r.rival.rate for r in results if r.problem in KINETICS and r.ours and r.rival
    ]
    if len(gains) == len(KINETICS):
        parts.append(
            f"The geometric mean over the three kinetics is {figure(statistics.geometric_mean(gains))}."
        )
    for result in results:
        if (heyoka := result.best("heyoka")) and result.ours and "overhead" in heyoka.seconds:
            share = heyoka.seconds["overhead"] * heyoka.rate / heyoka.timed
            if result.rival and heyoka.rate > (1 - share) * result.rival.rate:
                parts.append(
                    f"On {result.problem}, {share:.0%} of heyoka's time is spent outside its steps, "
                    "as a run of length 0 shows. Without that, contrakt's ratio to it would be "
                    f"{figure(result.ours.rate / heyoka.rate * (1 - share))}."
                )
    return "\n\n".join(parts)


def networks(results: list[Result]) -> str:
    results = [result for result in results if result.problem in NETWORKS]
    parts = [ratios(results, {OURS: "contrakt is faster by", OURS_CUDA: "On the GPU"})]
    for result in results:
        if result.sgemm and (ours := result.ours):
            rate = ours.rate * ours.details["evaluations"] * result.products
            parts.append(
                f"On {result.problem} the whole solve does {figure(rate / 1e9)} GFLOP/s of matrix "
                f"products, which is {rate / result.sgemm:.0%} of the {figure(result.sgemm / 1e9)} "
                f"that `sgemm` reaches at best ({result.sgemm_library})."
            )
    return "\n\n".join(parts)


def alone(results: list[Result]) -> str:
    def line(result: Result) -> list[str]:
        def fastest(*solvers: str) -> str:
            rows = [row for row in result.rows if row.solver in solvers]
            return duration(min(row.seconds["alone"] for row in rows)) if rows else NOTHING

        return [result.problem, *(fastest(solver) for solver in (OURS, *SERIAL))]

    return table(["Problem", OURS, *SERIAL], 1, (line(r) for r in results if r.problem in SMALL))


def starting(results: list[Result]) -> str:
    def line(result: Result, ours: Row) -> list[str]:
        saved = 1 / result.rival.rate - 1 / ours.rate if result.rival else 0
        cold, cached = ours.seconds["cold"], ours.seconds["cached"]
        even = figure((cold - cached) / saved) if saved > 0 else "never"
        return [result.problem, duration(cold), duration(cached), even]

    rows = [
        line(result, result.ours)
        for result in results
        if result.problem in SMALL and result.ours and "cold" in result.ours.seconds
    ]
    return table(["Problem", "Empty cache", "Cached", "Members that repay compiling"], 1, rows)


def grid(results: list[Result]) -> str:
    def line(row: Row) -> list[str]:
        compiling = row.seconds.get("cold", 0) - row.seconds.get("cached", 0)
        alone = row.seconds.get("alone")
        return [label(row), *(duration(time) if time else NOTHING for time in (alone, compiling))]

    rows = [line(row) for result in results if result.problem == GRID for row in result.rows]
    return table(["Solver", "One member", "Compiling"], 1, rows)


def rows(results: list[Result]) -> str:
    def line(problem: str, row: Row) -> list[str]:
        steps = row.details.get("steps")
        return [
            *(problem, row.solver, row.method),
            *(f"{value:.1e}" for value in (row.rtol, row.error, row.worst)),
            *(f"{row.scored:,}", figure(row.rate), f"{row.spread:.0%}"),
            figure(steps) if steps else NOTHING,
        ]

    titles = ["Problem", "Solver", "Method", "rtol", "Error", "Worst member", "Members scored"]
    timed = [
        line(result.problem, row)
        for result in results
        for row in sorted(result.rows, key=lambda row: -row.rate)
        if not row.dropped
    ]
    return table([*titles, "Members/s", "Spread", "Steps"], 3, timed)


def absent(results: list[Result]) -> str:
    problems: dict[tuple[str, str], list[str]] = {}
    for result in results:
        dropped = {row.solver: "was dropped after a probe" for row in result.rows if row.dropped}
        for solver_and_reason in (dropped | result.absent).items():
            problems.setdefault(solver_and_reason, []).append(result.problem)
    return "\n".join(
        f"- {solver} {reason}: {', '.join(names)}." for (solver, reason), names in problems.items()
    )


PARTS: dict[str, Callable[[list[Result]], str]] = {
    part.__name__: part for part in (machine, small, networks, alone, starting, grid, rows, absent)
}
