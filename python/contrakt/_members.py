"""From `y0`, `params` and `members` to the library's members."""

import ctypes
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._errors import InputError
from ._library import Handle, address, crk, decode, strings
from ._model import PARAMETER, STATE, Model
from ._values import (
    Floats,
    Path,
    choice,
    encode,
    encode_path,
    names_in,
    number,
    numbers,
    switch,
    whole,
)

MOST_MEMBERS = 2**53
_DISTRIBUTIONS = strings(crk.distribution_name)


@dataclass(frozen=True)
class Sweep:
    """An axis of a grid: `count` values from `low` to `high`, in equal ratios if `log`."""

    low: float
    high: float
    count: int
    _: KW_ONLY
    log: bool = False


@dataclass(frozen=True)
class Sample:
    """`count` random values, the same as the command's `--sample` draws.

    `first` and `second` are the ends of "uniform" and "log-uniform", the mean and the standard
    deviation of "normal", and the median and the logarithm's standard deviation of "log-normal".
    """

    distribution: str
    first: float
    second: float
    count: int
    _: KW_ONLY
    seed: int = 0


@dataclass(frozen=True)
class Table:
    """A CSV or .npy file with a member in each row, and the command's options for reading it."""

    path: Path
    _: KW_ONLY
    columns: Sequence[str] | None = None
    id: str | None = None
    ignore: Sequence[str] | None = None
    encoding: str | None = None
    keep: Sequence[str] | None = None


_Axis = Sweep | Sample
Inputs = ArrayLike | Mapping[str, ArrayLike | Sweep | Sample] | None


def _named(what: str, given: Any) -> Iterable[tuple[Any, Any]] | None:
    """The items of a mapping, a DataFrame, a Series or a structured array."""
    if type(given) is dict:
        return given.items()
    if isinstance(given, np.ndarray | np.void) and given.dtype.names:
        return [(name, given[name]) for name in given.dtype.names]
    if isinstance(given, _Axis):
        raise InputError(f"a {type(given).__name__} needs a name, as in {what}={{'x': ...}}")
    return given.items() if hasattr(given, "items") else None


def _spread(what: str, names: Sequence[str], value: object) -> list[tuple[str, Floats]]:
    """The value of each element of a vector. The last axis is always that of the elements."""
    if isinstance(value, _Axis):
        raise InputError(f"{what} is a vector; sweep or sample its elements, such as {names[0]!r}")
    array = numbers(what, value)
    if array.ndim > 2 or array.shape[-1:] not in ((), (len(names),)):
        listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
        raise InputError(
            f"{what} has the shape {array.shape}; it must be ({len(names)},) or "
            f"(members, {len(names)}), with a column for each of: {listed or 'nothing'}. "
            "To vary only some, give a dict of their names"
        )
    return [(name, array[..., place] if array.ndim else array) for place, name in enumerate(names)]


def _find(model: Model, kind: int, what: str, name: Any) -> int | slice:
    places = model._inputs[kind].places
    if isinstance(name, str) and name in places:
        return places[name]
    text = encode(f"a name in {what}", name)
    bare = name.lower().removesuffix("(0)")
    place = places.get(bare if kind == STATE else name.lower())
    if place is not None:
        return place
    if kind == STATE and bare in model._inputs[PARAMETER].places:
        raise InputError(f"{name!r} is a parameter; give it in params, not in y0")
    if kind == PARAMETER and bare in model._inputs[STATE].places:
        raise InputError(f"{name!r} is a state; give its initial value in y0, not in params")
    crk.model_find(model._handle, text, None, None)
    raise InputError(f"{what} has the unknown name {name!r}")


def _elements(model: Model, kind: int, what: str, given: Inputs) -> list[tuple[str, Any]]:
    """Each input that is given, with a Sweep, a Sample, or an array of no or one dimension."""
    names = model._inputs[kind].names
    items = _named(what, given)
    if items is None:
        return _spread(what, names, given)
    found: list[tuple[str, Any]] = []
    for name, value in items:
        place, label = _find(model, kind, what, name), f"{what}[{name!r}]"
        if isinstance(place, slice):
            found += _spread(label, names[place], value)
            continue
        if not isinstance(value, _Axis):
            value = numbers(label, value)
            if value.ndim > 1:
                raise InputError(
                    f"{label} has the shape {value.shape}; it must be one number, or one for each "
                    "member. Flatten a grid with ravel(), or use Sweep"
                )
        found.append((names[place], value))
    return found


def _list(what: str, names: Sequence[str] | None) -> bytes | None:
    return None if names is None else b",".join(encode(what, name) for name in names_in(names))


class Members:
    """The members of one call. They borrow the caller's arrays."""

    def __init__(
        self, model: Model, y0: Inputs, params: Inputs, table: Table | Path | None
    ) -> None:
        self.handle = Handle(crk.members_free, model._handle)
        crk.members_create(model._handle, self.handle.out)
        self._columns: dict[str, Floats] = {}
        self._only_arrays = table is None
        if table is not None:
            self._read(table if isinstance(table, Table) else Table(table))
        given = []
        if y0 is not None:
            given += [(f"{name}(0)", value) for name, value in _elements(model, STATE, "y0", y0)]
        if params is not None:
            given += _elements(model, PARAMETER, "params", params)
        self._rows = 1 if table is None else crk.members_count(self.handle)
        for _, value in given:
            if isinstance(value, np.ndarray) and value.size > self._rows:
                self._rows = value.size
        for name, value in given:
            self._add(name, value)
        self.count: int = crk.members_count(self.handle)

    def _read(self, table: Table) -> None:
        options = _structs.TableOptions(
            columns=_list("columns", table.columns),
            id=None if table.id is None else encode("id", table.id),
            ignore=_list("ignore", table.ignore),
            encoding=None if table.encoding is None else encode("encoding", table.encoding),
            keep=_list("keep", table.keep),
        )
        path = encode_path("members", table.path)
        crk.members_read_table(self.handle, path, ctypes.byref(options))

    def _add(self, name: str, value: Any) -> None:
        key = name.encode()
        if isinstance(value, np.ndarray):
            if value.ndim == 0:
                crk.members_set(self.handle, key, float(value))
                return
            if len(value) == 1:
                value = np.broadcast_to(value, self._rows)
            stride = value.strides[0] // value.itemsize
            crk.members_array(self.handle, key, address(value), len(value), stride)
            self._columns[name] = value
            return
        self._only_arrays = False
        count = whole(f"the count of {name!r}", value.count, 1, MOST_MEMBERS)
        if isinstance(value, Sweep):
            ends = [number(f"an end of {name!r}", end) for end in (value.low, value.high)]
            spacing = "logarithmic" if switch("log", value.log) else "linear"
            crk.members_sweep(self.handle, key, *ends, count, _structs.SPACINGS.index(spacing))
        else:
            law = choice(f"the distribution of {name!r}", value.distribution, _DISTRIBUTIONS)
            shape = [number(f"a number of {name!r}", x) for x in (value.first, value.second)]
            seed = whole("the seed", value.seed, 0, 2**64 - 1)
            crk.members_sample(self.handle, key, law, *shape, count, seed)

    def inputs(self) -> dict[str, Floats]:
        """Each member's value of all that varies."""
        if self._only_arrays:
            return self._columns
        names = strings(crk.members_input_name, self.handle)
        values = np.empty((len(names), self.count))
        crk.members_values(self.handle, 0, self.count, address(values))
        return dict(zip(names, values, strict=True))

    def ids(self) -> NDArray[np.object_] | None:
        if self._only_arrays or not crk.members_have_ids(self.handle):
            return None
        ids = np.empty(self.count, object)
        text = ctypes.create_string_buffer(_structs.ID_BYTES)
        for member in range(self.count):
            crk.members_id(self.handle, member, text)
            ids[member] = decode(text.value)
        return ids
