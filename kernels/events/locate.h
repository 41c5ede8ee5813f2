/* Cuts the last step short where a condition first interrupts it, and judges that crossing. */

/* Makes s the end of the step: the state, the time, and the centre of the polynomial. */
FUNCTION void cut_step(const Run *run, Track *track, Member *member, real s, mask chosen) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        member->x[i] = select(chosen, member->x[i] + history_at(member, i, s), member->x[i]);
        real terms[DEGREE + 1];
        UNROLL
        for (int k = 0; k <= DEGREE; k++) {
            terms[k] = k == 0 ? ZERO : (real)member->history[k > 0 ? k - 1 : 0][i];
        }
        UNROLL
        for (int done = 0; done < DEGREE; done++) {
            UNROLL
            for (int k = DEGREE - 1; k >= done; k--) {
                terms[k] = mad(s, terms[k + 1], terms[k]);
            }
        }
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            member->history[k][i] = select(chosen, terms[k + 1], member->history[k][i]);
        }
    }
    track->time = select_wide(chosen, time_in_history(track, s), track->time);
    track->time_carry = select(chosen, ZERO, track->time_carry);
    const mask resumes = chosen & (track->outcome == splat_integer(CRK_MEMBER_OK)) &
                         is_before(run, track->time, splat_wide(run->job->t1));
    track->outcome = select_integer(resumes, splat_integer(CRK_MEMBER_RUNNING), track->outcome);
}

#if EVENTS > 0
/* A reset may turn its condition back by too little for rounding to show, and then the next
 * crossing is never seen: a ball falls through the floor. The slope at the start of the step shows
 * the turn. Leaves in `work->firing` the depth beyond which such a condition is lost. */
SELDOM_FUNCTION void watch_rebounds(const Run *run, const Track *track, const Member *member,
                                    Work *work, mask lanes) {
    const real gain = splat(1e6);
    force(run, track, track->time, work->forcing[0]);
    KEEP_LOOP
    for (int pass = 0; pass < 2; pass++) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            real slope = ZERO;
            UNROLL
            for (int k = DEGREE - 1; k >= 0; k--) {
                slope = mad(splat(k + 1), member->history[k][i], -slope);
            }
            work->point[i] = mad(splat(pass) * gain, slope, member->x[i]);
        }
        evaluate_conditions(run, track, member, work, work->point);
        UNROLL_CONDITIONS
        for (int event = 0; event < EVENTS; event++) {
            const real depth = splat(DIRECTIONS[event]) * work->conditions[event];
            const real at_end = pass == 0 ? depth : (real)work->firing[event];
            const cell *record = member->events[event];
            const mask turned = lanes & (record[SINCE] == ZERO) & (record[LAST_GAP] > ZERO) &
                                (at_end - depth > gain * splat(64 * EPSILON) * magnitude(at_end));
            const real lost = mad(splat(2), magnitude(member->sides[event]), splat(TINY));
            work->firing[event] = pass == 0 ? depth : select(turned, lost, splat(INFINITE));
        }
    }
}

FUNCTION mask lost_rebounds(const Member *member, const Work *work) {
    mask lost = everywhere(false);
    UNROLL_CONDITIONS
    for (int event = 0; event < EVENTS; event++) {
        lost |= splat(DIRECTIONS[event]) * member->sides[event] > work->firing[event];
    }
    return lost;
}

/* A logarithm or a root can cross zero nearer to the edge of its domain than rounding can show.
 * Three places, each a fixed factor nearer to the edge, give its limit there by Aitken's rule.
 * Gives the lanes in which such a condition crosses. `work->conditions` has those just past the
 * edge. */
FUNCTION mask crosses_at_edge(const Run *run, const Track *track, Member *member, Work *work,
                              real edge, mask lanes) {
    cell(*const samples)[CONDITIONS] = work->samples_of_conditions;
    real gap = splat(BY_PRECISION(0x1p-18, 0x1p-42));
    KEEP_LOOP
    for (int j = 0; j < QUARTERS; j++) {
        KEEP_LOOP
        for (int event = 0; event < EVENTS; event++) {
            samples[j][event] = splat(DIRECTIONS[event]) * work->conditions[event];
        }
        probe(run, track, member, work, edge - gap);
        gap *= splat(BY_PRECISION(16, 256));
    }
    mask found = everywhere(false);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        const real rise = samples[1][event] - samples[2][event];
        const real ratio = rise / (samples[2][event] - samples[3][event]);
        const real rest = select(ratio < splat(0.8), rise * ratio / (ONE - ratio), splat(INFINITE));
        const mask crosses = lanes & is_armed(member, event) & was_defined(member, event) &
                             is_nan(samples[0][event]) & (rise > ZERO) & (ratio > ZERO) &
                             (mad(splat(1.5), rest, samples[1][event]) >= ZERO);
        cell *const domain = &member->events[event][DOMAIN];
        *domain = select(crosses, splat(CROSSES_AT_EDGE), *domain);
        found |= crosses;
    }
    return found;
}

/* A condition that only approaches zero gets there by the errors of the steps. Its crossing is then
 * so slow that the tolerances leave its time open, by a good part of the time since the last
 * restart. */
FUNCTION void check_certainty(const Run *run, Track *track, Member *member, Work *work, real s,
                              mask lanes) {
    const real back = splat(1.0 / 64);
    cell(*const samples)[CONDITIONS] = work->samples_of_conditions;
    KEEP_LOOP
    for (int j = 0; j < QUARTERS; j++) {
        place_in_history(member, work, j == 1 ? s - back : s);
        if (j >= 2) {
            displace_point(run, member, work, j - 2, true);
        }
        force(run, track, time_in_history(track, j == 1 ? s - back : s), work->forcing[0]);
        model_conditions(work->point, member->constants, work->forcing[0], run->tensors,
                         work->layers, samples[j]);
    }
    const real length = magnitude(track->last_h);
    const real since = larger(magnitude(narrow(track->time - track->last_instant)), length);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        const real value = samples[0][event];
        const real speed = magnitude(value - samples[1][event]) / (back * length);
        const real reach = larger(finite_or_zero(magnitude(samples[2][event] - value)),
                                  finite_or_zero(magnitude(samples[3][event] - value)));
        const mask uncertain =
            lanes & has_crossed(member, event, value) & (reach > splat(0.05) * since * speed);
        warn_of(run, track, uncertain, CRK_WARNS_EVENT_UNCERTAIN, event);
        if (SELDOM(uncertain)) {
            follow_decayed(run, track, member, uncertain);
        }
    }
}

/* Gives the place at which the step is to end. */
SELDOM_FUNCTION real judge_crossing(const Run *run, Track *track, Member *member, Work *work,
                                    const Bracket *bracket, mask extrapolated) {
    check_certainty(run, track, member, work, bracket->high, unless(bracket->found, extrapolated));
    mask undefined = everywhere(false);
    UNROLL_CONDITIONS
    for (int event = 0; event < EVENTS; event++) {
        work->conditions[event] = work->samples_of_conditions[0][event];
        undefined |= bracket->found & was_defined(member, event) & is_nan(work->conditions[event]);
    }
    return any(undefined)
               ? select(crosses_at_edge(run, track, member, work, bracket->low, undefined),
                        bracket->low, bracket->high)
               : bracket->high;
}
#endif

FUNCTION void locate_crossings(const Run *run, Track *track, Member *member, Work *work,
                               const Step *step) {
    const mask lanes = step->accepted & (everywhere(LOCATES) | is_sliding(member));
#if EVENTS > 0
    const mask may_rebound = everywhere(FIXED_PLANES) & lanes & step->restarted;
    if (any(may_rebound)) {
        watch_rebounds(run, track, member, work, may_rebound);
    }
#endif
    Bracket bracket = scan_step(run, track, member, work, lanes);
#if EVENTS > 0
    if (any(may_rebound)) {
        /* The step went through the floor, so the member ends where it began. */
        const mask lost = unless(may_rebound, bracket.found) & lost_rebounds(member, work);
        cut_step(run, track, member, -ONE, lost);
        end_at_event(track, lost, CRK_MEMBER_CHATTERING);
    }
    if (any(track->unarmed)) {
        watch_unarmed(run, track, member);
    }
#endif
    if (!any(bracket.found)) {
        return;
    }
    narrow_bracket(run, track, member, work, &bracket);
#if EVENTS > 0
    bracket.high = judge_crossing(run, track, member, work, &bracket, step->extrapolated);
#endif
    cut_step(run, track, member, bracket.high, bracket.found);
    track->pending |= bracket.found;
    track->cold |= bracket.found;
}
