import json

import numpy as np
import pytest
from conftest import DECAY, ROBERTSON, command
from contrakt import FailureWarning, InputError, Sweep, solve_to_file


def test_the_files_hold_the_exact_solution(tmp_path):
    rates = np.array([1, np.nan, 3])
    paths = {name: tmp_path / f"{name}.{kind}" for name, kind in [("out", "npy"), ("report", "js")]}
    with pytest.warns(FailureWarning, match=r"\(1 invalid-input\); the first is member 1"):
        report = solve_to_file(DECAY, 1, params={"k": rates}, **paths)
    np.testing.assert_allclose(np.load(paths["out"])[:, 0, 0], np.exp(-rates), rtol=1e-5)
    assert report.failed == json.loads(paths["report"].read_text())["failed"] == 1


def test_an_interrupted_run_ends_with_the_commands_bytes(tmp_path):
    out, state = tmp_path / "r.npy", tmp_path / "r.npy.unfinished/state"
    run = {"t": 40, "params": {"k1": Sweep(0.02, 0.08, 50_000)}, "out": out, "threads": 1}

    def interrupt(*_):
        if state.exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_to_file(ROBERTSON, checkpoint=0, progress=interrupt, **run)
    assert not out.exists()
    with pytest.raises(InputError, match="differs in: rtol"):
        solve_to_file(ROBERTSON, resume=True, rtol=1e-3, **run)
    assert solve_to_file(ROBERTSON, resume=True, **run).members == 50_000
    unbroken = tmp_path / "unbroken.npy"
    command("run", ROBERTSON, "--t1", 40, "--sweep", "k1=0.02:0.08:50000", "--out", unbroken)
    assert out.read_bytes() == unbroken.read_bytes()
    assert not state.parent.exists()


def test_an_output_is_needed_and_cannot_replace_an_input(tmp_path):
    table = tmp_path / "k.csv"
    table.write_text("k\n1\n")
    with pytest.raises(InputError, match="out or summary"):
        solve_to_file(DECAY)
    with pytest.raises(InputError, match="the same file"):
        solve_to_file(DECAY, members=table, out=table)
