/* One member, integrated again for what the kernel can tell about it. */
#ifndef CRK_EXPLAIN_REPLAY_H
#define CRK_EXPLAIN_REPLAY_H

#include "base/text.h"
#include "model/interpreter.h"
#include "solve/plan.h"
#include "solve/solver.h"

typedef struct crk_replay {
    crk_solver *solver;
    const crk_members *members; /* may be NULL */
    crk_plan plan;              /* its options name the member */
    int32_t outcome;
    double reached;
    double *rows;     /* [saved times][columns] */
    double *last;     /* [inputs] */
    double *concerns; /* [events + states]: the sum of the warnings about each */
    double *first;    /* [inputs]; NaN for one whose array is on a GPU */
} crk_replay;

/* The caller frees the replay whatever the status. */
crk_status crk_replay_run(crk_solver *solver, const crk_members *members,
                          const crk_run_options *run, size_t member, crk_replay *replay);

/* The same member, as far as t1. */
crk_status crk_replay_until(const crk_replay *whole, double t1, crk_replay *replay);

void crk_replay_free(crk_replay *replay);

static inline crk_point crk_point_at(const crk_model *model, double t, const double *inputs) {
    const crk_point point = {t, inputs + model->parameter_count, inputs, NULL};
    return point;
}

#endif
