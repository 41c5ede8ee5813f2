"""One method on one problem: finding its tolerance, and the size of batch that shows its speed."""

import math
import time
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from . import timing
from .problem import Problem, score
from .solvers import Answer, Candidate, Solve, cores

RUNGS_PER_DECADE = 8
LOOSEST = RUNGS_PER_DECADE
# A quick search is content with an error of this share of the target.
NEAR = 0.6
# The error does not fall steadily with the tolerance, so a thorough search on a small problem goes
# on to looser rungs until this many have missed in a row, or its time is up.
MISSES, THOROUGH_SECONDS = 3, 2.0
PROBE_SECONDS = 0.1
# A share of the span that any method crosses in a few steps, even at the rates of pollu.
INSTANT = 1e-13
CALL_SECONDS = 0.06
MOST_MEMBERS = 2**22


def tolerance(rung: int) -> float:
    return float(10 ** (-rung / RUNGS_PER_DECADE))


def rung_of(rtol: float) -> int:
    return round(-RUNGS_PER_DECADE * math.log10(rtol))


@dataclass
class Contender:
    solver: str
    candidate: Candidate
    problem: Problem
    exact: np.ndarray

    @cached_property
    def solve(self) -> Solve:
        return self.candidate.prepare()

    @property
    def clock(self) -> timing.Clock:
        """For choices, not for results. Other work on the machine leaves the CPU time as it is."""
        return (
            time.process_time if cores() == 1 and "CUDA" not in self.solver else time.perf_counter
        )

    @property
    def tightest(self) -> int:
        return rung_of(1e-6 if self.problem.network or "single" in self.solver else 1e-13)

    def job(self, count: int, rung: int, share: float = 1.0) -> timing.Job:
        return timing.Job(partial(self.solve, self.problem.batch(count, tolerance(rung), share)))

    def warm(self, count: int, rung: int) -> None:
        """Compiles what this size and tolerance need."""
        self.job(count, rung, INSTANT).call()

    def run(self, count: int, rung: int) -> tuple[Answer, float, float]:
        """The answer, its error, and that of its worst member."""
        answer = self.solve(self.problem.batch(count, tolerance(rung)))
        return answer, *score(self.problem, answer.states, self.exact)

    def probe(self, count: int, rung: int) -> float:
        """The seconds that an explicit method would take, whose steps all have about one size."""
        self.warm(count, rung)

        def seconds(share: float) -> float:
            return timing.seconds(self.job(count, rung, share).call, self.clock)

        share, enough = INSTANT, PROBE_SECONDS + 2 * seconds(INSTANT)
        while (taken := seconds(share)) < enough and share < 0.1:
            share *= 4
        # The first steps are short whatever the stiffness, so only those after them count.
        return max(seconds(3 * share) - taken, taken / 10) / (2 * share)

    def search(self, count: int, rung: int, thorough: bool = False) -> int | None:
        """A rung that meets the target while the next looser one does not, if there is any."""
        target, errors = self.problem.target, dict[int, float]()
        failing, passing = LOOSEST - 1, self.tightest + 1
        while passing - failing > 1:
            rung = min(max(rung, failing + 1), passing - 1)
            error = errors[rung] = self.run(count, rung)[1]
            if NEAR * target <= error <= target and not thorough:
                return rung
            if math.isinf(error) and failing in errors and passing not in errors:
                return None  # members fail here, and tightening has not helped
            failing, passing = (failing, rung) if error <= target else (rung, passing)
            # The error is about proportional to the tolerance.
            rung -= rung_of(min(max(error / target, 0.01), 100))
        if passing not in errors:
            return None
        steady = self.problem.network or not thorough
        rung, deadline = failing - 1, self.clock() + (0 if steady else THOROUGH_SECONDS)
        while rung >= max(passing - MISSES, LOOSEST) and self.clock() < deadline:
            if (errors.get(rung) or self.run(count, rung)[1]) <= target:
                passing = rung
            rung -= 1
        return passing

    def fill(self, count: int, rung: int) -> tuple[int, float]:
        """At least `count` members, and enough to hide the cost of a call; and their seconds."""
        while True:
            self.warm(count, rung)
            taken = timing.seconds(self.job(count, rung).call, self.clock)
            if taken >= CALL_SECONDS or count >= MOST_MEMBERS:
                return count, taken
            count = min(count * 2 ** math.ceil(math.log2(CALL_SECONDS / taken)), MOST_MEMBERS)
