"""Reads the public headers, so that the package has no copy of their structs and prototypes.

It knows only the plain declarations that they use. tests/test_abi.py holds it to a C compiler.
"""

import ctypes
import re
from functools import cache
from pathlib import Path
from typing import Any, Self

from _contrakt_launcher import locate


def _read(folder: str) -> str:
    """All the headers as one text, without comments and continued lines."""
    text = "".join(path.read_text("utf-8") for path in sorted(Path(folder).glob("*.h")))
    return re.sub(r"/\*.*?\*/", "", text, flags=re.S).replace("\\\n", "")


LIBRARY = locate("lib", "libcontrakt.so")
_TEXT = _read(locate("lib", "headers"))
_ALIASES = {name: kind for kind, name in re.findall(r"typedef (\w+) (\w+);", _TEXT)}
_ALIASES |= dict.fromkeys(re.findall(r"typedef enum (\w+)", _TEXT), "int")
_ALIASES |= {"ptrdiff_t": "ssize_t", "unsigned": "uint"}
MACROS: dict[str, str] = dict(re.findall(r"#define (CRK_\w+) +(.*)", _TEXT))
STRUCTS: dict[str, str] = dict(re.findall(r"typedef struct (\w+) \{([^}]*)\}", _TEXT))
FUNCTIONS: dict[str, tuple[str, str]] = {
    name: (result.strip(), arguments)
    for result, name, arguments in re.findall(r"CRK_API\s([^(;]*[\s*])(crk_\w+)\(([^;]*)\);", _TEXT)
}
CONSTANTS = {name: int(value) for name, value in re.findall(r"(CRK_\w+) =\s+(-?\d+)", _TEXT)}
CONSTANTS |= {name: int(value) for name, value in MACROS.items() if value.strip().isdigit()}


class Sized(ctypes.Structure):
    """A struct that begins with its size, and starts as its CRK_*_INIT macro."""

    _initial_: bytes

    def __new__(cls, **_: Any) -> Self:
        return cls.from_buffer_copy(cls._initial_)


def _base(declaration: str) -> str:
    return str(re.findall(r"\w+", declaration.removeprefix("const "))[0])


def ctype(declaration: str) -> Any:
    """Of a parameter such as `const double *times`, or of a type alone."""
    if re.fullmatch(r"const char \*\s*\w*", declaration):
        return ctypes.c_char_p
    if "*" in declaration or "[" in declaration:
        return ctypes.c_void_p
    name = _base(declaration)
    if name in STRUCTS:
        return struct(name)
    name = re.sub(r"(?<=\d)_t$", "", _ALIASES.get(name, name))
    return None if name == "void" else getattr(ctypes, "c_" + name)


def _number(text: str) -> float:
    known = CONSTANTS | {"NULL": 0, "false": 0, "true": 1}
    return (
        known[text] if text in known else int(text) if text.lstrip("-").isdigit() else float(text)
    )


def _is_sized(name: str) -> bool:
    return STRUCTS[name].lstrip().startswith("size_t size;")


def _fields(statement: str) -> list[tuple[str, Any]]:
    """Of a statement such as `double low, high[CRK_ROOM]`."""
    base, fields = _base(statement), []
    kind, declarators = statement.split(base, 1)
    for stars, name, length in re.findall(r"((?:\*(?:const )?)*)(\w+)(?:\[(\w+)\])?", declarators):
        element = ctype(f"{kind}{base} {stars}")
        # A typed pointer takes an array of structs, and keeps it alive.
        if stars == "*" and base in STRUCTS and not _is_sized(base):
            element = ctypes.POINTER(struct(base))
        fields.append((name, element * int(_number(length)) if length else element))
    return fields


@cache
def struct(name: str) -> Any:
    statements = STRUCTS[name].split(";")[:-1]
    fields = [field for text in statements for field in _fields(" ".join(text.split()))]
    if not _is_sized(name):
        return type(name, (ctypes.Structure,), {"_fields_": fields})
    kind: type[Sized] = type(name, (Sized,), {"_fields_": fields})
    values = re.sub(r"[{}\s]", "", MACROS.get(name.upper() + "_INIT", "")).split(",")
    numbers = zip(fields[1:], map(_number, values[1:]), strict=False)
    initial = {field: number for (field, _), number in numbers if number != 0}
    kind._initial_ = bytes(ctypes.sizeof(kind))
    kind._initial_ = bytes(kind(size=ctypes.sizeof(kind), **initial))
    return kind
