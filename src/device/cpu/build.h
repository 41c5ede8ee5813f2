/* From generated code to a shared library. */
#ifndef CRK_DEVICE_CPU_BUILD_H
#define CRK_DEVICE_CPU_BUILD_H

#include "base/clock.h"
#include "codegen/source.h"
#include "device/cpu/isa.h"

/* Writes the whole kernel into the empty `source`. */
crk_status crk_cpu_source(const crk_generated *generated, const crk_isa *isa, crk_text *source);

/* Compiles `source` unless the cache has it, and opens the result for the caller to dlclose.
 * `seconds` is the time in the compiler. */
crk_status crk_cpu_build(const crk_text *source, const crk_isa *isa, crk_watch *watch,
                         void **library, double *seconds);

#endif
