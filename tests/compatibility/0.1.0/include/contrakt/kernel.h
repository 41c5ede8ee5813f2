/* Inspecting a kernel. */
#ifndef CONTRAKT_KERNEL_H
#define CONTRAKT_KERNEL_H

#include "solver.h"

CRK_BEGIN_DECLARATIONS

/* A kernel compiled for inspection. Making one needs no GPU. */
typedef struct crk_kernel crk_kernel;

typedef enum crk_kernel_part {
    CRK_KERNEL_GENERATED = 0, /* the source that was generated from the model and the method */
    CRK_KERNEL_SOURCE = 1,    /* all that the compiler was given */
    CRK_KERNEL_PTX = 2,       /* empty for the CPU */
    CRK_KERNEL_TARGET = 3     /* the target in words, such as "sm_80" or "AVX2, 4 lanes" */
} crk_kernel_part;

typedef enum crk_kernel_figure {
    CRK_KERNEL_REGISTERS = 0, /* per thread */
    CRK_KERNEL_STACK_BYTES = 1,
    CRK_KERNEL_SPILL_STORE_BYTES = 2,
    CRK_KERNEL_SPILL_LOAD_BYTES = 3
} crk_kernel_figure;

/* Compiles for `arch`: "cpu" (also NULL) or a GPU architecture such as "sm_80". `options` may be
 * NULL; its device and threads are not used. */
CRK_API crk_status crk_kernel_compile(const crk_model *model, const crk_solver_options *options,
                                      const char *arch, crk_kernel **kernel);

CRK_API void crk_kernel_free(crk_kernel *kernel);

/* One of the kernel's texts, or NULL if there is no such part. */
CRK_API const char *crk_kernel_text(const crk_kernel *kernel, crk_kernel_part part);

/* A figure as the GPU compiler reported it, or -1 for the CPU. */
CRK_API int64_t crk_kernel_usage(const crk_kernel *kernel, crk_kernel_figure figure);

CRK_END_DECLARATIONS

#endif
