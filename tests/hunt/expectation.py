"""Members with a trustworthy answer. Those that are ill-conditioned are drawn again."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from problem import Floats, IllConditioned, Member, Parameters, Problem

# A reference must agree with itself at two tolerances, to this share of each column's size.
TIGHT, LOOSE, AGREEMENT = 1e-12, 1e-10, 1e-7
# The parameters are moved both ways by up to this share of themselves. The answer may then move
# so many times as much, and may leave a straight line by BEND, which a jump or a graze exceeds.
NUDGE, WORST_CONDITION, BEND = 1e-3, 300, 0.01
MOST_DRAWS = 200


@dataclass
class Expectation:
    member: Member
    names: list[str]
    values: Floats  # times by columns; NaN after a stop
    sizes: Floats  # by column
    stop: float  # infinite if there is none
    # How far the values and the stop move for a relative change of the parameters.
    sensitivity: Floats
    stop_sensitivity: float


def _evaluate(
    problem: Problem, parameters: dict[str, float], times: Floats, rtol: float
) -> tuple[list[str], Floats, float]:
    with np.errstate(all="ignore"):
        answer = problem.reference(Parameters(**parameters), times, rtol)
    values = np.column_stack([np.broadcast_to(c, times.shape) for c in answer.columns.values()])
    values = np.where((times > answer.stop)[:, None], np.nan, values)
    if not np.isfinite(values[times <= answer.stop]).all():
        raise IllConditioned
    return list(answer.columns), values, answer.stop if answer.stop <= times[-1] else np.inf


def _survey(times: Floats) -> Floats:
    """Times at which to look for each column's largest magnitude."""
    shares = np.concatenate([np.linspace(0, 1, 24), np.geomspace(1e-13, 1, 53)])
    return np.union1d(times, times[-1] * shares[shares < 1])


def _shift(problem: Problem, e: Expectation, factors: Floats, rtol: float) -> tuple[Floats, float]:
    """How the values and the stop change if the parameters are multiplied by the factors."""
    given = zip(e.member.parameters.items(), factors.tolist(), strict=True)
    moved = {name: x if name in problem.exact else x * factor for (name, x), factor in given}
    _, values, stop = _evaluate(problem, moved, np.asarray(e.member.times), rtol)
    if (np.isnan(values) != np.isnan(e.values)).any() or np.isinf(stop) != np.isinf(e.stop):
        raise IllConditioned
    return np.nan_to_num(values - e.values), 0.0 if np.isinf(stop) else stop - e.stop


def _require_small(e: Expectation, values: Floats, stop: float, share: float) -> None:
    if (abs(values) > share * np.fmax(e.sizes, abs(e.values))).any() or abs(stop) > share * e.stop:
        raise IllConditioned


def _measure_condition(problem: Problem, e: Expectation, rng: Generator) -> None:
    count = len(e.member.parameters)
    _require_small(e, *_shift(problem, e, np.ones(count), LOOSE), AGREEMENT)
    nudge = NUDGE * rng.uniform(0.3, 1, count) * rng.choice([-1, 1], count)
    up, stop_up = _shift(problem, e, 1 + nudge, 1e-7)
    down, stop_down = _shift(problem, e, 1 - nudge, 1e-7)
    _require_small(e, up + down, stop_up + stop_down, BEND)
    _require_small(e, up, stop_up, WORST_CONDITION * NUDGE)
    e.sensitivity = np.maximum(abs(up), abs(down)) / NUDGE
    e.stop_sensitivity = max(abs(stop_up), abs(stop_down)) / NUDGE


def _expect(problem: Problem, member: Member, rng: Generator) -> Expectation:
    survey = _survey(np.asarray(member.times))
    names, values, stop = _evaluate(problem, member.parameters, survey, TIGHT)
    peaks = np.nanmax(abs(values), axis=0)
    sizes = np.array([member.sizes.get(*pair) for pair in zip(names, peaks, strict=True)])
    if not (sizes > 0).all():
        raise IllConditioned
    saved = values[np.searchsorted(survey, member.times)]
    expectation = Expectation(member, names, saved, sizes, stop, np.zeros_like(saved), 0.0)
    _measure_condition(problem, expectation, rng)
    return expectation


def draw_expectation(problem: Problem, rng: Generator) -> Expectation:
    for _ in range(MOST_DRAWS):
        try:
            return _expect(problem, problem.draw(rng), rng)
        except (IllConditioned, OverflowError):
            continue
    raise RuntimeError("no member is well-conditioned in\n" + "\n".join(problem.equations))
