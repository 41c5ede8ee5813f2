/* The staged driver's launches. A tick is the kernel that runs every member to its next request,
 * the LUs that were asked for, and the rates as segments with a matrix product between each two.
 * Many ticks are queued at once, sized by the demand of the last ones, so the host never waits for
 * an iteration. */
#ifndef CRK_DEVICE_CUDA_TICKS_H
#define CRK_DEVICE_CUDA_TICKS_H

#include "device/cuda/slot.h"

/* Queues CRK_TICKS of them. If it is to `resume`, the slot's pinned counters are those of the last
 * ones.
 */
crk_status crk_ticks_launch(crk_slot *slot, const crk_gpu *gpu, int resume);

#endif
