"""Medians of interleaved samples, so that a machine's slow spells fall on every solver alike."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from .solvers import cores

Clock = Callable[[], float]

SAMPLE_SECONDS = 0.15
ROUNDS = 7
# A job whose call takes longer is only in every third round.
LONG_SECONDS = 0.8
# Idle threads of OpenMP and OpenBLAS spin for a while, and would slow the next job.
SETTLING_SECONDS = 0.05


def seconds(call: Callable[[], object], clock: Clock) -> float:
    begun = clock()
    call()
    return clock() - begun


def sample(call: Callable[[], object], clock: Clock) -> float:
    """The median time of as many calls as fill a sample."""
    times: list[float] = []
    begun = clock()
    while not times or clock() - begun < SAMPLE_SECONDS:
        times.append(seconds(call, clock))
    return statistics.median(times)


@dataclass
class Job:
    call: Callable[[], object]  # which is warm
    samples: list[float] = field(default_factory=list)

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    @property
    def spread(self) -> float:
        return (max(self.samples) - min(self.samples)) / self.median


def interleave(jobs: list[Job], clock: Clock) -> None:
    for turn in range(ROUNDS):
        for job in jobs:
            if turn % 3 == 0 or job.samples[0] < LONG_SECONDS:
                if cores() > 1:
                    time.sleep(SETTLING_SECONDS)
                job.samples.append(sample(job.call, clock))
