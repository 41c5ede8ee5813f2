/* Finds the first crossing of a condition within the last step, on its polynomial. A place s in the
 * step runs from -1 to 0. A margin is the greatest signed condition among the armed ones. */

enum { QUARTERS = 4 };

FUNCTION void probe(const Run *run, const Track *track, const Member *member, Work *work, real s) {
    place_in_history(member, work, s);
    force(run, track, time_in_history(track, s), work->forcing[0]);
    evaluate_conditions(run, track, member, work, work->point);
}

/* Whether an event's condition had a value at the last place that was passed. */
FUNCTION mask was_defined(const Member *member, int k) {
#if EVENTS > 0
    return everywhere(k < EVENTS) & (member->events[k < EVENTS ? k : 0][DOMAIN] == splat(WITHIN));
#else
    return everywhere(false);
#endif
}

/* Whether a condition has crossed zero, or has ceased to have a value. */
FUNCTION mask interrupts(const Member *member, int k, real condition) {
    return has_crossed(member, k, condition) | (was_defined(member, k) & is_nan(condition));
}

/* Only the conditions that interrupt at the end of the bracket count. Another may just have
 * crossed, and be within rounding of zero. NaN if one of them is. */
FUNCTION real margin_of(const Work *work, const cell *conditions) {
    real margin = splat(-INFINITE);
    UNROLL_CONDITIONS
    for (int k = 0; k < CONDITIONS; k++) {
        const real value = splat(direction_of(k)) * conditions[k];
        const mask counts = (work->interrupting[k] == ONE) & everywhere(direction_of(k) != 0);
        margin = select(counts & ((value > margin) | is_nan(value)), value, margin);
    }
    return margin;
}

/* Whether five samples of a condition can hide a crossing. Near zero they must be close to a
 * parabola. Its second differences then bound how far the condition strays from the lines between
 * them, and each line must be further than that from zero, or too steep to turn. That never holds
 * where a condition leaves zero with no slope, and `at_start` only the errors of the polynomial
 * would be left to find. */
FUNCTION mask hides_crossing(const real *g, mask at_start) {
    real rises[QUARTERS];
    real steepest = ZERO;
    real nearest = magnitude(g[0]);
    UNROLL
    for (int j = 0; j < QUARTERS; j++) {
        rises[j] = g[j + 1] - g[j];
        steepest = larger(magnitude(rises[j]), steepest);
        nearest = smaller(select(g[0] > ZERO, g[j + 1], -g[j + 1]), nearest);
    }
    const real bends[] = {rises[1] - rises[0], rises[2] - rises[1], rises[3] - rises[2]};
    const real bend = larger(magnitude(bends[0]), larger(magnitude(bends[1]), magnitude(bends[2])));
    const real twist = larger(magnitude(bends[1] - bends[0]), magnitude(bends[2] - bends[1]));
    mask hides = (splat(8) * twist > steepest) & (splat(16) * twist > nearest);
    UNROLL
    for (int j = 0; j < QUARTERS; j++) {
        const real least = select((g[j] > ZERO) == (g[j + 1] > ZERO),
                                  smaller(magnitude(g[j]), magnitude(g[j + 1])), ZERO);
        hides |= (splat(2) * least < bend) & (magnitude(rises[j]) < splat(1.5) * bend);
    }
    return unless(hides, at_start & (magnitude(g[0]) < bend));
}

/* The edge of a condition's domain is closed in on too, since it may cross shortly before. `reach`
 * is how far the samples go from the start of the step. One that sliding has held at zero leaves it
 * gently, and is not searched as near the start as the others. */
FUNCTION mask shows_crossings(const Track *track, const Member *member, const Work *work,
                              real reach) {
    mask hides = everywhere(false);
    UNROLL_CONDITIONS
    for (int k = 0; k < CONDITIONS; k++) {
        real g[QUARTERS + 1] = {member->sides[k]};
        mask undefined = everywhere(false);
        UNROLL
        for (int j = 1; j <= QUARTERS; j++) {
            g[j] = work->samples_of_conditions[j - 1][k];
            undefined |= is_nan(g[j]);
        }
        const mask at_start = reach < select(track->released & (magnitude(g[0]) == splat(TINY)),
                                             splat(0.1), splat(BY_PRECISION(0x1p-8, 0x1p-17)));
        if (uses_states(k)) {
            hides |= (was_defined(member, k) & undefined) | hides_crossing(g, at_start);
        }
    }
    return unless(everywhere(true), hides);
}

FUNCTION void pass_sample(Member *member, const cell *conditions, mask lanes) {
    UNROLL_CONDITIONS
    for (int k = 0; k < CONDITIONS; k++) {
        const real side = member->sides[k];
        member->sides[k] =
            select(lanes, k < EVENTS ? next_side(side, conditions[k]) : (real)conditions[k], side);
    }
#if EVENTS > 0
    UNROLL_CONDITIONS
    for (int k = 0; k < EVENTS; k++) {
        cell *const domain = &member->events[k][DOMAIN];
        *domain = select(unless(lanes, is_nan(conditions[k])), splat(WITHIN), *domain);
    }
#endif
}

/* Walks through the step in stretches that resolve the conditions, and keeps the sides up to date,
 * until one interrupts it. A condition that jumps, or is only rounding error, is never resolved. */
FUNCTION Bracket scan_step(const Run *run, const Track *track, Member *member, Work *work,
                           mask active) {
    enum { MOST_SPLITS = 48 };
    Bracket bracket = {-ONE, ZERO, ZERO, ZERO, everywhere(false), everywhere(false)};
    real left = -ONE;
    real length = ONE;
    integer splits = splat_integer(0);
    while (any(active)) {
        const real quarter = splat(1.0 / QUARTERS) * length;
        KEEP_LOOP
        for (int j = 0; j < QUARTERS; j++) {
            probe(run, track, member, work, mad(splat(j + 1), quarter, left));
            UNROLL_CONDITIONS
            for (int k = 0; k < CONDITIONS; k++) {
                work->samples_of_conditions[j][k] = work->conditions[k];
            }
        }
        const real reach = select(left == -ONE, length, ONE);
        const mask taken = active & (shows_crossings(track, member, work, reach) |
                                     (splits >= splat_integer(MOST_SPLITS)) |
                                     (length < splat(BY_PRECISION(0x1p-16, 0x1p-36))));
        mask clear = taken;
        KEEP_LOOP
        for (int j = 0; j < QUARTERS; j++) {
            const cell *conditions = work->samples_of_conditions[j];
            mask found = everywhere(false);
            UNROLL_CONDITIONS
            for (int k = 0; k < CONDITIONS; k++) {
                const mask stops = clear & interrupts(member, k, conditions[k]);
                work->interrupting[k] =
                    select(clear, select(stops, ONE, ZERO), work->interrupting[k]);
                found |= stops;
            }
            if (any(found)) {
                bracket.low = select(found, mad(splat(j), quarter, left), bracket.low);
                bracket.high = select(found, mad(splat(j + 1), quarter, left), bracket.high);
                bracket.high_margin =
                    select(found, margin_of(work, conditions), bracket.high_margin);
                bracket.found |= found;
                clear = unless(clear, found);
            }
            pass_sample(member, conditions, clear);
        }
        splits += one_if(unless(active, taken));
        left = select(taken, left + length, left);
        length = select(taken, smaller(length + length, -left), quarter);
        active = unless(active, bracket.found) & (left < ZERO);
    }
    return bracket;
}

FUNCTION void narrow_bracket(const Run *run, const Track *track, const Member *member, Work *work,
                             Bracket *bracket) {
    bracket->low_margin = margin_of(work, member->sides);
    mask active = bracket->found;
    for (int trial = 0; any(active &= is_open(bracket)); trial++) {
        const real s = next_trial(bracket, trial);
        probe(run, track, member, work, s);
        mask past = everywhere(false);
        UNROLL_CONDITIONS
        for (int k = 0; k < CONDITIONS; k++) {
            past |= (work->interrupting[k] == ONE) & interrupts(member, k, work->conditions[k]);
        }
        take_trial(bracket, trial, s, margin_of(work, work->conditions), active, past);
    }
}
