/* A model's events and features in C. */
#ifndef CRK_CODEGEN_EVENTS_H
#define CRK_CODEGEN_EVENTS_H

#include "codegen/routine.h"

/* Each appends its functions and tables to the routine's code, and macros to `sizes`. */
crk_status crk_write_events(crk_routine *routine, crk_text *sizes);
crk_status crk_write_features(crk_routine *routine, crk_text *sizes);

#endif
