"""A batch in lockstep waits for its slowest member, so it pays to put like members together."""

from dataclasses import replace

import numpy as np

from ..problem import Batch
from . import Answer, Solve


def sorted_by_parameter(solve: Solve) -> Solve:
    def solve_sorted(batch: Batch) -> Answer:
        order = np.argsort(batch.parameters[:, 0])
        start, parameters = batch.start.take(order, 0), batch.parameters.take(order, 0)
        found = solve(replace(batch, start=start, parameters=parameters))
        states = np.empty_like(found.states)
        states[order] = found.states
        return Answer(states, found.details)

    return solve_sorted
