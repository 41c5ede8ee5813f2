"""The counts of a hunt, and the commands that reproduce its bad cases."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from expectation import Expectation
from settings import Settings
from verdict import KINDS, Verdict

MANY_ATTEMPTS = 50_000
COLUMNS = (*KINDS, "slow")


@dataclass
class Case:
    family: str
    name: str
    text: str
    expectation: Expectation
    settings: Settings
    verdict: Verdict

    def labels(self) -> list[str]:
        slow = self.verdict.attempts > MANY_ATTEMPTS
        return [self.verdict.kind, "slow"] if slow else [self.verdict.kind]


def _atol_flags(atol: float | dict[str, float] | None) -> list[str]:
    if isinstance(atol, dict):
        return [word for name, value in atol.items() for word in ("--atol", f"{name}={value!r}")]
    return [] if atol is None else ["--atol", repr(atol)]


def _command(case: Case, model: Path, device: str) -> str:
    settings, times = case.settings, case.expectation.member.times
    saved = ",".join(repr(float(t)) for t in times)
    words = ["contrakt", "run", str(model), "--t1" if len(times) == 1 else "--save", saved]
    words += ["--method", settings.solver.method, "--precision", settings.solver.precision]
    words += ["--rtol", repr(settings.rtol), *_atol_flags(settings.atol), "--device", device]
    return shlex.join(words)


def _expected_rows(e: Expectation) -> list[str]:
    rows = [(t, *values) for t, values in zip(e.member.times, e.values, strict=True) if t <= e.stop]
    lines = [",".join(f"{x:.9g}" for x in row) for row in rows]
    header = [",".join(["t", *e.names])] if rows else []
    return header + lines + ([f"a stop at {e.stop:.9g}"] if np.isfinite(e.stop) else [])


def show_case(case: Case, folder: Path, device: str) -> None:
    """Writes the model, with the member's parameters as its defaults."""
    folder.mkdir(parents=True, exist_ok=True)
    model = folder / f"{case.name}.ode"
    model.write_text(case.text)
    verdict = case.verdict
    heading = f"{' and '.join(case.labels())}: {case.family}, {case.settings.solver}"
    print(f"{heading}, {verdict.attempts} attempts: {verdict.reason or 'accurate'}")
    print(f"  {_command(case, model, device)}")
    print("  expected " + "\n           ".join(_expected_rows(case.expectation)), flush=True)


def _show_table(title: str, cases: list[Case], key: Callable[[Case], str]) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for case in cases:
        counts[key(case)].update(case.labels())
    rows = [*sorted(counts.items()), ("all", sum(counts.values(), Counter()))]
    print(f"\n{title:<20}" + "".join(f"{column:>8}" for column in COLUMNS))
    for name, row in rows:
        print(f"{name:<20}" + "".join(f"{row[column]:>8}" for column in COLUMNS))


def show_counts(cases: list[Case]) -> None:
    _show_table("family", cases, lambda case: case.family)
    _show_table("method", cases, lambda case: str(case.settings.solver))
    needless = sum(case.verdict.kind == "warned" and case.verdict.accurate for case in cases)
    print(f"\n{len(cases)} cases. Of the warned ones, {needless} are accurate all the same.")
    print(f"A slow case took over {MANY_ATTEMPTS} attempts, and is also counted by its verdict.")
