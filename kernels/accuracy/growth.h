/* Finds small states that grow by feeding each other, and so amplify their errors. */

/* Growth counts as exponential once it is by this factor, at a rate that gives as many e-folds in
 * the time since t0. */
enum { GROWTH = 10, GROWTH_FOLDS = 4 };

/* A state that is followed closely has no size to go by while it leaves zero, so the step after a
 * restart must be brief. */
FUNCTION void await_growth(const Run *run, Track *track, const Member *member, mask lanes) {
    if (!SELDOM(lanes &= track->seldom->passes > splat_integer(1))) {
        return;
    }
    mask awaits = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        awaits |= is_followed_closely(member, i) & (member->x[i] == ZERO);
    }
    const mask moved_on = track->size > splat(1e-9) * elapsed_time(run, track);
    track->size = select(lanes & awaits & moved_on, splat(1e-6) * track->size, track->size);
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
FUNCTION void check_amplified_errors(const Run *run, Track *track, Member *member, Work *work,
                                     mask lanes) {
    force(run, track, track->time, work->forcing[0]);
    copy_states(work->point, member->x);
    probe_rates(run, track, member, work, work->flow[0], lanes);
    mask drives = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = size_of(member, i);
        const mask small = size * splat(run->rtol) < plain_atol(run, i);
        const mask rises = rise_of(member, i) > ZERO;
        const mask grown = size > splat(4) * member->scales->rough_sizes[i];
        const mask marked =
            (rises & (small | grown)) | ((everywhere(IN_LOOP(i)) | everywhere(REGROWS(i))) & grown);
        work->marks[i] = select(marked, ONE, ZERO);
        /* A rise that the rate does not bear out is an error of the iteration. */
        drives |= marked & (track->last_h * work->flow[0][i] / member->history[0][i] > splat(0.5));
    }
    find_self_driven(run, track, member, work, lanes & drives);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask grown =
            lanes & (size_of(member, i) > splat(GROWTH) * member->scales->rough_sizes[i]);
        const mask amplified = grown & drives & (work->marks[i] == ONE);
        const mask was_close = is_followed_closely(member, i);
        warn_of(run, track, amplified & was_close & track->deep, CRK_WARNS_UNRESOLVED, EVENTS + i);
        repeat_members(track, unless(amplified, was_close));
        /* An oscillation may show its loop only at another phase. */
        member->scales->rough_sizes[i] =
            select(grown, splat(2.0 / GROWTH) * size_of(member, i), member->scales->rough_sizes[i]);
    }
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        follow_closely(run, track, member, i,
                       lanes & ((work->marks[i] == ONE) | has_decayed(member, i)));
    }
}
