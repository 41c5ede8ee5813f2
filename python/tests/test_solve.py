import math
import pickle
import re
from fractions import Fraction

import contrakt
import numpy as np
import pandas as pd
import pytest
from conftest import DECAY, ROBERTSON, assert_same_cells, command
from contrakt import InputError, Model, Sample, Sweep, Table, solve
from numpy.testing import assert_array_equal
from scipy.integrate import solve_ivp


def close(found, expected, rtol=1e-5):
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-9, equal_nan=False)


def assert_same_table(result, *flags):
    assert_same_cells(result.to_pandas(), command("run", *flags, check=False))


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        (
            {"t": [1, 10, 40], "params": {"k1": Sweep(0.02, 0.08, 7, log=True), "k3": 2e4}},
            "--save 1,10,40 --sweep k1=0.02:0.08:7:log --set k3=2e4",
        ),
        (
            {
                "t": 1.3,
                "t0": 1,
                "every": 0.1,
                "y0": {"A": Sweep(1, 2, 2)},
                "params": {"k1": Sweep(1, 2, 3), "k3": Sample("log-normal", 1e4, 1, 4, seed=5)},
                "rtol": 1e-8,
                "atol": 1e-12,
                "largest_step": 0.01,
                "threads": 1,
            },
            "--t1 1.3 --t0 1 --save every:0.1 --sweep a=1:2:2 --sweep k1=1:2:3 --count 4 --seed 5 "
            "--sample k3=log-normal:1e4:1 --rtol 1e-8 --atol 1e-12 --largest-step 0.01",
        ),
        ({"t": 0.01, "step": 1e-4, "every": "grid"}, "--t1 0.01 --step 1e-4 --save grid"),
    ],
)
def test_results_are_the_commands_bit_for_bit(keywords, flags):
    assert_same_table(solve(ROBERTSON, **keywords), ROBERTSON, *flags.split())


def test_arrays_in_single_precision_give_the_commands_bits(tmp_path):
    (model := tmp_path / "k=1.ode").write_text(DECAY)
    table = np.random.default_rng(0).uniform(1, 2, (33, 3))
    np.save(tmp_path / "in.npy", table)
    flags = "--columns x0,x1,k --save 0,1 --method tsit5 --precision single".split()
    command("run", model, "--members", tmp_path / "in.npy", "--out", tmp_path / "out.npy", *flags)
    result = solve(
        str(model), (0, 1), table[:, :2], {"k": table[:, 2]}, method="tsit5", precision="single"
    )
    assert result.y.dtype == np.float32
    assert_array_equal(np.dstack([result.y, result.aux]), np.load(tmp_path / "out.npy"))
    with pytest.warns(contrakt.ContraktWarning, match="rtol=1e-09 .* 1e-06 was used"):
        assert solve(model, method="tsit5", precision="single", rtol=1e-9).report.rtol == 1e-6


def test_a_table_brings_its_ids_and_its_failures(tmp_path):
    (table := tmp_path / "m.csv").write_text("tube,note,k1\n007,a,0.04\nB,b,nan\n")
    with pytest.warns(contrakt.FailureWarning, match=r"1 of 2 .*1 invalid-input.*member 1"):
        result = solve(ROBERTSON, [1, 2], members=Table(table, id="tube", ignore=["note"]))
    assert list(result.ids) == ["007", "B"]
    flags = "--id tube --ignore note --save 1,2".split()
    assert_same_table(result, ROBERTSON, "--members", table, *flags)


def test_stopped_members_and_names_that_clash_are_as_in_the_csv(tmp_path):
    text = "par member=1\nstatus' = member\nglobal 1 status - 1 {arret=1}\n"
    (model := tmp_path / "m.ode").write_text(text)
    result = solve(model, 3, params={"member": Sweep(0.25, 0.5, 2)})
    assert list(result.status) == ["ok", "stopped"] and not result.failed.any()
    assert_same_table(result, model, "--t1", 3, "--sweep", "member=0.25:0.5:2")


def test_it_agrees_with_scipys_radau():
    def rates(_, y, k1):
        slow, fast = k1 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [-slow, slow - fast, fast]

    times, tolerances = [0.1, 4, 40], {"rtol": 1e-8, "atol": 1e-13}
    result = solve(ROBERTSON, times, params={"k1": [0.02, 0.08]}, **tolerances)
    for ours, k1 in zip(result.y, result.inputs["k1"], strict=True):
        theirs = solve_ivp(rates, (0, 40), [1, 0, 0], "Radau", times, args=[k1], **tolerances)
        np.testing.assert_allclose(ours, theirs.y.T, rtol=1e-6, equal_nan=False)


@pytest.mark.parametrize(
    ("y0", "starts"),
    [
        (None, [[1, 2], [1, 2]]),
        (3, [[3, 3], [3, 3]]),
        ([3, 4], [[3, 4], [3, 4]]),  # two states, although there are two members too
        ([[3, 4]], [[3, 4], [3, 4]]),
        ([[3, 4], [5, 6]], [[3, 4], [5, 6]]),
        ({"X0": [3, 4]}, [[3, 2], [4, 2]]),
        ({"x1(0)": [7]}, [[1, 7], [1, 7]]),
        ({"x": [3, 4]}, [[3, 4], [3, 4]]),
        ({"x": [[3, 4], [5, 6]]}, [[3, 4], [5, 6]]),
        (pd.DataFrame({"x1": [3, 4], "x0": [5, 6]}), [[5, 3], [6, 4]]),
        (pd.Series({"x1": 3, "x0": 5}), [[5, 3], [5, 3]]),
        (np.array([(3, 4), (5, 6)], [("x1", "i1"), ("x0", "f8")]), [[4, 3], [6, 5]]),
    ],
)
def test_the_shapes_of_y0(y0, starts):
    result = solve(DECAY, [0, 1], y0, {"k": [1, 2]})
    assert_array_equal(result.y[:, 0], starts)
    close(result.y[:, 1], np.array(starts) * np.exp([[-1, -1], [-2, -1]]))


@pytest.mark.parametrize(
    ("keywords", "times", "start"),
    [
        ({}, [2], 0),
        ({"t": 1}, [1], 0),
        ({"t": [1, 3]}, [1, 3], 0),
        ({"t": (0, 3)}, [0, 3], 0),
        ({"t": (1, 3), "t0": 1}, [1, 3], 1),
        ({"t": np.arange(5.0)[::-2], "t0": 4}, [4, 2, 0], 4),
        ({"every": "grid"}, [0, 0.5, 1, 1.5, 2], 0),
        ({"t": -1, "every": 0.75}, [0, -0.75, -1], 0),
    ],
)
def test_the_meanings_of_t(keywords, times, start):
    result = solve(DECAY, **keywords)
    assert_array_equal(result.t, times)
    close(result["x0"][0], np.exp(start - result.t))


@pytest.mark.parametrize(
    "k",
    [
        range(1, 4),
        np.array([3.0, 2, 1])[::-1],
        np.array([1, 2, 3], ">f8"),
        np.array([1, 2, 3], np.float16),
        np.frombuffer(b"\0" + np.array([1.0, 2, 3]).tobytes(), offset=1),
        np.asfortranarray([[1.0, 2, 3], [0, 0, 0]])[0],
        [1, Fraction(2), np.int8(3)],
        pd.Series([1, 2, 3], index=[5, 3, 1], dtype="Int64"),
    ],
)
def test_any_array_of_numbers_is_taken(k):
    assert_array_equal(solve(DECAY, params={"k": k}).y, solve(DECAY, params={"k": [1, 2, 3]}).y)


def test_arrays_of_doubles_are_not_copied():
    k, y0 = np.ones(5), np.ones((5, 2))
    inputs = solve(DECAY, y0=y0, params={"k": k}).inputs
    assert np.shares_memory(inputs["k"], k) and np.shares_memory(inputs["x1(0)"], y0)


def test_a_result_by_name_and_its_counters():
    result = pickle.loads(pickle.dumps(solve(DECAY, [1, 2], params=[[1, 0], [2, 1], [3, 2]])))
    assert result.y.shape == (3, 2, 2) and result.names == ("x0", "x1", "sum")
    assert_array_equal(result["x"], result.y)
    assert_array_equal(result["SUM"], result["x0"] + result["x1"])
    assert_array_equal(result.reached, [2, 2, 2])
    for counter in ("steps", "rejections", "evaluations", "iterations"):
        assert getattr(result, counter).sum() == getattr(result.report, counter)
    assert result.steps.min() > 0 and result.report.method == "radau5"
    with pytest.raises(KeyError, match="did you mean 'sum'"):
        result["sun"]


def test_every_failure_warns_at_the_callers_line():
    k = np.ma.array([1, 1, 1000], mask=[False, True, False])
    for _ in range(2):
        with pytest.warns(contrakt.FailureWarning, match="1 invalid-input, 1 max-steps") as caught:
            result = solve(DECAY, params={"k": k}, max_steps=30)
        assert caught[0].filename == __file__
    assert list(result.status) == ["ok", "invalid-input", "max-steps"]
    assert_array_equal(np.isnan(result["x0"][:, 0]), result.failed)


def test_features_steady_states_and_the_error_estimate(tmp_path):
    (model := tmp_path / "m.ode").write_text(DECAY)
    extras = {"features": ["max:x1"], "until_steady": True, "error_estimate": True}
    flags = "--t1 1e3 --sweep c=1:3:2 --feature max:x1 --until-steady --error-estimate".split()
    for source, rate in (("proved", None), ("given", 0.01)):
        result = solve(model, 1e3, params={"c": Sweep(1, 3, 2)}, rate=rate, **extras)
        assert list(result.status) == ["steady"] * 2 and result.report.contraction.source == source
        close(result["max(x1)"][:, 0], [2, 3])
        assert_same_table(result, model, *flags, *(["--rate", rate] if rate else []))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"y0": [1, 2, 3]}, "shape (3,); it must be (2,) or (members, 2)"),
        ({"y0": [[1], [2]]}, "shape (2, 1)"),
        ({"y0": {"k": 1}}, "give it in params"),
        ({"y0": {"x": 1, "x0": 1}}, "given twice"),
        ({"y0": {"x": Sweep(0, 1, 2)}}, "is a vector"),
        ({"params": {"x0": 1}}, "give its initial value in y0"),
        ({"params": {"kk": 1}}, "did you mean 'k'"),
        ({"params": {"k\0c": 1}}, "NUL"),
        ({"params": {0: 1}}, "must be a string"),
        ({"params": {"k": [1, 2], "c": [1, 2, 3]}}, "has 3 values, but the other columns have 2"),
        ({"params": {"k": np.ones((2, 2))}}, "ravel"),
        ({"params": {"k": []}}, "empty"),
        ({"params": {"k": [1j]}}, "real numbers"),
        ({"params": {"k": "1"}}, "real numbers"),
        ({"params": {"k": [[1], 2]}}, "real numbers"),
        ({"params": {"k": math.nan}}, "finite"),
        ({"params": {"k": Sweep(0, 1, -1)}}, "whole number"),
        ({"params": {"k": Sample("gauss", 0, 1, 2)}}, "'normal'"),
        ({"t": (1, 3)}, "could be a span"),
        ({"t": [-1, 1]}, "unless t0 is given"),
        ({"t": math.nan}, "NaN"),
        ({"t": [math.nan, 1]}, "outside the span"),
        ({"t": [1, math.inf]}, "finite"),
        ({"t": []}, "empty"),
        ({"t": [1, 2], "every": 1}, "no effect"),
        ({"rtol": math.nan}, "NaN"),
        ({"atol": [1, 2, 3]}, "shape (3,); it must be one number, (2,)"),
        ({"atol": [1, None]}, "NaN or None for 'x1'"),
        ({"atol": [1, 0]}, "atol of x1 is 0"),
        ({"atol": {"x2": 1}}, "did you mean"),
        ({"atol": {"x": 1, "x0": 1}}, "'x0' is given two tolerances"),
        ({"atol": {"x": "1"}}, "atol['x'] must be real numbers"),
        ({"step": 0}, "positive"),
        ({"threads": 2**32 + 1}, "whole number"),
        ({"precision": "half"}, "'double', 'single'"),
        ({"method": "radau4"}, "radau"),
        ({"device": "tpu"}, "unknown device"),
        ({"features": "top:x0"}, "max:NAME"),
        ({"rate": 1}, "only with until_steady"),
        ({"until_steady": True, "rate": -1}, "above 0"),
        ({"until_steady": "no"}, "True or False"),
        ({"progress": "bar"}, "function"),
    ],
)
def test_bad_input_is_explained(keywords, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve(DECAY, **keywords)


@pytest.mark.parametrize("function", [solve, contrakt.summarize])
def test_states_take_tolerances_of_their_own(function):
    report = function(DECAY, atol={"X1": 1e-12}).report
    assert (report.atols, report.atol, report.atol_follows_size) == ({"x1": 1e-12}, 1e-9, True)
    report = function(DECAY, atol={"x0": 1e-3, "*": 1e-5}).report
    assert (report.atols, report.atol, report.atol_follows_size) == ({"x0": 1e-3}, 1e-5, False)
    with pytest.warns(contrakt.ContraktWarning, match="atol=1e-300 for x1 is below"):
        assert function(DECAY, atol=[1e-3, 1e-300]).report.atols == {"x0": 1e-3, "x1": 1e-250}


def test_members_with_warnings_are_named_and_explained(tmp_path):
    model = "par a=1, b=1\ninit y=1\ny' = -sqrt(b)*y\naux root = sqrt(a*y)\n"
    (tmp_path / "in.csv").write_text("id,a\nwt,1\nm1,-1\nm2,2\nm3,-3\n")
    text = r"2 of 4 members .* output-not-finite.* 1 \(id 'm1'\), 3 \(id 'm3'\);.* model:4"
    with pytest.warns(contrakt.MemberWarning, match=text):
        result = solve(model, members=tmp_path / "in.csv")
    assert result.warnings.tolist() == ["", "output-not-finite"] * 2
    assert result.warned.tolist() == [False, True] * 2
    assert result.status.tolist() == ["ok"] * 4
    with pytest.warns(contrakt.MemberWarning, match=text):
        report = contrakt.summarize(model, members=tmp_path / "in.csv").report
    assert (report.warned, report.warnings) == (2, {"output-not-finite": 2})
    for function in (solve, contrakt.summarize):
        with pytest.warns(contrakt.FailureWarning, match="In member 1: model:3"):
            function(model, params={"b": [1, -1]})


@pytest.mark.parametrize(
    ("keyword", "message"),
    [
        ("max_step", "did you mean 'largest_step'"),
        ("MaxStep", "did you mean 'largest_step'"),
        ("mxstep", "did you mean 'max_steps'"),
        ("t_eval", "did you mean 't'"),
        ("args", "did you mean 'params'"),
        ("first_step", "Leave it out"),
        ("events", "a line of the model"),
    ],
)
def test_the_keywords_of_other_solvers_get_their_equivalents(keyword, message):
    with pytest.raises(TypeError, match=message):
        solve(DECAY, **{keyword: 1})


def test_times_that_seem_to_expect_a_later_start_get_a_warning():
    for t, y0 in ((np.linspace(5, 10, 3), [1, 2]), ([7, 8, 10], None), (np.arange(1, 4), [1, 2])):
        with pytest.warns(contrakt.ContraktWarning, match=r"t0 = 0, not at t\[0\].*t0=t\[0\]"):
            warned = solve(DECAY, t, y0)
        assert_array_equal(warned.y, solve(DECAY, t, y0, t0=0).y)
    for t in ([1, 10, 40], [1, 2, 3], np.geomspace(1e-3, 10, 9), np.linspace(0, 1, 3), [5]):
        solve(DECAY, t, [1, 2])  # a warning is an error here


def test_each_kind_of_error_has_its_class(tmp_path, monkeypatch):
    with pytest.raises(TypeError, match="no keyword 'rtoll'; did you mean 'rtol'"):
        solve(DECAY, rtoll=1)
    with pytest.raises(ValueError, match=r"model:2:7: unknown name 'k4'; did you mean 'k3'"):
        solve("par k3=1\nx' = -k4*x")
    with pytest.raises(contrakt.FileError, match="absent.ode"):
        solve(tmp_path / "absent.ode")
    with pytest.raises(contrakt.DeviceError):
        solve(DECAY, device="cuda:999")
    monkeypatch.setenv("CONTRAKT_CC", str(tmp_path / "cc"))
    with pytest.raises(contrakt.CompilerError):
        solve("x' = -x^7", device="cpu")


def test_a_model_describes_itself_and_warns():
    model = pickle.loads(pickle.dumps(Model(DECAY, features="min:x0")))
    assert (model.states, model.parameters) == (("x0", "x1"), ("k", "c"))
    assert (model.aux, model.span) == (("sum", "min(x0)"), (0, 2))
    assert model.defaults == {"k": 1, "c": 0, "x0": 1, "x1": 2}
    with pytest.raises(InputError, match="part of a Model"):
        solve(model, features="max:x0")
    with pytest.warns(contrakt.ContraktWarning, match="model:1"):
        Model("par a=8/3\nx' = a")
