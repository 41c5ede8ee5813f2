"""Checks the sources against the order of the folders in docs/architecture.md.

Usage: check_layout.py BUILD

A unit is x.c with x.h. It uses another if it includes its header, or if its object in BUILD needs
one of its symbols, which also shows the calls that go through the public headers.
"""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from os.path import normpath
from pathlib import Path

MOST_UNITS = 20

Uses = dict[Path, set[Path]]


def listed_folders() -> list[Path]:
    manual = Path("docs/architecture.md").read_text(encoding="utf-8")
    return [Path(name) for name in re.findall(r"^\| `(src/[^`]+)/` \|", manual, re.MULTILINE)]


def included_units() -> Uses:
    uses: Uses = {}
    for source in Path("src").rglob("*.[ch]"):
        names = re.findall(r'^#include "(.+)"', source.read_text(encoding="utf-8"), re.MULTILINE)
        headers = [
            Path(normpath(base / name)) for base in (Path("src"), source.parent) for name in names
        ]
        uses.setdefault(source.with_suffix(""), set()).update(
            header.with_suffix("") for header in headers if header.exists()
        )
    return uses


def symbols(option: str, compiled: Path) -> list[str]:
    command = ["nm", "--extern-only", "--portability", option, str(compiled)]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [line.split()[0] for line in listing.splitlines()]


def add_linked_units(uses: Uses, build: Path) -> None:
    objects = {
        unit: compiled
        for target in (build / "CMakeFiles").glob("contrakt*.dir")
        for unit in uses
        if (compiled := target / f"{unit}.c.o").exists() and unit.with_suffix(".c").exists()
    }
    if not objects:
        sys.exit(f"{build} has no objects; build the command first")
    owners = {name: unit for unit in objects for name in symbols("--defined-only", objects[unit])}
    for unit, compiled in objects.items():
        uses[unit].update(
            owners[name] for name in symbols("--undefined-only", compiled) if name in owners
        )


def faults(uses: Uses, folders: list[Path]) -> Iterator[str]:
    kernels = [header.parent for header in Path("kernels").rglob("*.h")]
    for folder, count in Counter([unit.parent for unit in uses] + kernels).items():
        if count > MOST_UNITS:
            yield f"{folder} has {count} units; split it into folders of at most {MOST_UNITS}"
    for folder in sorted({unit.parent for unit in uses} ^ set(folders)):
        yield f"{folder} must have both sources and a row in docs/architecture.md, or neither"
    for unit, used in sorted(uses.items()):
        above = folders[: folders.index(unit.parent) + 1] if unit.parent in folders else folders
        for other in sorted(used):
            if other.parent in folders and other.parent not in above:
                yield f"{unit} uses {other}, whose folder comes after its own"
    try:
        TopologicalSorter({unit: used - {unit} for unit, used in uses.items()}).prepare()
    except CycleError as error:
        yield "units use each other in a circle: " + " <- ".join(map(str, error.args[1]))


def main() -> int:
    uses = included_units()
    add_linked_units(uses, Path(sys.argv[1]))
    found = list(faults(uses, listed_folders()))
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
