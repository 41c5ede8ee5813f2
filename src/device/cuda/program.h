/* What a GPU needs of a generated kernel. A device keeps it for the GPUs that it opens later. */
#ifndef CRK_DEVICE_CUDA_PROGRAM_H
#define CRK_DEVICE_CUDA_PROGRAM_H

#include "codegen/source.h"

/* Ticks take turns at these; crk_staging says why. */
enum { CRK_MATRIX_SETS = 2 };

typedef struct crk_cuda_program {
    crk_text source;
    crk_text weights;
    bool staged;

    /* For the staged driver. Most is as in crk_staged. */
    crk_text products;
    int cells;
    int stages;
    int lu_order;
    bool single;
    bool starts_explicit;
} crk_cuda_program;

/* The caller frees `program` whatever the status. */
crk_status crk_cuda_program_make(const crk_generated *generated, bool staged,
                                 crk_cuda_program *program);

/* Takes {0} too, and leaves that. */
void crk_cuda_program_free(crk_cuda_program *program);

/* The arrays of crk_staging and cuBLAS's `info`, which follow the kernel's own memory. There is a
 * whole number of warps, so all stay aligned to 128 bytes. */
enum {
    CRK_STAGING_COLUMNS,
    CRK_STAGING_OWNERS,
    CRK_STAGING_REAL_MATRICES,
    CRK_STAGING_COMPLEX_MATRICES,
    CRK_STAGING_REAL_POINTERS,
    CRK_STAGING_COMPLEX_POINTERS,
    CRK_STAGING_INFO,
    CRK_STAGING_ARRAYS
};

/* The bytes of one thread in the arrays before `array`. */
size_t crk_staging_bytes_before(const crk_cuda_program *program, int array);

#endif
