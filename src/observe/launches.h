/* The kernels and the calls of cuSOLVER that measure samples on a GPU. The GPU's context must be
 * current, and everything is queued on one stream. */
#ifndef CRK_OBSERVE_LAUNCHES_H
#define CRK_OBSERVE_LAUNCHES_H

#include "cuda/cusolver.h"
#include "cuda/gpu.h"
#include "observe/subject.h"

enum { CRK_OBSERVE_KERNELS = 7 };

typedef struct crk_launcher {
    bool euclidean;
    crk_cu_stream stream;
    crk_cu_module module;
    crk_cu_function kernels[CRK_OBSERVE_KERNELS];
    crk_eigensolver eigensolver; /* if `euclidean` */
} crk_launcher;

/* Adds the compiler's time to `seconds`. The caller closes the launcher whatever the status. */
crk_status crk_launcher_open(crk_launcher *launcher, const crk_gpu *gpu, const crk_subject *subject,
                             double *seconds);

/* The stream must be idle. Sets no message. */
void crk_launcher_close(crk_launcher *launcher);

/* Sets the measures of a batch. `workspace` is the eigensolver's. */
crk_status crk_launch_measures(const crk_launcher *launcher, crk_lens lens, crk_batch batch,
                               crk_cu_address workspace);

/* Sets the `worst` and its `states` for each member with `window` of the batch's samples. */
crk_status crk_launch_picks(const crk_launcher *launcher, crk_lens lens, crk_batch batch,
                            int window, crk_cu_address worst, crk_cu_address states);

#endif
