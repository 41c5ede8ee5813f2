"""Caches, threads, processes, signals and memory."""

import gc
import json
import multiprocessing
import os
import signal
import struct
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import contrakt
import numpy as np
import pytest
from conftest import DECAY, ROBERTSON, command, python
from contrakt import Model, _cache, _model, solve
from numpy.testing import assert_array_equal

# It would take hours.
ENDLESS = {"t": 1, "step": 1e-9, "params": {"k": np.ones(1000)}, "device": "cpu", "threads": 1}


@pytest.fixture(params=["just written", "settled"])
def age(request, monkeypatch):
    """Gives what to call between two writes of a file."""
    if request.param == "just written":
        return lambda: None
    monkeypatch.setattr(_cache, "SETTLING_NANOSECONDS", 0)
    return partial(time.sleep, 0.02)


def test_a_changed_model_is_noticed(tmp_path, age):
    path = tmp_path / "m.ode"
    path.write_text(DECAY)
    kept = Model(path)
    for start in "345":
        before = path.stat()
        path.write_text(DECAY.replace("x0=1", "x0=" + start))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        age()
        assert solve(path, 0)["x0"] == int(start)
    assert solve(kept, 0)["x0"] == 1


def test_changed_weights_and_tableaus_are_noticed(tmp_path, age):
    (model := tmp_path / "m.ode").write_text('tensors "w.safetensors"\nx\' = tensor("a")*x\n')
    header = json.dumps({"a": {"dtype": "F64", "shape": [], "data_offsets": [0, 8]}}).encode()
    for a in (1, 2):
        data = struct.pack("<Q", len(header)) + header + struct.pack("<d", a)
        (tmp_path / "w.safetensors").write_bytes(data)
        age()
        assert solve(model, 1, 1, method="euler", step=1).y == 1 + a
    kept, tableau = Model(model), tmp_path / "method.txt"
    tableau.write_text("0 |\n  | 1\n")
    age()
    assert solve(kept, 1, 1, method=tableau, step=1).y == 3
    tableau.write_text("0 |\n  | ?\n")
    with pytest.raises(contrakt.InputError, match="method.txt"):
        solve(kept, 1, 1, method=tableau, step=1)


def test_an_unchanged_model_is_read_once_and_a_relative_path_follows_the_folder(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(_cache, "SETTLING_NANOSECONDS", 0)
    for start in "34":
        (tmp_path / start).mkdir()
        (tmp_path / start / "m.ode").write_text(DECAY.replace("x0=1", "x0=" + start))
    time.sleep(0.02)
    for start in "34":
        monkeypatch.chdir(tmp_path / start)
        assert solve("m.ode", 0)["x0"] == int(start)
        assert _model.model_for("m.ode", (), False) is _model.model_for("m.ode", (), False)


def end_states(model, k1):
    return solve(model, 40, params={"k1": np.linspace(k1, 2 * k1, 20)}, device="cpu").y


def test_threads_share_a_model():
    rates = np.linspace(0.01, 0.1, 64)
    for model in ROBERTSON, Model(ROBERTSON):
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(partial(end_states, model), rates))
        assert_array_equal(found, [end_states(model, k1) for k1 in rates])


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_processes_give_the_same_bits(start):
    work = partial(end_states, Model(ROBERTSON))
    expected = [work(0.02), work(0.04)]
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        assert_array_equal(list(pool.map(work, [0.02, 0.04])), expected)
        assert_array_equal(pool.submit(end_states, ROBERTSON, 0.02).result(), expected[0])
        assert isinstance(pool.submit(solve, "x' = y").exception(), contrakt.InputError)


@pytest.mark.parametrize(
    "call",
    [
        solve,
        partial(solve, progress=lambda done, total: None),
        contrakt.summarize,
        contrakt.observe,
    ],
)
def test_ctrl_c_ends_a_run_while_other_threads_go_on(call):
    expected = solve(DECAY, device="cpu", threads=1).y
    call(DECAY, device="cpu", threads=1)
    # The timer can fire only if the run has released the GIL.
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            call(DECAY, **ENDLESS)
    finally:
        signal.signal(signal.SIGINT, before)
    assert_array_equal(solve(DECAY, device="cpu", threads=1).y, expected)


def test_any_handler_or_progress_function_can_end_a_run():
    before = signal.signal(signal.SIGUSR1, lambda *_: sys.exit(7))
    threading.Timer(0.1, signal.raise_signal, [signal.SIGUSR1]).start()
    with pytest.raises(SystemExit, match="7"):
        solve(DECAY, **ENDLESS)
    signal.signal(signal.SIGUSR1, before)
    with pytest.raises(ZeroDivisionError):
        solve(DECAY, **ENDLESS, progress=lambda done, total: 1 / 0)


def test_progress_ends_at_the_total(capsys):
    seen = []
    solve(DECAY, params={"k": [1, 2]}, progress=lambda *counts: seen.append(counts))
    assert seen[-1] == (2, 2) and capsys.readouterr().err == ""
    solve(DECAY, params={"k": [1, 2]}, progress=True)
    assert "#] 2 of 2 members" in capsys.readouterr().err


def test_ten_thousand_calls_do_not_grow_memory():
    def after(calls):
        for _ in range(calls):
            solve(DECAY, 0, params={"k": k}, device="cpu", threads=1)
        gc.collect()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE"), sys.getallocatedblocks()

    k = np.ones(100)
    (first_bytes, first_blocks), (last_bytes, last_blocks) = after(300), after(10_000)
    assert last_bytes - first_bytes < 200_000 and last_blocks - first_blocks < 500


def test_the_package_starts_the_command():
    assert contrakt.__version__ in command("--version")
    launcher = "import _contrakt_launcher; _contrakt_launcher.main()"
    assert python("-c", launcher, "--version").communicate() == (command("--version"), "")
    reader = python("-c", launcher, "run", ROBERTSON, "--save", "every:10")
    reader.stdout.close()
    assert reader.wait() == -signal.SIGPIPE
    lost = python("-c", launcher, CONTRAKT_BUILD="absent")
    assert "install contrakt with pip" in lost.communicate()[1] and lost.returncode == 2
