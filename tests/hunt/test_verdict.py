"""The hunt's judgement, on results that are made up."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from expectation import draw_expectation
from problem import Answer, Member, Problem
from settings import Settings, Solver
from verdict import judge

TINY = 1e-12


class Result(SimpleNamespace):
    def __getitem__(self, _):
        return np.array([[self.x, np.nan]])


def falling(members):
    """A tiny state that falls from 2, and stops at the time `stop`."""
    members = iter(members)
    problem = Problem(
        [],
        lambda _: Member(next(members), [1.0, 3.0]),
        lambda p, times, _: Answer({"x": TINY * (2 - times)}, p.stop),
    )
    return draw_expectation(problem, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({}, "right"),
        ({"x": TINY * (1 + 1e-4)}, "right"),
        ({"x": TINY * (1 + 3e-4)}, "wrong"),
        ({"x": math.nan}, "wrong"),
        ({"reached": [2.001]}, "wrong"),
        ({"reached": [math.nan]}, "wrong"),
        ({"status": ["ok"]}, "wrong"),
        ({"x": 0.0, "warnings": ["unresolved"]}, "warned"),
        ({"status": ["max-steps"], "failed": [True]}, "failed"),
    ],
)
def test_verdict(change, kind):
    fields = {"x": TINY, "reached": [2.0], "status": ["stopped"], "failed": [False]}
    fields |= {"warnings": [""], "steps": [9], "rejections": [0]}
    verdict = judge(
        falling([{"stop": 2.0}]), Settings(Solver("radau5"), 1e-6), Result(**fields | change)
    )
    assert verdict.kind == kind


def test_a_stop_next_to_a_saved_time_is_drawn_again():
    assert falling([{"stop": 1.0001}, {"stop": 2.9999}, {"stop": 2.0}]).stop == 2
