#include "device/cuda/cublas.h"

#include "base/error.h"
#include "device/cuda/maths.h"

/* A batch stays under 65,536, the limit of a grid in two of its three directions. */
enum { MOST_MATRICES = 1 << 15 };

struct crk_cublas {
#define X(name, parameters) unsigned(*name) parameters; /* NOLINT(bugprone-macro-parentheses) */
    CRK_CUBLAS_FUNCTIONS(X)
#undef X
};

crk_status crk_cublas_find(int major, const crk_cublas **cublas) {
    static const crk_symbol symbols[] = {
#define X(name, parameters) {#name, offsetof(crk_cublas, name)},
        CRK_CUBLAS_FUNCTIONS(X)
#undef X
    };
    static crk_cublas versions[CRK_CUDA_VERSIONS];
    static crk_maths_library library = {.title = "cuBLAS",
                                        .files = {"libcublas.so.12", "libcublas.so.13"},
                                        .symbols = symbols,
                                        .symbol_count = sizeof symbols / sizeof *symbols,
                                        .functions = {&versions[0], &versions[1]}};
    const crk_status status = crk_maths_load(&library, major);
    *cublas = status == CRK_OK ? &versions[major - CRK_OLDEST_CUDA] : NULL;
    return status;
}

static crk_status check(const char *name, unsigned result) {
    static const crk_maths_errors errors = {.no_memory = CRK_CUBLAS_STATUS_ALLOC_FAILED,
                                            .invalid_value = CRK_CUBLAS_STATUS_INVALID_VALUE,
                                            .not_started = CRK_CUBLAS_STATUS_NOT_INITIALIZED,
                                            .unknown_gpu = CRK_CUBLAS_STATUS_ARCH_MISMATCH};
#define X(error, value) result == (value) ? #error:
    return crk_maths_check(&errors, name, result, CRK_CUBLAS_ERRORS(X) "unnamed");
#undef X
}

#define CALL(cublas, name, ...) check(#name, (cublas)->name(__VA_ARGS__))

/* In the default mode, NVIDIA_TF32_OVERRIDE=1 in the environment can cut floats to 11 bits. For
 * doubles that mode stays, since their tensor cores lose nothing. */
crk_status crk_cublas_create(const crk_cublas *cublas, bool single, crk_cublas_handle *handle) {
    crk_cublas_handle made = NULL;
    *handle = NULL;
    CRK_TRY(CALL(cublas, cublasCreate_v2, &made));
    const crk_status status =
        single ? CALL(cublas, cublasSetMathMode, made, CRK_CUBLAS_PEDANTIC_MATH) : CRK_OK;
    if (status != CRK_OK) {
        crk_cublas_destroy(cublas, made);
        return status;
    }
    *handle = made;
    return CRK_OK;
}

void crk_cublas_destroy(const crk_cublas *cublas, crk_cublas_handle handle) {
    if (handle != NULL) {
        (void)cublas->cublasDestroy_v2(handle);
    }
}

crk_status crk_cublas_set_stream(const crk_cublas *cublas, crk_cublas_handle handle,
                                 crk_cu_stream stream) {
    return CALL(cublas, cublasSetStream_v2, handle, stream);
}

crk_status crk_cublas_multiply(const crk_cublas *cublas, crk_cublas_handle handle, bool single,
                               int m, int n, int k, crk_cu_address a, int lda, crk_cu_address b,
                               int ldb, crk_cu_address c, int ldc) {
    const unsigned plain = CRK_CUBLAS_OP_N;
    if (single) {
        return CALL(cublas, cublasSgemm_v2, handle, plain, plain, m, n, k, &(const float){1},
                    crk_cu_pointer(a), lda, crk_cu_pointer(b), ldb, &(const float){0},
                    crk_cu_pointer(c), ldc);
    }
    return CALL(cublas, cublasDgemm_v2, handle, plain, plain, m, n, k, &(const double){1},
                crk_cu_pointer(a), lda, crk_cu_pointer(b), ldb, &(const double){0},
                crk_cu_pointer(c), ldc);
}

static crk_status factor_batch(const crk_cublas *cublas, crk_cublas_handle handle, bool single,
                               bool is_complex, int n, void *matrices, int *info, int count) {
    if (is_complex) {
        return single
                   ? CALL(cublas, cublasCgetrfBatched, handle, n, matrices, n, NULL, info, count)
                   : CALL(cublas, cublasZgetrfBatched, handle, n, matrices, n, NULL, info, count);
    }
    return single ? CALL(cublas, cublasSgetrfBatched, handle, n, matrices, n, NULL, info, count)
                  : CALL(cublas, cublasDgetrfBatched, handle, n, matrices, n, NULL, info, count);
}

crk_status crk_cublas_factor(const crk_cublas *cublas, crk_cublas_handle handle, bool single,
                             bool is_complex, int n, crk_cu_address matrices, crk_cu_address info,
                             int count) {
    for (int left = count; left != 0;) {
        const int batch = left < MOST_MATRICES ? left : MOST_MATRICES;
        const size_t done = (size_t)(count - left);
        CRK_TRY(factor_batch(cublas, handle, single, is_complex, n,
                             crk_cu_pointer(matrices + done * sizeof(crk_cu_address)),
                             crk_cu_pointer(info + done * sizeof(int)), batch));
        left -= batch;
    }
    return CRK_OK;
}
