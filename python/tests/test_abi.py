"""What the package reads in the headers, against what a C compiler reads."""

import ctypes
import math
import re
import subprocess

import pytest
from conftest import ROOT
from contrakt import _headers, _library, _structs

HEADERS = "".join(path.read_text() for path in (ROOT / "include/contrakt").glob("*.h"))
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


def layout_claims(name):
    struct, macro = _headers.struct(name), name.upper() + "_INIT"
    yield f"sizeof({name}) == {ctypes.sizeof(struct)}"
    for field, kind in struct._fields_:
        theirs = f"(({name} *)0)->{field}"
        yield f"offsetof({name}, {field}) == {getattr(struct, field).offset}"
        yield f"sizeof({theirs}) == {ctypes.sizeof(kind)}"
        yield f"_Generic({theirs}, double: 1, default: 0) == {int(kind is ctypes.c_double)}"
        if macro in HEADERS and not issubclass(kind, ctypes.Array):
            theirs, ours = f"(({name}){macro}).{field}", getattr(struct(), field) or 0
            number = repr(ours + 0).replace("inf", "INFINITY")
            yield f"isnan({theirs})" if math.isnan(ours) else f"{theirs} == {number}"


def test_layouts_defaults_and_constants_are_the_compilers(tmp_path):
    claims = [f"{name} == {value}" for name, value in _headers.CONSTANTS.items()]
    claims += [claim for name in _headers.STRUCTS for claim in layout_claims(name)]
    claims += ["CRK_ITERATION_AUTO == 0", "CRK_OBSTACLE_NONE == 0"]
    checks = "".join(f'if (!({claim})) puts("{claim}");\n' for claim in claims)
    source = f"#include <contrakt.h>\n#include <stdio.h>\nint main(void) {{\n{checks}}}\n"
    compiler = ["cc", "-I", ROOT / "include", "-x", "c", "-", "-o", tmp_path / "layout"]
    subprocess.run(compiler, input=source, text=True, check=True)
    assert subprocess.check_output([tmp_path / "layout"], text=True) == ""


@pytest.mark.parametrize("name", ENUMS)
def test_an_enum_has_a_spelling_for_each_constant(name):
    body = re.search(rf"typedef enum {name} \{{(.*?)\}} {name};", HEADERS, re.S)[1]
    spellings, constants = ENUMS[name][0], ENUMS[name][1].split()
    assert re.findall(r"CRK_(\w+) =", body) == constants
    assert [getattr(_structs, constant) for constant in constants] == list(range(len(spellings)))


def test_every_function_of_the_library_has_a_prototype():
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", _headers.LIBRARY], text=True)
    assert set(re.findall(r" T (crk_\w+)", symbols)) == set(_headers.FUNCTIONS)
    for name in _headers.FUNCTIONS:
        assert None not in getattr(_library.crk, name.removeprefix("crk_")).argtypes


@pytest.mark.parametrize(
    ("name", "types"),
    [
        ("version", "char_p"),
        ("model_value", "double void_p int size_t"),
        ("members_id", "int void_p size_t void_p"),
        ("members_array", "int void_p char_p void_p size_t ssize_t"),
        ("members_sample", "int void_p char_p int double double size_t uint64"),
        ("option_equivalent", "char_p char_p void_p void_p"),
        ("outcome_failed", "bool int"),
    ],
)
def test_a_prototype_has_the_types_of_its_header(name, types):
    function, expected = getattr(_library.crk, name), types.split()
    assert [function.restype, *function.argtypes] == [getattr(ctypes, "c_" + t) for t in expected]
