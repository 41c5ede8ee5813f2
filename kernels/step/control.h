/* The size of the next step. */

/* The |h| that would have given an error of 1. NaN counts as a large error. */
FUNCTION real ideal_size(const Step *step, real error) {
    const real bounded = larger(smaller(error, splat(1e12)), splat(1e-12));
    const real share = either(step, rough_inverse_root(bounded, ESTIMATE_ORDER),
                              rough_inverse_root(bounded, PAIR_ORDER));
    return magnitude(step->h) * share;
}

/* A step that the iteration found hard may grow less. Newton's rate goes with h, and a slow one
 * also marks the steps whose error is underestimated. */
FUNCTION real growth_limit(const Track *track, const Step *step) {
    /* A state that starts at zero makes the first step far shorter than it need be. */
    const mask starts = everywhere(OVERSTATES_ERROR) & (track->steps < splat_integer(2)) &
                        (step->error < splat(1e-12));
    const real usual = select(starts, splat(64), splat(8));
    const real fastest =
        BUMPS > 0 ? larger(smaller(splat(0.9) / step->variation, usual), ONE) : usual;
    const real most = select(step->accepted, select(track->rejected, ONE, fastest), splat(0.9));
    if (SOLVES == 0) {
        return most;
    }
    if (NEWTON) {
        return smaller(larger(splat(0.025) / step->slowest_rate, splat(0.6)), most);
    }
    return smaller(larger(splat(0.5 * SOLVES * ITERATION_LIMIT) / to_real(step->iterations), ONE),
                   most);
}

/* A step is too short when not even the carry of the time could keep count of it. At the edge of
 * the model's domain the limit comes sooner, or steps too short to move the state would go on for
 * ever. The time is measured from t0 or from 0, whichever is nearer, so no size is too small in
 * itself. Where an event may end a blow-up, as the spike of an exponential neuron, the states go on
 * even though the time stands still. */
FUNCTION real least_size(const Run *run, const Track *track, const Step *step) {
    const real elapsed = elapsed_time(run, track);
    const real share = select(step->not_finite, splat(1e-14), splat(LOCATES ? 0 : 1e-20));
    return mad(smaller(elapsed, magnitude(narrow(track->time))), share, splat(TINY));
}

FUNCTION integer unsolved_outcome(mask not_finite) {
    return select_integer(not_finite, splat_integer(CRK_MEMBER_NOT_FINITE),
                          splat_integer(CRK_MEMBER_NO_CONVERGENCE));
}

/* Why a member cannot go on after this attempt. */
FUNCTION integer failure_of(const Step *step) {
    return select_integer(step->converged, splat_integer(CRK_MEMBER_STEP_TOO_SMALL),
                          unsolved_outcome(step->not_finite));
}

/* Chooses the next size from the error and its trend (Gustafsson's predictive controller), and ends
 * the members for which none is left. */
FUNCTION void choose_size(const Run *run, Track *track, const Step *step) {
    const real size = magnitude(step->h);
    const real ideal = ideal_size(step, step->error);
    const real trend = smaller(ideal / track->last_ideal, ONE);
    const real safety = splat(0.8);
    const real wanted = safety * ideal * select(unless(step->accepted, track->cold), trend, ONE);
    const real most = size * growth_limit(track, step);
    real next = larger(smaller(wanted, most), size * splat(0.125));
    next = select(step->retreat < ONE, smaller(size * step->retreat, next), next);
    /* An attempt that fails twice is far from the regime in which the estimate holds. */
    const mask again = unless(track->rejected, step->accepted) & (step->error > ONE);
    next = select(again, smaller(size * splat(0.33), next), next);
    next = select(step->converged, next, size * select(track->cold, splat(0.125), splat(0.5)));
    /* A step that a switch cut short says little of the next. */
    const mask cut_short =
        everywhere(SWITCHES) & step->accepted & step->lands & (size < splat(0.5) * track->size);
    track->size = select(cut_short, larger(track->size, next), next);
    track->last_ideal = select(step->accepted, smaller(ideal, splat(3) * size), track->last_ideal);
    if (FILTERED && run->interpolates) {
        const real smooth = safety * ideal_size(step, step->interpolation_error);
        track->seldom->smooth_size =
            select(step->converged & step->implicit, smooth, track->seldom->smooth_size);
    }

    const mask held_back =
        everywhere(!NEWTON) & step->implicit & (most < wanted) & (most < splat(2) * size);
    const mask stalled = unless(track->busy, unless(step->converged, held_back));
    if (LANES > 1 && !any(stalled | unless(track->busy, next > splat(run->short_size)))) {
        return;
    }
    track->seldom->stalls += one_if(stalled);
    track->seldom->troubles += one_if(stalled & step->accepted);
    track->left_domain = unless(track->left_domain, stalled) | step->not_finite;
    const mask stuck = unless(track->busy & (next < size), next > least_size(run, track, step));
    end_members(track, unless(stuck, cut_short | (step->accepted & step->final)), failure_of(step));
}

/* The first step changes no state by more than a small share of the largest, in units of the
 * tolerances. A model at rest gives no scale, so the span sets a limit too. */
FUNCTION real first_size(const Run *run, const Member *member, const Work *work) {
    real states = ONE;
    real slopes = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        states = larger(magnitude(member->x[i]) * work->weights[i], states);
        slopes = larger(magnitude(work->flow[0][i]) * work->weights[i], slopes);
    }
    const real span = splat(run->span);
    const real share = splat(STARTS_EXPLICITLY ? 0.1 : 0.01);
    return larger(smaller(share * states / slopes, splat(STARTS_EXPLICITLY ? 3e-2 : 1e-3) * span),
                  splat(TINY));
}
