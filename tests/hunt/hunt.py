"""Solves random models whose answers are known, and counts the right, warned, failed and wrong.

A case is one member of a model, solved by one method at one tolerance. The exit status is 1 if a
case is wrong, or fails although it must succeed. verdict.py says how far off a right one may be.
"""

import argparse
import math
import sys
import warnings
import zlib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, count, islice
from pathlib import Path

import contrakt
import numpy as np
from expectation import Expectation, draw_expectation
from families import FAMILIES, QUICK
from numpy.random import Generator
from report import Case, show_case, show_counts
from settings import EXPLICIT, METHODS, Settings, Solver, draw_settings, other_solver
from verdict import judge

MOST_UNSUITED = 20  # models in a row, before a family is given up for the methods asked for


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=0, help="the same seed gives the same cases")
    add("--count", type=int, default=5000, help="cases, shared among the families (%(default)s)")
    add("--members", type=int, default=12, help="of each model, for one compilation (%(default)s)")
    add("--jobs", type=int, default=1, help="processes, each with a family at a time")
    add("--family", action="append", choices=FAMILIES, help="repeatable; by default all")
    add("--method", action="append", choices=METHODS, help="repeatable; else radau5 and another")
    add("--precision", default="double", choices=("double", "single"), help="of --method")
    add("--device", default="cpu", help="as for contrakt run (%(default)s)")
    add("--quick", action="store_true", help="fewer families, and one method for each model")
    add("--warned", action="store_true", help="show the cases with a warning too")
    add("--out", type=Path, default=Path("build/hunt"), help="for bad cases' models (%(default)s)")
    arguments = parser.parse_args()
    if min(arguments.count, arguments.members, arguments.jobs) < 1:
        parser.error("--count, --members and --jobs must be positive")
    return arguments


def stream(*keys: object) -> Generator:
    """Random numbers that do not depend on which other families and methods are run."""
    return np.random.default_rng([zlib.crc32(str(key).encode()) for key in keys])


def choose_solvers(arguments: argparse.Namespace, rng: Generator, stiff: bool) -> list[Solver]:
    if arguments.method:
        suited = [name for name in arguments.method if not (stiff and name in EXPLICIT)]
        return [Solver(name, arguments.precision) for name in suited]
    solvers = [Solver("radau5"), other_solver(rng, stiff)]
    if arguments.quick:
        return [
            solvers[1] if solvers[1].precision == "double" and rng.random() < 0.4 else solvers[0]
        ]
    return solvers


def solve(
    model: contrakt.Model, e: Expectation, settings: Settings, device: str
) -> contrakt.Result:
    solver, times = settings.solver, list(e.member.times)
    return contrakt.solve(
        model,
        times if len(times) > 1 else times[0],
        params=e.member.parameters,
        method=solver.method,
        precision=solver.precision,
        rtol=settings.rtol,
        atol=settings.atol,
        device=device,
        threads=1,
    )


def model_cases(arguments: argparse.Namespace, family: str, number: int) -> Iterator[Case]:
    key = (family, arguments.seed, number)
    rng, model = stream(*key), None
    problem = FAMILIES[family](rng)
    solvers = choose_solvers(arguments, stream(*key, "solvers"), problem.stiff)
    for member in range(arguments.members if solvers else 0):
        e = draw_expectation(problem, rng)
        name, text = "-".join(map(str, (*key, member))), problem.text(e.member.parameters)
        model = model or contrakt.Model(text)
        for solver in solvers:
            for settings in draw_settings(stream(name, solver), solver, e, model.states):
                verdict = judge(e, settings, solve(model, e, settings, arguments.device))
                yield Case(family, name, text, e, settings, verdict)


def family_cases(arguments: argparse.Namespace, family: str) -> Iterator[Case]:
    """Without end, unless the family has nothing for the methods and the precision asked for."""
    last_used = 0
    for number in count():
        if number - last_used > MOST_UNSUITED:
            return
        for case in model_cases(arguments, family, number):
            last_used = number
            yield case


def hunt_family(arguments: argparse.Namespace, share: int, family: str) -> list[Case]:
    with warnings.catch_warnings(action="ignore", category=contrakt.ContraktWarning):
        return list(islice(family_cases(arguments, family), share))


def all_cases(arguments: argparse.Namespace) -> Iterator[Case]:
    families = list(dict.fromkeys(arguments.family or (QUICK if arguments.quick else FAMILIES)))
    work = partial(hunt_family, arguments, math.ceil(arguments.count / len(families)))
    with ProcessPoolExecutor(arguments.jobs) as pool:
        yield from chain.from_iterable(pool.map(work, families))


def is_fault(case: Case) -> bool:
    """Every family has an answer, but not every method and precision can be asked to reach it."""
    failed = case.verdict.kind == "failed" and case.settings.solver.must_succeed
    return failed or case.verdict.kind == "wrong"


def main() -> int:
    arguments = parse_arguments()
    shown, cases = {"wrong", "failed", "slow"} | ({"warned"} if arguments.warned else set()), []
    for case in all_cases(arguments):
        cases.append(case)
        if shown.intersection(case.labels()):
            show_case(case, arguments.out, arguments.device)
    show_counts(cases)
    return int(not cases or any(map(is_fault, cases)))


if __name__ == "__main__":
    sys.exit(main())
