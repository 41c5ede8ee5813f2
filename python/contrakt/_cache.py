"""What is kept between calls. It takes no lock, which a fork could leave held for ever."""

import os
import stat
import time
from collections import deque
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

Item = TypeVar("Item")

# File systems round their times, some to 2 s, so a second change that soon may not show.
SETTLING_NANOSECONDS = 2_000_000_000


class _Entry(Generic[Item]):
    def __init__(self, key: Hashable, item: Item) -> None:
        self.key = key
        self.item = item


class Shelf(Generic[Item]):
    """The items that were put last. One that is taken belongs to its thread until it is put back."""

    def __init__(self, room: int) -> None:
        self._entries: deque[_Entry[Item]] = deque(maxlen=room)

    def take(self, key: Hashable) -> Item | None:
        for entry in self._entries.copy():
            if entry.key == key:
                try:
                    self._entries.remove(entry)
                except ValueError:  # another thread was first
                    continue
                return entry.item
        return None

    def put(self, key: Hashable, item: Item) -> None:
        self._entries.appendleft(_Entry(key, item))


def _stamp(path: bytes) -> tuple[int, ...] | None:
    """What changes with a file, ending in the time of that change. None if there is no file."""
    try:
        about = os.stat(path)
    except OSError:
        return None
    changed = about.st_ctime_ns if stat.S_ISREG(about.st_mode) else time.time_ns()
    return about.st_dev, about.st_ino, about.st_size, about.st_mtime_ns, changed


class Sources:
    """The files that something was made from, in a reading that began at `began`."""

    def __init__(self, paths: Iterable[bytes], began: int) -> None:
        self._stamps = {path: _stamp(path) for path in paths}
        self._settled = all(
            stamp is None or stamp[-1] < began - SETTLING_NANOSECONDS
            for stamp in self._stamps.values()
        )

    @property
    def paths(self) -> list[bytes]:
        return list(self._stamps)

    def unchanged(self) -> bool:
        for path, was in self._stamps.items():
            if _stamp(path) != was:
                return False
        return self._settled
