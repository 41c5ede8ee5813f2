/* A backend is the CPU or one GPU, with a solver. It takes a piece of the members at a time, and
 * keeps their samples in its own memory. */
#ifndef CRK_OBSERVE_BACKEND_H
#define CRK_OBSERVE_BACKEND_H

#include "observe/observed_model.h"

/* Of some members, on the host. */
typedef struct crk_member_findings {
    crk_worst *worst;
    double *states; /* [members][states] */
    int32_t *outcomes;
    double *reached;
} crk_member_findings;

/* The caller frees them whatever the status. Freeing leaves them as {0}. */
crk_status crk_member_findings_make(crk_member_findings *findings, size_t members, size_t states);
void crk_member_findings_free(crk_member_findings *findings);

/* What a run asks of a backend. */
typedef struct crk_workload {
    size_t members; /* the most in a piece */
    size_t samples; /* of each */
    size_t memory;  /* 0: the backend's default */
} crk_workload;

/* The first member of each kind's own struct. */
typedef struct crk_backend {
    /* Sets `piece` and `window`, and makes room for them. */
    crk_status (*reserve)(struct crk_backend *backend, crk_workload workload);
    /* Integrates the run's `member_count` members, with up to `window` saved times, and measures
     * every sample. */
    crk_status (*observe)(struct crk_backend *backend, const crk_members *members,
                          const crk_run_options *run, const crk_member_findings *findings);
    /* Gives the room back. Neither of these sets a message. */
    void (*release)(struct crk_backend *backend);
    void (*free)(struct crk_backend *backend); /* but not the solver */
    const crk_observed_model *observed;
    crk_solver *solver;
    size_t piece;  /* members */
    size_t window; /* samples of each */
    double compile_seconds;
} crk_backend;

/* Sets the piece and the window that fit in `bytes`: one member and one sample at least. */
void crk_backend_fit(crk_backend *backend, crk_workload workload, size_t bytes);

/* The direction of a run whose ends are set. */
static inline double crk_run_sign(const crk_run_options *run) {
    return run->t1 < run->t0 ? -1 : 1;
}

#endif
