/* The CPU as a station. All its threads integrate a piece, and then all measure it. */
#ifndef CRK_OBSERVE_CPU_H
#define CRK_OBSERVE_CPU_H

#include "observe/backend.h"

/* The solver is one for the subject's model. With 0 `threads` there is one for each core. */
crk_status crk_cpu_station_open(const crk_subject *subject, crk_solver *solver, int threads,
                                crk_station **station);

#endif
