/* The controls of the simulated GPU, which its libcuda.so.1 exports beside the driver's functions.
 * All are thread-safe and work before cuInit. docs/simulator.md says what is simulated. */
#ifndef CRK_TESTS_GPUSIM_H
#define CRK_TESTS_GPUSIM_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

enum { GPUSIM_MOST_DEVICES = 8 };

typedef struct gpusim_device {
    int capability;      /* 10 * major + minor; 990, newer than any compiler */
    int multiprocessors; /* 2, each with 2,048 threads and 65,536 registers */
    int compute_mode;    /* a CUcomputemode; 0. With 2, prohibited, no context can be made. */
    uint64_t memory;     /* bytes; 256 MiB */
} gpusim_device;

typedef struct gpusim_config {
    int device_count; /* 2. With 0, cuInit gives 100. */
    gpusim_device devices[GPUSIM_MOST_DEVICES];
    int driver_version;   /* 1000 * major + 10 * minor; 13000 */
    int init_result;      /* of cuInit; 0 */
    int registers;        /* per thread of every kernel; 200, so that a block holds 256 threads */
    uint64_t watchdog;    /* the most instructions that a warp may execute; 0, no limit */
    int cusolver_version; /* 1000 * major + 100 * minor + patch; 12004 */
    int sweeps;           /* of rotations, after which eigenvalues have not converged; 100 */
    int races;            /* whether a data race within a launch is a fault; 0, as it takes time */
} gpusim_config;

/* The defaults above, as changed by the GPUSIM_ environment variables. */
void gpusim_default_config(gpusim_config *config);

/* Starts afresh with `config`, or with the defaults if it is null: drops every handle, allocation,
 * sticky error, injection, count, violation and statistic. No other thread may be in the driver.
 * A successful cuInit stays in force, unless the new configuration would make it fail. */
void gpusim_reset(const gpusim_config *config);

/* Forgets that cuInit was called. */
void gpusim_uninitialise(void);

/* Makes the `nth` next call (from 1) of `function` give `error` and do nothing else. The name is
 * the exported one, such as "cuMemAlloc_v2"; null means any but cuGetErrorName and
 * cuGetErrorString. A call that releases something (free, destroy, unload, release, pop) or waits
 * (cuStreamSynchronize) does its work all the same, so what is left over is the caller's leak.
 * One injection is armed at a time, and an `nth` of 0 disarms it. `error` is a CUresult for cuBLAS
 * and cuSOLVER too, which give the nearest status: ALLOC_FAILED for 2, EXECUTION_FAILED for 719 or
 * 999. */
void gpusim_fail_call(const char *function, uint64_t nth, int error);

/* Makes the `nth` next accepted launch ruin its context with `error` when it comes to run. */
void gpusim_fail_launch(uint64_t nth, int error);

/* How many injected errors and faults have happened since the reset. */
uint64_t gpusim_injected(void);

/* Calls of `function` since the reset. Null means the same as for gpusim_fail_call. */
uint64_t gpusim_calls(const char *function);

/* What has been acquired and not released, over all devices and threads. What a context still owns
 * when its last retain is released is destroyed with it, but stays counted here, unless the context
 * was ruined: then the calls that would have freed it could only fail. */
typedef struct gpusim_held {
    uint64_t allocations;
    uint64_t pinned_buffers;
    uint64_t streams;
    uint64_t modules;
    uint64_t cublas_handles;
    uint64_t cusolver_objects; /* handles and options */
    uint64_t context_retains;
    uint64_t pushed_contexts;
    uint64_t device_bytes;
    uint64_t pinned_bytes;
} gpusim_held;

void gpusim_get_held(gpusim_held *held);

/* Faults of kernels, and misuse of the API whether or not real hardware would notice. Injected
 * errors, a lack of memory and refusals that follow from the configuration are not violations. */
uint64_t gpusim_violations(void);

/* The last one's message, or "". It lasts until this thread asks again. */
const char *gpusim_last_violation(void);

typedef enum gpusim_class {
    GPUSIM_F64_FMA,
    GPUSIM_F64_ARITHMETIC, /* add, sub, mul, neg, abs, min, max, copysign, comparisons */
    GPUSIM_F64_DIVIDE,     /* div, rcp and sqrt, correctly rounded */
    GPUSIM_F64_CONVERT,    /* to or from f64 */
    GPUSIM_F32_FMA,
    GPUSIM_F32_ARITHMETIC,
    GPUSIM_F32_DIVIDE,
    GPUSIM_F32_CONVERT,
    GPUSIM_SPECIAL, /* every .approx instruction */
    GPUSIM_OTHER,   /* integers, moves, selections, memory and control */
    GPUSIM_CLASSES
} gpusim_class;

/* Of one device. Instructions are those of the PTX. */
typedef struct gpusim_stats {
    uint64_t launches;       /* that have run */
    uint64_t longest_launch; /* the most instructions that one warp executed in one launch */
    uint64_t largest_launch; /* the most threads in one launch */
    uint64_t bytes_to_device;
    uint64_t bytes_to_host;
    uint64_t peak_device_bytes;   /* with the stacks that launches reserve */
    uint64_t peak_pinned_bytes;   /* allocated in this device's context */
    uint64_t most_busy_streams;   /* with work queued at one time */
    uint64_t copy_beside_kernel;  /* 1 if one stream had a copy queued while another had a kernel */
    uint64_t global_bytes_loaded; /* an atomic counts as a load and a store */
    uint64_t global_bytes_stored;
    uint64_t global_sectors; /* distinct 32-byte sectors, summed over warp instructions */
    uint64_t local_bytes_loaded;
    uint64_t local_bytes_stored;
    uint64_t gemm_calls;      /* that have run; the work of cuBLAS is in none of the other counts */
    uint64_t gemm_columns;    /* the sum of m */
    uint64_t gemm_operations; /* the sum of 2 m n k */
    uint64_t factor_calls;
    uint64_t factored_matrices;
    uint64_t eigenvalue_calls; /* of cuSOLVER, whose work is in no other count either */
    uint64_t eigenvalue_matrices;
    uint64_t warp_instructions[GPUSIM_CLASSES];
    uint64_t thread_instructions[GPUSIM_CLASSES]; /* active lanes, whatever their guards say */
} gpusim_stats;

/* Since the reset, or since gpusim_clear_stats. Zeros for a device that does not exist. */
void gpusim_get_stats(int device, gpusim_stats *stats);

/* Zeroes every device's statistics and leaves the rest alone. */
void gpusim_clear_stats(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
