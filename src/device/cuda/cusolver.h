/* cuSOLVER, declared here so that the build needs no toolkit: the eigenvalues of a batch of
 * symmetric matrices of any order. */
#ifndef CRK_DEVICE_CUDA_CUSOLVER_H
#define CRK_DEVICE_CUDA_CUSOLVER_H

#include "device/cuda/driver.h"

typedef struct crk_cusolver crk_cusolver; /* one loaded version */
typedef struct cusolverDnContext *crk_cusolver_handle;
typedef struct syevjInfo *crk_cusolver_jacobi;
typedef struct cusolverDnParams *crk_cusolver_params;

/* X(name, parameters): each gives a cusolverStatus_t, which is 0 for success. */
#define CRK_CUSOLVER_FUNCTIONS(X)                                                                  \
    X(cusolverGetVersion, (int *))                                                                 \
    X(cusolverDnCreate, (crk_cusolver_handle *))                                                   \
    X(cusolverDnDestroy, (crk_cusolver_handle))                                                    \
    X(cusolverDnSetStream, (crk_cusolver_handle, crk_cu_stream))                                   \
    X(cusolverDnCreateSyevjInfo, (crk_cusolver_jacobi *))                                          \
    X(cusolverDnDestroySyevjInfo, (crk_cusolver_jacobi))                                           \
    X(cusolverDnCreateParams, (crk_cusolver_params *))                                             \
    X(cusolverDnDestroyParams, (crk_cusolver_params))                                              \
    X(cusolverDnDsyevjBatched_bufferSize,                                                          \
      (crk_cusolver_handle, unsigned, unsigned, int, const double *, int, const double *, int *,   \
       crk_cusolver_jacobi, int))                                                                  \
    X(cusolverDnDsyevjBatched, (crk_cusolver_handle, unsigned, unsigned, int, double *, int,       \
                                double *, double *, int, int *, crk_cusolver_jacobi, int))

/* These came with cuSOLVER 11.7.1, in CUDA 12.6.2. */
#define CRK_CUSOLVER_NEWER_FUNCTIONS(X)                                                            \
    X(cusolverDnXsyevBatched_bufferSize,                                                           \
      (crk_cusolver_handle, crk_cusolver_params, unsigned, unsigned, int64_t, unsigned,            \
       const void *, int64_t, unsigned, const void *, unsigned, size_t *, size_t *, int64_t))      \
    X(cusolverDnXsyevBatched,                                                                      \
      (crk_cusolver_handle, crk_cusolver_params, unsigned, unsigned, int64_t, unsigned, void *,    \
       int64_t, unsigned, void *, unsigned, void *, size_t, void *, size_t, int *, int64_t))

/* X(name, value): each is here under its name with CRK_ in front. */
#define CRK_CUSOLVER_CONSTANTS(X)                                                                  \
    X(CUSOLVER_EIG_MODE_NOVECTOR, 0)                                                               \
    X(CUBLAS_FILL_MODE_LOWER, 0)                                                                   \
    X(CUDA_R_64F, 1)                                                                               \
    CRK_CUSOLVER_ERRORS(X)
#define CRK_CUSOLVER_ERRORS(X)                                                                     \
    X(CUSOLVER_STATUS_NOT_INITIALIZED, 1)                                                          \
    X(CUSOLVER_STATUS_ALLOC_FAILED, 2)                                                             \
    X(CUSOLVER_STATUS_INVALID_VALUE, 3)                                                            \
    X(CUSOLVER_STATUS_ARCH_MISMATCH, 4)                                                            \
    X(CUSOLVER_STATUS_EXECUTION_FAILED, 6)                                                         \
    X(CUSOLVER_STATUS_INTERNAL_ERROR, 7)                                                           \
    X(CUSOLVER_STATUS_NOT_SUPPORTED, 9)

enum {
#define X(name, value) CRK_##name = (value),
    CRK_CUSOLVER_CONSTANTS(X)
#undef X
};

/* cusolverDnXsyevBatched is known to refuse a batch of twice as many. */
enum { CRK_MOST_EIGENPROBLEMS = 16000 };

/* In bytes. */
typedef struct crk_workspace_size {
    size_t device;
    size_t host;
} crk_workspace_size;

/* It belongs to the context that was current at its creation, which must be current for every call
 * on it. It is for one thread at a time, and its last batch must have ended before the next call.
 */
typedef struct crk_eigensolver {
    const crk_cusolver *library;
    crk_cusolver_handle handle;
    crk_cusolver_jacobi jacobi; /* one of these two is set, by the routine in use */
    crk_cusolver_params params;
    int order;
    crk_cu_address workspace;
    void *host_workspace;
    crk_workspace_size held;
    int count;
    crk_workspace_size needed; /* by a batch of `count` */
} crk_eigensolver;

/* `major` is that of the NVRTC in use. The caller destroys the solver whatever the status. */
crk_status crk_eigensolver_create(int major, int order, crk_cu_stream stream,
                                  crk_eigensolver *solver);

/* Takes {0} too, and sets no message. */
void crk_eigensolver_destroy(crk_eigensolver *solver);

/* Gives the workspaces that a batch of `count` matrices needs. */
crk_status crk_eigensolver_measure(const crk_eigensolver *solver, int count,
                                   crk_workspace_size *size);

/* Takes them now, where a run would take them when it starts. */
crk_status crk_eigensolver_reserve(crk_eigensolver *solver, int count);

/* Gives them back. Sets no message. */
void crk_eigensolver_release(crk_eigensolver *solver);

/* Queues the work on `count` adjacent finite matrices, of which it reads the lower triangles and
 * leaves nothing. Their `eigenvalues` [count][order] are ascending, and `failures` [count] are
 * ints that are 0 unless those did not converge. */
crk_status crk_eigensolver_run(crk_eigensolver *solver, int count, crk_cu_address matrices,
                               crk_cu_address eigenvalues, crk_cu_address failures);

#endif
