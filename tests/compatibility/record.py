"""Stores what a release writes, for test_releases.py.

Usage: record.py FOLDER CHECKOUT

FOLDER is named after the release, and has inputs/, commands.txt, program.c and script.py. CHECKOUT
is that release, after `make`. The folder is never changed afterwards.
"""

import resource
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from release import CACHED_RUN, Build, commands, with_inputs


def keep_new(release: Path, work: Path, target: Path) -> None:
    """Pictures are left out, since nothing reads them."""
    inputs = [path.name for path in (release / "inputs").iterdir()]
    shutil.copytree(work, target, ignore=shutil.ignore_patterns("*.svg", *inputs))


def record_finished(build: Build, release: Path, name: str, words: list[str], work: Path) -> None:
    ending = build.start(build.command, *words, cwd=with_inputs(release, work))
    assert ending.returncode < 2, ending.stderr
    if "--json" in words:
        (work / "answer.json").write_text(ending.stdout)
    keep_new(release, work, release / "finished" / name)


def record_unfinished(build: Build, release: Path, name: str, words: list[str], work: Path) -> None:
    """Ends the run by the least limit on a file's size that lets it save a state."""
    for size in range(1000, 100_000, 100):
        limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))
        flags = "--threads", "1", "--checkpoint", "0"
        build.start(build.command, *words, *flags, cwd=with_inputs(release, work), preexec_fn=limit)
        if any(work.glob("*.unfinished/state")):
            return keep_new(release, work, release / "unfinished" / name)
    sys.exit(f"{name} leaves no state")


def record(build: Build, release: Path, scratch: Path) -> None:
    shutil.copytree(build.checkout / "include", release / "include")
    (release / "names.txt").write_text("".join(f"{name}\n" for name in sorted(build.names())))
    for name, words in commands(release).items():
        record_finished(build, release, name, words, scratch / "finished" / name)
        if words[0] == "run":
            record_unfinished(build, release, name, words, scratch / "unfinished" / name)
    work = with_inputs(release, scratch / "objects")
    build.output(build.command, *CACHED_RUN, cwd=work, cache=release / "cache")
    build.run_program(release, release / "include", work, "store")
    build.output(sys.executable, release / "script.py", "store", cwd=work)
    keep_new(release, work, release / "objects")


if __name__ == "__main__":
    folder, checkout = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as temporary:
        record(Build(checkout, checkout / "build"), folder, Path(temporary))
