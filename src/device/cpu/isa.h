/* The vector instruction sets, and SLEEF's math functions for each. */
#ifndef CRK_DEVICE_CPU_ISA_H
#define CRK_DEVICE_CPU_ISA_H

#include "graph/graph.h"

/* As `crk_math` in kernels/cpu/prelude.h. */
typedef void (*crk_math_table[2][CRK_FUNCTION_COUNT])(void);

typedef struct crk_isa {
    const char *name;
    int bits;
    const char *flags[5]; /* for the compiler; ends in NULL */
    bool (*present)(void);
    crk_math_table math;
} crk_isa;

/* The set of `bits` bits, or for 0 the widest that this machine has. One that the machine lacks is
 * an error only if it `must_run`. */
crk_status crk_isa_choose(int bits, bool must_run, const crk_isa **isa);

int crk_isa_lanes(const crk_isa *isa, crk_precision precision);

#endif
