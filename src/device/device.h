/* What every device offers: a loaded kernel that runs jobs. */
#ifndef CRK_DEVICE_DEVICE_H
#define CRK_DEVICE_DEVICE_H

#include "base/clock.h"
#include "contrakt/solver.h"
#include "kernels/job.h"

/* A job as the host describes it. Its pointers are to host memory, but for inputs that say
 * otherwise and for the results if `results_on_device`. The device sets `cursor` and `claim`
 * itself. */
typedef struct crk_task {
    const crk_model *model;
    crk_job job;
    size_t input_count;
    size_t member_values;   /* saved times times columns */
    bool results_on_device; /* then any of their arrays may be null */
    bool uses_device_memory;
    void *stream;
    /* For a device with memory of its own: it empties this summary and reduces the values into its
     * cells, and the job has no array for them. Or NULL. */
    struct crk_summary *summary;
    bool single;       /* the precision of those values */
    crk_totals totals; /* set by the device if `results_on_device` */
} crk_task;

/* The first member of each device's own struct. */
typedef struct crk_device {
    crk_status (*run)(struct crk_device *device, crk_task *task, crk_watch *watch);
    void (*free)(struct crk_device *device);
    bool staged;
    bool has_memory;    /* of its own */
    size_t chunk_bytes; /* how much of a run keeps it busy */
    char name[32];
    char description[640];
    double compile_seconds;
} crk_device;

/* An input from member `first` on. */
static inline crk_input crk_input_from(crk_input input, size_t first) {
    const long long size = input.single ? sizeof(float) : sizeof(double);
    input.values = (const char *)input.values + (long long)first * input.stride * size;
    return input;
}

/* The attempts for the next launch, when the last took `length` times as long as one should. */
static inline int crk_next_attempts(int attempts, double length) {
    enum { MOST_ATTEMPTS = 1 << 14 };
    return (int)fmax(fmin(attempts * fmin(1 / length, 4), MOST_ATTEMPTS), 1);
}

#endif
