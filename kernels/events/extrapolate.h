/* Reaches an event that the steps cannot: one at the edge of the rates' domain, or within a blow-up
 * such as the spike of an exponential neuron. When the steps have become too short to move the
 * time, the attempt is replaced by a straight line, if that crosses a condition within the
 * tolerances. */

FUNCTION void place_on_line(const Run *run, const Track *track, const Member *member, Work *work,
                            real length) {
    const real h = splat(run->direction) * length;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->point[i] = mad(h, work->marks[i], member->x[i]);
    }
    force(run, track, track->time + widen(h + track->time_carry), work->forcing[0]);
}

/* One state may go any distance, if it does not slow down on the way, nor turn back at the end. The
 * others must stay within their tolerances. */
FUNCTION mask follows_line(const Run *run, Track *track, const Member *member, Work *work,
                           real length, real least, mask lanes) {
    real part = length;
    mask active = lanes;
    KEEP_LOOP
    for (int halvings = 0; any(active); halvings++) {
        place_on_line(run, track, member, work, part);
        probe_rates(run, track, member, work, work->flow[0], active);
        mask strays = everywhere(false);
        integer moving = splat_integer(0);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real share = work->flow[0][i] / work->marks[i];
            const real scale = length * work->weights[i];
            const mask moves = magnitude(work->marks[i]) * scale > ONE;
            const mask starts = unless(magnitude(work->flow[0][i]) * scale > splat(4), moves);
            strays |= halvings == 0 ? moves & (share < ZERO)
                                    : starts | unless(moves, share >= splat(0.9));
            moving += one_if(moves);
        }
        lanes = unless(lanes, active & (strays | (moving > splat_integer(1))));
        active &= lanes & (part + part > least);
        part *= splat(0.5);
    }
    return lanes;
}

FUNCTION mask stands_still(const Run *run, const Track *track, const Step *step) {
    const real least = splat(run->fixed ? 0 : 1e-12) * elapsed_time(run, track);
    return track->busy & (magnitude(step->h) < least);
}

SELDOM_FUNCTION void extrapolate_to_event(const Run *run, Track *track, const Member *member,
                                          Work *work, Step *step) {
    const real elapsed = elapsed_time(run, track);
    mask active = stands_still(run, track, step);
    copy_states(work->point, member->x);
    force(run, track, track->time, work->forcing[0]);
    probe_rates(run, track, member, work, work->marks, active);
    /* The line is slower than a blow-up, and that error in time adds up from event to event. */
    const mask is_stuck = step->not_finite & (magnitude(step->h) < splat(1e-13) * elapsed);
    const real share = splat(run->rtol) * select(is_stuck, splat(0.1), splat(1e-4));
    const real most = smaller(larger(share, select(is_stuck, splat(1e-11), splat(1e-13))) * elapsed,
                              distance_to(run, track, next_stop(run, track)));
    real length = magnitude(step->h);
    mask crosses = everywhere(false);
    mask stops = everywhere(false);
    while (any(active &= (length > ZERO) & (length < most))) {
        place_on_line(run, track, member, work, length);
        evaluate_conditions(run, track, member, work, work->point);
        UNROLL_CONDITIONS
        for (int k = 0; k < CONDITIONS; k++) {
            const mask crossed = active & has_crossed(member, k, work->conditions[k]);
            crosses |= crossed;
            stops |= crossed & everywhere(may_stop(k));
        }
        active = unless(active, crosses);
        length = select(active, length + length, length);
    }
    /* In a collapse several states blow up, but the time of a stop is known all the same. */
    const mask collapses = stops & is_stuck & (length < splat(1e-10) * elapsed);
    const mask lanes =
        follows_line(run, track, member, work, length, magnitude(step->h), crosses) | collapses;
    step->extrapolated = lanes;
    step->h = select(lanes, splat(run->direction) * length, step->h);
    step->end = select_wide(lanes, track->time + widen(step->h + track->time_carry), step->end);
    step->lands = unless(step->lands, lanes);
    step->final = unless(step->final, lanes);
    step->converged |= lanes;
    step->not_finite = unless(step->not_finite, lanes);
    step->error = select(lanes, ZERO, step->error);
    step->interpolation_error = select(lanes, ZERO, step->interpolation_error);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->change[i] = select(lanes, step->h * work->marks[i], work->change[i]);
        work->errors[AT_THE_END][i] = select(lanes, ZERO, last_error(work, i));
    }
    force(run, track, step->end, work->forcing[STAGES - 1]);
}

/* Makes the line the step's polynomial. The next step size is found afresh. */
FUNCTION void remember_line(Track *track, Member *member, const Work *work, mask lanes) {
    track->size = select(lanes, ZERO, track->size);
    track->cold |= lanes;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            member->history[k][i] =
                select(lanes, k == 0 ? (real)work->change[i] : ZERO, member->history[k][i]);
        }
    }
}
