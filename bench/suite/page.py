"""Writes the generated parts of docs/performance.md, and its plots, from the stored results."""

import re

from . import catalogue, record, tables
from .problem import ROOT

PAGE = ROOT / "docs/performance.md"


def fill(text: str, results: list[record.Result]) -> str:
    for name, part in tables.PARTS.items():
        begin, end = f"<!-- make bench: {name} -->\n", "<!-- end -->"
        if not (found := re.search(f"{begin}(.*?){end}", text, re.DOTALL)):
            raise RuntimeError(f"{PAGE} has lost the markers {begin.strip()} and {end}")
        text = f"{text[: found.start(1)]}\n{part(results)}\n\n{text[found.end(1) :]}"
    return text


def write() -> None:
    from . import plots  # needs matplotlib, which --check does without

    results = {name: record.load(name) for name in catalogue.NAMES}
    PAGE.write_text(fill(PAGE.read_text(), list(results.values())))
    images = ROOT / "docs/images"
    plots.draw([results[name] for name in catalogue.SMALL], 3, images / "work-precision.svg")
    plots.draw(
        [results[name] for name in catalogue.NETWORKS], 2, images / "work-precision-networks.svg"
    )
