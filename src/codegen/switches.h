/* The switches of a model in C: the places where its formulas of the time alone jump or bend, and
 * the middles of their smooth pulses. */
#ifndef CRK_CODEGEN_SWITCHES_H
#define CRK_CODEGEN_SWITCHES_H

#include "codegen/routine.h"

/* Writes model_switches, which takes those formulas over an interval of time as
 * kernels/math/intervals.h has it, if there are any. */
crk_status crk_write_switches(crk_routine *routine, bool *found);

#endif
