"""The structs and constants of include/contrakt/, by Python's names.

RunOptions is crk_run_options, and ID_BYTES is CRK_ID_BYTES. Each is read when it is first used.
"""

import re
from math import inf
from typing import Any

from ._headers import CONSTANTS, STRUCTS, struct

# Each enum's constants, in the order of their values, as Python spells them.
STATUSES = ("ok", "input", "file", "memory", "compiler", "device", "cancelled")
PRECISIONS = ("double", "single")
NORMS = (2, 1, inf)
KINDS = ("state", "parameter", "aux")
FEATURES = ("min", "max", "argmax", "mean", "error")
SPACINGS = ("linear", "logarithmic")
SAVES = ("end", "grid", "every", "times")
RATE_SOURCES = ("given", "proved", "observed")
WEIGHTINGS = ("none", "diagonal", "matrix", "search")


def __getattr__(name: str) -> Any:
    tag = "crk" + re.sub("(?=[A-Z])", "_", name).lower()
    if tag not in STRUCTS and "CRK_" + name not in CONSTANTS:
        raise AttributeError(f"contrakt's headers declare neither {tag} nor CRK_{name}")
    globals()[name] = struct(tag) if tag in STRUCTS else CONSTANTS["CRK_" + name]
    return globals()[name]
