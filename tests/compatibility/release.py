"""What the tests and record.py share: a release's folder, and the interface of a build."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
COMMANDS = ("run", "check", "compile", "method", "certify", "bench")
CACHED_RUN = ("run", "gate.ode", "--method", "euler", "--step", "1", "--device", "cpu")

_PYTHON_NAMES = """
import contrakt, inspect
for name in contrakt.__all__:
    thing = getattr(contrakt, name)
    print(name)
    if isinstance(thing, type):
        known = {*vars(thing), *inspect.get_annotations(thing)}
        print(*(f"{name}.{part}" for part in known if part[0] != "_"))
    elif callable(thing):
        for place, part in enumerate(inspect.signature(thing).parameters.values()):
            if part.kind == part.VAR_KEYWORD:
                print(*(f"{name}({key})" for key in part.annotation.__args__[0].__optional_keys__))
            else:
                print(f"{name}({part.name})")
                if part.kind == part.POSITIONAL_OR_KEYWORD:
                    print(f"{name}({place}={part.name})")
"""


class Build:
    """A checkout with its build."""

    def __init__(self, checkout: Path, folder: Path) -> None:
        self.checkout, self.folder = checkout, folder
        self.command = folder / "contrakt"
        self.environment = os.environ | {
            "CONTRAKT_BUILD": str(folder),
            "PYTHONPATH": str(checkout / "python"),
            "PYTHONDONTWRITEBYTECODE": "1",
            "CUDA_VISIBLE_DEVICES": "",
        }

    def start(self, *words: object, cache: Path | None = None, **options: Any) -> Any:
        environment = self.environment | ({"CONTRAKT_CACHE": str(cache)} if cache else {})
        arguments = [str(word) for word in words]
        return subprocess.run(arguments, env=environment, capture_output=True, text=True, **options)

    def output(self, *words: object, **options: Any) -> str:
        ending = self.start(*words, **options)
        assert ending.returncode == 0, ending.stderr
        return str(ending.stdout)

    def run_program(self, release: Path, include: Path, work: Path, *arguments: str) -> None:
        link = f"-L{self.folder}", f"-Wl,-rpath,{self.folder}", "-lcontrakt", "-lm"
        self.output("cc", f"-I{include}", release / "program.c", *link, "-o", work / "program")
        self.output(work / "program", *arguments, cwd=work)
        (work / "program").unlink()

    def names(self) -> set[str]:
        """The flags, the methods, the library's symbols and soname, and the names in Python."""
        found = {
            f"{command}:{flag}"
            for command in COMMANDS
            for flag in re.findall(r"^  (--\S+)", self.output(self.command, command, "-h"), re.M)
        }
        methods = re.findall(r"^(\S+) +\d", self.output(self.command, "method"), re.M)
        symbols = self.output("readelf", "-W", "-d", "--dyn-syms", self.folder / "libcontrakt.so")
        found |= {f"method:{name}" for name in methods}
        found |= set(re.findall(r"\bcrk_\w+|libcontrakt\.so\.\d+", symbols))
        return found | set(self.output(sys.executable, "-c", _PYTHON_NAMES).split())


def commands(release: Path) -> dict[str, list[str]]:
    lines = (release / "commands.txt").read_text().splitlines()
    return {words[0]: words[1:] for words in map(str.split, lines) if words[0] != "#"}


def with_inputs(release: Path, work: Path, *stored: str) -> Path:
    """Fills `work` with the release's inputs, and with those of its other folders that are named."""
    for folder in ("inputs", *stored):
        shutil.copytree(release / folder, work, dirs_exist_ok=True)
    return work
