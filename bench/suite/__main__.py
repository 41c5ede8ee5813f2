"""Measures contrakt beside its peers at equal achieved error, and writes docs/performance.md.

With any option but --search, the tables are printed and the docs are left as they are.
"""

import argparse
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import contrakt

from . import catalogue, checks, page, reference, tables
from .measure import Settings, measure
from .ranking import say
from .record import Result
from .solvers import PEERS

CHECKED_MEMBERS = 16


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("make bench", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--problem", action="append", choices=catalogue.NAMES, help="repeatable; default: all")
    peers = parser.add_mutually_exclusive_group().add_argument
    peers("--peer", action="append", choices=PEERS, help="repeatable; default: all")
    peers("--alone", action="store_true", help="time contrakt without its peers")
    add("--members", type=int, metavar="N", help="score only the first N members")
    add("--cpu-time", action="store_true", help="for rough figures on one core of a busy machine")
    add("--search", action="store_true", help="rank the peers' methods again")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--check", action="store_true", help="check the equations and answers; time nothing")
    instead("--write", action="store_true", help="write the docs from the stored results")
    options = parser.parse_args()
    if options.members is not None and options.members < 1:
        parser.error(f"--members is {options.members}, but must be at least 1")
    return options


def check(names: list[str]) -> None:
    page.fill(page.PAGE.read_text(), [])
    for name in names:
        problem = catalogue.make(name)
        checks.check(problem)
        if problem.network:
            reference.by_contrakt(problem)
        elif name != catalogue.GRID:  # whose kernel takes long to compile
            reference.by_peer(problem, CHECKED_MEMBERS)
        print(f"{name}: ok")


def run(names: list[str], settings: Settings) -> list[Result]:
    results = []
    for name in names:
        begun = time.perf_counter()
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            results.append(process.submit(measure, name, settings).result())
        if settings.complete:
            results[-1].save()
        say(f"{name}: {time.perf_counter() - begun:.0f} s")
    return results


def main() -> None:
    options = parse()
    if options.check:
        check(options.problem or [*catalogue.SMALL, catalogue.GRID])
    elif options.write:
        page.write()
    else:
        peers = tuple(
            peer for peer in PEERS if peer in (options.peer or PEERS) and not options.alone
        )
        settings = Settings(peers, options.members, options.cpu_time, options.search)
        results = run(options.problem or list(catalogue.NAMES), settings)
        print("\n\n".join(text for part in tables.PARTS.values() if (text := part(results))))
        if settings.complete and not options.problem:
            page.write()
            say("docs/performance.md and its plots are written.")


if __name__ == "__main__":
    try:
        main()
    except (RuntimeError, contrakt.Error) as error:
        sys.exit(f"make bench: {error}")
