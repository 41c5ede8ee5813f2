/* What the families share that give only h times f at their stages: the new state, the error and
 * the interpolant.
 *
 * The error comes from the defect u' - hf(u) of the continuous extension u, so it needs no embedded
 * weights, and holds between the ends of the step as well. The defect is taken at both ends, which
 * shows any jump in f, and at a point between two nodes, since at a node it may vanish. */

enum { AT_START, BETWEEN_NODES, AT_END, SAMPLES };

/* The first row of `member->kept` is f at x, with adaptive steps. */
enum { KEPT_RATE, KEPT_BY_OTHERS };

enum { STARTS_EXPLICITLY = 0, OVERSTATES_ERROR = 0, MAY_DAMP_UNSEEN = IMPLICIT };

FUNCTION mask implicit_lanes(const Track *track) {
    return track->busy;
}

FUNCTION void keep_first_slope(Member *member, int i, real slope, mask lanes) {
    member->kept[KEPT_RATE][i] = select(lanes, slope, member->kept[KEPT_RATE][i]);
}

/* Leaves the defect in `work->flow[0]`, and f in `work->end_rate` unless it is at the start. */
FUNCTION void sample_defect(const Run *run, Track *track, const Member *member, Work *work,
                            const Step *step, int sample) {
    if (sample != AT_START) {
        force_at(run, track, work, step, STAGES - 1, SAMPLE_C[sample]);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] = member->x[i] + slope_sum(work, i, SLOPES, SAMPLE_VALUE[sample]);
        }
        evaluate_rates(run, member, work, work->point, STAGES - 1, work->end_rate);
        count_evaluations(track, step->implicit, EVALUATION_PARTS);
    }
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real rate =
            sample == AT_START ? (real)member->kept[KEPT_RATE][i] : (real)work->end_rate[i];
        work->flow[0][i] =
            minus_mad(step->h, rate, slope_sum(work, i, SLOPES, SAMPLE_SLOPE[sample]));
    }
}

FUNCTION void estimate_by_defect(const Run *run, Track *track, const Member *member, Work *work,
                                 Step *step) {
    Maximum error = maximum_start();
    UNROLL_SLOPES
    for (int sample = 0; sample < SAMPLES; sample++) {
        sample_defect(run, track, member, work, step, sample);
#if IMPLICIT
        if (NEWTON) {
            filter_error(work);
        }
#endif
        /* A stiff state's offset at the start passed the last test, and no h can lessen it. */
        const real gain =
            splat((sample == AT_START ? 0.5 : 1) * (NEWTON ? FILTER_GAIN : ERROR_GAIN));
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real size = gain * magnitude(work->flow[0][i]);
            const mask is_largest = everywhere(sample == AT_START) | (size > last_error(work, i));
            note_error(work, IN_BETWEEN, i, size, is_largest);
            note_error(work, AT_THE_END, i, size, is_largest);
            maximum_add(&error, size * work->weights[i]);
        }
    }
    step->error = maximum_value(&error);
    step->not_finite |= unless(step->converged, is_finite(step->error));
    step->converged &= is_finite(step->error);
}

FUNCTION void conclude_from_slopes(const Run *run, Track *track, const Member *member, Work *work,
                                   Step *step) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->change[i] = slope_sum(work, i, SLOPES, SAMPLE_VALUE[AT_END]);
    }
    if (!run->fixed) {
        estimate_by_defect(run, track, member, work, step);
#if IMPLICIT
        check_growth(track, member, work, step);
#endif
    }
}

FUNCTION void remember_step(const Run *run, Track *track, Member *member, Work *work,
                            const Step *step) {
    const mask accepted = step->accepted;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            const real term = slope_sum(work, i, SLOPES, EXTENSION[k]);
            member->history[k][i] = select(accepted, term, member->history[k][i]);
        }
        if (!run->fixed) {
            member->kept[KEPT_RATE][i] =
                select(accepted, work->end_rate[i], member->kept[KEPT_RATE][i]);
        }
    }
}
