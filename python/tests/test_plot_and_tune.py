"""Pictures, and the search for the fastest method."""

import contrakt
import numpy as np
import pytest
from conftest import DECAY, command
from contrakt import Sweep


def test_a_plot_is_the_commands(tmp_path):
    model, ours, theirs = (tmp_path / name for name in ("m.ode", "ours.svg", "theirs.svg"))
    model.write_text(DECAY)
    flags = "--set c=3 --sweep k=1:2:20 --plot-of sum,x --plot-as lines --device cpu --quiet"
    command("run", model, "--plot", theirs, *flags.split())
    params = {"c": 3, "k": Sweep(1, 2, 20)}
    shown = {"variables": ["sum", "x"], "kind": "lines", "title": "m.ode"}
    text = contrakt.plot(model, params=params, file=ours, device="cpu", **shown)
    assert text == ours.read_text("utf-8") == theirs.read_text("utf-8")
    with pytest.raises(contrakt.InputError, match="needs one or two sweeps"):
        contrakt.plot(model, kind="sweep", device="cpu")
    with pytest.raises(contrakt.InputError, match="is an input of this run"):
        contrakt.plot(model, file=model, device="cpu")
    assert model.read_text() == DECAY
    with pytest.raises(contrakt.FileError, match="does not exist"):
        contrakt.plot(model, file=tmp_path / "none" / "a.svg", device="cpu")


def test_the_accuracy_goes_by_the_members_own_initial_values():
    start = {"y0": {"x0": 1e-15, "x1": 1e-15}, "device": "cpu"}
    best = contrakt.tune(DECAY, accuracy=1e-7, methods="radau5", seconds=0.001, **start).fastest
    solved = contrakt.solve(DECAY, y0=start["y0"], **best.options)
    assert solved["x1"].ravel() / 1e-15 == pytest.approx(np.exp(-2), abs=1e-7)


def test_the_fastest_trial_reaches_the_accuracy():
    k = np.linspace(1, 2, 5)
    search = {"params": {"k": k}, "methods": "radau5", "seconds": 0.001, "device": "cpu"}
    tuning = contrakt.tune(DECAY, accuracy=1e-7, **search)
    best = tuning.fastest
    assert tuning.trials == (best,)
    assert best.batches[1] > 0
    solved = contrakt.solve(DECAY, params={"k": k}, **best.options)
    errors = [solved["x0"].ravel() - np.exp(-2 * k), solved["x1"].ravel() / 2 - np.exp(-2)]
    assert best.error == pytest.approx(np.abs(errors).max(), abs=1e-11)
    assert best.error <= 1e-7

    with pytest.warns(contrakt.ContraktWarning, match="two tight solutions differ"):
        beyond = contrakt.tune(DECAY, accuracy=1e-20, **search)
    assert beyond.fastest is None
    assert (beyond.trials[0].setback, beyond.trials[0].rtol) == (
        "does not reach the accuracy",
        None,
    )
    with pytest.raises(TypeError, match="no keyword 'rtol'"):
        contrakt.tune(DECAY, rtol=1e-3)
