/* The staged driver's view of a member: the phases of integrate.h, cut wherever they need the
 * model's rates or a large LU. A thread runs its member up to the next such need, and asks for it.
 * Between two ticks the host meets all requests at once with cuBLAS. */

enum { BETWEEN_STEPS, WANTS_SLOPE, WANTS_EXPLICIT_STAGE, WANTS_FACTORS, WANTS_STAGES };

/* What a thread keeps between ticks, beside its Member and its Work. */
struct Progress {
    Track track;
    Step step;
#if IMPLICIT
    Iteration iteration;
#endif
    int phase;
    int number; /* of the explicit stage, or of the round of iterations */
    int place;  /* the column or the matrix that was granted, or -1 */
};

#if PAIR
/* The stage must be a constant for its weights to be. */
FUNCTION void want_explicit_stage(const Run *run, Progress *progress, const Member *member,
                                  Work *work) {
    UNROLL
    for (int stage = 1; stage < SLOPES; stage++) {
        if (stage == progress->number) {
            place_explicit_stage(run, &progress->track, member, work, &progress->step, stage);
        }
    }
    copy_states(work->points[STAGES - 1], work->point);
    progress->phase = WANTS_EXPLICIT_STAGE;
}
#endif

#if IMPLICIT
FUNCTION void want_stages(Progress *progress, const Member *member, Work *work) {
    for (int k = 0; k < STAGES; k++) {
        place_at_stage(member, work, k);
        copy_states(work->points[k], work->point);
    }
    progress->phase = WANTS_STAGES;
}

FUNCTION void start_round(const Run *run, Progress *progress, const Member *member, Work *work) {
    start_iteration(&progress->track, &progress->iteration, true);
    if (FACTORED) {
        form_weight(run, member, work, &progress->step);
    }
    if (LIBRARY_LU) {
        progress->phase = WANTS_FACTORS;
        return;
    }
    if (FACTORED) {
        lu_factor(work, progress->step.solver_h);
    }
    want_stages(progress, member, work);
}

/* cuBLAS takes the real matrix and the complex one apart, each by columns. The solves stay with the
 * thread. */
FUNCTION scalar *matrix_part(const crk_staging *staging, int place, int row, int column, int part) {
    const long long element = (long long)place * LU_ENTRIES + column * STATES + row;
    return part == 0 ? (scalar *)staging->real_matrices + element
                     : (scalar *)staging->complex_matrices + 2 * element + part - 1;
}

FUNCTION void hand_over_matrices(const crk_staging *staging, const Progress *progress, Work *work) {
    for (int entry = 0; entry < LU_ENTRIES; entry++) {
        real value[STAGES];
        shifted_entry(value, work->lu[entry][0], progress->step.solver_h,
                      entry / STATES == entry % STATES);
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            *matrix_part(staging, progress->place, entry / STATES, entry % STATES, k) = value[k];
        }
    }
}

FUNCTION void take_factors(const crk_staging *staging, const Progress *progress, Work *work) {
    for (int entry = 0; entry < LU_ENTRIES; entry++) {
        real value[STAGES];
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            value[k] = *matrix_part(staging, progress->place, entry / STATES, entry % STATES, k);
        }
        if (entry / STATES == entry % STATES) {
            invert_parts(value);
        }
        copy_parts(work->lu[entry], value);
    }
}
#endif

FUNCTION void start_attempt(const Run *run, Progress *progress, const Member *member, Work *work) {
    plan_step(run, &progress->track, &progress->step);
    progress->number = 1;
#if PAIR
    if (progress->step.explicit_pair) {
        begin_explicit(run, &progress->track, member, work, &progress->step);
        want_explicit_stage(run, progress, member, work);
    }
#endif
#if IMPLICIT
    if (progress->step.implicit) {
        guess_stages(run, &progress->track, member, work, &progress->step);
        start_round(run, progress, member, work);
    }
#endif
}

/* Takes in the rates of a stage, and gives whether that completes the attempt. */
FUNCTION bool take_rates(const Run *run, Progress *progress, const Member *member, Work *work) {
    Track *track = &progress->track;
    Step *step = &progress->step;
#if PAIR
    if (progress->phase == WANTS_EXPLICIT_STAGE) {
        copy_states(work->slopes[progress->number], work->flow[STAGES - 1]);
        if (++progress->number < explicit_stages(step)) {
            want_explicit_stage(run, progress, member, work);
            return false;
        }
        conclude_explicit(run, track, work, step);
    }
#endif
#if IMPLICIT
    if (progress->phase == WANTS_STAGES) {
        if (iterate(run, member, work, step, &progress->iteration)) {
            want_stages(progress, member, work);
            return false;
        }
        if (end_round(run, track, member, work, step, &progress->iteration, progress->number++)) {
            start_round(run, progress, member, work);
            return false;
        }
        conclude_implicit(run, track, member, work, step);
    }
#endif
    return true;
}

/* Runs from a request that was met to the next one. */
FUNCTION void proceed(const Run *run, const crk_staging *staging, Progress *progress,
                      Member *member, Work *work) {
    enum { SAVES_IN_A_TICK = 16 };
    Track *track = &progress->track;
#if IMPLICIT
    if (LIBRARY_LU && progress->phase == WANTS_FACTORS) {
        take_factors(staging, progress, work);
        want_stages(progress, member, work);
        return;
    }
#endif
    if (progress->phase == WANTS_EXPLICIT_STAGE || progress->phase == WANTS_STAGES) {
        if (!take_rates(run, progress, member, work)) {
            return;
        }
        conclude_attempt(run, track, member, work, &progress->step);
        progress->phase = BETWEEN_STEPS;
    }
    if (progress->phase == WANTS_SLOPE) {
        take_first_slope(run, track, member, work);
    } else {
        int budget = SAVES_IN_A_TICK;
        if (!prepare_lanes(run, track, member, work, &budget) || !track->busy) {
            return;
        }
        begin_step(run, track, member, work, &progress->step);
        if (needs_first_slope(run, track)) {
            force(run, track, track->time, work->forcing[0]);
            copy_states(work->points[0], member->x);
            progress->phase = WANTS_SLOPE;
            return;
        }
    }
    start_attempt(run, progress, member, work);
}

/* Columns and matrices are handed out afresh in every tick, so those of members that have ended, or
 * that need fewer, leave no gaps. A request that does not fit waits, and its demand tells the host
 * to grow. */
FUNCTION void request(const crk_staging *staging, Progress *progress, Work *work, int thread) {
    progress->place = -1;
    if (progress->phase == BETWEEN_STEPS) {
        return;
    }
#if IMPLICIT
    if (LIBRARY_LU && progress->phase == WANTS_FACTORS) {
        const int place = atomicAdd(&staging->demand->matrices, 1);
        if (place < staging->granted.matrices) {
            progress->place = staging->first_matrix + place;
            hand_over_matrices(staging, progress, work);
        }
        return;
    }
#endif
    const int count = progress->phase == WANTS_STAGES ? STAGES : 1;
    const int first_stage = progress->phase == WANTS_EXPLICIT_STAGE ? STAGES - 1 : 0;
    const int place = atomicAdd(&staging->demand->columns, count);
    const bool fits = place + count <= staging->granted.columns;
    for (int k = 0; k < count && place + k < staging->granted.columns; k++) {
        staging->owners[place + k] = fits ? thread * STAGES + first_stage + k : -1;
    }
    progress->place = fits ? place : -1;
}
