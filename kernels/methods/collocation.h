/* The step of a Radau IIA method. Where there are both kinds, it comes after the explicit one and
 * leaves that one's lanes as they are. */

FUNCTION void guess_stages(const Run *run, const Track *track, const Member *member, Work *work,
                           const Step *step) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        force_at(run, track, work, step, k, C[k]);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->z[k][i] = guess_at(run, track, member, step, i, C[k]);
        }
    }
}

/* The collocation polynomial meets the equation at the stages but not at the start of the step. Its
 * defect there is the jump in slope from the last polynomial, and is of order h^(STAGES + 1).
 *
 * The jump bounds the error between the stages, and what the filter leaves of it that at the end.
 */
FUNCTION void estimate_error(const Run *run, const Member *member, Work *work, Step *step) {
    Maximum between = maximum_start();
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        real z[STAGES];
        gather_stages(work->z, i, z);
        const real jump = mad(step->ratio, member->history[0][i], -combine(START_SLOPE, z));
        work->flow[0][i] = jump;
        if (!FILTERED || KINKS > 0 || ERROR_COLUMN >= 0 || run->interpolates) {
            note_error(work, IN_BETWEEN, i, magnitude(jump) * splat(ERROR_GAIN), step->implicit);
            if (!FILTERED) {
                note_error(work, AT_THE_END, i, magnitude(jump) * splat(ERROR_GAIN),
                           step->implicit);
            }
            maximum_add(&between, magnitude(jump) * work->weights[i]);
        }
    }
    real error = maximum_value(&between) * splat(ERROR_GAIN);
    step->interpolation_error = either(step, error, ZERO);
    if (FILTERED) {
        filter_error(work);
        Maximum at_end = maximum_start();
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            note_error(work, AT_THE_END, i, work->flow[0][i], step->implicit);
            maximum_add(&at_end, work->flow[0][i] * work->weights[i]);
        }
        error = select(is_sliding(member), error, maximum_value(&at_end));
    }
    step->error = either(step, error, step->error);
}

FUNCTION void conclude_implicit(const Run *run, const Track *track, const Member *member,
                                Work *work, Step *step) {
    /* From the last stage: fresh values of f would multiply the iteration's error by the stiffness.
     */
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->change[i] = either(step, work->z[STAGES - 1][i], work->change[i]);
    }
    if (!run->fixed) {
        estimate_error(run, member, work, step);
        check_growth(track, member, work, step);
    }
}

FUNCTION void try_implicit(const Run *run, Track *track, const Member *member, Work *work,
                           Step *step) {
    guess_stages(run, track, member, work, step);
    solve_stages(run, track, member, work, step, true);
    conclude_implicit(run, track, member, work, step);
}

FUNCTION void remember_implicit(Member *member, Work *work, mask accepted) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        real z[STAGES];
        gather_stages(work->z, i, z);
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            const real term = k < STAGES ? combine(POLYNOMIAL[k % STAGES], z) : ZERO;
            member->history[k][i] = select(accepted, term, member->history[k][i]);
        }
    }
}
