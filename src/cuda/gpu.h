/* One GPU with a kernel loaded. */
#ifndef CRK_CUDA_GPU_H
#define CRK_CUDA_GPU_H

#include "codegen/source.h"
#include "cuda/cublas.h"
#include "cuda/nvrtc.h"

enum { CRK_WARP = 32, CRK_REDUCING_KERNELS = 4 };

typedef struct crk_gpu_facts {
    int ordinal;
    int handle;
    char name[128];
    int arch; /* 80 for sm_80 */
    int multiprocessors;
    int multiprocessor_threads;
    int has_watchdog;
    size_t memory;
} crk_gpu_facts;

/* What the staged driver adds. Most is as in crk_staged. */
typedef struct crk_gpu_staging {
    const crk_cublas *cublas; /* NULL with the fused driver */
    crk_cu_function segment;
    crk_text products;
    int cells;
    int stages;
    int lu_order;
    bool single;
    bool starts_explicit;
} crk_gpu_staging;

typedef struct crk_gpu {
    crk_gpu_facts facts;
    const crk_nvrtc *nvrtc;
    crk_cu_context context; /* the primary one, which PyTorch and the CUDA runtime use too */
    crk_cu_module module;
    crk_cu_function advance;
    crk_cu_function add_up;
    crk_cu_module reducing_module; /* NULL until the first summary */
    crk_cu_function reducing[CRK_REDUCING_KERNELS];
    crk_cu_address weights; /* 0 if there are none */
    crk_gpu_staging staging;
    size_t thread_bytes;
    size_t stack_bytes;      /* that the driver reserves at the first launch */
    size_t block_threads;    /* a multiple of the warp */
    size_t resident_threads; /* how many run at once; a multiple of the block */
} crk_gpu;

/* The driver must have been started. */
crk_status crk_gpu_describe(int ordinal, crk_gpu_facts *facts);

/* Compiles the kernel unless the cache has it, adding the time to `seconds`, and loads it and the
 * weights. After an error nothing is held. */
crk_status crk_gpu_open(int ordinal, int driver_version, const crk_generated *generated,
                        bool staged, crk_gpu *gpu, double *seconds);

/* Compiles other kernels in the same way, and loads them for the caller to unload. The GPU's
 * context must be current. */
crk_status crk_gpu_load(const crk_gpu *gpu, const crk_text *source, crk_cu_module *module,
                        double *seconds);

void crk_gpu_close(crk_gpu *gpu);

/* Every use of a GPU lies between these, which leave the thread's current context as it was. The
 * second gives `status`, or its own error if that is CRK_OK. */
crk_status crk_gpu_enter(const crk_gpu *gpu);
crk_status crk_gpu_leave(crk_status status);

/* Puts the GPU's name before the message of an error, and gives `status`. */
crk_status crk_gpu_blame(int ordinal, crk_status status);

#endif
