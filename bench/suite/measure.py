"""Measures one problem. It needs a process of its own, as the libraries size their threads once."""

import os
import time
import warnings
from dataclasses import dataclass, field, replace

import contrakt
import numpy as np

from . import catalogue, checks, machine, reference, solvers, startup, timing
from .contender import LOOSEST, RUNGS_PER_DECADE, Contender, tolerance
from .problem import STORE, Problem, score, stored
from .ranking import Ranking, Trial, say, settle
from .record import Result, Row
from .solvers import OURS, OURS_CUDA, OURS_CUDA_SINGLE, OURS_SINGLE, PEERS, SERIAL, Answer

# The points of a work-precision curve, as decades of tolerance from the one that is timed.
DECADES = (-1, 1, 2, 3)
# A curve ends after a call that takes this long.
CURVE_SECONDS = 2.0
FEWEST_TIMED = 16
# A peer with this share of the fastest peer's rate in the trials gets a thorough search.
IN_REACH = 0.5


@dataclass(frozen=True)
class Settings:
    peers: tuple[str, ...] = PEERS
    members: int | None = None  # in place of the problem's own number
    cpu_time: bool = False
    search: bool = False  # forget the stored rankings

    @property
    def complete(self) -> bool:
        """Whether the results are fit for the docs."""
        return self.peers == PEERS and self.members is None and not self.cpu_time

    @property
    def clock(self) -> timing.Clock:
        return time.process_time if self.cpu_time else time.perf_counter


@dataclass
class Entry:
    """A row in the making, with the jobs that fill it."""

    contender: Contender
    rung: int
    row: Row
    job: timing.Job
    others: dict[str, timing.Job] = field(default_factory=dict)


def configure(name: str) -> None:
    if name not in catalogue.NETWORKS:
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # XLA's batched LU waits for its own thread pool, so a call from each core needs spare threads.
    os.environ["PJRT_NPROC"] = str(2 * solvers.cores())
    os.environ["JAX_PLATFORMS"] = "cpu"
    os.environ["JAX_COMPILATION_CACHE_DIR"] = str(STORE / "jax")
    os.environ["TORCHINDUCTOR_CACHE_DIR"] = str(STORE / "torch")
    # Searches are expected to try tolerances at which members fail.
    warnings.simplefilter("ignore", contrakt.ContraktWarning)


def our_solvers(problem: Problem, settings: Settings) -> list[str]:
    both = problem.name in catalogue.SMALL
    names = [OURS, OURS_SINGLE] if both else [OURS]
    # The simulator only serves to try the code, and --members keeps its times from being stored.
    if (gpu := machine.gpu()) and (settings.members or "Simulated" not in gpu):
        names += [OURS_CUDA, OURS_CUDA_SINGLE] if both else [OURS_CUDA]
    return names


def rank(solver: str, exact: np.ndarray, problem: Problem, settings: Settings) -> Ranking:
    offered = solvers.candidates(solver, problem)
    path = None
    if solver in PEERS:
        name = f"{problem.name}-{problem.digest()}-{solver}-{solvers.release(solver)}.json"
        path = stored("rankings", name)
        if settings.search:
            path.unlink(missing_ok=True)
    return Ranking([Contender(solver, each, problem, exact) for each in offered], path)


def enter(contender: Contender, trial: Trial) -> Entry | None:
    """Scores the method afresh, which warms it, and makes its jobs."""
    assert trial.rung
    problem, solver, candidate = contender.problem, contender.solver, contender.candidate
    answer, error, worst = contender.run(trial.scored, trial.rung)
    if error > problem.target:  # the ranking is from other cores or other code
        settle(contender, trial)
        return enter(contender, trial) if trial.rung else None
    least = trial.scored if problem.network else max(candidate.batch, FEWEST_TIMED)
    count = least if trial.rate * solvers.cores() < least else contender.fill(least, trial.rung)[0]
    contender.warm(count, trial.rung)
    row = Row(solver, candidate.method, 0, False, tolerance(trial.rung), error, worst)
    row.scored, row.timed, row.details = min(trial.scored, problem.members), count, answer.details
    entry = Entry(contender, trial.rung, row, contender.job(count, trial.rung))
    if solver in (OURS, *SERIAL) and not problem.network:
        entry.others["alone"] = contender.job(1, trial.rung)
    if solver == "heyoka":
        entry.others["overhead"] = contender.job(count, trial.rung, share=0)
    return entry


def gather(problem: Problem, exact: np.ndarray, settings: Settings, result: Result) -> list[Entry]:
    """Every solver's finalists. The dropped and the absent go straight into `result`."""
    rankings, entries = {}, []
    peers = [peer for peer in settings.peers if solvers.applies(peer, problem)]
    for solver in *our_solvers(problem, settings), *peers:
        try:
            rankings[solver] = rank(solver, exact, problem, settings)
        except ImportError as error:
            result.absent[solver] = f"would not install or load ({error})"
    result.releases = {peer: solvers.release(peer) for peer in peers if peer in rankings}
    bar = IN_REACH * max((rankings[peer].rate for peer in result.releases), default=0)
    for solver, ranking in rankings.items():
        finalists = ranking.finalists(bar if solver in peers else 0, problem.name == catalogue.GRID)
        for contender, trial in finalists:
            if trial.dropped:
                rate = trial.rate * solvers.cores()
                result.rows.append(Row(solver, contender.candidate.method, rate, dropped=True))
            elif entry := enter(contender, trial):
                entries.append(entry)
        ranking.save()
        if not any(trial.rung for _, trial in finalists):
            failed = "; ".join(ranking.failures)
            result.absent[solver] = f"failed ({failed})" if failed else "does not reach the error"
    return entries


def trace_curve(entry: Entry, clock: timing.Clock) -> None:
    contender, row = entry.contender, entry.row
    row.curve.append((row.error, row.rate))
    for rung in (entry.rung + RUNGS_PER_DECADE * decade for decade in DECADES):
        if LOOSEST <= rung <= contender.tightest:
            contender.warm(row.timed, rung)
            batch, last = contender.problem.batch(row.timed, tolerance(rung)), dict[str, Answer]()
            seconds = timing.sample(lambda: last.update(answer=contender.solve(batch)), clock)  # noqa: B023
            error = score(contender.problem, last["answer"].states, contender.exact)[0]
            point = [(error, row.timed / seconds)]
            row.curve = point + row.curve if rung < entry.rung else row.curve + point
            if rung > entry.rung and seconds > CURVE_SECONDS:
                break


def time_entries(entries: list[Entry], more: list[timing.Job], clock: timing.Clock) -> None:
    timing.interleave([job for e in entries for job in (e.job, *e.others.values())] + more, clock)
    for entry in entries:
        entry.row.rate, entry.row.spread = entry.row.timed / entry.job.median, entry.job.spread
        entry.row.seconds = {name: job.median for name, job in entry.others.items()}


def measure(name: str, settings: Settings) -> Result:
    configure(name)
    problem = catalogue.make(name)
    if count := settings.members:
        problem = replace(
            problem, start=problem.start[:count], parameters=problem.parameters[:count]
        )
        problem = replace(problem, trial=min(problem.trial, problem.members))
    say(f"{name}: checks and reference")
    checks.check(problem)
    result = Result(name, machine.describe())
    entries = gather(problem, reference.solution(problem), settings, result)

    say(f"{name}: timing")
    products = machine.sgemm_jobs() if name == catalogue.WIDEST else []
    time_entries(entries, [job for job, _ in products], settings.clock)
    if products:
        result.products = sum(2.0 * w.size for w in problem.weights.values() if w.ndim == 2)
        result.sgemm = max(operations / job.median for job, operations in products)
        result.sgemm_library = machine.blas()
    result.rows += [entry.row for entry in entries]
    if name != catalogue.GRID:
        result.rows = [row for row in result.rows if row is result.best(row.solver)]

    if settings.complete:
        for entry in (entry for entry in entries if any(entry.row is row for row in result.rows)):
            if name != catalogue.GRID:
                trace_curve(entry, settings.clock)
            if entry.row.solver == OURS and not problem.network:
                entry.row.seconds |= startup.measure(problem, entry.row)
    return result
