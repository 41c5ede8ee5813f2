/* Where a piece of a task lies in a block of memory. The block on the GPU has a pinned twin on the
 * host with the same offsets, so that one copy goes each way:
 *
 *     counters, inputs, times, atols | results for the host | a reduction | other results, threads
 *     to the GPU                  | from the GPU         | both ways   | on the GPU alone
 */
#ifndef CRK_DEVICE_CUDA_LAYOUT_H
#define CRK_DEVICE_CUDA_LAYOUT_H

#include "device/cuda/driver.h"
#include "device/device.h"

enum { CRK_RESULT_ARRAYS = 9 };

/* The counters are at offset 0. */
typedef struct crk_layout {
    size_t inputs;
    size_t times;
    size_t atols;
    size_t input_values;
    size_t upload_end;
    size_t results[CRK_RESULT_ARRAYS]; /* 0 for those that are not in the block */
    size_t results_end;
    size_t plans; /* with the next three, as in crk_reduction if the task has a summary */
    size_t extents;
    size_t words;
    size_t slices;
    size_t download_end;
    size_t threads;
} crk_layout;

/* For `count` members. The threads' memory comes last, and is not counted. */
crk_layout crk_layout_make(const crk_task *task, size_t count);

/* Writes what goes to the GPU for the members from `first`, and gives the job for the block at
 * `address`. */
crk_job crk_layout_pack(const crk_layout *layout, const crk_task *task, size_t first, size_t count,
                        char *pinned, crk_cu_address address);

/* Hands on what came from the GPU. */
void crk_layout_unpack(const crk_layout *layout, const crk_task *task, size_t first, size_t count,
                       const char *pinned);

/* One of a task's result arrays, which may be null. */
typedef struct crk_result_array {
    const char *name;
    char *start;
    size_t element_bytes;
    size_t member_bytes;
} crk_result_array;

crk_result_array crk_result_array_of(const crk_task *task, int index);

#endif
