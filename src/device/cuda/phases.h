/* Takes one piece of a task through a slot: upload, launches until every member has ended, a
 * reduction if the task has a summary, download. All of that is queued on one stream, and no call
 * here waits for it. The GPU's context must be current. */
#ifndef CRK_DEVICE_CUDA_PHASES_H
#define CRK_DEVICE_CUDA_PHASES_H

#include "device/cuda/slot.h"

crk_status crk_slot_start(crk_slot *slot, const crk_gpu *gpu, const crk_task *task, size_t first,
                          size_t count);

/* If what was queued is done, goes on to the next phase and sets `moved`. Adds the members that
 * have ended since the last call to `finished`, and a finished piece's sums to `totals` if the
 * results stay on the device. */
crk_status crk_slot_poll(crk_slot *slot, const crk_gpu *gpu, const crk_task *task, bool *moved,
                         size_t *finished, crk_totals *totals);

#endif
