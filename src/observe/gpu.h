/* One GPU as a station. The samples never leave it. */
#ifndef CRK_OBSERVE_GPU_H
#define CRK_OBSERVE_GPU_H

#include "observe/backend.h"

/* The solver is one for a single GPU. Its errors, and those of its functions, name the GPU. */
crk_status crk_gpu_station_open(const crk_subject *subject, crk_solver *solver,
                                crk_station **station);

#endif
