/* One GPU, and the kernel that is loaded on it. */
#ifndef CRK_DEVICE_CUDA_GPU_H
#define CRK_DEVICE_CUDA_GPU_H

#include "device/cuda/cublas.h"
#include "device/cuda/module.h"
#include "device/cuda/program.h"

enum { CRK_WARP = 32 };

/* The kernels of its `module`. Only the staged driver has the last. */
enum { CRK_ADVANCE, CRK_ADD_UP, CRK_SEGMENT };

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

typedef struct crk_gpu {
    crk_gpu_facts facts;
    const crk_nvrtc *nvrtc;
    size_t resident_threads; /* how many run at once, a multiple of the block; until it is open, a
                                guess */

    /* The rest is 0 unless it is open. */
    crk_cu_context context; /* the primary one, which PyTorch and the CUDA runtime use too */
    const crk_cuda_program *program;
    const crk_cublas *cublas; /* for the staged driver */
    crk_module module;
    crk_module reducing;    /* loaded for the first summary */
    crk_cu_address weights; /* 0 if there are none */
    size_t thread_bytes;
    size_t stack_bytes;   /* that the driver reserves at the first launch */
    size_t block_threads; /* a multiple of the warp */
} crk_gpu;

/* The driver must have been started. */
crk_status crk_gpu_describe(int ordinal, crk_gpu_facts *facts);

/* Describes it and finds its compiler, which takes no context. */
crk_status crk_gpu_find(int ordinal, int driver_version, crk_gpu *gpu);

/* Makes a context on a GPU that was found, and loads the program, which must outlive it. After an
 * error it is closed. */
crk_status crk_gpu_open(crk_gpu *gpu, const crk_cuda_program *program);

/* It need not be open, and can be opened again. Sets no message. */
void crk_gpu_close(crk_gpu *gpu);

/* Calls `release` in the GPU's context, and sets no message. If that cannot be entered, what it
 * holds goes with it. */
void crk_gpu_clean_up(const crk_gpu *gpu, void (*release)(void *), void *argument);

/* Every use of a GPU lies between these, which leave the thread's current context as it was. The
 * second gives `status`, or its own error if that is CRK_OK. */
crk_status crk_gpu_enter(const crk_gpu *gpu);
crk_status crk_gpu_leave(crk_status status);

/* Puts the GPU's name before the message of an error, and gives `status`. */
crk_status crk_gpu_prefix_error(int ordinal, crk_status status);

#endif
