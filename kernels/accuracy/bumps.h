/* Keeps a step from passing over a narrow feature of the model: a bell, a steep sigmoid, a window
 * of a comparison, or the dip of a condition before a pole. No error estimate sees what lies
 * between its samples.
 *
 * Each such formula has a measure, which may vary by at most 1 in a step. The measure of a bell is
 * the same on both sides of it, so it also has a middle: a formula that changes its sign there. */

enum { MEASURE, MIDDLE };

/* Beyond this a measure is in its formula's flat tails. NaN stays, and varies by nothing. */
FUNCTION real clip_measure(int bump, real measure) {
    return HAS_TAILS[bump] ? smaller(splat(3), larger(splat(-3), measure)) : measure;
}

FUNCTION void evaluate_bumps(const Run *run, const Member *member, Work *work, int stage,
                             cell (*values)[2]) {
    model_bumps(work->point, member->constants, work->forcing[stage], run->tensors, work->layers,
                values[0]);
}

/* At a share of the attempt, on the parabola that has its first slope. */
FUNCTION void probe_bumps(const Run *run, const Track *track, const Member *member, Work *work,
                          const Step *step, real share) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real slope = step->ratio * member->history[0][i];
        work->point[i] = mad(share, mad(share, work->change[i] - slope, slope), member->x[i]);
    }
    force(run, track, track->time + widen(mad(share, step->h, track->time_carry)),
          work->forcing[0]);
    evaluate_bumps(run, member, work, 0, work->bump_trials);
}

/* Gives the share of the step to try instead, if the measure varies too much around its middle. */
FUNCTION real check_middle(const Run *run, const Track *track, const Member *member, Work *work,
                           const Step *step, int bump, mask lanes) {
    const real sign = select(member->bumps[bump][MIDDLE] > ZERO, -ONE, ONE);
    const real first = clip_measure(bump, member->bumps[bump][MEASURE]);
    const real last = clip_measure(bump, work->bumps[bump][MEASURE]);
    Bracket bracket = {ZERO,
                       ONE,
                       sign * member->bumps[bump][MIDDLE],
                       sign * work->bumps[bump][MIDDLE],
                       lanes,
                       everywhere(false)};
    real before = first;
    real after = last;
    for (int trial = 0; any(lanes &= is_open(&bracket)); trial++) {
        const real share = next_trial(&bracket, trial);
        probe_bumps(run, track, member, work, step, share);
        const real margin = sign * work->bump_trials[bump][MIDDLE];
        const real measure = clip_measure(bump, work->bump_trials[bump][MEASURE]);
        take_trial(&bracket, trial, share, margin, lanes, margin > ZERO);
        before = select(lanes & (margin <= ZERO), measure, before);
        after = select(lanes & (margin > ZERO), measure, after);
    }
    const real rise = magnitude(before - first);
    const mask passed =
        bracket.found & (rise + magnitude(after - before) + magnitude(last - after) > ONE);
    const real aim = select(rise > splat(0.5), splat(0.98) * bracket.low,
                            mad(splat(0.02), ONE - bracket.high, bracket.high));
    return select(passed, aim, ONE);
}

/* A measure can jump, and then no step is short enough. */
FUNCTION mask is_negligible(const Run *run, const Track *track, const Work *work,
                            const Step *step) {
    real motion = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        motion = larger(magnitude(work->change[i]) * work->weights[i], motion);
    }
    const real length = magnitude(step->h);
    return (length < splat(1e-15) * elapsed_time(run, track)) |
           ((motion < splat(BY_PRECISION(1e-3, 1e-8))) & (length < splat(1e-9) * splat(run->span)));
}

FUNCTION real variation_of(const Member *member, const Work *work, int bump) {
    return magnitude(clip_measure(bump, work->bumps[bump][MEASURE]) -
                     clip_measure(bump, member->bumps[bump][MEASURE]));
}

FUNCTION mask passes_middle(const Member *member, const Work *work, int bump) {
    return (member->bumps[bump][MIDDLE] > ZERO) != (work->bumps[bump][MIDDLE] > ZERO);
}

/* The share of the step that no measure objects to. */
SELDOM_FUNCTION real find_retreat(const Run *run, const Track *track, const Member *member,
                                  Work *work, const Step *step, mask varies) {
    const mask negligible = is_negligible(run, track, work, step);
    real retreat = ONE;
    KEEP_LOOP
    for (int bump = 0; bump < BUMPS; bump++) {
        const mask lanes = IS_POLE[bump] ? varies : unless(varies, negligible);
        const real from = member->bumps[bump][MEASURE];
        const real to = work->bumps[bump][MEASURE];
        const real goal = clip_measure(bump, from) + select(to > from, splat(0.7), splat(-0.7));
        const mask far = lanes & (variation_of(member, work, bump) > ONE);
        retreat =
            select(far, smaller(finite_or_zero((goal - from) / (to - from)), retreat), retreat);
        const mask turns = unless(lanes, far) & passes_middle(member, work, bump);
        if (any(turns)) {
            retreat = smaller(check_middle(run, track, member, work, step, bump, turns), retreat);
        }
    }
    return retreat;
}

/* Takes back the acceptance of a step in which a measure varies too much. */
FUNCTION void check_bumps(const Run *run, const Track *track, Member *member, Work *work,
                          Step *step) {
    const mask lanes = unless(step->accepted, step->extrapolated);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->point[i] = member->x[i] + work->change[i];
    }
    evaluate_bumps(run, member, work, STAGES - 1, work->bumps);
    if (any(step->restarted)) {
        probe_bumps(run, track, member, work, step, ZERO);
        KEEP_LOOP
        for (int k = 0; k < 2 * BUMPS; k++) {
            cell *const kept = &member->bumps[k / 2][k % 2];
            *kept = select(step->restarted, work->bump_trials[k / 2][k % 2], *kept);
        }
    }
    mask varies = everywhere(false);
    UNROLL_BUMPS
    for (int bump = 0; bump < BUMPS; bump++) {
        step->variation = larger(variation_of(member, work, bump), step->variation);
        if (HAS_MIDDLE[bump]) {
            varies |= passes_middle(member, work, bump);
        }
    }
    varies = lanes & (varies | (step->variation > ONE));
    if (any(varies)) {
        const real retreat = find_retreat(run, track, member, work, step, varies);
        const mask passes = retreat < ONE;
        step->retreat =
            select(passes, smaller(larger(retreat, splat(1e-3)), splat(0.99)), step->retreat);
        step->accepted = unless(step->accepted, passes);
    }
}

FUNCTION void remember_bumps(Member *member, const Work *work, mask accepted) {
    UNROLL_BUMPS
    for (int k = 0; k < 2 * BUMPS; k++) {
        cell *const kept = &member->bumps[k / 2][k % 2];
        if (k % 2 == MEASURE || HAS_MIDDLE[k / 2]) {
            *kept = select(accepted, work->bumps[k / 2][k % 2], *kept);
        }
    }
}
