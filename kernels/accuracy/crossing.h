/* Keeps a state from turning negative where the equations cannot take it there.
 *
 * C' = -C / (K + C) is -1 on both sides of a layer of width K at zero, so a step can leap over the
 * layer with no error to show for it. But a solution passes down through zero only where its rate
 * at zero is negative, and that can be checked. The model declares nothing. A network's states
 * cross zero all the time and are left out. */

FUNCTION mask sinks(const Member *member, const Work *work, int i) {
    return everywhere(IS_GUARDED(i)) & (member->x[i] >= ZERO) &
           (member->x[i] + work->change[i] < ZERO);
}

/* Leaves 1 in `work->marks` for the states that sink although nothing pushes them below zero, and
 * their rates at zero in `work->flow[0]`. One state can pull another after it, so they are let go
 * in rounds. Gives the lanes that have any such state. */
FUNCTION mask hold_at_zero(const Run *run, Track *track, const Member *member, Work *work,
                           const Step *step) {
    mask undecided = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        undecided |= sinks(member, work, i);
    }
    undecided = unless(undecided & step->accepted, step->extrapolated);
    mask holds = undecided;
    if (!SELDOM(undecided)) {
        return holds;
    }
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->marks[i] = select(undecided & sinks(member, work, i), ONE, ZERO);
    }
    force(run, track, step->end, work->forcing[0]);
    while (any(undecided)) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] = select(work->marks[i] == ONE, ZERO, member->x[i] + work->change[i]);
        }
        probe_rates(run, track, member, work, work->flow[0], undecided);
        mask released = everywhere(false);
        holds = everywhere(false);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const mask held = work->marks[i] == ONE;
            /* A rate that is undefined at exactly zero, as of sin(x) / x, forbids nothing. */
            const mask stays = held & (splat(run->direction) * work->flow[0][i] >= ZERO);
            work->marks[i] = select(stays, ONE, ZERO);
            released |= unless(held, stays);
            holds |= stays;
        }
        undecided = released & holds;
    }
    return holds;
}

/* An implicit step that is too long for a loop's growth finds the loop's unstable equilibrium,
 * which a source puts below zero. Gives the lanes in which a held state of a loop had such a source
 * from the start of the step. The front of a wave has none, and is let pass. */
FUNCTION mask damps_growth(const Run *run, Track *track, const Member *member, Work *work,
                           mask lanes) {
    const real direction = splat(run->direction);
    mask fed = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask held = work->marks[i] == ONE;
        const mask matters = everywhere(IN_LOOP(i)) & held & (direction * work->flow[0][i] > ZERO) &
                             (member->x[i] + work->change[i] < splat(-LEAST_ATOL));
        work->marks[i] = select(matters, splat(2), work->marks[i]);
        work->point[i] = select(held, ZERO, member->x[i]);
        fed |= matters;
    }
    fed = unless(fed & lanes, track->plain);
    if (!any(fed)) {
        return fed;
    }
    probe_rates(run, track, member, work, work->ends, fed);
    mask damped = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        damped |= (work->marks[i] == splat(2)) &
                  (direction * work->ends[i] > splat(1e-3) * direction * work->flow[0][i]);
    }
    return fed & damped;
}

/* An undue crossing within the error of the iteration is cut off, and a larger one takes back the
 * acceptance of the step. A state that has a source, or could grow again, is left a little above
 * zero. Gives the lanes in which a state was cut off. */
FUNCTION mask check_crossings(const Run *run, Track *track, const Member *member, Work *work,
                              Step *step) {
    const mask holds = hold_at_zero(run, track, member, work, step);
    if (!any(holds)) {
        return holds;
    }
    if (run->fixed) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const mask deep =
                member->x[i] + work->change[i] < -uncertainty_at(run, member, i, member->x[i]);
            warn_of(run, track, (work->marks[i] == ONE) & deep, CRK_WARNS_BELOW_ZERO, EVENTS + i);
        }
        return everywhere(false);
    }
    if (HAS_LOOPS) {
        step->retreat =
            select(damps_growth(run, track, member, work, holds), splat(0.25), step->retreat);
    }
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask held = work->marks[i] > ZERO;
        const real x = member->x[i];
        const real change = work->change[i];
        const real depth = -(x + change);
        const real short_of_zero = larger(splat(-0.9) * x / change, splat(0.1));
        step->retreat = select(held & (depth > splat(run->converged) * member->scales->atols[i]),
                               smaller(short_of_zero, step->retreat), step->retreat);
        const real source = step->h * work->flow[0][i];
        const real least = smaller(REGROWS(i) ? larger(source, x) : source, depth);
        work->errors[AT_THE_END][i] =
            select(held, larger(depth, last_error(work, i)), last_error(work, i));
        work->ends[i] = select(held, least, splat(NOT_A_NUMBER));
        work->change[i] = select(held, least - x, change);
    }
    step->accepted &= step->retreat == ONE;
    return holds & step->accepted;
}

/* Adding the change would round a value that is far below the last one to zero. What was cut off
 * has gone to other states, and so is an error that does not die away. */
FUNCTION void place_held_states(Member *member, const Work *work, mask lanes) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask held = unless(lanes, is_nan(work->ends[i]));
        member->x[i] = select(held, work->ends[i], member->x[i]);
        memory_cell *const error = FILTERED ? &member->scales->shown_errors[FILTERED ? i : 0]
                                            : &member->scales->carried_errors[i];
        *error = larger(select(held, last_error(work, i), ZERO), *error);
        if (SINGLE) {
            member->x_carry[i] = select(held, ZERO, member->x_carry[i]);
        }
    }
}
