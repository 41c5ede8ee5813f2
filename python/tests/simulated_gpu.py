"""Run by test_device.py, with the simulator in place of the driver."""

import ctypes
import math
import multiprocessing
from ctypes import byref, c_size_t, c_uint64, c_void_p

import contrakt
import numpy as np
from conftest import DECAY
from contrakt._device import integrate_on_device
from numpy.testing import assert_array_equal

driver = ctypes.CDLL("libcuda.so.1")
driver.gpusim_last_violation.restype = ctypes.c_char_p


def cuda(function, *arguments):
    assert driver[function](*arguments) == 0, function


class Tensor:
    """What the binding uses of a PyTorch tensor. The host cannot read its memory."""

    device = "cuda:1"

    def __init__(self, shape, dtype, strides=None):
        self.shape, self.dtype, self.strides = shape, np.dtype(dtype), strides
        self.pointer, self.size = c_uint64(), c_size_t(math.prod(shape) * self.dtype.itemsize)
        cuda("cuMemAlloc_v2", byref(self.pointer), self.size)

    def data_ptr(self):
        return self.pointer.value

    def element_size(self):
        return self.dtype.itemsize

    def stride(self):
        return self.strides

    def new_empty(self, size):
        return Tensor(size, self.dtype)

    def download(self):
        array = np.empty(self.shape, self.dtype)
        cuda("cuMemcpyDtoH_v2", c_void_p(array.ctypes.data), self.pointer, self.size)
        return array


def device_in_child(queue):
    queue.put(contrakt.solve(model, **options).report.device)


context, stream = c_void_p(), c_void_p()
cuda("cuInit", 0)
cuda("cuDevicePrimaryCtxRetain", byref(context), 1)
cuda("cuCtxPushCurrent_v2", context)
cuda("cuStreamCreate", byref(stream), 1)
assert contrakt.devices() == ("cpu", "cuda:0", "cuda:1")
model = contrakt.Model(DECAY)
options = {"method": "tsit5", "precision": "single"}
for dtype, order in ((np.float32, "C"), (np.float64, "F")):
    start = np.random.default_rng(0).uniform(1, 2, (40, 2)).astype(dtype, order)
    expected = contrakt.solve(model, [0, 1], start, device="cpu", **options).y
    start[7], expected[7] = np.nan, np.nan
    y0 = Tensor(start.shape, dtype, tuple(step // start.itemsize for step in start.strides))
    # The simulator copies only when this stream is waited for. On any other, y0 would be NaN.
    cuda("cuMemcpyHtoDAsync_v2", y0.pointer, c_void_p(start.ctypes.data), y0.size, stream)
    values, report = integrate_on_device(model, [0, 1], {"x": y0}, stream.value, options)
    assert report.failed == 1 and values.dtype == dtype
    assert_array_equal(values.download()[:, :, :2], expected)

# The parent's solver is on the shelf, and CUDA does not survive a fork.
assert contrakt.solve(model, **options).report.device.startswith("cuda")
queue = multiprocessing.SimpleQueue()
child = multiprocessing.get_context("fork").Process(target=device_in_child, args=[queue])
child.start()
child.join()
assert child.exitcode == 0 and queue.get() == "cpu"
assert driver.gpusim_last_violation() == b""
