// The stand-in for cuBLAS: matrix products and batched LU, as far as contrakt uses them.
#include <algorithm>
#include <complex>
#include <cstring>

#include "matrix.h"

namespace gpusim {
namespace {

constexpr int MOST_MATRICES = 65535;

// The cublasStatus_t for a result of the driver.
unsigned status_of(CUresult result) {
    switch (static_cast<int>(result)) {
    case 0:
        return 0;
    case NOT_INITIALIZED:
    case INVALID_CONTEXT:
    case CONTEXT_IS_DESTROYED:
    case INVALID_HANDLE:
        return 1; // NOT_INITIALIZED
    case OUT_OF_MEMORY:
        return 3; // ALLOC_FAILED
    case INVALID_VALUE:
        return 7; // INVALID_VALUE
    default:
        return 13; // EXECUTION_FAILED
    }
}

// As TF32 has it. The environment can switch that on in any math mode but the pedantic one.
template <class T> T shortened(T value) {
    if constexpr (std::is_same_v<T, float>) {
        uint32_t bits = 0;
        std::memcpy(&bits, &value, sizeof bits);
        bits &= ~uint32_t{0} << 13;
        std::memcpy(&value, &bits, sizeof bits);
    }
    return value;
}

template <class T>
void multiply(const Matrix<T> &a, const Matrix<T> &b, const Matrix<T> &c, bool pedantic) {
    constexpr size_t BLOCK = 128; // rows, so that they stay in the cache for every column of C
    for (size_t first = 0; first < c.rows; first += BLOCK) {
        const size_t rows = std::min(BLOCK, c.rows - first);
        for (size_t j = 0; j < c.columns; j++) {
            T *sums = c.column(j) + first;
            std::fill_n(sums, rows, T{});
            for (size_t l = 0; l < a.columns; l++) {
                const T *terms = a.column(l) + first;
                const T weight = pedantic ? b.column(j)[l] : shortened(b.column(j)[l]);
#pragma omp simd
                for (size_t i = 0; i < rows; i++) {
                    sums[i] += terms[i] * weight;
                }
            }
        }
    }
}

// Gives the place of the first zero pivot, or 0. Nothing is divided by one, so that a caller who
// counts on infinities to show it is found out.
template <class T> int factor(const Matrix<T> &a) {
    int singular = 0;
    for (size_t k = 0; k < a.rows; k++) {
        T *lower = a.column(k);
        if (lower[k] == T{}) {
            singular = singular != 0 ? singular : static_cast<int>(k + 1);
            continue;
        }
        for (size_t i = k + 1; i < a.rows; i++) {
            lower[i] /= lower[k];
        }
        for (size_t j = k + 1; j < a.rows; j++) {
            T *rest = a.column(j);
            const T upper = rest[k];
#pragma omp simd
            for (size_t i = k + 1; i < a.rows; i++) {
                rest[i] -= lower[i] * upper;
            }
        }
    }
    return singular;
}

template <class T>
unsigned gemm(const char *name, void *handle, unsigned transa, unsigned transb, int m, int n, int k,
              const T *alpha, const T *A, int lda, const T *B, int ldb, const T *beta, T *C,
              int ldc) {
    return status_of(call(name, [&] {
        Context &context = healthy(current_context());
        const LibraryHandle settings = find_library_handle(driver().blas_handles, context, handle);
        const Stream stream = find_stream(context, settings.stream);
        require(transa == 0 && transb == 0, "transposes are not simulated");
        require(m >= 0 && n >= 0 && k >= 0, "a dimension is negative");
        for (const T *scalar : {alpha, beta}) {
            require(scalar != nullptr && to_handle(scalar) < PRIVATE_WINDOWS,
                    "alpha and beta must be in host memory");
        }
        require(*alpha == 1 && *beta == 0, "only alpha 1 and beta 0 are simulated");
        const Matrix<T> a("A", context.device, to_handle(A), m, k, lda);
        const Matrix<T> b("B", context.device, to_handle(B), k, n, ldb);
        const Matrix<T> c("C", context.device, to_handle(C), m, n, ldc);
        require(!overlap({}, c, a), "C overlaps A");
        require(!overlap({}, c, b), "C overlaps B");
        const auto run = [a, b, c, settings, &stats = context.stats] {
            without_lock([&] { multiply(a, b, c, settings.pedantic); });
            stats.gemm_calls++;
            stats.gemm_columns += c.rows;
            stats.gemm_operations += 2 * c.rows * c.columns * a.columns;
        };
        enqueue(context, stream, {Work::KERNEL, run, {a.memory, b.memory, c.memory}});
    }));
}

// The addresses are read only now, so a bad one is a fault.
template <class T>
void factor_all(const char *name, Context &context, int n, int lda,
                const Matrix<Address> &addresses, const Matrix<int> &info) {
    std::vector<Matrix<T>> matrices;
    Extents extents;
    const std::string label = std::string(name) + ": a matrix";
    for (size_t i = 0; i < addresses.columns; i++) {
        matrices.emplace_back(label.c_str(), context.device, addresses.values[i], n, n, lda);
        matrices.back().add_extents(extents);
    }
    if (overlap(std::move(extents), addresses, info)) {
        violate(LAUNCH_FAILED, label + " overlaps another, the array of pointers or info");
    }
    without_lock([&] { std::transform(matrices.begin(), matrices.end(), info.values, factor<T>); });
    context.stats.factor_calls++;
    context.stats.factored_matrices += matrices.size();
}

template <class T>
unsigned getrf(const char *name, void *handle, int n, const void *A, int lda, const int *pivots,
               const int *infos, int count) {
    return status_of(call(name, [&] {
        Context &context = healthy(current_context());
        const Stream stream = find_stream(
            context, find_library_handle(driver().blas_handles, context, handle).stream);
        require(pivots == nullptr, "pivoting is not simulated");
        require(n >= 0 && count >= 0, "a dimension is negative");
        require(lda >= std::max(n, 1), "the leading dimension is too small");
        require(count <= MOST_MATRICES, "the batch has 65,536 matrices or more");
        const Matrix<Address> addresses("the array of pointers", context.device, to_handle(A), 1,
                                        count, 1);
        const Matrix<int> info("info", context.device, to_handle(infos), 1, count, 1);
        require(!overlap({}, addresses, info), "info overlaps the array of pointers");
        const auto run = [=, &context] { factor_all<T>(name, context, n, lda, addresses, info); };
        enqueue(context, stream, {Work::KERNEL, run, {addresses.memory, info.memory}});
    }));
}

} // namespace
} // namespace gpusim

using namespace gpusim;

#pragma GCC visibility push(default)
extern "C" {

unsigned cublasCreate_v2(void **handle) {
    return status_of(create_library_handle(__func__, driver().blas_handles, handle, 32 << 20));
}

unsigned cublasDestroy_v2(void *handle) {
    return status_of(destroy_library_handle(__func__, driver().blas_handles, handle));
}

unsigned cublasSetStream_v2(void *handle, CUstream stream) {
    return status_of(set_library_stream(__func__, driver().blas_handles, handle, stream));
}

unsigned cublasSetMathMode(void *handle, unsigned mode) {
    return status_of(call(__func__, [&] {
        require(mode == 0 || mode == 2, "only the default and the pedantic mode are simulated");
        find_library_handle(driver().blas_handles, current_context(), handle).pedantic = mode == 2;
    }));
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a name and a type
#define GEMM(name, T)                                                                              \
    unsigned name(void *handle, unsigned transa, unsigned transb, int m, int n, int k,             \
                  const T *alpha, const T *A, int lda, const T *B, int ldb, const T *beta, T *C,   \
                  int ldc) {                                                                       \
        return gemm(#name, handle, transa, transb, m, n, k, alpha, A, lda, B, ldb, beta, C, ldc);  \
    }
#define GETRF(name, T)                                                                             \
    unsigned name(void *handle, int n, T *const *A, int lda, int *pivots, int *info, int count) {  \
        return getrf<T>(#name, handle, n, A, lda, pivots, info, count);                            \
    }
// NOLINTEND(bugprone-macro-parentheses)

GEMM(cublasSgemm_v2, float)
GEMM(cublasDgemm_v2, double)
GETRF(cublasSgetrfBatched, float)
GETRF(cublasDgetrfBatched, double)
GETRF(cublasCgetrfBatched, std::complex<float>)
GETRF(cublasZgetrfBatched, std::complex<double>)
}
#pragma GCC visibility pop
