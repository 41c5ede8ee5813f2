"""Chooses which of a solver's methods are timed. What is found of a peer is stored."""

import json
import math
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from .contender import Contender, rung_of
from .solvers import cores

# The CPU time that a call may take. An explicit method that needs more on a stiff problem is dropped,
# and any other is scored on fewer members.
PATIENCE_SECONDS = 8.0
# Ranking is brief and the machine may be noisy, so others are timed as well if they have this share
# of the first's rate.
CLOSE = 0.6


@dataclass
class Trial:
    rung: int | None  # None if no tolerance meets the target
    rate: float = 0.0  # members per second and core
    dropped: bool = False
    scored: int = 0  # the members that the rung was found on
    settled: bool = False  # whether that search was thorough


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
    timed, seconds = contender.fill(count, found)
    hopeless = problem.stiff and candidate.explicit and seconds * cores() > PATIENCE_SECONDS
    return Trial(found, timed / seconds / cores(), hopeless, count)


def settle(contender: Contender, trial: Trial) -> None:
    """Searches again, thoroughly and on as many members as there is time for."""
    assert trial.rung is not None
    affordable = 2 ** math.floor(math.log2(trial.rate * PATIENCE_SECONDS))
    trial.scored = max(min(affordable, contender.problem.members), trial.scored)
    trial.rung, trial.settled = contender.search(trial.scored, trial.rung, thorough=True), True


class Ranking:
    """The trials of one solver's methods. With a `path`, they are kept from run to run."""

    def __init__(self, contenders: list[Contender], path: Path | None) -> None:
        self.contenders, self.path = contenders, path
        known = json.loads(path.read_text()) if path and path.exists() else {}
        self.trials = {method: Trial(**fields) for method, fields in known.items()}
        self.failures: list[str] = []
        self.try_all()

    @property
    def rate(self) -> float:
        return max((trial.rate for trial in self.trials.values()), default=0)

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

    def finalists(self, bar: float, every: bool) -> list[tuple[Contender, Trial]]:
        """The fastest few, or `every` one that meets the target, or the least hopeless.

        A method whose rate is under the `bar` cannot decide a ratio, and its trial is left as it is.
        """
        tried = [(c, self.trials.get(c.candidate.method, Trial(None))) for c in self.contenders]
        chosen: list[tuple[Contender, Trial]] = []
        for contender, trial in sorted(tried, key=lambda pair: -pair[1].rate):
            matters = trial.rate >= bar and not trial.dropped
            close = bool(chosen) and matters and trial.rate >= CLOSE * chosen[0][1].rate
            if trial.rung and (not chosen or close or every):
                if matters and not trial.settled:
                    settle(contender, trial)
                    self.save()
                chosen += [(contender, trial)] if trial.rung else []
        return chosen
