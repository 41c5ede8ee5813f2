/* Reduces the values of a piece on its GPU, and merges what is left into the task's summary. It
 * takes two rounds, since the buckets follow from the extremes. The GPU's context must be current.
 */
#ifndef CRK_DEVICE_CUDA_REDUCTION_H
#define CRK_DEVICE_CUDA_REDUCTION_H

#include "device/cuda/slot.h"

/* Compiles and loads the kernels, unless the GPU has them. */
crk_status crk_reduction_load(crk_gpu *gpu);

/* These three follow each other, each when the slot's stream has become idle. */
crk_status crk_reduction_survey(const crk_slot *slot, const crk_gpu *gpu, const crk_task *task);
crk_status crk_reduction_count(const crk_slot *slot, const crk_gpu *gpu, const crk_task *task);
crk_status crk_reduction_merge(const crk_slot *slot, const crk_task *task);

#endif
