/* The step of an explicit pair whose last stage is the new state, so that its slope is the first of
 * the next step. */

/* Takes the first slope from the last step, and finds the lanes in which something will read this
 * step's polynomial. */
FUNCTION void begin_explicit(const Run *run, const Track *track, const Member *member, Work *work,
                             Step *step) {
    step->inspected =
        step->explicit_pair & (everywhere(LOCATES || WATCHED > 0) | is_sliding(member));
    if (run->interpolates) {
        step->inspected |= step->explicit_pair & (distance_to(run, track, track->seldom->due) <
                                                  splat(1.001) * magnitude(step->h));
    }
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
        const real slope = slope_sum(work, i, stage, PAIR_A[stage]);
        if (stage == PAIR_STAGES - 1) {
            work->change[i] = step->h * slope;
            work->point[i] = member->x[i] + work->change[i];
        } else {
            work->point[i] = mad(step->h, slope, member->x[i]);
        }
    }
}

/* How many slopes this attempt needs. */
FUNCTION int explicit_stages(const Step *step) {
    return PAIR_STAGES + (any(step->inspected) ? SLOPES - PAIR_STAGES : 0);
}

FUNCTION real estimate_explicit(Work *work, const Step *step) {
    Maximum fine = maximum_start();
    real coarse = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = magnitude(slope_sum(work, i, PAIR_STAGES, PAIR_ERROR));
        note_error(work, IN_BETWEEN, i, size * magnitude(step->h), everywhere(true));
        note_error(work, AT_THE_END, i, size * magnitude(step->h), everywhere(true));
        maximum_add(&fine, size * work->weights[i]);
        if (HAS_COARSE_ERROR) {
            const real slope = slope_sum(work, i, PAIR_STAGES, PAIR_COARSE_ERROR);
            coarse = larger(magnitude(slope) * work->weights[i], coarse);
        }
    }
    const real error = maximum_value(&fine);
    /* As far as the coarse error exceeds the fine one, the fine one exceeds the method's own. */
    const real share = HAS_COARSE_ERROR ? smaller(splat(10) * error / coarse, ONE) : ONE;
    return magnitude(step->h) * error * share;
}

/* The interpolant's error is less than its last bulge. Gives that in units of the tolerance. */
FUNCTION real measure_last_bulge(Work *work, const Step *step) {
    const real peak = magnitude(step->h) * splat(LAST_BULGE_PEAK);
    real largest = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size =
            peak * magnitude(slope_sum(work, i, SLOPES, PAIR_BULGES[DEGREE - PAIR_ENDS - 1]));
        note_error(work, IN_BETWEEN, i, size, step->inspected);
        largest = larger(size * work->weights[i], largest);
    }
    return select(step->inspected, largest, ZERO);
}

/* The estimate may give no weight to the slopes from the new state on. */
FUNCTION mask has_finite_slopes(const Work *work, int first, int end) {
    real poison = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int stage = first; stage < end; stage++) {
            poison = mad(work->slopes[stage][i], ZERO, poison);
        }
    }
    return poison == ZERO;
}

FUNCTION void conclude_explicit(const Run *run, Track *track, Work *work, Step *step) {
    step->error = estimate_explicit(work, step);
    step->converged = step->explicit_pair & is_finite(step->error);
    if (PAIR_ERROR[PAIR_STAGES - 1] == 0) {
        step->converged &= has_finite_slopes(work, PAIR_STAGES - 1, PAIR_STAGES);
    }
    if (explicit_stages(step) > PAIR_STAGES) {
        const mask inside = step->inspected;
        step->converged =
            unless(step->converged, unless(inside, has_finite_slopes(work, PAIR_STAGES, SLOPES)));
        track->seldom->probes += one_if(inside) * (SLOPES - PAIR_STAGES);
        force_at(run, track, work, step, STAGES - 1, 1);
    }
    if ((ERROR_COLUMN >= 0 || SLOPES > PAIR_STAGES) && any(step->inspected)) {
        /* Near the limit of stability the further stages can be far off, and the step's estimate
         * does not see them. */
        const real bulge = measure_last_bulge(work, step);
        step->error = SLOPES > PAIR_STAGES ? larger(splat(0.25) * bulge, step->error) : step->error;
    }
    step->not_finite = unless(step->explicit_pair, step->converged);
    count_evaluations(track, step->explicit_pair, PAIR_STAGES - 1);
}

FUNCTION void try_explicit(const Run *run, Track *track, const Member *member, Work *work,
                           Step *step) {
    begin_explicit(run, track, member, work, step);
    const int stages = explicit_stages(step);
    UNROLL
    for (int stage = 1; stage < SLOPES; stage++) {
        if (stage < PAIR_STAGES || stage < stages) {
            place_explicit_stage(run, track, member, work, step, stage);
            evaluate_rates(run, member, work, work->point, STAGES - 1, work->slopes[stage]);
        }
    }
    conclude_explicit(run, track, work, step);
}

/* The other lanes keep the higher terms of an earlier step, which nothing reads. */
FUNCTION void remember_polynomial(Member *member, const Work *work, real h, mask lanes) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        real parts[DEGREE] = {h * work->slopes[0][i], h * work->slopes[PAIR_STAGES - 1][i],
                              work->change[i]};
        UNROLL
        for (int k = PAIR_ENDS; k < DEGREE; k++) {
            parts[k] = h * slope_sum(work, i, SLOPES, PAIR_BULGES[k - PAIR_ENDS]);
        }
        UNROLL
        for (int k = 1; k < DEGREE; k++) {
            const real term = weighted_sum(DEGREE, PAIR_POLYNOMIAL[k], parts);
            member->history[k][i] = select(lanes, term, member->history[k][i]);
        }
    }
}

FUNCTION void remember_explicit(Member *member, const Work *work, const Step *step) {
    const mask accepted = step->accepted & step->explicit_pair;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real slope = step->h * work->slopes[PAIR_STAGES - 1][i];
        member->history[0][i] = select(accepted, slope, member->history[0][i]);
    }
    const mask inside = accepted & step->inspected;
    if (any(inside)) {
        remember_polynomial(member, work, step->h, inside);
    }
}
