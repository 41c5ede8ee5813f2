/* Fits the default tolerance to the states that stay small. */

/* By how much Radau's estimate may exceed its error. */
enum { MOST_DISCOUNT = 50 };

/* The errors of stiff states die away, so only what is left of them at a saved time counts. */
FUNCTION void show_errors(const Run *run, const Track *track, Member *member, Work *work,
                          const Step *step, real discount) {
#if IMPLICIT
    const real ahead = distance_to(run, track, track->seldom->due);
    const mask saves = step->accepted & ((ahead <= ZERO) | step->final);
    if (!FILTERED || !any(saves)) {
        return;
    }
    mask large = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->flow[0][i] = member->scales->carried_errors[i];
        large |= member->scales->carried_errors[i] >
                 splat(ALLOWED_ERROR * run->rtol) * member->scales->peaks[i];
    }
    if (any(large &= saves & step->implicit)) {
        filter_error(work);
    }
    const real gain = magnitude(splat(EIGENVALUES[0])) +
                      magnitude(splat(EIGENVALUES[FIRST_PARTS - 1])) * splat(FIRST_PARTS - 1);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real carried =
            select(large, smaller(gain * work->flow[0][i], member->scales->carried_errors[i]),
                   member->scales->carried_errors[i]);
        const real own = select((ahead < ZERO) & everywhere(run->interpolates),
                                work->errors[IN_BETWEEN][i], last_error(work, i));
        member->scales->carried_errors[i] = carried;
        member->scales->shown_errors[i] = larger(
            select(saves, larger(discount * own, carried), ZERO), member->scales->shown_errors[i]);
    }
#endif
}

/* For the states that have the default. Radau's estimate is of a far lower order than its error,
 * and no estimate sees the error of the iteration. */
FUNCTION void record_errors(const Run *run, const Track *track, Member *member, Work *work,
                            const Step *step) {
    const real discount =
        select(step->implicit & everywhere(OVERSTATES_ERROR && STAGES > 2),
               smaller(larger(splat(20 * run->converged), splat(1.0 / MOST_DISCOUNT)), ONE), ONE);
    const mask unseen = step->implicit & everywhere(SOLVES > 0);
    const real unsolved = select(unseen & step->accepted, splat(run->converged), ZERO);
    const real share = select(step->accepted & everywhere(!run->fixed), discount, ZERO);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real error = larger(share * last_error(work, i), unsolved * member->scales->atols[i]);
        member->scales->carried_errors[i] = larger(error, member->scales->carried_errors[i]);
    }
    show_errors(run, track, member, work, step, discount);
    if (SELDOM(track->seldom->passes > splat_integer(1))) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real fitting =
                has_default_atol(run, i) ? default_atol(run, member->scales->peaks[i]) : ZERO;
            const real most = member->scales->most_atols[i];
            member->scales->most_atols[i] = larger(fitting, most);
            member->scales->atols[i] =
                select(member->scales->atols[i] == most, member->scales->most_atols[i],
                       member->scales->atols[i]);
        }
    }
}

/* Tightens the default for the states that stayed small, and gives the lanes in which one had
 * errors that matter at its size. Values that are far below any unit are taken for zero. */
FUNCTION mask rescale_defaults(const Run *run, Track *track, Member *member, mask lanes) {
    const real largest = largest_peak(member);
    const real least = larger(splat(1e-22) * smaller(largest, ONE), splat(LEAST_ATOL / run->atol));
    /* A model that is small as a whole is held to what it would get in other units. */
    const real weight = select(largest < splat(1e-3), splat(MOST_DISCOUNT), ONE);
    const mask is_last = track->seldom->passes == splat_integer(MOST_PASSES);
    const mask at_rest = track->outcome == splat_integer(CRK_MEMBER_STEADY);
    mask matters = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real most = member->scales->most_atols[i];
        const real worst = select(at_rest, most,
                                  weight * larger(member->scales->carried_errors[i],
                                                  member->scales->shown_errors[FILTERED ? i : 0]));
        const real peak = larger(member->scales->peaks[i], least);
        const real fitting = default_atol(run, peak);
        const mask loose = lanes & everywhere(has_default_atol(run, i)) &
                           (most > splat(4) * fitting) & (member->scales->peaks[i] > ZERO);
        const mask shows = loose & (worst > splat(ALLOWED_ERROR * run->rtol) * peak);
        member->scales->most_atols[i] = select(loose & (worst > fitting), fitting, most);
        warn_of(run, track, shows & is_last, CRK_WARNS_UNRESOLVED, EVENTS + i);
        matters |= shows;
    }
    return matters;
}
