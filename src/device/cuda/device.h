/* The CUDA device: one GPU or several, with one member in each thread. */
#ifndef CRK_DEVICE_CUDA_DEVICE_H
#define CRK_DEVICE_CUDA_DEVICE_H

#include "codegen/source.h"
#include "device/cuda/gpu.h"
#include "device/device.h"

enum { CRK_ALL_GPUS = -1 };

/* With CRK_ALL_GPUS, the first that works is opened now, and the others when a run needs them. One
 * that cannot be used is left out, and named in the description. */
crk_status crk_cuda_open(const crk_generated *generated, crk_cuda_driver driver, int ordinal,
                         crk_device **device);

/* One of the GPUs of a CUDA device, or NULL past the last. Only the first is sure to be open, and
 * to stay where it is during a run. */
const crk_gpu *crk_cuda_gpu(const crk_device *device, int index);

#endif
