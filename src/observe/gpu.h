/* One GPU as a backend. The samples never leave it. */
#ifndef CRK_OBSERVE_GPU_H
#define CRK_OBSERVE_GPU_H

#include "observe/backend.h"

/* The solver is one for a single GPU. Its errors, and those of its functions, name the GPU. */
crk_status crk_gpu_backend_open(const crk_observed_model *observed, crk_solver *solver,
                                crk_backend **backend);

#endif
