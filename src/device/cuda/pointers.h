/* Checks of the caller's device pointers. A bad one in a kernel would ruin the context for the
 * whole process, so each is looked up first. */
#ifndef CRK_DEVICE_CUDA_POINTERS_H
#define CRK_DEVICE_CUDA_POINTERS_H

#include "device/cuda/gpu.h"
#include "device/device.h"

/* Finds the one GPU that has a task's device arrays; -1 if any will do, as with managed memory.
 * Some context must be current. */
crk_status crk_pointers_locate(const crk_task *task, int *ordinal);

/* The GPU's context must be current. */
crk_status crk_pointers_check_stream(const crk_task *task, const crk_gpu *gpu);

#endif
