/* The CUDA driver API, declared here so that the build needs no toolkit. The tests check every type
 * and constant against <cuda.h> where it exists. */
#ifndef CRK_DEVICE_CUDA_DRIVER_H
#define CRK_DEVICE_CUDA_DRIVER_H

#include "contrakt/base.h"

typedef unsigned long long crk_cu_address;
typedef struct CUctx_st *crk_cu_context;
typedef struct CUmod_st *crk_cu_module;
typedef struct CUfunc_st *crk_cu_function;
typedef struct CUstream_st *crk_cu_stream;

static inline void *crk_cu_pointer(crk_cu_address address) {
    return (void *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr): never dereferenced */
}

/* X(name, parameters): each gives a CUresult, which is 0 for success. These are the exported names:
 * without their "_v2" some would be obsolete interfaces with other types. */
#define CRK_DRIVER_FUNCTIONS(X)                                                                    \
    X(cuInit, (unsigned))                                                                          \
    X(cuDriverGetVersion, (int *))                                                                 \
    X(cuGetErrorName, (unsigned, const char **))                                                   \
    X(cuGetErrorString, (unsigned, const char **))                                                 \
    X(cuDeviceGetCount, (int *))                                                                   \
    X(cuDeviceGet, (int *, int))                                                                   \
    X(cuDeviceGetName, (char *, int, int))                                                         \
    X(cuDeviceGetAttribute, (int *, unsigned, int))                                                \
    X(cuDeviceTotalMem_v2, (size_t *, int))                                                        \
    X(cuDevicePrimaryCtxRetain, (crk_cu_context *, int))                                           \
    X(cuDevicePrimaryCtxRelease_v2, (int))                                                         \
    X(cuCtxPushCurrent_v2, (crk_cu_context))                                                       \
    X(cuCtxPopCurrent_v2, (crk_cu_context *))                                                      \
    X(cuModuleLoadDataEx, (crk_cu_module *, const void *, unsigned, unsigned *, void **))          \
    X(cuModuleUnload, (crk_cu_module))                                                             \
    X(cuModuleGetFunction, (crk_cu_function *, crk_cu_module, const char *))                       \
    X(cuModuleGetGlobal_v2, (crk_cu_address *, size_t *, crk_cu_module, const char *))             \
    X(cuFuncGetAttribute, (int *, unsigned, crk_cu_function))                                      \
    X(cuOccupancyMaxPotentialBlockSize,                                                            \
      (int *, int *, crk_cu_function, size_t (*)(int), size_t, int))                               \
    X(cuMemGetInfo_v2, (size_t *, size_t *))                                                       \
    X(cuMemAlloc_v2, (crk_cu_address *, size_t))                                                   \
    X(cuMemFree_v2, (crk_cu_address))                                                              \
    X(cuMemHostAlloc, (void **, size_t, unsigned))                                                 \
    X(cuMemFreeHost, (void *))                                                                     \
    X(cuMemcpyDtoH_v2, (void *, crk_cu_address, size_t))                                           \
    X(cuMemcpyHtoDAsync_v2, (crk_cu_address, const void *, size_t, crk_cu_stream))                 \
    X(cuMemcpyDtoHAsync_v2, (void *, crk_cu_address, size_t, crk_cu_stream))                       \
    X(cuStreamCreate, (crk_cu_stream *, unsigned))                                                 \
    X(cuStreamDestroy_v2, (crk_cu_stream))                                                         \
    X(cuStreamQuery, (crk_cu_stream))                                                              \
    X(cuStreamSynchronize, (crk_cu_stream))                                                        \
    X(cuStreamGetCtx, (crk_cu_stream, crk_cu_context *))                                           \
    X(cuPointerGetAttributes, (unsigned, unsigned *, void **, crk_cu_address))                     \
    X(cuLaunchKernel, (crk_cu_function, unsigned, unsigned, unsigned, unsigned, unsigned,          \
                       unsigned, unsigned, crk_cu_stream, void **, void **))

/* X(name, value): each is here under its name with CRK_ in front. */
#define CRK_DRIVER_CONSTANTS(X)                                                                    \
    X(CUDA_ERROR_OUT_OF_MEMORY, 2)                                                                 \
    X(CUDA_ERROR_NOT_INITIALIZED, 3)                                                               \
    X(CUDA_ERROR_STUB_LIBRARY, 34)                                                                 \
    X(CUDA_ERROR_DEVICE_UNAVAILABLE, 46)                                                           \
    X(CUDA_ERROR_NO_DEVICE, 100)                                                                   \
    X(CUDA_ERROR_INVALID_CONTEXT, 201)                                                             \
    X(CUDA_ERROR_JIT_COMPILER_NOT_FOUND, 221)                                                      \
    X(CUDA_ERROR_UNSUPPORTED_PTX_VERSION, 222)                                                     \
    X(CUDA_ERROR_NOT_READY, 600)                                                                   \
    X(CUDA_ERROR_ILLEGAL_ADDRESS, 700)                                                             \
    X(CUDA_ERROR_LAUNCH_TIMEOUT, 702)                                                              \
    X(CUDA_ERROR_ASSERT, 710)                                                                      \
    X(CUDA_ERROR_HARDWARE_STACK_ERROR, 714)                                                        \
    X(CUDA_ERROR_LAUNCH_FAILED, 719)                                                               \
    X(CUDA_ERROR_SYSTEM_NOT_READY, 802)                                                            \
    X(CUDA_ERROR_SYSTEM_DRIVER_MISMATCH, 803)                                                      \
    X(CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE, 804)                                              \
    X(CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED, 900)                                                  \
    X(CUDA_ERROR_UNKNOWN, 999)                                                                     \
    X(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, 16)                                                \
    X(CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT, 17)                                                 \
    X(CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR, 39)                                      \
    X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 75)                                            \
    X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 76)                                            \
    X(CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES, 3)                                                       \
    X(CU_JIT_ERROR_LOG_BUFFER, 5)                                                                  \
    X(CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES, 6)                                                       \
    X(CU_POINTER_ATTRIBUTE_MEMORY_TYPE, 2)                                                         \
    X(CU_POINTER_ATTRIBUTE_IS_MANAGED, 8)                                                          \
    X(CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL, 9)                                                      \
    X(CU_MEMORYTYPE_DEVICE, 2)                                                                     \
    X(CU_STREAM_NON_BLOCKING, 1)

enum {
#define X(name, value) CRK_##name = (value),
    CRK_DRIVER_CONSTANTS(X)
#undef X
};

typedef struct crk_driver {
#define X(name, parameters) unsigned(*name) parameters; /* NOLINT(bugprone-macro-parentheses) */
    CRK_DRIVER_FUNCTIONS(X)
#undef X
} crk_driver;

/* Valid once crk_driver_start has succeeded. */
extern crk_driver crk_cu;

/* Loads and initialises the driver. It is not done sooner because CUDA does not survive a fork.
 * `version` is 1000 * major + 10 * minor of the newest CUDA that it serves. */
crk_status crk_driver_start(int *version, int *device_count);

/* Whether this machine seems meant to have a GPU: it has a real driver, which does not say that
 * there is none. The driver may still not work. */
bool crk_cuda_installed(void);

#define CRK_MEMORY_REMEDY                                                                          \
    "free some of the GPU's memory (nvidia-smi shows who has it), or use the cpu device"

/* Turns the result of the call `name` into a status and a message with the remedy. */
crk_status crk_driver_check(const char *name, unsigned result);

/* Rounds up to the alignment of cuMemAlloc, on which libraries may count. */
static inline size_t crk_driver_align(size_t bytes) {
    enum { ALIGNMENT = 256 };
    return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

/* In the current context. An error leaves `address` alone. */
crk_status crk_driver_allocate(size_t bytes, crk_cu_address *address);

/* Takes 0 too, and leaves that. Sets no message. */
void crk_driver_free(crk_cu_address *address);

/* Calls a function of the driver and gives a crk_status. */
#define CRK_CU(name, ...) crk_driver_check(#name, crk_cu.name(__VA_ARGS__))

#endif
