/* The conditions whose crossings of zero interrupt a member: those of the events, and then one for
 * each switching surface, which turns positive when the surface's mode no longer holds.
 *
 * A member keeps each condition's last value, for its sign. An event's condition that arrives at
 * zero has crossed it, and is kept as TINY with the sign of the far side. One that starts or is
 * reset at zero is on neither side until it leaves. */

FUNCTION int direction_of(int k) {
#if EVENTS > 0
    return k < EVENTS ? DIRECTIONS[k < EVENTS ? k : 0] : 1;
#else
    return 1;
#endif
}

/* A condition on the time alone crosses zero only at a switch. */
FUNCTION bool uses_states(int k) {
#if EVENTS > 0
    return k >= EVENTS || USES_STATES[k < EVENTS ? k : 0];
#else
    return true;
#endif
}

FUNCTION bool may_stop(int k) {
#if EVENTS > 0
    return k < EVENTS && STOPS[k < EVENTS ? k : 0];
#else
    return false;
#endif
}

FUNCTION real next_side(real side, real condition) {
    const real at_zero =
        select(side > splat(TINY), splat(-TINY), select(side < splat(-TINY), splat(TINY), side));
    return select(condition == ZERO, at_zero, select(differ(condition, ZERO), condition, side));
}

FUNCTION mask is_armed(const Member *member, int k) {
    const real side = member->sides[k];
    return everywhere(k >= EVENTS) | (direction_of(k) == 0 ? magnitude(side) > splat(TINY)
                                                           : splat(direction_of(k)) * side < ZERO);
}

FUNCTION mask has_crossed(const Member *member, int k, real condition) {
    if (k >= EVENTS) {
        return condition > ZERO;
    }
    const real side = next_side(member->sides[k], condition);
    return is_armed(member, k) &
           (direction_of(k) == 0 ? condition == ZERO : splat(direction_of(k)) * side > ZERO);
}

/* Puts them in `work->conditions`, at `x` and the time of the first forcing. */
FUNCTION void evaluate_conditions(const Run *run, const Track *track, const Member *member,
                                  Work *work, const cell *x) {
#if EVENTS > 0
    model_conditions(x, member->constants, work->forcing[0], run->tensors, work->layers,
                     work->conditions);
#endif
#if SURFACES > 0
    check_modes(run, track, member, work, x, work->conditions + EVENTS);
#endif
}
