"""Programs for each earlier release keep working, and what it stored still opens."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from release import CACHED_RUN, ROOT, Build, commands, with_inputs

BUILD = Build(ROOT, Path(os.environ.get("CONTRAKT_BUILD", ROOT / "build")).resolve())
VERSION = BUILD.output(BUILD.command, "--version").split()[1]
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.txt"))
COMMANDS = [(release, name) for release in RELEASES for name in commands(release)]
RUNS = [(release, name) for release, name in COMMANDS if commands(release)[name][0] == "run"]
MPIRUN = """mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader
    --mca oob_tcp_if_include lo --mca plm_rsh_agent false -n 2""".split()


def each(names, cases):
    return pytest.mark.parametrize(names, cases, ids=lambda value: getattr(value, "name", value))


def test_there_are_releases():
    assert RELEASES and RUNS


# Programs


@each("release", RELEASES)
def test_no_name_is_gone(release):
    assert set((release / "names.txt").read_text().split()) - BUILD.names() == set()


@each("release", RELEASES)
@pytest.mark.parametrize("headers", ["old", "new"])
def test_its_c_program_runs(release, headers, tmp_path):
    include = (release if headers == "old" else ROOT) / "include"
    BUILD.run_program(release, include, with_inputs(release, tmp_path, "objects"))


def layout_expressions(headers):
    for kind, name, body in re.findall(r"typedef (struct|enum) (\w+) \{(.*?)\}", headers, re.S):
        if kind == "enum":
            yield from re.findall(r"CRK_\w+", body)
            continue
        if "size_t size;" not in body:  # then it cannot grow
            yield f"sizeof({name})"
        for field in re.findall(r"(\w+)(?:\[\w+\])?[,;]", body):
            yield from (f"offsetof({name}, {field})", f"sizeof((({name} *)0)->{field})")
    yield from re.findall(r"#define (CRK_\w+_(?:BYTES|ROOM)) ", headers)


@each("release", RELEASES)
def test_its_layouts_constants_and_prototypes_hold(release, tmp_path):
    headers = "".join(path.read_text() for path in (release / "include/contrakt").iterdir())
    headers = re.sub(r"/\*.*?\*/", "", headers, flags=re.S)
    prototypes = re.findall(r"^CRK_API .*?;", headers, re.S | re.M)
    lines = [f'printf("{it} = %ld\\n", (long)({it}));' for it in layout_expressions(headers)]
    assert len(prototypes) > 100 and len(lines) > 400
    includes = ["#include <contrakt.h>", "#include <stdio.h>"]
    source = "\n".join([*includes, *prototypes, "int main(void) {", *lines, "}"])
    printed = []
    for root in (release, ROOT):
        BUILD.output("cc", f"-I{root}/include", "-xc", "-", "-o", tmp_path / "layout", input=source)
        printed.append(BUILD.output(tmp_path / "layout").splitlines())
    assert printed[1] == printed[0]


@each("release", RELEASES)
def test_its_python_script_runs(release, tmp_path):
    work = with_inputs(release, tmp_path, "objects")
    BUILD.output(sys.executable, release / "script.py", cwd=work)


# Files


def assert_extends(new, old, place):
    """A JSON value has the old one's keys, with values of the same kinds."""
    if isinstance(old, dict):
        assert new.get("format_version") == old.get("format_version"), place
        for key, value in old.items():
            assert_extends(new[key], value, f"{place}.{key}")
    elif isinstance(old, list) and old:
        assert_extends(new[0], old[0], f"{place}[0]")
    elif old is not None:
        assert type(new) is type(old), place


def assert_same_outputs(work, stored):
    """The layouts are the same, and the numbers differ by no more than the tolerances explain."""
    for old in stored.iterdir():
        new = work / old.name
        if old.suffix == ".json":
            assert_extends(json.loads(new.read_text()), json.loads(old.read_text()), old.name)
        elif old.suffix == ".npy":
            np.testing.assert_allclose(np.load(new), np.load(old), 1e-4, 1e-7, False, strict=True)
        else:
            tables = pd.read_csv(new), pd.read_csv(old)
            pd.testing.assert_frame_equal(*tables, check_dtype=False, rtol=1e-4, atol=1e-7)


@each(("release", "name"), COMMANDS)
def test_its_commands_write_what_they_did(release, name, tmp_path):
    words = commands(release)[name]
    ending = BUILD.start(BUILD.command, *words, cwd=with_inputs(release, tmp_path))
    assert ending.returncode < 2, ending.stderr
    (tmp_path / "answer.json").write_text(ending.stdout)
    assert_same_outputs(tmp_path, release / "finished" / name)


@each("release", RELEASES)
def test_its_kernel_cache_does_no_harm(release, tmp_path):
    work, cache = with_inputs(release, tmp_path / "work"), tmp_path / "cache"
    expected = BUILD.output(BUILD.command, *CACHED_RUN, cwd=work)
    shutil.copytree(release / "cache", cache)
    (old,) = cache.glob("*/*")
    old.parent.chmod(0o700)
    assert BUILD.output(BUILD.command, *CACHED_RUN, cwd=work, cache=cache) == expected
    if release.name != VERSION:
        (new,) = set(cache.glob("*/*")) - {old}
        shutil.copy(old, new)
        assert BUILD.output(BUILD.command, *CACHED_RUN, cwd=work, cache=cache) == expected


# Unfinished runs


class Unfinished:
    def __init__(self, release, name, work):
        self.work = with_inputs(release, work, f"unfinished/{name}")
        self.words = commands(release)[name]
        (self.folder,) = work.glob("*.unfinished")
        self.state = (self.folder / "state").read_bytes()
        self.record = json.loads(self.state.split(b"\n")[1])

    def resume(self, *flags, launcher=()):
        words = *launcher, BUILD.command, *self.words, "--resume", *flags
        ending = BUILD.start(*words, cwd=self.work)
        if "arithmetic (cpu without" in ending.stderr:
            pytest.skip("the run was begun on a CPU with fused multiply-add")
        if "--plot" in self.words and "libplplot" in ending.stderr:
            pytest.skip("PLplot is not installed")
        return ending

    def assert_refused(self, change, *flags):
        ending = self.resume(*flags)
        assert ending.returncode == 2 and f"differs in: {change}" in ending.stderr, ending.stderr
        assert (self.folder / "state").read_bytes() == self.state
        return ending.stderr


def has_mpi():
    has_parts = (BUILD.folder / "contrakt-mpi.so").exists() and shutil.which("mpirun")
    return has_parts and "Open MPI" in BUILD.output("mpirun", "--version")


@each(("release", "name"), RUNS)
@pytest.mark.parametrize("ranks", [1, 2])
def test_its_runs_are_finished(release, name, ranks, tmp_path):
    if ranks > 1 and not has_mpi():
        pytest.skip("there is no Open MPI")
    run = Unfinished(release, name, tmp_path)
    done, total = run.record["done"], run.record["members"]
    assert 0 < done < total
    kept = [path.read_bytes()[: run.record["result_bytes"]] for path in run.folder.glob("*.part")]
    report = () if "--report" in run.words else ("--report", "report.json")
    ending = run.resume("--quiet", *report, launcher=MPIRUN if ranks > 1 else ())
    assert not run.folder.exists(), ending.stderr
    assert_same_outputs(tmp_path, release / "finished" / name)
    assert all(run.folder.with_suffix("").read_bytes().startswith(start) for start in kept)
    assert "--plot" not in run.words or "</svg>" in (tmp_path / "plot.svg").read_text()
    parts = json.loads((tmp_path / "report.json").read_text())["computed_by"]
    assert parts[0] == {"version": release.name, "first_member": 0}
    if release.name != VERSION:
        assert f"the remaining {total - done} are computed by contrakt {VERSION}" in ending.stderr
        assert parts[1:] == [{"version": VERSION, "first_member": done}]


@each("release", RELEASES)
def test_a_changed_run_is_still_refused(release, tmp_path):
    run = Unfinished(release, "array", tmp_path)
    run.assert_refused("members.", "--set", "g=2")
    run.assert_refused("rtol (", "--rtol", "1e-5")
    run.assert_refused("atol by state.", "--atol", "n=1e-12")
    run.assert_refused("max steps (", "--max-steps", "500")
    run.assert_refused("method", "--method", "radau7")
    model = tmp_path / "gate.ode"
    text = model.read_text()
    model.write_text(text.replace("(u+55)/10", "(u+55)/11"))
    run.assert_refused("model.")
    model.write_text(text)
    place = run.words.index("--largest-step")
    del run.words[place : place + 2]
    run.assert_refused("largest step (")


def test_a_table_that_is_now_read_differently_is_refused_with_the_remedy(tmp_path):
    run = Unfinished(Path(__file__).parent / "0.1.0", "table", tmp_path)
    assert "note:" not in run.assert_refused("rtol (", "--rtol", "1e-5")
    table = tmp_path / "members.csv"
    table.write_text(table.read_text().replace("wt,", "#wt,"))
    assert "put quotes around ids that begin with #" in run.assert_refused("members.")
