/* What cuBLAS and cuSOLVER have in common: how they are loaded, and how they fail. */
#ifndef CRK_DEVICE_CUDA_MATHS_H
#define CRK_DEVICE_CUDA_MATHS_H

#include "device/cuda/library.h"
#include "device/cuda/nvrtc.h"

enum { CRK_CUDA_VERSIONS = CRK_NEWEST_CUDA + 1 - CRK_OLDEST_CUDA };

/* A static object. Its arrays are by the major version of CUDA, from the oldest. */
typedef struct crk_maths_library {
    const char *title;
    const char *files[CRK_CUDA_VERSIONS];
    const crk_symbol *symbols;
    size_t symbol_count;
    size_t optional_count; /* of the last symbols, which stay NULL in a library that lacks them */
    void *functions[CRK_CUDA_VERSIONS];
    bool ready[CRK_CUDA_VERSIONS];
} crk_maths_library;

/* Fills the functions of one version, once. A copy that the process has loaded comes first, then
 * the places of crk_toolkit_open, then the loader's path. Thread-safe. */
crk_status crk_maths_load(crk_maths_library *library, int major);

/* A library's results that have remedies of their own. */
typedef struct crk_maths_errors {
    unsigned no_memory;
    unsigned invalid_value;
    unsigned not_started;
    unsigned unknown_gpu;
} crk_maths_errors;

/* Turns the result of `call` into a status and a message with the remedy. The GPU's context
 * must be current. */
crk_status crk_maths_check(const crk_maths_errors *errors, const char *call, unsigned result,
                           const char *result_name);

#endif
