/* cuBLAS, declared here so that the build needs no toolkit. A handle belongs to the context that
 * was current at its creation, which must be current for every call on it and must outlive it. */
#ifndef CRK_DEVICE_CUDA_CUBLAS_H
#define CRK_DEVICE_CUDA_CUBLAS_H

#include "device/cuda/driver.h"

typedef struct crk_cublas crk_cublas; /* one loaded version */
typedef struct cublasContext *crk_cublas_handle;

/* NVIDIA's complex numbers: the real part and then the imaginary, aligned to the size of both. */
struct float2;
struct double2;

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type */
#define CRK_GEMM_PARAMETERS(T)                                                                     \
    (crk_cublas_handle, unsigned, unsigned, int, int, int, const T *, const T *, int, const T *,   \
     int, const T *, T *, int)
#define CRK_GETRF_PARAMETERS(T) (crk_cublas_handle, int, T *const *, int, int *, int *, int)
/* NOLINTEND(bugprone-macro-parentheses) */

/* X(name, parameters): each gives a cublasStatus_t, which is 0 for success. These are the exported
 * names: without their "_v2" some would be obsolete interfaces with other types. */
#define CRK_CUBLAS_FUNCTIONS(X)                                                                    \
    X(cublasCreate_v2, (crk_cublas_handle *))                                                      \
    X(cublasDestroy_v2, (crk_cublas_handle))                                                       \
    X(cublasSetStream_v2, (crk_cublas_handle, crk_cu_stream))                                      \
    X(cublasSetMathMode, (crk_cublas_handle, unsigned))                                            \
    X(cublasSgemm_v2, CRK_GEMM_PARAMETERS(float))                                                  \
    X(cublasDgemm_v2, CRK_GEMM_PARAMETERS(double))                                                 \
    X(cublasSgetrfBatched, CRK_GETRF_PARAMETERS(float))                                            \
    X(cublasDgetrfBatched, CRK_GETRF_PARAMETERS(double))                                           \
    X(cublasCgetrfBatched, CRK_GETRF_PARAMETERS(struct float2))                                    \
    X(cublasZgetrfBatched, CRK_GETRF_PARAMETERS(struct double2))

/* X(name, value): each is here under its name with CRK_ in front. */
#define CRK_CUBLAS_CONSTANTS(X) X(CUBLAS_OP_N, 0) X(CUBLAS_PEDANTIC_MATH, 2) CRK_CUBLAS_ERRORS(X)
#define CRK_CUBLAS_ERRORS(X)                                                                       \
    X(CUBLAS_STATUS_NOT_INITIALIZED, 1)                                                            \
    X(CUBLAS_STATUS_ALLOC_FAILED, 3)                                                               \
    X(CUBLAS_STATUS_INVALID_VALUE, 7)                                                              \
    X(CUBLAS_STATUS_ARCH_MISMATCH, 8)                                                              \
    X(CUBLAS_STATUS_MAPPING_ERROR, 11)                                                             \
    X(CUBLAS_STATUS_EXECUTION_FAILED, 13)                                                          \
    X(CUBLAS_STATUS_INTERNAL_ERROR, 14)                                                            \
    X(CUBLAS_STATUS_NOT_SUPPORTED, 15)

enum {
#define X(name, value) CRK_##name = (value),
    CRK_CUBLAS_CONSTANTS(X)
#undef X
};

/* `major` is that of the NVRTC in use. */
crk_status crk_cublas_find(int major, const crk_cublas **cublas);

/* The handle starts on the NULL stream, and is for one precision and one thread at a time. NULL
 * after an error. */
crk_status crk_cublas_create(const crk_cublas *cublas, bool single, crk_cublas_handle *handle);

/* Takes NULL too, and sets no message. It may wait for the whole device. */
void crk_cublas_destroy(const crk_cublas *cublas, crk_cublas_handle handle);

crk_status crk_cublas_set_stream(const crk_cublas *cublas, crk_cublas_handle handle,
                                 crk_cu_stream stream);

/* Queues C (m x n) = A (m x k) B (k x n), all column-major. C is not read, and must not overlap A
 * or B. A leading dimension is at least the number of rows, and at least 1. */
crk_status crk_cublas_multiply(const crk_cublas *cublas, crk_cublas_handle handle, bool single,
                               int m, int n, int k, crk_cu_address a, int lda, crk_cu_address b,
                               int ldb, crk_cu_address c, int ldc);

/* Queues the LU factorisation, in place and without pivoting, of `count` column-major n x n
 * matrices that do not overlap. L has a unit diagonal, which is not stored. `matrices` is a device
 * array of their addresses. `info` is a device array of `count` ints, which become 0, or the place
 * (from 1) of a zero pivot. */
crk_status crk_cublas_factor(const crk_cublas *cublas, crk_cublas_handle handle, bool single,
                             bool is_complex, int n, crk_cu_address matrices, crk_cu_address info,
                             int count);

#endif
