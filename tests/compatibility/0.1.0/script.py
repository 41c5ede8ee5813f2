"""A user's script for release 0.1.0. It is never changed.

Usage: script.py [store], in the folder of the stored files.
"""

import dataclasses
import pickle
import sys
import warnings
from pathlib import Path

import contrakt
import numpy as np

warnings.simplefilter("error")
TEXT, RATES = "par k=1\ninit y=1\ny' = -k*y", np.array([0.5, 1, 2])
TIMES, PARAMS = [1, 2], {"k": RATES}
EXACT = np.exp(-np.outer(RATES, TIMES))


def close(found: object, expected: object) -> None:
    np.testing.assert_allclose(found, expected, rtol=1e-5, equal_nan=False)


made = {
    "model": contrakt.Model(TEXT),
    "result": contrakt.solve(TEXT, TIMES, [1], PARAMS, atol=1e-10, device="cpu"),
    "summary": contrakt.summarize(TEXT, TIMES, params=PARAMS),
    "certificate": contrakt.certify(TEXT, params=PARAMS),
    "observation": contrakt.observe(TEXT, 1, params=PARAMS),
    "analysis": contrakt.analyse("radau5"),
    "sweep": contrakt.Sweep(0.5, 2, 3, log=True),
}
if sys.argv[1:] == ["store"]:
    Path("objects.pickle").write_bytes(pickle.dumps(made))

for objects in (made, pickle.loads(Path("objects.pickle").read_bytes())):
    result, summary = objects["result"], objects["summary"]
    close(result["y"], EXACT)
    assert result.status.tolist() == ["ok"] * 3 and not result.failed.any()
    assert list(result.to_pandas()) == ["member", "k", "t", "y", "status"]
    assert dataclasses.asdict(result.report)["atol"] == 1e-10
    assert len({result.report, dataclasses.replace(result.report)}) == 1
    close(summary.merge(made["summary"]).mean["y"], EXACT.mean(0))
    close(summary.quantile(0.5)["y"], EXACT[1])
    close(contrakt.solve(objects["model"], TIMES, params={"k": objects["sweep"]})["y"], EXACT)
    assert objects["certificate"].verdict == "proved" and objects["analysis"].order == 5
    close(objects["observation"].rate, RATES)
    # What a later release adds to a class must work on a stored object too.
    for thing in (*objects.values(), result.report):
        repr(thing)
        for name in dir(thing):
            getattr(thing, name)

try:
    contrakt.solve(TEXT, 1, params={"k": [1, np.nan]})
except contrakt.FailureWarning:
    pass
else:
    sys.exit("a member failed without a warning")
