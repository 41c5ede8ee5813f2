/* The step of an explicit pair whose last stage is the new state, so that its slope is the first of
 * the next step. */

FUNCTION void recall_slope(const Track *track, const Member *member, Work *work) {
    const real per_time = ONE / track->last_h;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->slopes[0][i] = member->history[0][i] * per_time;
    }
}

/* Sets `work->point` and the last forcing. */
FUNCTION void place_explicit_stage(const Run *run, const Track *track, const Member *member,
                                   Work *work, const Step *step, int stage) {
    if (PAIR_C[stage] != PAIR_C[stage - 1]) {
        force_at(run, track, work, step, STAGES - 1, PAIR_C[stage]);
    }
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real change = step->h * slope_sum(work, i, stage, PAIR_A[stage]);
        work->point[i] = member->x[i] + change;
        if (stage == SLOPES - 1) {
            work->change[i] = change;
        }
    }
}

FUNCTION void conclude_explicit(Track *track, Work *work, Step *step) {
    Maximum error = maximum_start();
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = magnitude(step->h * slope_sum(work, i, SLOPES, PAIR_ERROR));
        note_error(work, IN_BETWEEN, i, size, everywhere(true));
        note_error(work, AT_THE_END, i, size, everywhere(true));
        maximum_add(&error, size * work->weights[i]);
    }
    step->error = maximum_value(&error);
    step->converged = step->explicit_pair & is_finite(step->error);
    step->not_finite = unless(step->explicit_pair, step->converged);
    track->explicit_attempts += one_if(step->explicit_pair);
}

FUNCTION void try_explicit(const Run *run, Track *track, const Member *member, Work *work,
                           Step *step) {
    recall_slope(track, member, work);
    UNROLL
    for (int stage = 1; stage < SLOPES; stage++) {
        place_explicit_stage(run, track, member, work, step, stage);
        evaluate_rates(run, member, work, work->point, STAGES - 1, work->slopes[stage]);
    }
    conclude_explicit(track, work, step);
}

FUNCTION void remember_explicit(Member *member, const Work *work, real h, mask accepted) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            const real term = h * slope_sum(work, i, SLOPES, PAIR_POLYNOMIAL[k]);
            member->history[k][i] = select(accepted, term, member->history[k][i]);
        }
    }
}

/* The last two stages are at one time, so their slopes differ by J times their own difference,
 * which gives h times the fastest rate (Hairer and Wanner, IV.2). Stability ends near 3.3, and
 * accuracy alone seldom allows 2. A member moves on when that keeps happening and many such steps
 * are still ahead. */
FUNCTION void watch_stiffness(const Run *run, Track *track, const Work *work, const Step *step) {
    enum { EVIDENCE = 10, STEPS_AHEAD = 50 };
    real apart = ZERO;
    real slopes_apart = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real scale = step->h * work->weights[i];
        const real stages = scale * slope_sum(work, i, SLOPES, PAIR_LAST_DIFFERENCE);
        const real rates = scale * (work->slopes[SLOPES - 1][i] - work->slopes[SLOPES - 2][i]);
        apart = mad(stages, stages, apart);
        slopes_apart = mad(rates, rates, slopes_apart);
    }
    const mask judged = step->accepted & step->explicit_pair;
    const mask limited = judged & (slopes_apart > splat(2 * 2) * apart);
    const mask fading = unless(judged, limited) & (track->stiffness > splat_integer(0));
    const mask rising = limited & (track->stiffness < splat_integer(EVIDENCE));
    track->stiffness += one_if(rising) + one_if(rising) - one_if(fading);
    const real ahead = distance_to(run, track, splat_wide(run->job->t1));
    const mask moves = judged & (track->stiffness >= splat_integer(EVIDENCE)) &
                       (ahead > splat(STEPS_AHEAD) * track->size);
    track->stiff |= moves;
    /* Near its limit of stability the explicit polynomial is a poor guide. */
    track->cold |= moves;
}
