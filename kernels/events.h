/* Fires the events whose conditions have crossed zero.
 *
 * A member keeps each condition's last value, for its sign. A condition that arrives at zero has
 * crossed it, and is kept as TINY with the sign of the far side. One that starts or is reset at
 * zero is on neither side until it leaves. */

FUNCTION real next_side(real side, real condition) {
    const real at_zero =
        select(side > splat(TINY), splat(-TINY), select(side < splat(-TINY), splat(TINY), side));
    return select(condition == ZERO, at_zero, select(differ(condition, ZERO), condition, side));
}

FUNCTION mask is_armed(const Member *member, int event) {
    const real side = member->sides[event];
    return DIRECTIONS[event] == 0 ? magnitude(side) > splat(TINY)
                                  : splat(DIRECTIONS[event]) * side < ZERO;
}

/* By `work->conditions`. */
FUNCTION mask has_crossed(const Member *member, const Work *work, int event) {
    const real condition = work->conditions[event];
    const real side = next_side(member->sides[event], condition);
    return is_armed(member, event) &
           (DIRECTIONS[event] == 0 ? condition == ZERO : splat(DIRECTIONS[event]) * side > ZERO);
}

/* At `x` and the time of the first forcing. */
FUNCTION void evaluate_conditions(const Run *run, const Member *member, Work *work, const cell *x) {
    model_conditions(x, member->constants, work->forcing[0], run->tensors, work->layers,
                     work->conditions);
}

FUNCTION void reset_events(const Run *run, Track *track, Member *member, mask fresh) {
    track->pending |= fresh;
    track->last_instant = select_wide(fresh, splat_wide(run->job->t0), track->last_instant);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        member->sides[event] = select(fresh, splat(DIRECTIONS[event] == 0), member->sides[event]);
        UNROLL
        for (int k = 0; k < RHYTHM; k++) {
            member->rhythms[event][k] = select(fresh, ZERO, member->rhythms[event][k]);
        }
    }
    KEEP_LOOP
    for (int k = 0; k < HELD; k++) {
        const wide given = read_input(run->job->inputs, track->member, HELD_INPUTS[k]);
        track->held[k] = select_wide(fresh, given, track->held[k]);
    }
}

/* Gives the lanes in which the event chatters: it fires again and again within no time, or its
 * gaps shrink as a series that has nearly reached its sum. The second must be seen early, for a
 * ball whose bounces sink into rounding would fall through the floor. */
FUNCTION mask chatters(const Run *run, const Track *track, cell *rhythm, mask fires) {
    const real gap = rhythm[SINCE];
    const real last = rhythm[LAST_GAP];
    const real shrinking = select(gap < last, rhythm[SHRINKING] + gap, ZERO);
    const real elapsed = -distance_to(run, track, splat_wide(run->job->t0));
    const mask piles_up = gap <= splat(BY_PRECISION(1e-6, 1e-11)) * elapsed;
    const mask converges =
        (gap < last) & (gap / (last - gap) * last <= splat(BY_PRECISION(3e-3, 1e-5)) * shrinking);
    const real alarms = select(piles_up | converges, rhythm[ALARMS] + ONE, ZERO);
    rhythm[SINCE] = select(fires, ZERO, gap);
    rhythm[LAST_GAP] = select(fires, gap, last);
    rhythm[SHRINKING] = select(fires, shrinking, rhythm[SHRINKING]);
    rhythm[ALARMS] = select(fires, alarms, rhythm[ALARMS]);
    return fires & (alarms >= select(converges, splat(2), splat(4)));
}

/* An outcome that is known at an event takes the place of having reached t1. */
FUNCTION void end_at_event(Track *track, mask chosen, int outcome) {
    track->outcome =
        select_integer(chosen & goes_on(track), splat_integer(outcome), track->outcome);
}

/* Gives the lanes that it stops. */
FUNCTION mask apply_event(const Run *run, Track *track, Member *member, Work *work, int event,
                          mask fires) {
    wide timed[ROOM(TIMED_ASSIGNMENTS)];
    model_timed_assignments(within_piece(run, track, track->time), track->clock_constants,
                            run->tensors, timed);
    model_assignments(member->x, member->constants, work->forcing[0], run->tensors, work->layers,
                      work->assigned);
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

/* Marks in `work->firing` the events that have crossed and have not fired at this instant, and
 * gives the lanes that have any. */
FUNCTION mask find_firing(const Run *run, Track *track, Member *member, Work *work, mask lanes,
                          bool was_reset) {
    mask found = everywhere(false);
    evaluate_conditions(run, member, work, member->x);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        const real side = member->sides[event];
        const real condition = work->conditions[event];
        const real state = was_reset ? (real)work->firing[event] : splat(IDLE);
        const mask crossed = lanes & has_crossed(member, work, event);
        const mask fires = crossed & (state == splat(IDLE));
        end_at_event(track, unless(crossed, fires), CRK_MEMBER_CHATTERING);
        const mask put_at_zero =
            everywhere(was_reset) & (condition == ZERO) & (magnitude(side) > splat(TINY));
        member->sides[event] =
            select(lanes, select(put_at_zero, ZERO, next_side(side, condition)), side);
        work->firing[event] =
            select(fires, splat(FIRING), select(state == splat(IDLE), state, splat(FIRED)));
        found |= fires;
    }
    return found;
}

/* Events of one instant fire in the order of the text. One can set off another, but one that would
 * fire twice chatters. Gives the lanes in which any did. */
FUNCTION mask fire_events(const Run *run, Track *track, Member *member, Work *work, mask lanes) {
    const real gap = select(lanes, magnitude(narrow(track->time - track->last_instant)), ZERO);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        member->rhythms[event][SINCE] = member->rhythms[event][SINCE] + gap;
    }
    track->last_instant = select_wide(lanes, track->time, track->last_instant);
    force(run, track, track->time, work->forcing[0]);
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
                const mask chatter = chatters(run, track, member->rhythms[event], fires);
                end_at_event(track, unless(chatter, stopped), CRK_MEMBER_CHATTERING);
                /* The next crossing may come much sooner than the last did. */
                const real most = splat(16) * member->rhythms[event][LAST_GAP];
                track->size =
                    select(fires & (most > ZERO), smaller(most, track->size), track->size);
            }
        }
    }
    end_at_event(track, stopped, CRK_MEMBER_STOPPED);
    return fired;
}
