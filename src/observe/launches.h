/* The kernels and the calls of cuSOLVER that measure samples on a GPU. The GPU's context must be
 * current, and everything is queued on one stream. */
#ifndef CRK_OBSERVE_LAUNCHES_H
#define CRK_OBSERVE_LAUNCHES_H

#include "device/cuda/cusolver.h"
#include "device/cuda/gpu.h"
#include "observe/observed_model.h"

typedef struct crk_launcher {
    bool euclidean;
    crk_cu_stream stream;
    crk_module module;
    crk_eigensolver eigensolver; /* if `euclidean` */
} crk_launcher;

/* The caller closes the launcher whatever the status. */
crk_status crk_launcher_open(crk_launcher *launcher, const crk_gpu *gpu,
                             const crk_observed_model *observed);

/* The stream must be idle. Sets no message. */
void crk_launcher_close(crk_launcher *launcher);

/* Sets the measures of a batch. The last one must have ended. */
crk_status crk_launch_measures(crk_launcher *launcher, crk_sample_layout layout, crk_batch batch);

/* Sets the `worst` and its `states` for each member with `window` of the batch's samples. */
crk_status crk_launch_picks(const crk_launcher *launcher, crk_sample_layout layout, crk_batch batch,
                            int window, crk_cu_address worst, crk_cu_address states);

#endif
