/* Fires the events whose conditions have crossed zero. */

FUNCTION void reset_events(const Run *run, Track *track, Member *member, mask fresh) {
    track->pending |= fresh;
    track->starting |= fresh;
    track->last_instant = select_wide(fresh, splat_wide(run->job->t0), track->last_instant);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        member->sides[event] = select(fresh, splat(DIRECTIONS[event] == 0), member->sides[event]);
        UNROLL
        for (int k = 0; k < EVENT_RECORD; k++) {
            member->events[event][k] =
                select(fresh, splat(k == AGE ? INFINITE : 0), member->events[event][k]);
        }
    }
    KEEP_LOOP
    for (int k = 0; k < HELD; k++) {
        const wide given = read_input(run->job->inputs, track->seldom->member, HELD_INPUTS[k]);
        track->held[k] = select_wide(fresh, given, track->held[k]);
    }
}

/* Gives the lanes in which the event chatters: it fires again and again within no time, or its
 * gaps shrink as a series that has nearly reached its sum. The second must be seen early, for a
 * ball whose bounces sink into rounding would fall through the floor. */
FUNCTION mask chatters(const Run *run, const Track *track, cell *record, mask fires) {
    const real gap = record[SINCE];
    const real last = record[LAST_GAP];
    const real shrinking = select(gap < last, record[SHRINKING] + gap, ZERO);
    const real elapsed = -distance_to(run, track, splat_wide(run->job->t0));
    const mask piles_up = gap <= splat(BY_PRECISION(1e-6, 1e-11)) * elapsed;
    const mask converges =
        (gap < last) & (gap / (last - gap) * last <= splat(BY_PRECISION(3e-3, 1e-5)) * shrinking);
    const real alarms = select(piles_up | converges, record[ALARMS] + ONE, ZERO);
    record[SINCE] = select(fires, ZERO, gap);
    record[LAST_GAP] = select(fires, gap, last);
    record[SHRINKING] = select(fires, shrinking, record[SHRINKING]);
    record[ALARMS] = select(fires, alarms, record[ALARMS]);
    return fires & (alarms >= select(converges, splat(2), splat(4)));
}

/* An outcome that is known at an event takes the place of having reached t1. */
FUNCTION void end_at_event(Track *track, mask chosen, int outcome) {
    track->outcome =
        select_integer(chosen & goes_on(track), splat_integer(outcome), track->outcome);
}

/* Before the values in `work->assigned` take effect. */
SELDOM_FUNCTION void check_decay_in_event(const Run *run, Track *track, Member *member, Work *work,
                                          int event, mask lanes) {
    copy_states(work->point, member->x);
    displace_decayed(member, work);
    model_assignments(work->point, member->constants, work->forcing[0], run->tensors, work->layers,
                      work->other_values);
    mask matters = everywhere(false);
    KEEP_LOOP
    for (int k = FIRST_ASSIGNMENT[event]; k < FIRST_ASSIGNMENT[event + 1]; k++) {
        const int target = ASSIGNED[k];
        const real atol = target >= 0 && !IN_LOOP(target) ? plain_atol(run, target) : ZERO;
        const real most =
            splat(SENSITIVITY) * mad(splat(run->rtol), magnitude(work->assigned[k]), atol);
        matters |= differs_by(work->assigned[k], work->other_values[k], most);
    }
    follow_decayed(run, track, member, lanes & matters);
}

/* Gives the lanes that it stops. */
FUNCTION mask apply_event(const Run *run, Track *track, Member *member, Work *work, int event,
                          mask fires) {
    wide timed[ROOM(TIMED_ASSIGNMENTS)];
    model_timed_assignments(within_piece(run, track, track->time), track->clock_constants,
                            run->tensors, timed);
    model_assignments(member->x, member->constants, work->forcing[0], run->tensors, work->layers,
                      work->assigned);
    if (SELDOM(fires & track->decayed)) {
        check_decay_in_event(run, track, member, work, event, fires & track->decayed);
    }
    const real stops = work->assigned[ASSIGNMENTS + event];
    mask sound = is_finite(stops);
    bool changes_parameters = false;
    KEEP_LOOP
    for (int k = FIRST_ASSIGNMENT[event]; k < FIRST_ASSIGNMENT[event + 1]; k++) {
        const real value = work->assigned[k];
        const int target = ASSIGNED[k];
        sound &= is_finite(value);
        if (target >= 0) {
            member->x[target] = select(fires, value, member->x[target]);
            member->x_carry[SINGLE ? target : 0] =
                select(fires, ZERO, member->x_carry[SINGLE ? target : 0]);
            seed_state(run, track, member, target, fires);
        } else if (HELD > 0) {
            const wide exact = TIMED[k] >= 0 ? timed[TIMED[k]] : widen(value);
            track->held[-1 - target] = select_wide(fires, exact, track->held[-1 - target]);
            changes_parameters = true;
        }
    }
    if (changes_parameters) {
        compute_constants(run, track, member, work);
        force(run, track, track->time, work->forcing[0]);
    }
    end_at_event(track, unless(fires, sound), CRK_MEMBER_NOT_FINITE);
    return fires & (stops != ZERO);
}

/* Notes whether a condition has a value, and gives the lanes in which it crosses zero just where it
 * ceases to have one. */
FUNCTION mask check_domain(const Run *run, Track *track, Member *member, int event, real condition,
                           mask lanes) {
    cell *const domain = &member->events[event][DOMAIN];
    const mask crosses = lanes & (*domain == splat(CROSSES_AT_EDGE));
    const mask leaves = lanes & (*domain == splat(WITHIN)) & is_nan(condition);
    const mask is_past = splat(DIRECTIONS[event]) * member->sides[event] > ZERO;
    warn_of(run, track, unless(leaves, is_past), CRK_WARNS_CONDITION_NOT_FINITE, event);
    *domain = select(crosses | leaves, splat(OUTSIDE), *domain);
    return crosses;
}

/* XPPAUT's rule keeps an event from firing if its condition starts at or beyond zero. That is worth
 * a warning if the event would have stopped the member, if the condition leaves zero the way that
 * fires it, or if it is never armed. */
FUNCTION void note_start(const Run *run, Track *track, Member *member, const Work *work,
                         mask lanes) {
    track->unarmed |= lanes;
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        const real depth = splat(DIRECTIONS[event]) * member->sides[event];
        const mask idle = lanes & everywhere(DIRECTIONS[event] != 0) &
                          (work->firing[event] == splat(IDLE)) &
                          (work->firing[SUBSTITUTES[event]] == splat(IDLE)) &
                          (member->events[event][DOMAIN] == splat(WITHIN));
        const mask beyond = idle & (depth > ZERO);
        warn_of(run, track, beyond & goes_on(track) & everywhere(STOPS[event]),
                CRK_WARNS_EVENT_AT_START, event);
        member->events[event][START] =
            select(beyond, splat(BEYOND_ZERO),
                   select(idle & (depth == ZERO), splat(AT_ZERO), member->events[event][START]));
    }
}

SELDOM_FUNCTION void watch_unarmed(const Run *run, Track *track, Member *member) {
    track->unarmed = everywhere(false);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        cell *const start = &member->events[event][START];
        const real depth = splat(DIRECTIONS[event]) * member->sides[event];
        const mask missed = (*start == splat(AT_ZERO)) & (depth > ZERO);
        warn_of(run, track, missed, CRK_WARNS_EVENT_AT_START, event);
        *start = select(missed | (depth < ZERO), splat(WAS_ARMED), *start);
        track->unarmed |= *start != splat(WAS_ARMED);
    }
}

FUNCTION void warn_of_unarmed(const Run *run, Track *track, const Member *member, mask ended) {
    const mask ran = ended & (track->steps > splat_integer(0));
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        warn_of(run, track, ran & (member->events[event][START] != splat(WAS_ARMED)),
                CRK_WARNS_EVENT_AT_START, event);
    }
}

/* Rounding can take a formula in which t appears twice back and forth across zero, and the switches
 * find every such flip. Gives the lanes in which the condition flips again so soon after it last
 * did. */
FUNCTION mask flickers(const Run *run, const Track *track, Member *member, int event,
                       real condition, mask lanes, bool was_reset) {
    const real side = member->sides[event];
    const real age = member->events[event][AGE];
    const real next = next_side(side, condition);
    const mask flips = lanes & (((side > ZERO) & (next < ZERO)) | ((side < ZERO) & (next > ZERO)));
    const real brief =
        mad(splat(1e-11), elapsed_time(run, track), splat(32) * slack_at(run, track));
    member->events[event][AGE] = select(flips, splat(was_reset ? INFINITE : 0), age);
    return everywhere(IS_SMOOTH_IN_TIME[event] && !was_reset) & (age < brief);
}

/* Marks in `work->firing` the events that have crossed and have not fired at this instant, and
 * gives the lanes that have any. */
FUNCTION mask find_firing(const Run *run, Track *track, Member *member, Work *work, mask lanes,
                          bool was_reset) {
    mask found = everywhere(false);
    evaluate_conditions(run, track, member, work, member->x);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        const real side = member->sides[event];
        const real condition = work->conditions[event];
        const real state = was_reset ? (real)work->firing[event] : splat(IDLE);
        const mask is_noise = flickers(run, track, member, event, condition, lanes, was_reset);
        const mask crossed = lanes & (unless(has_crossed(member, event, condition), is_noise) |
                                      check_domain(run, track, member, event, condition, lanes));
        const mask fires = crossed & (state == splat(IDLE));
        end_at_event(track, unless(crossed, fires), CRK_MEMBER_CHATTERING);
        const mask put_at_zero =
            everywhere(was_reset) & (condition == ZERO) & (magnitude(side) > splat(TINY));
        member->sides[event] =
            select(lanes, select(put_at_zero, ZERO, next_side(side, condition)), side);
        work->firing[event] =
            select(fires, splat(FIRING), select(state == splat(IDLE), state, splat(FIRED)));
        warn_of(run, track, fires & track->creeps, CRK_WARNS_EVENT_UNCERTAIN, event);
        member->events[event][START] =
            select(fires, splat(WAS_ARMED), member->events[event][START]);
        found |= fires;
    }
    return found;
}

/* Events of one instant fire in the order of the text. One can set off another, but one that would
 * fire twice chatters. Gives the lanes in which any did. */
SELDOM_FUNCTION mask fire_events(const Run *run, Track *track, Member *member, Work *work,
                                 mask lanes) {
    const real gap = select(lanes, magnitude(narrow(track->time - track->last_instant)), ZERO);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        member->events[event][SINCE] = member->events[event][SINCE] + gap;
        member->events[event][AGE] = member->events[event][AGE] + gap;
    }
    track->last_instant = select_wide(lanes, track->time, track->last_instant);
    force(run, track, track->time, work->forcing[0]);
    const mask starting = lanes & track->starting;
    track->starting = unless(track->starting, lanes);
    mask fired = everywhere(false);
    mask stopped = everywhere(false);
    for (int round = 0; any(lanes); round++) {
        lanes = find_firing(run, track, member, work, lanes, round > 0);
        fired |= lanes;
        KEEP_LOOP
        for (int event = 0; event < EVENTS; event++) {
            const mask fires = work->firing[event] == splat(FIRING);
            if (any(fires)) {
                stopped |= apply_event(run, track, member, work, event, fires);
                const mask chatter = chatters(run, track, member->events[event], fires);
                end_at_event(track, unless(chatter, stopped), CRK_MEMBER_CHATTERING);
                /* The next crossing may come much sooner than the last did. */
                const real most = splat(16) * member->events[event][LAST_GAP];
                track->size =
                    select(fires & (most > ZERO), smaller(most, track->size), track->size);
            }
        }
    }
    end_at_event(track, stopped, CRK_MEMBER_STOPPED);
    if (any(starting)) {
        note_start(run, track, member, work, starting);
    }
    if (any(track->unarmed)) {
        watch_unarmed(run, track, member);
    }
    return fired;
}
