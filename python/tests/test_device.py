from pathlib import Path

import pytest
from conftest import BUILD, python


def test_tensors_stay_on_the_simulated_gpu_and_its_stream():
    if not (BUILD / "gpusim/libcuda.so.1").exists():
        pytest.skip("the build has no simulator")
    script = Path(__file__).with_name("simulated_gpu.py")
    process = python(script, LD_LIBRARY_PATH=str(BUILD / "gpusim"))
    _, errors = process.communicate()
    if process.returncode != 0 and "CONTRAKT_CUDA_LIBS" in errors:
        pytest.skip("there is no NVRTC")
    assert process.returncode == 0, errors
