"""Models, and the names in them."""

import os
import time
from collections.abc import Iterable, Sequence
from ctypes import byref, c_double, c_size_t
from functools import partial
from pathlib import PurePath
from typing import Any

from ._cache import Shelf, Sources
from ._errors import InputError, warn
from ._library import Handle, crk, decode, strings
from ._structs import FEATURES, KINDS
from ._values import Path, encode, encode_path, names_in, suggestion, switch

STATE, PARAMETER, AUX = map(KINDS.index, ("state", "parameter", "aux"))


class Names:
    """Finds the place of a name, or the places of a vector's elements, in any case."""

    def __init__(self, names: Sequence[str], vectors: dict[str, slice]) -> None:
        self.names = tuple(names)
        self.vectors = vectors
        self.places: dict[str, int | slice] = {key.lower(): at for key, at in vectors.items()}
        self.places |= {name.lower(): place for place, name in enumerate(names)}

    def find(self, name: str) -> int | slice:
        place = self.places.get(name.lower()) if isinstance(name, str) else None
        if place is None:
            hint = suggestion(name, [*self.names, *self.vectors])
            raise KeyError(f"there is no state or aux output {name!r}{hint}")
        return place


def _names_of(handle: Handle, *kinds: int) -> Names:
    names: list[str] = []
    vectors = {}
    width = c_size_t()
    for kind in kinds:
        for index, name in enumerate(strings(crk.model_name, handle, kind)):
            if vector := crk.model_vector(handle, kind, index, byref(width)):
                vectors[decode(vector)] = slice(len(names), len(names) + width.value)
            names.append(name)
    return Names(names, vectors)


def _is_text(source: object) -> bool:
    return isinstance(source, str) and (
        "\n" in source or ("=" in source and not source.lower().endswith(".ode"))
    )


def _add_feature(handle: Handle, feature: str) -> None:
    kind, _, name = encode("a feature", feature).partition(b":")
    if decode(kind) not in FEATURES or kind == b"error" or not name:
        raise InputError(
            f"the feature {feature!r} must be min:NAME, max:NAME, argmax:NAME or mean:NAME"
        )
    crk.model_add_feature(handle, FEATURES.index(decode(kind)), name)


class Model:
    """A model as it was when it was read, with the kernels that its runs compiled.

    `source` is a path, or the text itself: a string with a line break, or with an `=` and not
    ending in `.ode`. `features` such as "max:x", and `error_estimate`, add aux outputs.
    Any number of threads can use one model. It is pickled as its text or path, and read again.
    """

    states: tuple[str, ...]
    parameters: tuple[str, ...]
    aux: tuple[str, ...]
    defaults: dict[str, float]  # of the parameters and the initial values
    span: tuple[float, float]

    def __init__(
        self, source: Path, *, features: str | Iterable[str] = (), error_estimate: bool = False
    ) -> None:
        began = time.time_ns()
        self._features = names_in(features)
        self._error_estimate = switch("error_estimate", error_estimate)
        self._handle = handle = Handle(crk.model_free)
        if _is_text(source):
            self._source, paths = source, []
            crk.model_parse(encode("the model", source), None, handle.out)
        else:
            paths = [encode_path("the model", source)]
            crk.model_load(paths[0], handle.out)
            self._source = PurePath(os.path.abspath(source))
        self._sources = Sources(paths + _files_of(handle), began)
        for feature in self._features:
            _add_feature(handle, feature)
        if error_estimate:
            crk.model_add_feature(handle, FEATURES.index("error"), None)
        self._prepare()
        for warning in strings(crk.model_warning, handle):
            warn(warning)

    @classmethod
    def _built(cls, builder: Handle) -> "Model":
        """Finishes a builder's model, which has no source and so cannot be pickled."""
        model = cls.__new__(cls)
        model._features, model._error_estimate = (), False
        model._handle = Handle(crk.model_free)
        crk.build_finish(builder, model._handle.out)
        model._prepare()
        return model

    def _prepare(self) -> None:
        self._solvers: Shelf[Any] = Shelf(8 + (os.cpu_count() or 1))
        self._inputs = {kind: _names_of(self._handle, kind) for kind in (STATE, PARAMETER)}
        self._columns = _names_of(self._handle, STATE, AUX)
        self.states = self._inputs[STATE].names
        self.parameters = self._inputs[PARAMETER].names
        self.aux = self._columns.names[len(self.states) :]
        self.defaults = {
            name: crk.model_value(self._handle, kind, index)
            for kind in (PARAMETER, STATE)
            for index, name in enumerate(self._inputs[kind].names)
        }
        t0, t1 = c_double(), c_double()
        crk.model_span(self._handle, byref(t0), byref(t1), None)
        self.span = (t0.value, t1.value)

    def __reduce__(self) -> tuple[object, ...]:
        make = partial(Model, features=self._features, error_estimate=self._error_estimate)
        return make, (self._source,)

    def __repr__(self) -> str:
        counts = f"{len(self.states)} states, {len(self.parameters)} parameters"
        return f"<contrakt.Model: {counts}, {len(self.aux)} aux outputs>"


def _files_of(handle: Handle) -> list[bytes]:
    paths: list[bytes] = []
    while (path := crk.model_file(handle, len(paths))) is not None:
        paths.append(path)
    return paths


_recent: Shelf[Model] = Shelf(16)


def model_for(source: Model | Path, features: tuple[str, ...], error_estimate: bool) -> Model:
    """The model itself, or one for this text or path that is as new as its files."""
    if isinstance(source, Model):
        if features or error_estimate:
            raise InputError(
                "features and error_estimate are part of a Model; give them to contrakt.Model()"
            )
        return source
    is_text = _is_text(source)
    key = (source if is_text else encode_path("the model", source), features, error_estimate)
    model = _recent.take(key)
    if model is None or not model._sources.unchanged():
        model = Model(source, features=features, error_estimate=error_estimate)
    _recent.put(key, model)
    return model
