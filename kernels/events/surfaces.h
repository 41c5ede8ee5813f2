/* Switching surfaces: where a rate jumps as a function of the states, or has an infinite slope.
 *
 * A jump's side is frozen during a step, so that the step is smooth, and its crossing is located as
 * an event is. Where the flows of both sides lead into the surface, the member slides along it with
 * the mixture of the two that keeps it there (Filippov). An infinite slope is a jump between the
 * two edges of a layer that is thinner than the tolerance; outside it the model is as written.
 *
 * A surface is the zero of its `distance`. Its `speeds` are the rates of that below and above it.
 */

FUNCTION real mode_of(const Member *member, int k, int part) {
    return member->constants[CRK_MODE_CELLS * k + part];
}

FUNCTION void set_mode(Member *member, int k, int part, real value, mask lanes) {
    member->constants[CRK_MODE_CELLS * k + part] = select(lanes, value, mode_of(member, k, part));
}

FUNCTION mask slides_on(const Member *member, int k) {
    return mode_of(member, k, CRK_MODE_SLIDING) != ZERO;
}

FUNCTION void reset_modes(Track *track, Member *member, mask lanes) {
    track->pending |= lanes;
    KEEP_LOOP
    for (int k = 0; k <= CRK_MODE_CELLS * SURFACES; k++) {
        member->constants[k] = select(lanes, ZERO, member->constants[k]);
    }
}

FUNCTION void evaluate_distances(const Run *run, const Member *member, Work *work, const cell *x,
                                 cell *out) {
    model_distances(x, member->constants, work->forcing[0], run->tensors, work->layers, out);
}

FUNCTION void evaluate_speeds(const Run *run, const Member *member, Work *work, const cell *x) {
    model_speeds(x, member->constants, work->forcing[0], run->tensors, work->layers,
                 work->speeds[0]);
}

/* How fast the flow of one side approaches the surface. */
FUNCTION real approach(const Run *run, const Work *work, int k, bool above) {
    return splat(above ? -run->direction : run->direction) * work->speeds[k][above];
}

/* Positive where both sides lead into the surface. */
FUNCTION real attraction(const Run *run, const Work *work, int k) {
    return smaller(approach(run, work, k, false), approach(run, work, k, true));
}

/* Positive if a member that slides is well beyond the tolerance from its surface. That happens when
 * sliding on another surface takes the jump away for a share of the time. */
FUNCTION real drift_from(const Member *member, int k, real distance) {
    const real limit = mad(splat(40), magnitude(mode_of(member, k, CRK_MODE_WIDTH)),
                           member->scales->most_atols[PIVOTS[k] >= 0 ? PIVOTS[k] : 0]);
    return magnitude(distance) - limit;
}

/* Gives for each surface a number that is positive where its mode does not hold. */
FUNCTION void check_modes(const Run *run, const Track *track, const Member *member, Work *work,
                          const cell *x, cell *out) {
    const bool needs_speeds = any(track->on_surface);
    evaluate_distances(run, member, work, x, out);
    if (needs_speeds) {
        evaluate_speeds(run, member, work, x);
    }
    UNROLL_CONDITIONS
    for (int k = 0; k < SURFACES; k++) {
        const real side = mode_of(member, k, CRK_MODE_SIDE);
        const real beyond = select(side == ZERO, magnitude(out[k]), -side * out[k]);
        real excess = IS_KINK[k] || run->fixed ? -ONE : beyond - mode_of(member, k, CRK_MODE_WIDTH);
        /* A distance such as x*heav(x) comes to zero and stays there. */
        const mask vanishes = everywhere(!IS_KINK[k]) & (out[k] == ZERO) & (side != ZERO) &
                              (member->sides[EVENTS + k] < -mode_of(member, k, CRK_MODE_WIDTH));
        excess = select(vanishes, splat(TINY), excess);
        if (needs_speeds && PIVOTS[k] >= 0) {
            const real pull = attraction(run, work, k);
            const mask caught = track->on_surface & (side == ZERO) & everywhere(!IS_KINK[k]);
            const real drift = drift_from(member, k, out[k]);
            excess = select(slides_on(member, k), select(drift > ZERO, drift, -pull),
                            select(caught & (pull > ZERO), pull, excess));
        }
        out[k] = excess;
    }
}

/* Leaves the distances in `work->distances`, and in `work->reaches` how far the tolerances of the
 * states let each be off. */
FUNCTION void measure_distances(const Run *run, const Track *track, const Member *member,
                                Work *work) {
    force(run, track, track->time, work->forcing[0]);
    evaluate_distances(run, member, work, member->x, work->distances);
    KEEP_LOOP
    for (int pattern = 0; pattern < 2; pattern++) {
        copy_states(work->point, member->x);
        displace_point(run, member, work, pattern, false);
        evaluate_distances(run, member, work, work->point, work->conditions);
        UNROLL_CONDITIONS
        for (int k = 0; k < SURFACES; k++) {
            const real reach = finite_or_zero(magnitude(work->conditions[k] - work->distances[k]));
            work->reaches[k] = pattern == 0 ? reach : larger(reach, work->reaches[k]);
        }
    }
}

/* A jump is located just beyond its surface. To move back from there crosses no event's zero. */
FUNCTION void forget_overshoot(const Run *run, Member *member, Work *work, mask lanes) {
#if EVENTS > 0
    model_conditions(member->x, member->constants, work->forcing[0], run->tensors, work->layers,
                     work->conditions);
    KEEP_LOOP
    for (int event = 0; event < EVENTS; event++) {
        const real side = member->sides[event];
        const real condition = work->conditions[event];
        const real arrived = smaller(larger(side, splat(-TINY)), splat(TINY));
        member->sides[event] = select(unless(lanes, is_nan(condition)),
                                      select(condition == ZERO, arrived, condition), side);
    }
#endif
}

/* Moves the state that the surface's sliding holds, so that the distance is zero. */
FUNCTION void project_onto(const Run *run, Member *member, Work *work, int k, mask lanes) {
    model_projections(member->x, member->constants, work->forcing[0], run->tensors, work->layers,
                      work->conditions);
    const int pivot = PIVOTS[k];
    const mask sound = lanes & is_finite(work->conditions[k]);
    member->x[pivot] = select(sound, work->conditions[k], member->x[pivot]);
    member->x_carry[SINGLE ? pivot : 0] = select(sound, ZERO, member->x_carry[SINGLE ? pivot : 0]);
    if (!IS_KINK[k]) {
        forget_overshoot(run, member, work, sound);
    }
}

/* Chooses the mode of one surface. A member that is exactly on a surface and is not driven off it
 * or into it has the model's own value there: that of one side, or else side 0. Gives the lanes in
 * which the mode changed.
 */
FUNCTION mask choose_mode(const Run *run, Member *member, Work *work, int k, mask lanes) {
    const real distance = work->distances[k];
    const real was = mode_of(member, k, CRK_MODE_SIDE);
    const mask slid = slides_on(member, k);
    const real from_below = approach(run, work, k, false);
    const real from_above = approach(run, work, k, true);
    const real from_its_side = select(was > ZERO, from_above, from_below);
    const real sign =
        select(distance > ZERO, ONE, select(distance < ZERO, -ONE, splat(OWN_SIDES[k])));
    const mask arrives = IS_KINK[k]
                             ? mode_of(member, k, CRK_MODE_WIDTH) < ZERO
                             : ((was * sign < ZERO) & (distance != ZERO)) |
                                   ((was != ZERO) & (distance == ZERO) & (from_its_side > ZERO));
    const mask near = magnitude(distance) <= work->reaches[k];
    const mask touches = everywhere(PIVOTS[k] >= 0) & near &
                         (slid | arrives | (everywhere(!IS_KINK[k]) & (distance == ZERO)));
    const real pull = attraction(run, work, k);
    /* A side whose flow is along the surface takes the member in, and keeps it even if the other
     * side ceases to push, as the band of static friction does. */
    const mask enters =
        touches & (slid | arrives) & (pull == ZERO) & (from_below + from_above > ZERO);
    const mask is_level = (distance == ZERO) & (from_below == from_above);
    const mask stays = unless(touches & (was != ZERO) & (from_its_side == ZERO), is_level);
    /* Sliding on another surface that coincides with this one can be what holds the member here.
     * */
    const mask is_held =
        unless(touches & is_sliding(member), slid | enters | (was == ZERO)) &
        (magnitude(pull) <= splat(64 * EPSILON) * magnitude(from_below + from_above));
    const mask slides =
        unless((touches & (pull > ZERO)) | (enters & everywhere(IS_KINK[k])), is_held);
    const mask rises =
        (touches & (from_below > ZERO) & (from_above < ZERO)) | (enters & (from_above == ZERO));
    const mask falls =
        (touches & (from_above > ZERO) & (from_below < ZERO)) | (enters & (from_below == ZERO));
    const real side =
        IS_KINK[k]
            ? ZERO
            : select(slides, ZERO,
                     select(is_held | stays, was, select(rises, ONE, select(falls, -ONE, sign))));

    /* A member may leave on the other side than rounding has put it. */
    const real slack =
        select(side == ZERO, select(slides, splat(0.1), splat(1e-4)) * work->reaches[k],
               larger(splat(-2) * side * distance,
                      select(slid | enters | stays,
                             splat(BY_PRECISION(0.1, 1e-4)) * work->reaches[k], ZERO)));
    const real width = mode_of(member, k, CRK_MODE_WIDTH);
    set_mode(member, k, CRK_MODE_WIDTH,
             IS_KINK[k]
                 ? magnitude(width)
                 : select((side == was) & (slides == slid) & near, larger(slack, width), slack),
             lanes);
    set_mode(member, k, CRK_MODE_SIDE, side, lanes);
    set_mode(member, k, CRK_MODE_SLIDING, select(slides, ONE, ZERO), lanes);
    const mask lands = unless(lanes & (slides | enters), slid);
    if (any(lands)) {
        project_onto(run, member, work, k, lands);
    }
    return lanes & ((side != was) | (slides != slid));
}

FUNCTION void note_sliding(Track *track, Member *member) {
    mask slides = everywhere(false);
    mask rests = everywhere(false);
    KEEP_LOOP
    for (int k = 0; k < SURFACES; k++) {
        slides |= slides_on(member, k);
        rests |=
            everywhere(!IS_KINK[k] && PIVOTS[k] >= 0) & (mode_of(member, k, CRK_MODE_SIDE) == ZERO);
    }
    member->constants[CRK_MODE_CELLS * SURFACES] = select(slides, ONE, ZERO);
    track->on_surface = slides | rests;
}

/* One surface's mode can change another's distance and speeds, so they are chosen in rounds, and
 * only one that can slide changes in a round. Gives the lanes in which any changed. */
SELDOM_FUNCTION mask choose_modes(const Run *run, Track *track, Member *member, Work *work,
                                  mask lanes) {
    mask changed = everywhere(false);
    mask active = run->fixed ? changed : lanes;
    KEEP_LOOP
    for (int round = 0; round < 2 * SURFACES + 2 && any(active); round++) {
        measure_distances(run, track, member, work);
        evaluate_speeds(run, member, work, member->x);
        mask again = everywhere(false);
        KEEP_LOOP
        for (int k = 0; k < SURFACES; k++) {
            const mask near = magnitude(work->distances[k]) <= work->reaches[k];
            again |= choose_mode(run, member, work, k,
                                 unless(active, again & near & everywhere(PIVOTS[k] >= 0)));
        }
        note_sliding(track, member);
        changed |= again;
        active = again;
    }
    force(run, track, track->time, work->forcing[0]);
    check_modes(run, track, member, work, member->x, work->conditions);
    KEEP_LOOP
    for (int k = 0; k < SURFACES; k++) {
        member->sides[EVENTS + k] = select(lanes, work->conditions[k], member->sides[EVENTS + k]);
    }
    return changed;
}
