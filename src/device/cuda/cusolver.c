#include "device/cuda/cusolver.h"

#include <stdlib.h>

#include "base/error.h"
#include "device/cuda/maths.h"

/* Jacobi's method takes any order, but is fast only up to this one. */
enum { LARGEST_FOR_JACOBI = 32 };

/* Before 11.7.3 the other routine gives wrong results unless its workspace is all zeros. */
enum { FIRST_SOUND_VERSION = 11703 };

enum {
    VALUES_ONLY = CRK_CUSOLVER_EIG_MODE_NOVECTOR,
    LOWER = CRK_CUBLAS_FILL_MODE_LOWER,
    DOUBLES = CRK_CUDA_R_64F
};

struct crk_cusolver {
#define X(name, parameters) unsigned(*name) parameters; /* NOLINT(bugprone-macro-parentheses) */
    CRK_CUSOLVER_FUNCTIONS(X)
    CRK_CUSOLVER_NEWER_FUNCTIONS(X)
#undef X
};

static crk_status find(int major, const crk_cusolver **cusolver) {
    static const crk_symbol symbols[] = {
#define X(name, parameters) {#name, offsetof(crk_cusolver, name)},
        CRK_CUSOLVER_FUNCTIONS(X) CRK_CUSOLVER_NEWER_FUNCTIONS(X)
#undef X
    };
    static crk_cusolver versions[CRK_CUDA_VERSIONS];
    static crk_maths_library library = {.title = "cuSOLVER",
                                        .files = {"libcusolver.so.11", "libcusolver.so.12"},
                                        .symbols = symbols,
                                        .symbol_count = sizeof symbols / sizeof *symbols,
                                        .optional_count = 2,
                                        .functions = {&versions[0], &versions[1]}};
    CRK_TRY(crk_maths_load(&library, major));
    *cusolver = &versions[major - CRK_OLDEST_CUDA];
    return CRK_OK;
}

static crk_status check(const char *name, unsigned result) {
    static const crk_maths_errors errors = {.no_memory = CRK_CUSOLVER_STATUS_ALLOC_FAILED,
                                            .invalid_value = CRK_CUSOLVER_STATUS_INVALID_VALUE,
                                            .not_started = CRK_CUSOLVER_STATUS_NOT_INITIALIZED,
                                            .unknown_gpu = CRK_CUSOLVER_STATUS_ARCH_MISMATCH};
#define X(error, value) result == (value) ? #error:
    return crk_maths_check(&errors, name, result, CRK_CUSOLVER_ERRORS(X) "unnamed");
#undef X
}

#define CALL(solver, name, ...) check(#name, (solver)->library->name(__VA_ARGS__))

crk_status crk_eigensolver_create(int major, int order, crk_cu_stream stream,
                                  crk_eigensolver *solver) {
    *solver = (crk_eigensolver){.order = order};
    CRK_TRY(find(major, &solver->library));
    int version = 0;
    CRK_TRY(CALL(solver, cusolverGetVersion, &version));
    /* CUDA 11's has the file name of CUDA 12's, and its batched Jacobi could return the diagonal.
     */
    enum { OLDEST_VERSION = 11102 };
    if (version < OLDEST_VERSION) {
        return CRK_FAIL(CRK_ERROR_DEVICE,
                        "cuSOLVER %d is too old; put that of CUDA %d first on LD_LIBRARY_PATH",
                        version, major);
    }
    crk_cusolver_handle handle = NULL;
    CRK_TRY(CALL(solver, cusolverDnCreate, &handle));
    solver->handle = handle;
    CRK_TRY(CALL(solver, cusolverDnSetStream, handle, stream));
    if (order > LARGEST_FOR_JACOBI && version >= FIRST_SOUND_VERSION &&
        solver->library->cusolverDnXsyevBatched != NULL) {
        return CALL(solver, cusolverDnCreateParams, &solver->params);
    }
    return CALL(solver, cusolverDnCreateSyevjInfo, &solver->jacobi);
}

void crk_eigensolver_destroy(crk_eigensolver *solver) {
    if (solver->params != NULL) {
        (void)solver->library->cusolverDnDestroyParams(solver->params);
    }
    if (solver->jacobi != NULL) {
        (void)solver->library->cusolverDnDestroySyevjInfo(solver->jacobi);
    }
    if (solver->handle != NULL) {
        (void)solver->library->cusolverDnDestroy(solver->handle);
    }
    crk_eigensolver_release(solver);
    *solver = (crk_eigensolver){0};
}

crk_status crk_eigensolver_measure(const crk_eigensolver *solver, int count,
                                   crk_workspace_size *size) {
    const int n = solver->order;
    *size = (crk_workspace_size){0};
    if (solver->jacobi != NULL) {
        int elements = 0;
        CRK_TRY(CALL(solver, cusolverDnDsyevjBatched_bufferSize, solver->handle, VALUES_ONLY, LOWER,
                     n, NULL, n, NULL, &elements, solver->jacobi, count));
        size->device = (size_t)elements * sizeof(double);
        return CRK_OK;
    }
    return CALL(solver, cusolverDnXsyevBatched_bufferSize, solver->handle, solver->params,
                VALUES_ONLY, LOWER, n, DOUBLES, NULL, n, DOUBLES, NULL, DOUBLES, &size->device,
                &size->host, count);
}

void crk_eigensolver_release(crk_eigensolver *solver) {
    crk_driver_free(&solver->workspace);
    free(solver->host_workspace);
    solver->host_workspace = NULL;
    solver->held = (crk_workspace_size){0};
    solver->count = 0;
}

/* The manual does not promise that a shorter batch needs less, so each length is asked about. */
crk_status crk_eigensolver_reserve(crk_eigensolver *solver, int count) {
    if (solver->workspace != 0 && count == solver->count) {
        return CRK_OK;
    }
    crk_workspace_size needed;
    CRK_TRY(crk_eigensolver_measure(solver, count, &needed));
    if (solver->workspace == 0 || needed.device > solver->held.device ||
        needed.host > solver->held.host) {
        crk_eigensolver_release(solver);
        solver->host_workspace = calloc(needed.host + 1, 1);
        if (solver->host_workspace == NULL) {
            return CRK_FAIL_MEMORY();
        }
        CRK_TRY(crk_driver_allocate(needed.device > 0 ? needed.device : 1, &solver->workspace));
        solver->held = needed;
    }
    solver->count = count;
    solver->needed = needed;
    return CRK_OK;
}

crk_status crk_eigensolver_run(crk_eigensolver *solver, int count, crk_cu_address matrices,
                               crk_cu_address eigenvalues, crk_cu_address failures) {
    CRK_TRY(crk_eigensolver_reserve(solver, count));
    const int n = solver->order;
    void *workspace = crk_cu_pointer(solver->workspace);
    if (solver->jacobi != NULL) {
        return CALL(solver, cusolverDnDsyevjBatched, solver->handle, VALUES_ONLY, LOWER, n,
                    crk_cu_pointer(matrices), n, crk_cu_pointer(eigenvalues), workspace,
                    (int)(solver->needed.device / sizeof(double)), crk_cu_pointer(failures),
                    solver->jacobi, count);
    }
    return CALL(solver, cusolverDnXsyevBatched, solver->handle, solver->params, VALUES_ONLY, LOWER,
                n, DOUBLES, crk_cu_pointer(matrices), n, DOUBLES, crk_cu_pointer(eigenvalues),
                DOUBLES, workspace, solver->needed.device, solver->host_workspace,
                solver->needed.host, crk_cu_pointer(failures), count);
}
