/* The CPU as a backend. All its threads integrate a piece, and then all measure it. */
#ifndef CRK_OBSERVE_CPU_H
#define CRK_OBSERVE_CPU_H

#include "observe/backend.h"

/* The solver is one for the observed model. With 0 `threads` there is one for each core. */
crk_status crk_cpu_backend_open(const crk_observed_model *observed, crk_solver *solver, int threads,
                                crk_backend **backend);

#endif
