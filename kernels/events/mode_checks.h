/* Checks of the modes that a member has taken. */

/* The surfaces' slopes are compared along this many directions, and so at most as many at once. */
enum { PROBED_DIRECTIONS = 4 };

/* Leaves the changes of the distances along each direction in `work->samples_of_conditions`. */
FUNCTION void probe_slopes(const Run *run, const Member *member, Work *work) {
    KEEP_LOOP
    for (int j = 0; j < PROBED_DIRECTIONS; j++) {
        cell *const changes = work->samples_of_conditions[j];
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real size = mad(splat(1e-3), member->scales->peaks[i], magnitude(member->x[i])) +
                              member->scales->most_atols[i];
            const real share = splat(BY_PRECISION(2e-3, 1e-6)) *
                               displacement_of((i + 3) * (i + 7 * j + 1) * (j + 1) % 1021, 0);
            work->point[i] = mad(share, size, member->x[i]);
        }
        evaluate_distances(run, member, work, work->point, changes);
        KEEP_LOOP
        for (int k = 0; k < SURFACES; k++) {
            changes[k] = changes[k] - work->distances[k];
        }
    }
}

/* A surface that cannot slide has no speeds, and counts whenever it is near. */
FUNCTION mask rests_on(const Member *member, const Work *work, int k) {
    const mask above = mode_of(member, k, CRK_MODE_SIDE) > ZERO;
    const real speed = select(above, work->speeds[k][1], work->speeds[k][0]);
    const real jump = magnitude(work->speeds[k][1] - work->speeds[k][0]);
    return (magnitude(work->distances[k]) <= splat(10) * work->reaches[k]) &
           (slides_on(member, k) | (magnitude(speed) <= splat(64 * EPSILON) * jump));
}

FUNCTION real product_of_slopes(const Work *work, int k, int other) {
    real sum = ZERO;
    UNROLL
    for (int j = 0; j < PROBED_DIRECTIONS; j++) {
        sum = mad(work->samples_of_conditions[j][k], work->samples_of_conditions[j][other], sum);
    }
    return sum;
}

/* One step of Gram and Schmidt: takes the slope of surface k out of those of the later ones. */
FUNCTION void remove_slope(Work *work, int k, mask lanes) {
    KEEP_LOOP
    for (int later = k + 1; later < SURFACES; later++) {
        const real share = product_of_slopes(work, k, later) / product_of_slopes(work, k, k);
        UNROLL
        for (int j = 0; j < PROBED_DIRECTIONS; j++) {
            cell *const changes = work->samples_of_conditions[j];
            changes[later] = minus_mad(select(lanes, share, ZERO), select(lanes, changes[k], ZERO),
                                       changes[later]);
        }
    }
}

/* Finds a member that rests where more surfaces meet than are independent, as when three levels are
 * equal. Some combinations of their sides exist nowhere, but the modes can take them. */
FUNCTION void check_dependence(const Run *run, Track *track, const Member *member, Work *work,
                               mask lanes) {
    evaluate_speeds(run, member, work, member->x);
    probe_slopes(run, member, work);
    mask is_held = everywhere(false);
    KEEP_LOOP
    for (int k = 0; k < SURFACES; k++) {
        work->conditions[k] = product_of_slopes(work, k, k);
        is_held |= rests_on(member, work, k) & differ(work->speeds[k][0], work->speeds[k][1]);
    }
    lanes &= is_held;
    integer count = splat_integer(0);
    KEEP_LOOP
    for (int k = 0; k < SURFACES; k++) {
        const mask counts = lanes & rests_on(member, work, k) & (work->conditions[k] > ZERO) &
                            (count < splat_integer(PROBED_DIRECTIONS));
        const mask depends = counts & (product_of_slopes(work, k, k) <
                                       splat(BY_PRECISION(1e-5, 1e-10)) * work->conditions[k]);
        warn(track, depends, CRK_WARNS_SURFACES_MEET);
        count += one_if(counts);
        if (any(unless(counts, depends))) {
            remove_slope(work, k, unless(counts, depends));
        }
    }
}

/* A comparison of states that have decayed below their tolerance flips by their errors. One that
 * passes through zero at speed has not decayed. */
FUNCTION void check_decay_in_surfaces(const Run *run, Track *track, Member *member, Work *work,
                                      mask lanes) {
    cell(*const samples)[CONDITIONS] = work->samples_of_conditions;
    KEEP_LOOP
    for (int pass = 0; pass < 2; pass++) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real slope = magnitude(member->history[0][i]);
            const real most = member->scales->most_atols[i];
            const mask fades =
                has_decayed(member, i) & (slope > ZERO) & (slope < splat(SENSITIVITY) * most);
            const real shift =
                pass == 0 ? splat(run->rtol) * member->x[i] : select(fades, most, ZERO);
            work->point[i] = mad(displacement_of(i, 1), shift, member->x[i]);
        }
        evaluate_distances(run, member, work, work->point, samples[pass]);
    }
    mask matters = everywhere(false);
    KEEP_LOOP
    for (int k = 0; k < SURFACES; k++) {
        const real distance = work->distances[k];
        const real usual = splat(SENSITIVITY) * magnitude(samples[0][k] - distance);
        matters |= unless(everywhere(!IS_KINK[k]), slides_on(member, k)) &
                   (magnitude(samples[1][k] - distance) > larger(usual, magnitude(distance)));
    }
    if (any(lanes &= matters)) {
        follow_decayed(run, track, member, lanes);
    }
}

SELDOM_FUNCTION void check_new_modes(const Run *run, Track *track, Member *member, Work *work,
                                     mask lanes) {
    measure_distances(run, track, member, work);
    check_decay_in_surfaces(run, track, member, work, lanes);
    if (SURFACES > 1 && SLIDING_SURFACES > 0) {
        check_dependence(run, track, member, work, lanes);
    }
}
