/* What a GPU needs of a generated kernel. A device keeps it for the GPUs that it opens later. */
#ifndef CRK_DEVICE_CUDA_PROGRAM_H
#define CRK_DEVICE_CUDA_PROGRAM_H

#include "codegen/source.h"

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

#endif
