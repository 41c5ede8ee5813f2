/* Follows the sizes of the states from step to step, and decides whether a member starts again. */

/* A state of a loop is followed from the time that it falls, and is kept from underflow. */
FUNCTION void tighten(const Run *run, Track *track, Member *member, const Work *work, int i,
                      real size, mask lanes) {
    if (MAY_DAMP_UNSEEN && IN_LOOP(i)) {
        /* Not all of these methods leave a state below zero when they damp its growth. */
        member->scales->shares[i] = smaller(select(lanes & (size > ZERO), ROUGH_SHARE, NO_SHARE),
                                            member->scales->shares[i]);
    }
    const real x = member->x[i];
    const mask falls = lanes & (splat(2) * magnitude(x) < member->scales->peaks[i]);
    track->decayed |= falls & is_inaccurate(run, member, work, i);
    if (REGROWS(i)) {
        /* A step that was cut at a surface has put its state there on purpose. */
        const mask sunk = unless(falls, track->pending) & (x >= ZERO) & (x > work->change[i]);
        member->scales->shares[i] =
            smaller(select(falls, ROUGH_SHARE, NO_SHARE), member->scales->shares[i]);
        member->x[i] = select(sunk, larger(x, splat(TINY)), x);
        track->deep |= falls & is_too_small(size);
    }
    member->scales->atols[i] = select(lanes, atol_for(member, i, size), member->scales->atols[i]);
}

/* For a state whose tolerance is mostly the absolute one. Gives the lanes in which it has grown
 * steeply since its errors were large. `steps` is the time since t0, in steps like the last. */
FUNCTION mask follow_small_state(const Run *run, Track *track, Member *member, const Work *work,
                                 int i, real steps, mask lanes) {
    const real size = size_of(member, i);
    const real most = member->scales->most_atols[i];
    /* To pass through zero is not to be small: at this slope the state has lately been far larger.
     */
    const real swing = splat(0.1) * magnitude(member->history[0][i]) * steps;
    const real scale = larger(smaller(swing, member->scales->peaks[i]), size);
    const mask rough = lanes & (last_error(work, i) > splat(2 * run->rtol) * scale);
    const real least =
        smaller(select(rough, scale, splat(INFINITE)), member->scales->rough_sizes[i]);
    const mask steep = rise_of(member, i) * steps > splat(GROWTH_FOLDS) * size;
    const mask grows = lanes & steep & (size > splat(GROWTH) * least);
    /* The errors are left behind with the small sizes, or by the slow growth from zero. */
    const real kept = select(
        size * splat(4 * run->rtol) > most, splat(INFINITE),
        select(steep | (member->scales->shares[i] <= ROUGH_SHARE), ZERO, splat(0.25) * size));
    member->scales->rough_sizes[i] = select(unless(lanes, grows), larger(kept, least), least);
    const mask tiny =
        lanes &
        ((smaller(member->scales->shares[i], splat(1.0 / SENSITIVITY)) * magnitude(member->x[i]) <
          most) |
         (member->scales->atols[i] != most));
    if (any(tiny)) {
        tighten(run, track, member, work, i, size, tiny);
    }
    return grows;
}

/* Most small states are accurate all the same, and neither grow much nor fall far. */
FUNCTION mask needs_following(const Run *run, const Member *member, const Work *work, int i) {
    const Scales *scales = member->scales;
    const real size = magnitude(member->x[i]);
    const real low =
        smaller(splat(0.5) * scales->peaks[i], splat(SENSITIVITY) * scales->most_atols[i]);
    return (last_error(work, i) > splat(2 * run->rtol) * size) | (size < low) |
           (size > splat(0.5 * GROWTH) * scales->rough_sizes[i]) |
           (scales->atols[i] != scales->most_atols[i]) |
           (scales->shares[i] * size < scales->most_atols[i]);
}

/* A source that is switched on lifts a state that has all but vanished in less than any step. Its
 * tolerance then goes by the change that the rejected attempt found. */
FUNCTION void follow_lifted_states(Member *member, const Work *work, mask lanes) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real change = magnitude(work->change[i]);
        const real atol = member->scales->atols[i];
        const mask lifted = lanes & (change > splat(1e6) * larger(magnitude(member->x[i]), atol));
        member->scales->atols[i] = select(lifted, atol_for(member, i, change), atol);
    }
}

SELDOM_FUNCTION void probe_small_states(const Run *run, Track *track, Member *member, Work *work,
                                        mask implicit, mask grows, mask decays, mask doubtful) {
    if (any(grows)) {
        check_amplified_errors(run, track, member, work, grows);
    }
    if (any(decays)) {
        check_decay_in_rates(run, track, member, work, decays);
    }
    if (any(doubtful)) {
        allow_for_rounding(run, track, member, work, implicit, doubtful);
    }
}

/* Brings the tolerances up to date after an attempt. */
FUNCTION void follow_sizes(const Run *run, Track *track, Member *member, Work *work,
                           const Step *step) {
    const mask watched = unless(step->accepted, track->plain | everywhere(run->fixed));
    const real small = select(watched, splat(0.8), splat(INFINITE));
    const real steps = elapsed_time(run, track) / magnitude(track->last_h);
    mask grows = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        member->scales->peaks[i] = larger(magnitude(member->x[i]), member->scales->peaks[i]);
        mask lanes = work->weights[i] * member->scales->most_atols[i] > small;
        if (any(lanes) && any(lanes &= needs_following(run, member, work, i))) {
            grows |= follow_small_state(run, track, member, work, i, steps, lanes);
        }
    }
    if (run->has_default_atols) {
        record_errors(run, track, member, work, step);
    }
    if (INTERRUPTED && SELDOM(track->rejected & step->restarted)) {
        follow_lifted_states(member, work, track->rejected & step->restarted);
    }
    const mask troubled = track->rejected & (track->rejections > splat_integer(8));
    const mask doubtful = track->busy & (track->noisy | troubled);
    const mask sampled = watched & track->decayed &
                         (step->final | (track->steps >= track->seldom->next_decay_check));
    if (SELDOM(grows | sampled | doubtful)) {
        SPARE_WORK(spare, work);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real rate =
                FACTORED ? magnitude(work->diagonal[FACTORED ? i : 0] / step->solver_h) : ZERO;
            spare->decay_rates[i] = select(step->implicit, finite_or_zero(rate), ZERO);
        }
        probe_small_states(run, track, member, spare, step->implicit, grows, sampled, doubtful);
    }
}

/* A member that fails with tightened tolerances gets a last pass with plain ones, on the scale of
 * its largest state. */
SELDOM_FUNCTION void loosen(const Run *run, Track *track, Member *member, mask lanes) {
    const real common = larger(default_atol(run, largest_peak(member)), splat(LEAST_ATOL));
    mask tightened = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real plain = has_default_atol(run, i) ? common : plain_atol(run, i);
        const mask tight =
            lanes & (splat(100) * tolerance_at(run, member, i, member->x[i]) < plain);
        member->scales->most_atols[i] = select(tight, plain, member->scales->most_atols[i]);
        tightened |= tight;
    }
    track->plain |= tightened;
    track->repeats |= tightened;
}

/* Looks at the members that have ended, and gives whether any start again. */
FUNCTION bool review_members(const Run *run, Track *track, Member *member) {
    const mask ended = track->busy & (track->outcome != splat_integer(CRK_MEMBER_RUNNING));
    if (!any(ended)) {
        return false;
    }
    const mask failed = ended & (track->outcome >= splat_integer(CRK_MEMBER_MAX_STEPS)) &
                        (track->outcome <= splat_integer(CRK_MEMBER_NOT_FINITE));
    warn(track, unless(ended & track->plain, failed), CRK_WARNS_UNRESOLVED);
    if (SELDOM(failed)) {
        loosen(run, track, member, unless(failed, track->plain));
    }
    if (run->has_default_atols) {
        const mask spent = track->outcome == splat_integer(CRK_MEMBER_MAX_STEPS);
        repeat_members(track,
                       rescale_defaults(run, track, member, unless(ended, track->plain | spent)));
    }
    return any(track->repeats);
}
