"""XPPAUT's answer for a model, over as much of its span as that answer can be trusted."""

import hashlib
import json
import re
import resource
import shutil
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from trajectory import Outline, Trajectory, gaps

ROWS = 200
# Two runs, one with half the step and a tighter tolerance, must agree this well.
TRUST = 1e-5
LEAST_ROWS = 20
# Of processor time, so that what is cached does not depend on the load.
SECONDS = 15
# Of the model's span. They are not round, so that no row falls on the edge of a pulse.
SHARES = [0.98713, 0.098713, 0.0098713, 0.00098713]


@dataclass
class Setting:
    method: str
    # XPPAUT looks for events and pulses only at the ends of steps, so these are short.
    steps_per_row: int
    adaptive: bool

    def options(self, span: float, fine: bool) -> tuple[str, int]:
        """The `@` lines, and how many of XPPAUT's rows make one of ours."""
        steps = self.steps_per_row * (2 if fine else 1)
        tolerance = 1e-12 if fine else 1e-10
        text = (
            f"@ meth={self.method},tol={tolerance},atol={tolerance / 100},bound=1e30\n"
            f"@ total={abs(span)!r},dt={span / ROWS / steps!r},trans=0,maxstor=20000\n"
            f"@ nout={1 if self.adaptive else steps},poimap=off,range=0\n"
        )
        return text, steps if self.adaptive else 1


SMOOTH = [Setting("83dp", 10, True), Setting("cvode", 10, True), Setting("83dp", 1, True)]
# With events, XPPAUT is accurate only with short fixed steps.
WITH_EVENTS = [Setting("rungekutta", 2000, False), Setting("cvode", 40, True)]


def statements(path: Path) -> list[str]:
    """The lines before `done`."""
    lines = []
    for line in path.read_text(encoding="latin-1").split("\n"):
        if re.match(r"\s*d\w*(\s[^=]*)?$", line, re.IGNORECASE):
            break
        lines.append(line)
    return lines


def prepare(path: Path) -> str:
    """The model without what would change which runs are made, and how they are written."""
    options = re.compile(r"\b(output|bell|fold)=[^,\s]*,?", re.IGNORECASE)
    text = "".join(
        (options.sub("", line) if line.lstrip().startswith("@") else line) + "\n"
        for line in statements(path)
    )
    text = re.sub(r"(?im)^a(?= +\w+ *=)", "aux", text)
    return re.sub(r"(?im)^\s*(set|only)\s+[^=\s](.*\\\n)*.*\n", "", text)


def simplify(text: str) -> str:
    """Without what XPPAUT 6 stumbles over: long names, blanks in lists, boundary conditions."""
    short: dict[str, str] = {}

    def replace(match: re.Match[str]) -> str:
        name = match["name"]
        return short.setdefault(name.lower(), f"zz{len(short)}z") if name else match[0]

    text = re.sub(r"(?im)^b\w* +\w[^=\n]*\n", "", text)
    text = re.sub(r"(?im)^[ipn]\w* +\w.*", lambda line: re.sub(" *= *", "=", line[0]), text)
    return re.sub(r"(?m)^\s*(@.*|\w+ +(?=\w))|\b(?P<name>[A-Za-z]\w{9,})", replace, text)


class Xppaut:
    def __init__(self, program: str, cache: Path) -> None:
        self.program = program
        self.cache = cache
        self.simplified: set[Path] = set()
        cache.mkdir(parents=True, exist_ok=True)

    def launch(self, text: str, files: list[Path], every: int) -> list[list[float]] | None:
        """Every so many of the rows that XPPAUT writes; None if it takes too long."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for file in files:
                shutil.copy(file, folder)
            (folder / "compared.ode").write_text(text, encoding="latin-1")
            done = subprocess.run(
                [self.program, "compared.ode", "-silent", "-outfile", "compared.dat"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS)),
            )
            if done.returncode == -signal.SIGKILL:
                return None
            # It exits with 0 after an error too, but then writes nothing.
            output = folder / "compared.dat"
            lines = output.read_text().splitlines() if output.exists() else []
            return [[float(cell) for cell in line.split()] for line in lines[::every]]

    def run(self, path: Path, options: str, every: int) -> list[list[float]] | None:
        text = prepare(path) + options + "done\n"
        text = simplify(text) if path in self.simplified else text
        named = re.findall(r"(?im)^\s*ta\w*\s+\S+\s+([^%\s]\S*)", text)
        files = [path.parent / name for name in named if (path.parent / name).is_file()]
        key = repr((self.program, text, every, [file.read_bytes() for file in files]))
        stored = self.cache / f"{hashlib.sha256(key.encode()).hexdigest()}.json"
        if not stored.exists():
            stored.write_text(json.dumps(self.launch(text, files, every)))
        rows: list[list[float]] | None = json.loads(stored.read_text())
        return rows

    def reads(self, path: Path) -> bool:
        options = "@ meth=euler,total=2e-9,dt=1e-9,nout=1,trans=0,poimap=off\n"
        if self.run(path, options, 1) == []:
            self.simplified.add(path)
        return self.run(path, options, 1) != []

    def trusted(self, path: Path, outline: Outline, setting: Setting, share: float) -> Trajectory:
        span = share * (outline.t1 - outline.t0)
        times = [outline.t0 + span * row / ROWS for row in range(ROWS + 1)]
        start = "".join(f"init {name}={value}\n" for name, value in outline.start.items())
        runs = []
        for fine in (True, False):
            options, every = setting.options(span, fine)
            rows = self.run(path, start + options, every)
            if not rows:
                return Trajectory([], [])
            runs.append(Trajectory(times[: len(rows)], [row[1:] for row in rows[: ROWS + 1]]))
        apart = gaps(runs[0], runs[1], outline.states)
        return runs[0].first(next((i for i, gap in enumerate(apart) if gap[0] > TRUST), len(apart)))

    def answer(self, path: Path, outline: Outline) -> Trajectory | None:
        events = any(re.match(r"\s*g\w*\s+[-+\d]", line, re.I) for line in statements(path))
        for share in SHARES:
            for setting in WITH_EVENTS if events else SMOOTH:
                found = self.trusted(path, outline, setting, share)
                if len(found.rows) >= LEAST_ROWS:
                    return found
        return None
