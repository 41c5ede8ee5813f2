/* Finds the first event within the last step, on its polynomial, and cuts the step short there. A
 * place s in the step runs from -1 to 0. */

/* The first crossing lies after `low`, and not after `high`. A margin is the greatest signed
 * condition among the armed events, and so has its zero there. */
typedef struct Bracket {
    real low;
    real high;
    real low_margin;
    real high_margin;
    mask found;
    real roughness; /* how poorly the samples resolve the conditions */
} Bracket;

/* Evaluates the conditions at s, and gives the lanes in which one has crossed. */
FUNCTION mask probe(const Run *run, const Track *track, const Member *member, Work *work, real s) {
    place_in_history(member, work, s);
    force(run, track, time_in_history(track, s), work->forcing[0]);
    evaluate_conditions(run, member, work, work->point);
    mask crossed = everywhere(false);
    UNROLL_EVENTS
    for (int event = 0; event < EVENTS; event++) {
        crossed |= has_crossed(member, work, event);
    }
    return crossed;
}

FUNCTION real margin_of(const Member *member, const cell *conditions) {
    real margin = splat(-INFINITE);
    UNROLL_EVENTS
    for (int event = 0; event < EVENTS; event++) {
        const real value = splat(DIRECTIONS[event]) * conditions[event];
        margin = select(is_armed(member, event) & everywhere(DIRECTIONS[event] != 0),
                        larger(value, margin), margin);
    }
    return margin;
}

/* A condition can touch zero between three samples that are all on one side. Gives the first place
 * at which the parabola through them comes near it, or 1. */
FUNCTION real find_graze(const Member *member, const Work *work, const real *s, real *roughness) {
    const real per_width[3] = {ONE / (s[1] - s[0]), ONE / (s[2] - s[1]), ONE / (s[2] - s[0])};
    const real squared_width = (s[2] - s[0]) * (s[2] - s[0]);
    real first = ONE;
    UNROLL_EVENTS
    for (int event = 0; event < EVENTS; event++) {
        const real g[3] = {work->earlier_sides[event], member->sides[event],
                           work->conditions[event]};
        const real slope = (g[1] - g[0]) * per_width[0];
        const real bend = ((g[2] - g[1]) * per_width[1] - slope) * per_width[2];
        const real vertex = splat(0.5) * (s[0] + s[1] - slope / bend);
        const real dip = mad(s[1] - vertex, s[1] - vertex, splat(0.1) * squared_width);
        const real sign = select(g[1] < ZERO, -ONE, ONE);
        const mask grazes = (sign * g[0] > ZERO) & (sign * g[2] > ZERO) & (vertex > s[0]) &
                            (vertex < s[2]) & (magnitude(g[1]) <= sign * bend * dip);
        first = select(grazes, smaller(vertex, first), first);
        if (CURVED_CONDITIONS) {
            const real size = magnitude(g[0]) + magnitude(g[1]) + magnitude(g[2]);
            *roughness = larger(splat(0.5) * magnitude(bend) * squared_width / size, *roughness);
        }
    }
    return first;
}

/* The samples are at the quarters of the step. After a restart more lie near its start, where a
 * condition may only briefly be back on its first side. */
FUNCTION real next_sample(real s, mask restarted) {
    const real quarter =
        select(s < splat(-0.5), select(s < splat(-0.75), splat(-0.75), splat(-0.5)),
               select(s < splat(-0.25), splat(-0.25), ZERO));
    const real near = larger(splat(8) * (s + ONE), splat(BY_PRECISION(0x1p-11, 0x1p-20))) - ONE;
    return select(restarted, smaller(near, quarter), quarter);
}

/* Walks through the step and keeps the sides up to date, until a condition has crossed. */
FUNCTION Bracket scan_step(const Run *run, const Track *track, Member *member, Work *work,
                           const Step *step) {
    enum { MOST_RETURNS = 4 };
    Bracket bracket = {-ONE, ZERO, ZERO, ZERO, everywhere(false), ZERO};
    real s[3] = {splat(NOT_A_NUMBER), -ONE, next_sample(-ONE, step->restarted)};
    integer returns = splat_integer(0);
    mask active = step->accepted;
    while (any(active)) {
        const mask crossed = active & probe(run, track, member, work, s[2]);
        real roughness = bracket.roughness;
        const real graze = find_graze(member, work, s, &roughness);
        const mask returning = active & (graze < ONE) & (returns < splat_integer(MOST_RETURNS));
        const mask found = unless(crossed, returning);
        bracket.roughness = select(active, roughness, bracket.roughness);
        if (any(found)) {
            bracket.low = select(found, s[1], bracket.low);
            bracket.high = select(found, s[2], bracket.high);
            bracket.high_margin =
                select(found, margin_of(member, work->conditions), bracket.high_margin);
            bracket.found |= found;
        }
        const mask advances = unless(active, crossed | returning);
        const mask retreats = returning & (graze < s[1]);
        UNROLL_EVENTS
        for (int event = 0; event < EVENTS; event++) {
            const real side = member->sides[event];
            const real kept = select(retreats, work->earlier_sides[event], side);
            member->sides[event] = select(advances, next_side(side, work->conditions[event]), kept);
            work->earlier_sides[event] = select(advances, side, work->earlier_sides[event]);
        }
        active = returning | (advances & (s[2] < ZERO));
        returns += one_if(returning);
        const real left = select(advances, s[2], select(retreats, s[0], s[1]));
        s[0] = select(advances, s[1], select(retreats, splat(NOT_A_NUMBER), s[0]));
        s[1] = left;
        s[2] = select(returning, graze, next_sample(left, step->restarted));
    }
    return bracket;
}

/* Regula falsi in the Illinois form. Trials keep ever further from the ends, so where that does not
 * converge it turns into bisection. */
FUNCTION void narrow_bracket(const Run *run, const Track *track, const Member *member, Work *work,
                             Bracket *bracket) {
    enum { FREE_TRIALS = 5 };
    const real resolution = splat(2 * EPSILON);
    real clearance = splat(0.5) * resolution;
    mask was_past = everywhere(false);
    mask active = bracket->found;
    bracket->low_margin = margin_of(member, member->sides);
    for (int trial = 0; any(active &= bracket->high - bracket->low > resolution); trial++) {
        const real width = bracket->high - bracket->low;
        const real share = bracket->low_margin / (bracket->low_margin - bracket->high_margin);
        clearance = trial > FREE_TRIALS ? smaller(splat(4) * clearance, ONE) : clearance;
        const real keep = smaller(clearance, splat(0.5) * width);
        const real s = bracket->low + smaller(larger(share * width, keep), width - keep);
        const mask past = active & probe(run, track, member, work, s);
        const mask early = unless(active, past);
        const real margin = margin_of(member, work->conditions);
        const real damping = select(
            everywhere(trial > 0) & (unless(early, was_past) | (past & was_past)), splat(0.5), ONE);
        bracket->low = select(early, s, bracket->low);
        bracket->high = select(past, s, bracket->high);
        bracket->low_margin = select(early, margin, damping * bracket->low_margin);
        bracket->high_margin = select(past, margin, damping * bracket->high_margin);
        was_past = past;
    }
}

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

/* A reset may turn its condition back by too little for rounding to show, and then the next
 * crossing is never seen: a ball falls through the floor. The slope at the start of the step shows
 * the turn. Leaves in `work->firing` the depth beyond which such a condition is lost. */
FUNCTION void watch_rebounds(const Run *run, const Track *track, const Member *member, Work *work,
                             mask lanes) {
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
        evaluate_conditions(run, member, work, work->point);
        UNROLL_EVENTS
        for (int event = 0; event < EVENTS; event++) {
            const real depth = splat(DIRECTIONS[event]) * work->conditions[event];
            const real at_end = pass == 0 ? depth : (real)work->firing[event];
            const cell *rhythm = member->rhythms[event];
            const mask turned = lanes & (rhythm[SINCE] == ZERO) & (rhythm[LAST_GAP] > ZERO) &
                                (at_end - depth > gain * splat(64 * EPSILON) * magnitude(at_end));
            const real lost = mad(splat(2), magnitude(member->sides[event]), splat(TINY));
            work->firing[event] = pass == 0 ? depth : select(turned, lost, splat(INFINITE));
        }
    }
}

FUNCTION mask lost_rebounds(const Member *member, const Work *work) {
    mask lost = everywhere(false);
    UNROLL_EVENTS
    for (int event = 0; event < EVENTS; event++) {
        lost |= splat(DIRECTIONS[event]) * member->sides[event] > work->firing[event];
    }
    return lost;
}

FUNCTION void locate_events(const Run *run, Track *track, Member *member, Work *work,
                            const Step *step) {
    const mask may_rebound = everywhere(FIXED_PLANES) & step->accepted & step->restarted;
    if (any(may_rebound)) {
        watch_rebounds(run, track, member, work, may_rebound);
    }
    Bracket bracket = scan_step(run, track, member, work, step);
    if (any(may_rebound)) {
        /* The step went through the floor, so the member ends where it began. */
        const mask lost = unless(may_rebound, bracket.found) & lost_rebounds(member, work);
        cut_step(run, track, member, -ONE, lost);
        end_at_event(track, lost, CRK_MEMBER_CHATTERING);
    }
    if (CURVED_CONDITIONS) {
        /* The error of the states says nothing of how fast sin(x) turns. */
        const real growth = select(bracket.roughness > splat(0.25), splat(0.5),
                                   select(bracket.roughness > splat(0.06), ONE, splat(2)));
        const real least = splat(1e-6) * magnitude(narrow(splat_wide(run->job->t1 - run->job->t0)));
        const real most = larger(growth * magnitude(step->h), least);
        track->size = select(step->accepted, smaller(most, track->size), track->size);
    }
    if (any(bracket.found)) {
        narrow_bracket(run, track, member, work, &bracket);
        cut_step(run, track, member, bracket.high, bracket.found);
        track->pending |= bracket.found;
        track->cold |= bracket.found;
    }
}
