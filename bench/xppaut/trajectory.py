"""Tables of results, and how far two of them are apart."""

import math
from dataclasses import dataclass, field

# A column that never exceeds this is compared as if it did.
SMALLEST_SCALE = 1e-8


@dataclass
class Outline:
    """What is known of a model before it is run."""

    states: int
    t0: float
    t1: float
    warnings: list[str]
    # Initial values in place of the model's own.
    start: dict[str, float] = field(default_factory=dict)


@dataclass
class Trajectory:
    times: list[float]
    # For each time the states and then the aux outputs.
    rows: list[list[float]]

    def first(self, count: int) -> "Trajectory":
        return Trajectory(self.times[:count], self.rows[:count])

    def rests(self, states: int) -> bool:
        start = self.rows[0][:states]
        return all(math.dist(start, row[:states]) < SMALLEST_SCALE for row in self.rows)


def distance(a: float, b: float, scale: float) -> float:
    return abs(a - b) / scale if math.isfinite(a) and math.isfinite(b) else math.inf


def gaps(reference: Trajectory, other: Trajectory, states: int) -> list[tuple[float, int]]:
    """For each shared time, the largest gap and its column.

    A gap is relative to the largest value that its column has in the reference. The aux outputs of
    the first row are left out, because XPPAUT writes them before it has evaluated every formula.
    """
    scales = [
        max([SMALLEST_SCALE, *(abs(value) for value in column if math.isfinite(value))])
        for column in zip(*reference.rows, strict=True)
    ]
    return [
        max(
            (distance(a[column], b[column], scales[column]), column)
            for column in range(min(states, len(scales)) if row == 0 else len(scales))
        )
        for row, (a, b) in enumerate(zip(reference.rows, other.rows, strict=False))
    ]
