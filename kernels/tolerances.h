/* Each state's absolute tolerance.
 *
 * An error below atol is harmless unless the state never gets much larger, or grows from there by
 * its own dynamics. Neither is known in advance, and to resolve every small state at all times
 * would cost many times the steps. So a member runs with the plain tolerances, keeps account of the
 * errors in its small states, and starts again with tighter ones if those errors turn out to
 * matter. Meanwhile the states that could grow are followed roughly, so that no step damps them
 * away. */

/* The error that is allowed in a small state, as a share of its size. */
#define ROUGH_SHARE splat(0.05)
#define NO_SHARE splat(INFINITE)

/* Growth counts as exponential once it is by this factor, at a rate that gives as many e-folds in
 * the time since t0. */
enum { GROWTH = 10, GROWTH_FOLDS = 4 };

/* An error matters if it is this many times rtol, relative to the state's size. */
enum { ALLOWED_ERROR = 10, MOST_DISCOUNT = 50 };

enum { MOST_PASSES = 6 };

FUNCTION bool has_default_atol(const Run *run, int i) {
    return run->job->atols[i] == 0;
}

FUNCTION real plain_atol(const Run *run, int i) {
    return splat(has_default_atol(run, i) ? run->atol : (scalar)run->job->atols[i]);
}

/* The default for a state whose magnitude goes up to `peak`. It is the plain one from 0.1 on. */
FUNCTION real default_atol(const Run *run, real peak) {
    return smaller(splat(10 * run->atol) * peak, splat(run->atol));
}

/* How far off state i may be at a value, by the tolerances that the user would expect. */
FUNCTION real uncertainty_at(const Run *run, const Member *member, int i, real value) {
    const real size = magnitude(value);
    return mad(splat(run->rtol), size,
               has_default_atol(run, i) ? default_atol(run, larger(size, member->peaks[i]))
                                        : plain_atol(run, i));
}

/* A factor from 0.5 to 1 for each state, with no simple sums in common. Two patterns of signs make
 * it unlikely that a formula cancels both. */
FUNCTION real displacement_of(int i, int pattern) {
    const scalar size = (scalar)0.5 + (scalar)((i + 1) * 633 % 1024) / 2048;
    return splat(pattern == 1 && i % 2 == 1 ? -size : size);
}

/* Moves `work->point` by no more than the tolerances allow. A state that stands still, as a counter
 * does, can be taken for exact. */
FUNCTION void displace_point(const Run *run, const Member *member, Work *work, int pattern,
                             bool moving_only) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real value = work->point[i];
        const real doubt =
            mad(splat(16 * EPSILON), member->peaks[i], uncertainty_at(run, member, i, value));
        const real moved = mad(displacement_of(i, pattern), doubt, value);
        work->point[i] =
            select(everywhere(moving_only) & (member->history[0][i] == ZERO), value, moved);
    }
}

/* A state on a loop of positive feedback can grow again from any depth. Its slope stands in for it
 * where it passes through zero. */
FUNCTION real size_of(const Member *member, int i) {
    return REGROWS(i) ? larger(magnitude(member->x[i]), magnitude(member->history[0][i]))
                      : (real)member->peaks[i];
}

/* How much the last step's slope would add to the magnitude of state i. */
FUNCTION real rise_of(const Member *member, int i) {
    const real slope = member->history[0][i];
    return select(member->x[i] < ZERO, -slope, slope);
}

FUNCTION mask is_too_small(real size) {
    return (size > ZERO) & (size < splat(100 * LEAST_ATOL));
}

FUNCTION real atol_for(const Member *member, int i, real size) {
    const real wanted = larger(member->shares[i] * size, splat(LEAST_ATOL));
    const real most = member->most_atols[i];
    return select(size > ZERO, smaller(wanted, most), most);
}

/* For a state that has been given its value. One that starts at zero grows like a power of the
 * time, which no step resolves at first, and none needs to. */
FUNCTION void seed_state(const Run *run, Track *track, Member *member, int i, mask lanes) {
    const real size = magnitude(member->x[i]);
    const mask seeded = unless(lanes & (size > ZERO), track->plain | everywhere(run->fixed));
    member->peaks[i] = select(lanes, larger(size, member->peaks[i]), member->peaks[i]);
    member->shares[i] = select(seeded, smaller(ROUGH_SHARE, member->shares[i]), member->shares[i]);
    member->rough_sizes[i] = select(lanes, splat(INFINITE), member->rough_sizes[i]);
    track->deep |= seeded & is_too_small(size);
    const real atol = atol_for(member, i, REGROWS(i) ? size : (real)member->peaks[i]);
    member->atols[i] = select(lanes, atol, member->atols[i]);
}

/* Members that are not `fresh` keep what their last pass has learnt. */
FUNCTION void reset_tolerances(const Run *run, Track *track, Member *member, mask starting,
                               mask fresh) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask forgets =
            fresh | (starting & (track->plain | (member->shares[i] == ROUGH_SHARE)));
        member->most_atols[i] = select(fresh, plain_atol(run, i), member->most_atols[i]);
        member->shares[i] = select(forgets, NO_SHARE, member->shares[i]);
        member->peaks[i] = select(starting, ZERO, member->peaks[i]);
        member->carried_errors[i] = select(starting, ZERO, member->carried_errors[i]);
        member->shown_errors[FILTERED ? i : 0] =
            select(starting, ZERO, member->shown_errors[FILTERED ? i : 0]);
        seed_state(run, track, member, i, starting);
    }
}

/* A state that is followed closely has no size to go by while it leaves zero, so the step after a
 * restart must be brief. */
FUNCTION void await_growth(const Run *run, Track *track, const Member *member, mask lanes) {
    if (!SELDOM(lanes &= track->passes > splat_integer(1))) {
        return;
    }
    mask awaits = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        awaits |= (member->shares[i] < ROUGH_SHARE) & (member->x[i] == ZERO);
    }
    const mask moved_on = track->size > splat(1e-9) * elapsed_time(run, track);
    track->size = select(lanes & awaits & moved_on, splat(1e-6) * track->size, track->size);
}

/* Has the members start again. */
FUNCTION void repeat_members(Track *track, mask chosen) {
    track->repeats |= chosen & (track->passes < splat_integer(MOST_PASSES));
}

/* Leaves 1 in `work->marks` for the states that have grown and feed each other: with all of them at
 * zero, little would be left of their slopes. */
FUNCTION void find_self_driven(const Run *run, Track *track, const Member *member, Work *work,
                               mask lanes) {
    enum { MOST_ROUNDS = 16 };
    const real length = magnitude(track->last_h);
    KEEP_LOOP
    for (int round = 0; any(lanes); round++) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] = select(work->marks[i] == ONE, ZERO, member->x[i]);
        }
        probe_rates(run, track, member, work, work->flow[0], lanes);
        mask dropped = everywhere(false);
        mask remaining = everywhere(false);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const mask marked = lanes & (work->marks[i] == ONE);
            const mask fed = everywhere(round == MOST_ROUNDS) |
                             (splat(2) * length * magnitude(work->flow[0][i]) >
                              magnitude(member->history[0][i]));
            work->marks[i] = select(marked & fed, ZERO, work->marks[i]);
            dropped |= marked & fed;
            remaining |= unless(marked, fed);
        }
        lanes = dropped & remaining;
    }
}

/* Growth that feeds itself carries the errors of the small values along with it. */
SELDOM_FUNCTION void check_amplified_errors(const Run *run, Track *track, Member *member,
                                            Work *work, mask lanes) {
    force(run, track, track->time, work->forcing[0]);
    copy_states(work->point, member->x);
    probe_rates(run, track, member, work, work->flow[0], lanes);
    mask drives = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = size_of(member, i);
        const mask small = size * splat(run->rtol) < plain_atol(run, i);
        const mask rises = rise_of(member, i) > ZERO;
        const mask grown = size > splat(4) * member->rough_sizes[i];
        const mask marked = (rises & (small | grown)) | (everywhere(IN_LOOP(i)) & grown);
        work->marks[i] = select(marked, ONE, ZERO);
        /* A rise that the rate does not bear out is an error of the iteration. */
        drives |= marked & (track->last_h * work->flow[0][i] / member->history[0][i] > splat(0.5));
    }
    find_self_driven(run, track, member, work, lanes & drives);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask grown = lanes & (size_of(member, i) > splat(GROWTH) * member->rough_sizes[i]);
        const mask amplified = grown & drives & (work->marks[i] == ONE);
        const mask was_close = member->shares[i] < ROUGH_SHARE;
        warn_of(run, track, amplified & was_close & track->deep, CRK_WARNS_UNRESOLVED, EVENTS + i);
        repeat_members(track, unless(amplified, was_close));
        member->rough_sizes[i] = select(grown, splat(INFINITE), member->rough_sizes[i]);
    }
    const real close = smaller(splat(run->rtol), splat(0.5) * ROUGH_SHARE);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        member->shares[i] =
            select(lanes & track->repeats & (work->marks[i] == ONE), close, member->shares[i]);
    }
}

FUNCTION real largest_peak(const Member *member) {
    real largest = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        largest = larger(member->peaks[i], largest);
    }
    return largest;
}

/* For how much of a step's `length` an error in the rate of state i adds up. */
FUNCTION real persistence_of(const Work *work, const Step *step, int i, real length) {
    const real decay =
        FACTORED ? magnitude(work->diagonal[FACTORED ? i : 0] / step->solver_h) : ZERO;
    return length / mad(select(step->implicit, finite_or_zero(decay), ZERO), length, ONE);
}

/* A state can be so small that it is only the rounding error of a difference, as the velocity of a
 * body at rest. Its tolerance must stay above that, and so must those of the states that it feeds.
 */
SELDOM_FUNCTION void allow_for_rounding(const Run *run, Track *track, Member *member, Work *work,
                                        const Step *step, mask lanes) {
    enum { ROUNDS = 3 };
    /* The probe may also have passed a jump, so there is a limit. */
    const real ceiling = splat(2e-12) * largest_peak(member);
    const real margin =
        select(step->implicit & everywhere(SOLVES > 0), splat(4 / run->converged), splat(16));
    const real length = larger(track->size, magnitude(track->last_h));
    force(run, track, track->time, work->forcing[0]);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        member->atols[i] =
            select(lanes & track->noisy, atol_for(member, i, size_of(member, i)), member->atols[i]);
        work->point[i] = member->x[i];
        work->marks[i] = splat(16 * EPSILON) * member->x[i];
    }
    probe_rates(run, track, member, work, work->change, lanes);
    track->noisy = unless(track->noisy, lanes);
    KEEP_LOOP
    for (int round = 0; round < ROUNDS && any(lanes); round++) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] = mad(displacement_of(i, round % 2), work->marks[i], member->x[i]);
        }
        probe_rates(run, track, member, work, work->flow[0], lanes);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real noise = magnitude(work->flow[0][i] - work->change[i]) *
                               persistence_of(work, step, i, length);
            const real most = larger(has_default_atol(run, i) ? ceiling : ZERO, plain_atol(run, i));
            const real least = smaller(finite_or_zero(margin * noise), most);
            const mask matters = lanes & (least > tolerance_at(run, member, i, member->x[i]));
            member->atols[i] = select(matters, least, member->atols[i]);
            work->marks[i] = select(splat(16) * noise > magnitude(member->x[i]), splat(16) * noise,
                                    work->marks[i]);
            track->noisy |= matters;
        }
        lanes &= everywhere(round == 0) | track->noisy;
    }
}

/* The errors of stiff states die away, so only what is left of them at a saved time counts. */
FUNCTION void show_errors(const Run *run, const Track *track, Member *member, Work *work,
                          const Step *step, real discount) {
#if COLLOCATION
    const real ahead = distance_to(run, track, track->due);
    const mask saves = step->accepted & ((ahead <= ZERO) | step->final);
    if (!FILTERED || !any(saves)) {
        return;
    }
    mask large = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->flow[0][i] = member->carried_errors[i];
        large |= member->carried_errors[i] > splat(ALLOWED_ERROR * run->rtol) * member->peaks[i];
    }
    if (any(large &= saves & step->implicit)) {
        filter_error(work);
    }
    const real gain = magnitude(splat(EIGENVALUES[0])) +
                      magnitude(splat(EIGENVALUES[FIRST_PARTS - 1])) * splat(FIRST_PARTS - 1);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real carried =
            select(large, smaller(gain * work->flow[0][i], member->carried_errors[i]),
                   member->carried_errors[i]);
        const real own = select((ahead < ZERO) & everywhere(run->interpolates),
                                work->errors[IN_BETWEEN][i], last_error(work, i));
        member->carried_errors[i] = carried;
        member->shown_errors[i] =
            larger(select(saves, larger(discount * own, carried), ZERO), member->shown_errors[i]);
    }
#endif
}

/* For the states that have the default. Radau's estimate is of a far lower order than its error,
 * and no estimate sees the error of the iteration. */
FUNCTION void record_errors(const Run *run, const Track *track, Member *member, Work *work,
                            const Step *step) {
    const real discount =
        select(step->implicit & everywhere(COLLOCATION && STAGES > 2),
               smaller(larger(splat(20 * run->converged), splat(1.0 / MOST_DISCOUNT)), ONE), ONE);
    const mask unseen = step->implicit & everywhere(SOLVES > 0);
    const real unsolved = select(unseen & step->accepted, splat(run->converged), ZERO);
    const real share = select(step->accepted & everywhere(!run->fixed), discount, ZERO);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real error = larger(share * last_error(work, i), unsolved * member->atols[i]);
        member->carried_errors[i] = larger(error, member->carried_errors[i]);
    }
    show_errors(run, track, member, work, step, discount);
    if (SELDOM(track->passes > splat_integer(1))) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real fitting =
                has_default_atol(run, i) ? default_atol(run, member->peaks[i]) : ZERO;
            const real most = member->most_atols[i];
            member->most_atols[i] = larger(fitting, most);
            member->atols[i] =
                select(member->atols[i] == most, member->most_atols[i], member->atols[i]);
        }
    }
}

/* A state of a loop is followed from the time that it falls, and is kept from underflow. */
FUNCTION void tighten(Track *track, Member *member, const Work *work, int i, real size,
                      mask lanes) {
    if (GENERAL && IMPLICIT && IN_LOOP(i)) {
        /* Not all of these methods leave a state below zero when they damp its growth. */
        member->shares[i] =
            smaller(select(lanes & (size > ZERO), ROUGH_SHARE, NO_SHARE), member->shares[i]);
    }
    if (REGROWS(i)) {
        const real x = member->x[i];
        const mask falls = lanes & (splat(2) * magnitude(x) < member->peaks[i]);
        const mask sunk = falls & (x >= ZERO) & (x > work->change[i]);
        member->shares[i] = smaller(select(falls, ROUGH_SHARE, NO_SHARE), member->shares[i]);
        member->x[i] = select(sunk, larger(x, splat(TINY)), x);
        track->deep |= falls & is_too_small(size);
    }
    member->atols[i] = select(lanes, atol_for(member, i, size), member->atols[i]);
}

/* For a state whose tolerance is mostly the absolute one. Gives the lanes in which it has grown
 * steeply since its errors were large. `steps` is the time since t0, in steps like the last. */
FUNCTION mask follow_small_state(const Run *run, Track *track, Member *member, const Work *work,
                                 int i, real steps, mask lanes) {
    const real size = size_of(member, i);
    const real most = member->most_atols[i];
    /* To pass through zero is not to be small: at this slope the state has lately been far larger.
     */
    const real swing = splat(0.1) * magnitude(member->history[0][i]) * steps;
    const real scale = larger(smaller(swing, member->peaks[i]), size);
    const mask rough = lanes & (last_error(work, i) > splat(2 * run->rtol) * scale);
    const real least = smaller(select(rough, scale, splat(INFINITE)), member->rough_sizes[i]);
    const mask steep = rise_of(member, i) * steps > splat(GROWTH_FOLDS) * size;
    const mask grows = lanes & steep & (size > splat(GROWTH) * least);
    /* Slower growth leaves the errors behind. */
    const real kept = select(size * splat(4 * run->rtol) > most, splat(INFINITE),
                             select(steep, ZERO, splat(0.25) * size));
    member->rough_sizes[i] = select(unless(lanes, grows), larger(kept, least), least);
    const mask tiny = lanes & ((smaller(member->shares[i], ROUGH_SHARE) * size < most) |
                               (member->atols[i] != most));
    if (any(tiny)) {
        tighten(track, member, work, i, size, tiny);
    }
    return grows;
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
        member->peaks[i] = larger(magnitude(member->x[i]), member->peaks[i]);
        const mask lanes = work->weights[i] * member->most_atols[i] > small;
        if (any(lanes)) {
            grows |= follow_small_state(run, track, member, work, i, steps, lanes);
        }
    }
    if (run->has_default_atols) {
        record_errors(run, track, member, work, step);
    }
    const mask troubled = track->rejected & (track->rejections > splat_integer(8));
    const mask doubtful = track->busy & (track->noisy | troubled);
    if (SELDOM(grows)) {
        check_amplified_errors(run, track, member, work, grows);
    }
    if (SELDOM(doubtful)) {
        allow_for_rounding(run, track, member, work, step, doubtful);
    }
}

/* Tightens the default for the states that stayed small, and gives the lanes in which one had
 * errors that matter at its size. Values that are far below any unit are taken for zero. */
FUNCTION mask rescale_defaults(const Run *run, Track *track, Member *member, mask lanes) {
    const real largest = largest_peak(member);
    const real least = larger(splat(1e-22) * smaller(largest, ONE), splat(LEAST_ATOL / run->atol));
    /* A model that is small as a whole is held to what it would get in other units. */
    const real weight = select(largest < splat(1e-3), splat(MOST_DISCOUNT), ONE);
    const mask is_last = track->passes == splat_integer(MOST_PASSES);
    const mask at_rest = track->outcome == splat_integer(CRK_MEMBER_STEADY);
    mask matters = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real most = member->most_atols[i];
        const real worst = select(
            at_rest, most,
            weight * larger(member->carried_errors[i], member->shown_errors[FILTERED ? i : 0]));
        const real peak = larger(member->peaks[i], least);
        const real fitting = default_atol(run, peak);
        const mask loose = lanes & everywhere(has_default_atol(run, i)) &
                           (most > splat(4) * fitting) & (member->peaks[i] > ZERO);
        const mask shows = loose & (worst > splat(ALLOWED_ERROR * run->rtol) * peak);
        member->most_atols[i] = select(loose & (worst > fitting), fitting, most);
        warn_of(run, track, shows & is_last, CRK_WARNS_UNRESOLVED, EVENTS + i);
        matters |= shows;
    }
    return matters;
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
        member->most_atols[i] = select(tight, plain, member->most_atols[i]);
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
