"""The binding's structs, enums and prototypes against the headers, as a C compiler reads them."""

import ctypes
import math
import re
import subprocess

import pytest
from conftest import ROOT
from contrakt import _library, _structs

HEADERS = re.sub(
    r"/\*.*?\*/",
    "",
    "".join(path.read_text() for path in (ROOT / "include/contrakt").glob("*.h")),
    flags=re.S,
)
STRUCTS = [
    kind
    for kind in vars(_structs).values()
    if isinstance(kind, type) and kind.__name__.startswith("crk_")
]
SCALARS = {
    "bool": ctypes.c_bool,
    "char": ctypes.c_char,
    "double": ctypes.c_double,
    "int": ctypes.c_int,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64,
    "size_t": ctypes.c_size_t,
    "ptrdiff_t": ctypes.c_ssize_t,
    "void": None,
}
ENUMS = {
    "crk_status": (_structs.STATUSES, "OK ERROR_INPUT ERROR_FILE ERROR_MEMORY ERROR_COMPILER ERROR_DEVICE CANCELLED"),
    "crk_precision": (_structs.PRECISIONS, "DOUBLE SINGLE"),
    "crk_norm": (_structs.NORMS, "NORM_2 NORM_1 NORM_INFINITY"),
    "crk_kind": (_structs.KINDS, "STATE PARAMETER AUX"),
    "crk_feature": (_structs.FEATURES, "FEATURE_MINIMUM FEATURE_MAXIMUM FEATURE_TIME_OF_MAXIMUM FEATURE_MEAN FEATURE_ERROR"),
    "crk_spacing": (_structs.SPACINGS, "LINEAR LOGARITHMIC"),
    "crk_save": (_structs.SAVES, "SAVE_END SAVE_GRID SAVE_EVERY SAVE_TIMES"),
    "crk_rate_source": (_structs.RATE_SOURCES, "RATE_GIVEN RATE_PROVED RATE_OBSERVED"),
    "crk_weighting": (_structs.WEIGHTINGS, "WEIGHTS_NONE WEIGHTS_DIAGONAL WEIGHTS_MATRIX WEIGHTS_SEARCH"),
}  # fmt: skip


def body(keyword, name):
    return re.search(rf"typedef {keyword} {name} \{{(.*?)\}} {name};", HEADERS, re.S)[1]


def ctype(declaration):
    """Of a declaration such as `const double *times`, or of a type alone."""
    if declaration.lstrip().startswith("const char *") and declaration.count("*") == 1:
        return ctypes.c_char_p
    if "*" in declaration or "[" in declaration:
        return ctypes.c_void_p
    name = declaration.split()[0]
    return SCALARS[name] if name in SCALARS else body("enum", name) and ctypes.c_int


def declared_fields(name):
    for statement in filter(str.strip, body("struct", name).split(";")):
        declarators = re.sub(r"\[.*?\]", "", statement).split(",")
        for declarator in declarators:
            yield re.findall(r"\w+", declarator)[-1], ctype(declarators[0])


def element(kind):
    if issubclass(kind, ctypes.Array):
        return kind._type_
    return ctypes.c_void_p if issubclass(kind, ctypes._Pointer) else kind


@pytest.mark.parametrize("struct", STRUCTS, ids=lambda kind: kind.__name__)
def test_a_struct_has_the_fields_of_its_header(struct):
    ours = [(name, element(kind)) for name, kind in struct._fields_]
    assert ours == list(declared_fields(struct.__name__))


def test_layouts_and_defaults_are_the_compilers(tmp_path):
    claims = [f"CRK_ID_BYTES == {_structs.ID_BYTES}", f"CRK_METHOD_ROOM == {_structs.METHOD_ROOM}"]
    for spellings, constants in ENUMS.values():
        assert len(spellings) == len(constants.split())
        claims += [f"CRK_{name} == {value}" for value, name in enumerate(constants.split())]
    claims.append(f"CRK_WARNING_ROOM == {_structs.WARNING_ROOM}")
    claims += ["CRK_ITERATION_AUTO == 0", "CRK_OBSTACLE_NONE == 0"]
    for struct in STRUCTS:
        name, macro = struct.__name__, struct.__name__.upper() + "_INIT"
        claims.append(f"sizeof({name}) == {ctypes.sizeof(struct)}")
        for field, kind in struct._fields_:
            claims.append(f"offsetof({name}, {field}) == {getattr(struct, field).offset}")
            claims.append(f"sizeof((({name} *)0)->{field}) == {ctypes.sizeof(kind)}")
            if macro in HEADERS and not issubclass(kind, ctypes.Array):
                theirs, ours = f"(({name}){macro}).{field}", getattr(struct(), field) or 0
                number = repr(ours + 0).replace("inf", "INFINITY")
                claims.append(f"isnan({theirs})" if math.isnan(ours) else f"{theirs} == {number}")
    checks = "".join(f'if (!({claim})) puts("{claim}");\n' for claim in claims)
    source = f"#include <contrakt.h>\n#include <stdio.h>\nint main(void) {{\n{checks}}}\n"
    compiler = ["cc", "-I", ROOT / "include", "-x", "c", "-", "-o", tmp_path / "layout"]
    subprocess.run(compiler, input=source, text=True, check=True)
    assert subprocess.check_output([tmp_path / "layout"], text=True) == ""


@pytest.mark.parametrize("name", ENUMS)
def test_an_enum_has_no_other_constants(name):
    assert re.findall(r"CRK_(\w+) =", body("enum", name)) == ENUMS[name][1].split()


def test_prototypes_are_those_of_the_headers():
    for name, letters in _library.PROTOTYPES.items():
        pattern = rf"CRK_API ([\w\s*]+?)\bcrk_{name}\((.*?)\);"
        result, arguments = re.search(pattern, HEADERS, re.S).groups()
        theirs = ["!" if result.strip() == "crk_status" else ctype(result)]
        theirs += [ctype(argument) for argument in arguments.split(",") if argument != "void"]
        assert [_library.TYPES.get(letter, letter) for letter in letters] == theirs, name
