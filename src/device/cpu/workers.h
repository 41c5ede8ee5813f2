/* Runs a loaded kernel on threads. */
#ifndef CRK_DEVICE_CPU_WORKERS_H
#define CRK_DEVICE_CPU_WORKERS_H

#include "device/device.h"

/* What kernels/cpu/entry.h defines. */
typedef struct crk_cpu_kernel {
    bool (*advance)(const crk_job *job, void *memory, int attempts, int *finished);
    size_t thread_bytes;
    int lanes;
} crk_cpu_kernel;

/* Integrates a job on up to `threads` threads, of which the caller's is one. A brief job starts
 * no other. */
crk_status crk_workers_run(const crk_cpu_kernel *kernel, int threads, const crk_job *job,
                           crk_watch *watch);

/* The number of cores that this process may use. */
int crk_workers_available(void);

#endif
