/* A member's time. */

/* Times that differ by fewer doubles than about this are one instant. */
enum { SLACK_GRAINS = 8 };

/* These three go by the direction of the run. */
FUNCTION mask is_before(const Run *run, wide a, wide b) {
    return narrow_mask(splat_wide(run->direction) * a < splat_wide(run->direction) * b);
}

FUNCTION wide earlier(const Run *run, wide a, wide b) {
    return select_wide(is_before(run, a, b), a, b);
}

FUNCTION wide later(const Run *run, wide a, wide b) {
    return select_wide(is_before(run, a, b), b, a);
}

/* How far ahead `target` is in the direction of the run. */
FUNCTION real distance_to(const Run *run, const Track *track, wide target) {
    return splat(run->direction) * (narrow(target - track->time) - track->time_carry);
}

FUNCTION real elapsed_time(const Run *run, const Track *track) {
    return magnitude(narrow(track->time - splat_wide(run->job->t0)));
}

/* How near a time must be to count as now. */
FUNCTION real slack_at(const Run *run, const Track *track) {
    return INTERRUPTED
               ? splat(SLACK_GRAINS) * mad(splat(TIME_EPSILON), magnitude(narrow(track->time)),
                                           splat((scalar)run->least_time))
               : ZERO;
}

/* The time that no step may pass. */
FUNCTION wide next_stop(const Run *run, const Track *track) {
#if SWITCHES
    return earlier(run, track->barrier, splat_wide(run->job->t1));
#else
    return splat_wide(run->job->t1);
#endif
}

FUNCTION wide within_piece(const Run *run, const Track *track, wide time) {
#if SWITCHES
    return earlier(run, later(run, time, track->piece_first), track->piece_last);
#else
    return time;
#endif
}

FUNCTION wide time_in_history(const Track *track, real s) {
    return track->time + widen(mad(s, track->last_h, track->time_carry));
}

/* Computes what depends on the time alone, on this side of any switch. */
FUNCTION void force(const Run *run, const Track *track, wide time, cell *forcing) {
    model_forcing(within_piece(run, track, time), track->clock_constants, run->tensors, forcing);
}

/* Sets the forcing of `stage` for a time within the step. */
FUNCTION void force_at(const Run *run, const Track *track, Work *work, const Step *step, int stage,
                       scalar c) {
    const wide inside = track->time + widen(mad(splat(c), step->h, track->time_carry));
    force(run, track, c == 1 ? step->end : inside, work->forcing[stage]);
}
