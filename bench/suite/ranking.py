"""Chooses which of a solver's methods are timed. What is found of a peer is stored."""

import json
import math
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from .contender import Contender, rung_of
from .solvers import cores

# An explicit method that would take longer than this on a stiff problem is dropped.
PATIENCE_SECONDS = 8.0
# A method is scored on all members, or on as many as it solves in this time.
SCORING_SECONDS = 5.0
# Ranking is brief, so the second is timed as well if it has this share of the first's rate.
CLOSE = 0.85


@dataclass
class Trial:
    rung: int | None  # None if no tolerance meets the target
    rate: float = 0.0  # members per second and core
    dropped: bool = False
    scored: int = 0  # the members of a thorough search; 0 before that


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def attempt(contender: Contender, rung: int) -> Trial:
    problem, candidate = contender.problem, contender.candidate
    count = max(min(problem.trial, problem.members), candidate.batch)
    if problem.stiff and candidate.explicit:
        seconds = contender.probe(count, rung)
        if seconds * cores() > PATIENCE_SECONDS:
            return Trial(rung, count / seconds / cores(), dropped=True)
    found = contender.search(count, rung)
    if found is None:
        return Trial(None)
    count, seconds = contender.fill(count, found)
    return Trial(found, count / seconds / cores())


def settle(contender: Contender, trial: Trial) -> None:
    """Searches again, thoroughly and on as many members as there is time for."""
    assert trial.rung is not None
    affordable = 2 ** math.floor(math.log2(max(trial.rate * cores() * SCORING_SECONDS, 1)))
    problem = contender.problem
    trial.scored = max(
        min(max(affordable, problem.trial), problem.members), contender.candidate.batch
    )
    trial.rung = contender.search(trial.scored, trial.rung, thorough=not problem.network)


class Ranking:
    """The trials of one solver's methods. With a `path`, they are kept from run to run."""

    def __init__(self, contenders: list[Contender], path: Path | None) -> None:
        self.contenders, self.path = contenders, path
        known = json.loads(path.read_text()) if path and path.exists() else {}
        self.trials = {method: Trial(**fields) for method, fields in known.items()}
        self.failures: list[str] = []

    def save(self) -> None:
        if self.path:
            fields = {method: asdict(trial) for method, trial in self.trials.items()}
            self.path.write_text(json.dumps(fields, indent=1))

    def try_all(self) -> None:
        rung = rung_of(self.contenders[0].problem.target)
        for contender in self.contenders:
            method = contender.candidate.method
            if method not in self.trials:
                try:
                    trial = self.trials[method] = attempt(contender, rung)
                except Exception as error:  # such as torch.compile without a C++ compiler
                    self.failures.append(f"{method}: {error}".splitlines()[0])
                    say(f"  {contender.solver} failed with {self.failures[-1]}")
                    continue
                self.save()
                outcome = f"about {trial.rate:,.0f}/s a core" if trial.rung else "misses the target"
                say(f"  {contender.solver}, {method}: {outcome}{', dropped' * trial.dropped}")
            rung = self.trials[method].rung or rung

    def finalists(self, every: bool) -> list[tuple[Contender, Trial]]:
        """The fastest one or two, or `every` one that meets the target, or the least hopeless."""
        self.try_all()
        tried = [
            (c, self.trials[m]) for c in self.contenders if (m := c.candidate.method) in self.trials
        ]
        chosen: list[tuple[Contender, Trial]] = []
        for contender, trial in sorted(tried, key=lambda pair: -pair[1].rate):
            if chosen and not every:
                lead = chosen[0][1]
                if len(chosen) == 2 or lead.dropped or trial.rate < CLOSE * lead.rate:
                    break
            if trial.rung and not trial.dropped and not trial.scored:
                settle(contender, trial)
                self.save()
            if trial.rung:
                chosen.append((contender, trial))
        return chosen
