/* A solution reaches a kink in a finite time, and a step that is longer than that neither converges
 * nor is stable. So the steps close in on it until the member is within its layer. A negative width
 * then marks it for sliding. */

/* The rows of `work->samples_of_conditions`: the difference of the speeds across a far thinner
 * layer, the distance before the last step, and what it would have been by the present slope. */
enum { INNER_JUMP, LAST_DISTANCE, TANGENT_DISTANCE };

#define THINNER (1.0 / 1024)

FUNCTION void set_layers(Member *member, const Work *work, real share, mask lanes) {
    UNROLL_CONDITIONS
    for (int k = 0; k < SURFACES; k++) {
        if (IS_KINK[k]) {
            set_mode(member, k, CRK_MODE_WIDTH, share * work->reaches[k], lanes);
        }
    }
}

FUNCTION mask nears_kink(const Member *member, const Work *work, int k) {
    return unless(everywhere(IS_KINK[k]), slides_on(member, k)) &
           (magnitude(work->distances[k]) < splat(1e3) * work->reaches[k]);
}

FUNCTION real jump_of(const Run *run, const Work *work, int k) {
    return approach(run, work, k, false) + approach(run, work, k, true);
}

/* Leaves the speeds at the edges of the layers, too. */
FUNCTION void sample_kinks(const Run *run, const Track *track, Member *member, Work *work,
                           real layer, mask lanes) {
    cell(*const samples)[CONDITIONS] = work->samples_of_conditions;
    KEEP_LOOP
    for (int pass = 0; pass < 2; pass++) {
        set_layers(member, work, layer * splat(pass == 0 ? THINNER : 1), lanes);
        evaluate_speeds(run, member, work, member->x);
        KEEP_LOOP
        for (int k = 0; k < SURFACES && pass == 0; k++) {
            samples[INNER_JUMP][k] = jump_of(run, work, k);
        }
    }
    force(run, track, time_in_history(track, -ONE), work->forcing[0]);
    KEEP_LOOP
    for (int row = LAST_DISTANCE; row <= TANGENT_DISTANCE; row++) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] =
                member->x[i] - (row == LAST_DISTANCE ? work->change[i] : member->history[0][i]);
        }
        evaluate_distances(run, member, work, work->point, samples[row]);
    }
}

/* The time of arrival goes with a root of the error, and an event may wait for it. */
FUNCTION void resolve_arrival(const Run *run, Member *member, const Work *work, int k, mask lanes) {
    const int pivot = PIVOTS[k] >= 0 ? PIVOTS[k] : 0;
    const real way = magnitude(work->distances[k]) / work->reaches[k] *
                     uncertainty_at(run, member, pivot, member->x[pivot]);
    const real atol = larger(splat(100 * run->rtol) * way, splat(LEAST_ATOL));
    member->scales->atols[pivot] =
        select(lanes, smaller(atol, member->scales->atols[pivot]), member->scales->atols[pivot]);
}

SELDOM_FUNCTION void close_in_on_kinks(const Run *run, Track *track, Member *member, Work *work,
                                       real layer, mask lanes) {
    cell(*const samples)[CONDITIONS] = work->samples_of_conditions;
    const real elapsed = elapsed_time(run, track);
    sample_kinks(run, track, member, work, layer, lanes);
    KEEP_LOOP
    for (int k = 0; k < SURFACES; k++) {
        const real distance = work->distances[k];
        const real width = mode_of(member, k, CRK_MODE_WIDTH);
        const real jump = jump_of(run, work, k);
        /* A power that is a parameter may be no root at all. */
        const mask is_steep =
            (jump > ZERO) & (samples[INNER_JUMP][k] > splat(1.2 * THINNER) * jump);
        const mask draws =
            lanes & nears_kink(member, work, k) & is_steep & (attraction(run, work, k) >= ZERO);
        const real steps = distance / (samples[TANGENT_DISTANCE][k] - distance);
        const real wait = select(steps >= ZERO, steps * magnitude(track->last_h), splat(INFINITE));
        /* While it comes quickly nearer, further steps tell better when it arrives. */
        const mask gains = (steps > ZERO) & (steps < splat(4)) &
                           (magnitude(distance) < magnitude(samples[LAST_DISTANCE][k])) &
                           (wait > splat(0.1 * run->rtol) * elapsed) &
                           (magnitude(distance) > splat(1e-6) * width);
        const mask enters =
            unless(draws & (magnitude(distance) <= width), unless(gains, track->rejected));
        set_mode(member, k, CRK_MODE_WIDTH, -width, enters);
        track->size = select(unless(draws, enters) & (wait > ZERO),
                             smaller(splat(0.7) * wait, track->size), track->size);
        if (EVENTS > 0) {
            resolve_arrival(run, member, work, k, unless(draws, enters));
        }
        track->pending |= enters;
        track->creeps |= enters & (wait > splat(0.01) * elapsed);
    }
}

FUNCTION void approach_kinks(const Run *run, Track *track, Member *member, Work *work, mask lanes) {
    /* A member whose attempts keep failing gets all the room that the tolerance has. */
    const real layer = select(track->seldom->stalls + (track->rejections >> 3) > splat_integer(32),
                              ONE, splat(0.1));
    measure_distances(run, track, member, work);
    set_layers(member, work, layer, lanes);
    mask near = everywhere(false);
    UNROLL_CONDITIONS
    for (int k = 0; k < SURFACES; k++) {
        near |= nears_kink(member, work, k);
    }
    if (any(near &= lanes)) {
        close_in_on_kinks(run, track, member, work, layer, near);
    }
}
