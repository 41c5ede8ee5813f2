// The stand-in for cuSOLVER: the eigenvalues of batches of symmetric matrices, in double precision.
#include <climits>
#include <cmath>
#include <optional>

#include "matrix.h"

namespace gpusim {
namespace {

constexpr int FIRST_WITH_XSYEV = 11701;
constexpr int FIRST_WITH_ANY_WORKSPACE = 11703;
constexpr int64_t MOST_XSYEV_MATRICES = 32000;
constexpr unsigned DOUBLES = 1; // CUDA_R_64F

// The cusolverStatus_t for a result of the driver.
unsigned solver_status(CUresult result) {
    const int code = static_cast<int>(result);
    const bool not_started = code == NOT_INITIALIZED || code == INVALID_CONTEXT ||
                             code == CONTEXT_IS_DESTROYED || code == INVALID_HANDLE;
    return code == 0               ? 0
           : not_started           ? 1
           : code == OUT_OF_MEMORY ? 2
           : code == INVALID_VALUE ? 3
                                   : 6;
}

unsigned create_options(const char *name, void **options, SolverOptions kind) {
    return solver_status(call(name, [&] {
        const Handle id = new_handle();
        output(options) = to_pointer<void *>(id);
        driver().solver_options[id] = kind;
    }));
}

void check_options(const void *options, SolverOptions kind) {
    const auto found = driver().solver_options.find(to_handle(options));
    require(found != driver().solver_options.end() && found->second == kind,
            "the parameters were never created, are of the other kind, or have been destroyed");
}

unsigned destroy_options(const char *name, const void *options, SolverOptions kind) {
    const auto body = [&] {
        check_options(options, kind);
        driver().solver_options.erase(to_handle(options));
    };
    return solver_status(call(name, body, Call::RELEASE));
}

// The arguments that a routine and its _bufferSize share.
struct Eigenproblem {
    void *handle;
    void *options;
    SolverOptions kind;
    unsigned job;
    unsigned triangle;
    int64_t n;
    int64_t leading;
    int64_t count;

    // Gives the stream.
    Stream check(const Context &context) const {
        const Stream stream = find_stream(
            context, find_library_handle(driver().solver_handles, context, handle).stream);
        check_options(options, kind);
        require(job == 0, "eigenvectors are not simulated");
        require(triangle <= 1, "uplo is neither the lower nor the upper triangle");
        require(n >= 1 && count >= 1, "the order and the batch size must be positive");
        require(leading >= n, "the leading dimension is too small");
        require(leading <= INT_MAX / n / count, "the batch has 2^31 elements or more");
        if (kind == SolverOptions::JACOBI) {
            require(work_elements() <= INT_MAX, "the workspace has 2^31 elements or more");
        } else {
            require(driver().config.cusolver_version >= FIRST_WITH_XSYEV,
                    "this version of cuSOLVER does not have the routine");
            require(count <= MOST_XSYEV_MATRICES, "the batch has over 32,000 matrices");
        }
        return stream;
    }

    // Like the real workspace, it has a padded tile for even the smallest matrix. Nothing promises
    // that it grows with the batch, so at some lengths it is twice as large.
    int64_t work_elements() const {
        const int64_t padded = (n + 31) / 32 * 32;
        return 1024 + charged() * (padded * padded + 2 * n);
    }

    size_t host_bytes() const {
        return 64 + 8 * charged();
    }

    int64_t charged() const {
        return count % 4 == 2 ? 2 * count : count;
    }
};

// One rotation of Jacobi's method, which makes entry (p, q) zero.
void rotate(std::vector<double> &a, size_t n, size_t p, size_t q) {
    const double angle = std::atan(2 * a[p * n + q] / (a[q * n + q] - a[p * n + p])) / 2;
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    for (const auto &[along, across] : {std::pair{n, size_t{1}}, {1, n}}) {
        for (size_t k = 0; k < n; k++) {
            double &x = a[p * along + k * across];
            double &y = a[q * along + k * across];
            std::tie(x, y) = std::pair{c * x - s * y, s * x + c * y};
        }
    }
    a[p * n + q] = a[q * n + p] = 0;
}

// Gives whether the matrix became diagonal.
bool diagonalise(std::vector<double> &a, size_t n, int sweeps) {
    double largest = 0;
    for (const double value : a) {
        largest = std::max(largest, std::abs(value));
    }
    for (int sweep = 0; sweep < sweeps; sweep++) {
        bool rotated = false;
        for (size_t p = 0; p < n; p++) {
            for (size_t q = p + 1; q < n; q++) {
                if (std::abs(a[p * n + q]) > 1e-17 * largest) {
                    rotate(a, n, p, q);
                    rotated = true;
                }
            }
        }
        if (!rotated) {
            return true;
        }
    }
    return false;
}

// Matrix k made whole from one triangle, if that is finite.
std::optional<std::vector<double>> read_triangle(const Matrix<double> &all, size_t k, bool upper) {
    const size_t n = all.rows;
    std::vector<double> a(n * n);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++) {
            const double value = upper ? all.column(k * n + i)[j] : all.column(k * n + j)[i];
            if (!std::isfinite(value)) {
                return std::nullopt;
            }
            a[j * n + i] = a[i * n + j] = value;
        }
    }
    return a;
}

struct EigenArrays {
    Matrix<double> a;
    Matrix<double> values;
    Matrix<double> work;
    Matrix<int> info;
};

// Gives whether all matrices were finite. One that does not converge keeps plausible values.
bool solve_all(const EigenArrays &arrays, bool upper, int sweeps) {
    const size_t n = arrays.a.rows;
    for (size_t k = 0; k < arrays.info.rows; k++) {
        auto a = read_triangle(arrays.a, k, upper);
        if (!a) {
            std::fill_n(arrays.info.values, arrays.info.rows, static_cast<int>(n + 1));
            return false;
        }
        arrays.info.values[k] = diagonalise(*a, n, sweeps) ? 0 : static_cast<int>(n + 1);
        double *values = arrays.values.column(k);
        for (size_t j = 0; j < n; j++) {
            values[j] = (*a)[j * n + j];
            std::fill_n(arrays.a.column(k * n + j), n, NAN);
        }
        std::sort(values, values + n);
    }
    return true;
}

void run_eigenproblem(const Eigenproblem &problem, Context &context, const EigenArrays &arrays,
                      char *host_work) {
    const gpusim_config config = driver().config;
    const double *work = arrays.work.values;
    if (problem.kind == SolverOptions::GENERAL) {
        if (config.cusolver_version < FIRST_WITH_ANY_WORKSPACE &&
            std::any_of(work, work + arrays.work.rows, [](double value) { return value != 0; })) {
            record_violation("cusolverDnXsyevBatched: this version needs a workspace of zeros");
        }
        poison(host_work, problem.host_bytes());
    }
    bool finite = true;
    without_lock([&] {
        finite = solve_all(arrays, problem.triangle == 1, config.sweeps);
        std::fill_n(arrays.work.values, arrays.work.rows, NAN);
    });
    if (!finite) {
        record_violation("cuSOLVER: a matrix is not finite, which fails its whole batch");
    }
    context.stats.eigenvalue_calls++;
    context.stats.eigenvalue_matrices += problem.count;
}

void queue_eigenproblem(const Eigenproblem &problem, const void *A, const void *W, const void *work,
                        size_t work_bytes, const int *info, char *host_work) {
    Context &context = healthy(current_context());
    const Stream stream = problem.check(context);
    require(work_bytes / sizeof(double) >= static_cast<size_t>(problem.work_elements()),
            "the workspace is smaller than _bufferSize says");
    const auto n = static_cast<int>(problem.n);
    const auto count = static_cast<int>(problem.count);
    const auto elements = static_cast<int>(std::min<size_t>(work_bytes / sizeof(double), INT_MAX));
    const int device = context.device;
    const EigenArrays arrays = {
        {"A", device, to_handle(A), n, n * count, static_cast<int>(problem.leading)},
        {"W", device, to_handle(W), n, count, n},
        {"the workspace", device, to_handle(work), elements, 1, elements},
        {"info", device, to_handle(info), count, 1, count}};
    require(!overlap({}, arrays.a, arrays.values, arrays.work, arrays.info),
            "two of A, W, the workspace and info overlap");
    enqueue(context, stream,
            {Work::KERNEL,
             [=, &context] { run_eigenproblem(problem, context, arrays, host_work); },
             {arrays.a.memory, arrays.values.memory, arrays.work.memory, arrays.info.memory}});
}

void require_doubles(unsigned a, unsigned w, unsigned compute) {
    require(a == DOUBLES && w == DOUBLES && compute == DOUBLES, "only CUDA_R_64F is simulated");
}

} // namespace
} // namespace gpusim

using namespace gpusim;

#pragma GCC visibility push(default)
extern "C" {

unsigned cusolverGetVersion(int *version) {
    const auto body = [&] { output(version) = driver().config.cusolver_version; };
    return solver_status(call(__func__, body, Call::BEFORE_INIT));
}

unsigned cusolverDnCreate(void **handle) {
    return solver_status(create_library_handle(__func__, driver().solver_handles, handle));
}

unsigned cusolverDnDestroy(void *handle) {
    return solver_status(destroy_library_handle(__func__, driver().solver_handles, handle));
}

unsigned cusolverDnSetStream(void *handle, CUstream stream) {
    return solver_status(set_library_stream(__func__, driver().solver_handles, handle, stream));
}

unsigned cusolverDnCreateSyevjInfo(void **params) {
    return create_options(__func__, params, SolverOptions::JACOBI);
}

unsigned cusolverDnDestroySyevjInfo(void *params) {
    return destroy_options(__func__, params, SolverOptions::JACOBI);
}

unsigned cusolverDnCreateParams(void **params) {
    return create_options(__func__, params, SolverOptions::GENERAL);
}

unsigned cusolverDnDestroyParams(void *params) {
    return destroy_options(__func__, params, SolverOptions::GENERAL);
}

unsigned cusolverDnDsyevjBatched_bufferSize(void *handle, unsigned jobz, unsigned uplo, int n,
                                            const double * /*A*/, int lda, const double * /*W*/,
                                            int *lwork, void *params, int count) {
    const Eigenproblem problem = {handle, params, SolverOptions::JACOBI, jobz, uplo, n, lda, count};
    return solver_status(call(__func__, [&] {
        problem.check(healthy(current_context()));
        output(lwork) = static_cast<int>(problem.work_elements());
    }));
}

unsigned cusolverDnDsyevjBatched(void *handle, unsigned jobz, unsigned uplo, int n, const double *A,
                                 int lda, const double *W, const double *work, int lwork,
                                 const int *info, void *params, int count) {
    const Eigenproblem problem = {handle, params, SolverOptions::JACOBI, jobz, uplo, n, lda, count};
    return solver_status(call(__func__, [&] {
        queue_eigenproblem(problem, A, W, work, std::max(lwork, 0) * sizeof(double), info, nullptr);
    }));
}

unsigned cusolverDnXsyevBatched_bufferSize(void *handle, void *params, unsigned jobz, unsigned uplo,
                                           int64_t n, unsigned typeA, const void * /*A*/,
                                           int64_t lda, unsigned typeW, const void * /*W*/,
                                           unsigned compute, size_t *device_bytes,
                                           size_t *host_bytes, int64_t count) {
    const Eigenproblem problem = {handle, params, SolverOptions::GENERAL, jobz, uplo, n,
                                  lda,    count};
    return solver_status(call(__func__, [&] {
        problem.check(healthy(current_context()));
        require_doubles(typeA, typeW, compute);
        output(device_bytes) = problem.work_elements() * sizeof(double);
        output(host_bytes) = problem.host_bytes();
    }));
}

unsigned cusolverDnXsyevBatched(void *handle, void *params, unsigned jobz, unsigned uplo, int64_t n,
                                unsigned typeA, void *A, int64_t lda, unsigned typeW, void *W,
                                unsigned compute, void *work, size_t work_bytes, void *host_work,
                                size_t host_bytes, const int *info, int64_t count) {
    const Eigenproblem problem = {handle, params, SolverOptions::GENERAL, jobz, uplo, n,
                                  lda,    count};
    return solver_status(call(__func__, [&] {
        require_doubles(typeA, typeW, compute);
        require(host_work != nullptr && to_handle(host_work) < PRIVATE_WINDOWS &&
                    host_bytes >= problem.host_bytes(),
                "the host's workspace is not in host memory, or is smaller than _bufferSize says");
        queue_eigenproblem(problem, A, W, work, work_bytes, info, static_cast<char *>(host_work));
    }));
}
}
#pragma GCC visibility pop
