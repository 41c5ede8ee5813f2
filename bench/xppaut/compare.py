"""Runs every .ode file in some folders with contrakt and with XPPAUT, and compares the results."""

import argparse
import re
import shutil
import sys
from collections import Counter
from dataclasses import replace
from enum import Enum
from pathlib import Path

import from_contrakt
from from_xppaut import Xppaut, statements
from trajectory import Outline, gaps

ROOT = Path(__file__).resolve().parents[2]
AGREEMENT = 1e-4

# Which files are ODEs is decided here, so that contrakt has no say in what it is measured on.
NOT_AN_ODE = re.compile(
    r"""^\s*(w[ie]+ner|markov|volt\w*|solve?|export|mksol)\s+[^=\s]
      | ^\s*0\s*= | \(t\+1\)\s*= | \bint\s*[{\[] | meth\w*\s*=\s*d | \bdll_
      | \b(delay|del_shft|gill)\s*\( | ^(?!\s*tab).*\b(ran|normal|poisson)\s*\(""",
    re.IGNORECASE | re.VERBOSE,
)


class Verdict(Enum):
    AGREES = "agrees"
    WARNED = "differs, with a warning"
    REFUSED = "refused"
    DIFFERS = "DIFFERS"
    FAILED = "FAILED"
    NO_REFERENCE = "no answer from XPPAUT"
    UNREADABLE = "XPPAUT cannot read it"
    NOT_ODE = "not an ODE, and refused"
    MISTAKEN = "NOT AN ODE, BUT ACCEPTED"


NOT_COUNTED = {Verdict.UNREADABLE, Verdict.NOT_ODE, Verdict.MISTAKEN}
FAULTS = {Verdict.DIFFERS, Verdict.FAILED, Verdict.MISTAKEN}


def is_ode(path: Path) -> bool:
    lines = (line for line in statements(path) if not re.match(r'\s*[#"%]', line))
    return not any(NOT_AN_ODE.search(line) for line in lines)


def measure(program: Path, xppaut: Xppaut, path: Path, outline: Outline) -> tuple[Verdict, str]:
    expected = xppaut.answer(path, outline)
    if expected is None:
        return Verdict.NO_REFERENCE, ""
    names, found = from_contrakt.run(program, path, outline, expected.times)
    if len(names) != len(expected.rows[0]):
        return Verdict.DIFFERS, f"{len(names)} columns for XPPAUT's {len(expected.rows[0])}"
    gap, column = max(gaps(expected, found, outline.states))
    if gap <= AGREEMENT and expected.rests(outline.states) and not outline.start:
        # A model at rest would agree even if most of it were misread.
        values = enumerate(found.rows[0][: outline.states])
        start = {names[i]: value + 0.1 + 0.03 * (i % 7) for i, value in values}
        return measure(program, xppaut, path, replace(outline, start=start))
    share = (expected.times[-1] - outline.t0) / (outline.t1 - outline.t0)
    detail = f"{gap:.0e} in {names[column]}, over {share:.2%} of the span"
    detail += ", started away from its rest" if outline.start else ""
    return Verdict.AGREES if gap <= AGREEMENT else Verdict.DIFFERS, detail


def compare(program: Path, xppaut: Xppaut, path: Path) -> tuple[Verdict, str]:
    try:
        outline = from_contrakt.check(program, path)
    except from_contrakt.Refused as refusal:
        if not is_ode(path):
            return Verdict.NOT_ODE, str(refusal)
        return Verdict.REFUSED if xppaut.reads(path) else Verdict.UNREADABLE, str(refusal)
    if not is_ode(path):
        return Verdict.MISTAKEN, ""
    warnings = "; ".join(warning for warning in outline.warnings if "XPPAUT" in warning)
    if not xppaut.reads(path):
        return Verdict.UNREADABLE, f"contrakt reads it. {warnings}"
    verdict, detail = measure(program, xppaut, path, outline)
    if verdict == Verdict.DIFFERS and warnings:
        return Verdict.WARNED, f"{detail}. {warnings}"
    return verdict, detail


def find_models(places: list[Path]) -> list[Path]:
    return [
        path
        for place in places
        for path in (sorted(place.rglob("*")) if place.is_dir() else [place])
        if path.suffix.lower() == ".ode"
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="+", type=Path, metavar="FOLDER", help="or a single file")
    parser.add_argument("--contrakt", type=Path, default=ROOT / "build/contrakt", metavar="FILE")
    parser.add_argument("--xppaut", default="xppaut", metavar="FILE")
    parser.add_argument(
        "--cache",
        type=Path,
        default=ROOT / "build/xppaut",
        metavar="FOLDER",
        help="for XPPAUT's answers",
    )
    given = parser.parse_args()
    for program, remedy in ((given.contrakt, "run make"), (given.xppaut, "install xppaut")):
        if shutil.which(program) is None:
            parser.error(f"there is no program {program}; {remedy}")
    for place in given.places:
        if not place.exists() or not find_models([place]):
            parser.error(f"there is no .ode file at {place}")

    xppaut = Xppaut(str(Path(shutil.which(given.xppaut) or "").resolve()), given.cache)
    counts: Counter[Verdict] = Counter()
    for path in find_models(given.places):
        try:
            verdict, detail = compare(given.contrakt.resolve(), xppaut, path)
        except from_contrakt.Failed as failure:
            verdict, detail = Verdict.FAILED, str(failure)
        counts[verdict] += 1
        print(f"{path}: {verdict.value}: {detail}", flush=True)

    print()
    for verdict in Verdict:
        print(f"{counts[verdict]:5} {verdict.value.lower()}")
    plain = sum(count for verdict, count in counts.items() if verdict not in NOT_COUNTED)
    share = counts[Verdict.AGREES] / max(plain, 1)
    print(f"{counts[Verdict.AGREES]} of {plain} plain ODE files agree ({share:.1%})")
    return 1 if any(counts[verdict] for verdict in FAULTS) else 0


if __name__ == "__main__":
    sys.exit(main())
