"""Summaries, certificates, observation and methods."""

import json
import math
import pickle

import contrakt
import numpy as np
import pytest
from conftest import DECAY, ROBERTSON, assert_same_cells, command
from contrakt import Sample, certify, observe, solve, summarize
from numpy.testing import assert_array_equal


def close(found, expected, rtol=1e-12):
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-14, equal_nan=False)


def test_a_summary_is_numpys_of_the_members_that_did_not_fail():
    k = np.append(np.linspace(1, 2, 101), math.nan)
    with pytest.warns(contrakt.FailureWarning, match=r"1 of 102 .*\(1 invalid-input\)"):
        summary = summarize(DECAY, [1, 2, 3], params={"k": k}, variables=["sum", "x"])
    assert (summary.names, summary.members, summary.failed) == (("sum", "x0", "x1"), 102, 1)
    values = solve(DECAY, [1, 2, 3], params={"k": k[:-1]})["x0"]
    assert_array_equal(summary.count["x0"], [101] * 3)
    close(summary.mean["x0"], values.mean(0))
    close(summary.std["x0"], values.std(0, ddof=1))
    close([summary.min["x0"], summary.max["x0"]], [values.min(0), values.max(0)])
    for level in (0.3, [0.123, 0.9]):
        close(summary.quantile(level)["x0"], np.quantile(values, level, axis=0))
        assert not summary.quantile_error(level)["x0"].any()


def test_a_summary_is_the_commands_and_survives_pickling_and_merging(tmp_path):
    flags = "--sample k1=uniform:0.02:0.08 --count 200 --save 1,40 --summary".split()
    command("run", ROBERTSON, *flags, tmp_path / "s.csv")
    sample = {"k1": Sample("uniform", 0.02, 0.08, 200)}
    k1 = solve(ROBERTSON, 0, params=sample).inputs["k1"]
    first, second = (summarize(ROBERTSON, [1, 40], params={"k1": k}) for k in np.split(k1, [50]))
    for ours in (
        summarize(ROBERTSON, [1, 40], params=sample),
        pickle.loads(pickle.dumps(first)).merge(second),
    ):
        assert_same_cells(ours.to_pandas(), (tmp_path / "s.csv").read_text())
    with pytest.raises(contrakt.InputError, match="same times"):
        first.merge(summarize(ROBERTSON, [2, 40]))


def test_a_certificate_is_the_commands(tmp_path):
    (model := tmp_path / "m.ode").write_text(DECAY)
    ours = certify(model, box={"k": (0.5, 3)}, method="backward-euler", step=0.1, inputs="c")
    flags = "--box k=0.5:3 --method backward-euler --step 0.1 --input c --json".split()
    theirs = json.loads(command("certify", model, *flags))
    for name in "verdict rate lipschitz factor theorem forgetting_time invariance".split():
        assert getattr(ours, name) == theirs[name], name
    assert ours.verdict == "proved" and ours.region["k"] == (0.5, 3) and ours.observation is None
    close([ours.rate, ours.lipschitz, ours.gains["c"].states], [0.5, 3, 2], 1e-3)


def test_refutations_and_weights():
    found = certify("x' = x - x^3", box={"x": (-2, 2)})
    assert (found.verdict, found.factor) == ("refuted", None)
    assert 1 - 3 * found.point["x"] ** 2 >= found.log_norm_at_point >= 0
    shear = "x' = -x + 10*y\ny' = -y"
    assert certify(shear, norm=math.inf).verdict == "refuted"
    assert certify(shear, weights="auto").verdict == "proved"
    close(certify(shear, norm=math.inf, weights=[1, 20]).rate, 0.5, 1e-6)
    assert_array_equal(certify(shear, weights=[[1, 1], [0, 20]]).weights, [[1, 1], [0, 20]])


def test_observed_rates_are_the_exact_ones():
    k = np.array([-1, 0.5, 3])
    seen = observe(DECAY, params={"k": k}, weights=[[2, 0], [0, 1]])
    close([seen.rate, seen.lipschitz], [[-1, 0.5, 1], [1, 1, 3]])
    assert list(seen.status) == ["ok"] * 3 and seen.worst_state.shape == (3, 2)
    close(certify(DECAY, params={"k": k}, norm=1, observe=True).observation.rate, seen.rate)
    # In the norm |W x| the Jacobian counts as W J / W.
    w = np.array([[1, 2], [0, 1]])
    j = w @ np.diag([-3, -1]) @ np.linalg.inv(w)
    expected = -np.linalg.eigvalsh((j + j.T) / 2).max()
    close(observe(DECAY, params={"k": 3}, weights=w).rate, [expected], 1e-9)


def test_the_analysis_of_a_method():
    radau = contrakt.analyse("radau3")
    close(radau.A, [[5 / 12, -1 / 12], [3 / 4, 1 / 4]])
    close(radau.denominator, [1, -2 / 3, 1 / 6])
    assert (radau.order, radau.B, radau.C, radau.l_stable) == (3, 3, 2, True)
    assert radau.embedded is None and radau.gamma is None
    for name in contrakt.methods()[-12:]:
        assert contrakt.analyse(name).name == name
    found = contrakt.step_factor("backward-euler", rate=1, lipschitz=10, step=0.1)
    flags = "--rate 1 --lipschitz 10 --step 0.1 --json".split()
    assert found.factor == json.loads(command("method", "backward-euler", *flags))["factor"]
    assert 1 / 1.1 - 1e-12 <= found.factor == min(found.bounds.values()) < 1
