"""Telling the user of members that failed or have warnings."""

import ctypes
from collections import Counter
from collections.abc import Mapping
from ctypes import byref, c_char_p, c_int, c_void_p
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _structs, _watch
from ._errors import Error, MemberWarning, warn, warn_of_failures
from ._library import FAILS, OUTCOMES, WARNINGS, Handle, count_failures, crk, decode

if TYPE_CHECKING:
    from ._job import Job

_EXAMPLES = 3
_CAUSE_BYTES = 2048
_NOT_FINITE = "not-finite"
_NOTIFY = ctypes.CFUNCTYPE(None, c_void_p, c_int, c_char_p)


def collect_warnings(options: Any) -> list[str]:
    """Gives the struct a `notify` callback, which it keeps alive and which fills the list."""
    texts: list[str] = []

    def keep(_: object, notice: int, text: bytes) -> None:
        if notice in (_structs.NOTICE_RELEASE, _structs.NOTICE_WARNING):
            texts.append(decode(text))

    options.notify = ctypes.cast(_NOTIFY(keep), c_void_p)
    return texts


def warn_of_members(counts: Mapping[str, int], members: int, details: Mapping[str, str]) -> None:
    """One warning for each kind."""
    for name, count in counts.items():
        meaning = decode(crk.warning_meaning(1 << WARNINGS.index(name)))
        start = f"{count} of {members} members have the warning {name}: {meaning}"
        warn(start + details.get(name, ""), MemberWarning)


class Notices:
    """The first members of each kind in one run, and why they are of that kind."""

    def __init__(self, job: "Job") -> None:
        self._job = job
        self._failures: Counter[str] = Counter()
        self._first_failure = ""
        self._examples: dict[str, list[int]] = {}
        self._causes: dict[str, str] = {}

    def add(
        self,
        first: int,
        outcomes: NDArray[np.int32],
        warnings: NDArray[np.int32],
        reached: NDArray[np.float64],
    ) -> None:
        """Takes the next members, from number `first`."""
        failures = count_failures(outcomes)
        if failures and not self._failures:
            at = int(FAILS.take(outcomes).argmax())
            self._keep_first_failure(first + at, reached[at])
        self._failures.update(failures)
        if _NOT_FINITE in failures:
            self._keep(_NOT_FINITE, first, outcomes == OUTCOMES.index(_NOT_FINITE))
        present = int(np.bitwise_or.reduce(warnings))
        for bit, name in enumerate(WARNINGS):
            if present >> bit & 1:
                self._keep(name, first, warnings & (1 << bit) != 0)

    def _keep(self, name: str, first: int, chosen: NDArray[np.bool_]) -> None:
        kept = self._examples.setdefault(name, [])
        kept += (first + np.flatnonzero(chosen)[: _EXAMPLES - len(kept)]).tolist()

    def explain(self, solver: Handle) -> None:
        """Runs the first member of each kind again."""
        job = self._job
        for name, members in self._examples.items():
            warning = 0 if name == _NOT_FINITE else 1 << WARNINGS.index(name)
            text = ctypes.create_string_buffer(_CAUSE_BYTES)
            rest = job.members.handle, byref(job.run), members[0], warning, text, len(text)
            try:
                _watch.call(crk.solver_explain, [job.run], solver, *rest)
            except Error:  # the results stand without it
                continue
            if text.value:
                self._keep_cause(name, text.value)

    def read(self, ensemble: object) -> None:
        """Takes all members and the causes from a crk_ensemble that has run."""
        kinds = [(name, number, 0) for number, name in enumerate(OUTCOMES) if FAILS[number]]
        kinds += [(name, 0, 1 << bit) for bit, name in enumerate(WARNINGS)]
        firsts = []
        for name, outcome, warning in kinds:
            group = _structs.Group()
            crk.ensemble_group(ensemble, outcome, warning, byref(group))
            self._examples[name] = group.members[: group.count]
            if group.cause:
                self._keep_cause(name, group.cause)
            if outcome and group.count:
                self._failures[name] = group.count
                firsts.append((group.members[0], group.reached[0]))
        if firsts:
            self._keep_first_failure(*min(firsts))

    def _keep_first_failure(self, member: int, reached: float) -> None:
        self._first_failure = f"member {self._label(member)}, at t = {reached:g}"

    def _keep_cause(self, name: str, text: bytes) -> None:
        self._causes[name] = f". In member {self._label(self._examples[name][0])}: {decode(text)}"

    def _label(self, member: int) -> str:
        text = ctypes.create_string_buffer(_structs.ID_BYTES)
        crk.members_id(self._job.members.handle, member, text)
        return f"{member} (id {decode(text.value)!r})" if text.value else str(member)

    def tell(self, of_failures: str, of_warnings: str) -> None:
        """The arguments say what became of such members, or where to find them."""
        report = self._job.report
        details = {}
        for name, count in report.warnings.items():
            shown = self._examples[name]
            listed = ", ".join(map(self._label, shown)) + (", ..." if count > len(shown) else "")
            which = "They are members" if count > 1 else "It is member"
            details[name] = f". {which} {listed}; {of_warnings}{self._causes.get(name, '')}"
        warn_of_members(report.warnings, report.members, details)
        cause = self._causes.get(_NOT_FINITE, "")
        consequence = of_failures.format(first=self._first_failure) + cause
        warn_of_failures(self._failures, report.members, consequence)
