/* The stages of any tableau, in order. Each is explicit, or belongs to a block of STAGES that the
 * stage solver finds together.
 *
 * A block of one stage is the resolvent (I - gamma hf)^-1, solved as a backward Euler step of
 * gamma h. So a DIRK method is the explicit tableau EARLIER over the Moebius transform of hf, as
 * Molnar, Fekete and Soederlind have it. */

FUNCTION void take_explicit_stage(const Run *run, Track *track, const Member *member, Work *work,
                                  const Step *step, int stage) {
    const bool known = stage == 0 && NODES[0] == 0 && !run->fixed;
    if (!known) {
        force_at(run, track, work, step, 0, NODES[stage]);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] = member->x[i] + slope_sum(work, i, SLOPES, EARLIER[stage]);
        }
        evaluate_rates(run, member, work, work->point, 0, work->flow[0]);
        count_evaluations(track, step->implicit, 1);
    }
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->slopes[stage][i] =
            step->h * (known ? (real)member->kept[KEPT_RATE][i] : (real)work->flow[0][i]);
    }
}

#if IMPLICIT
/* The slopes come from the stages: fresh values of f would multiply the iteration's error by the
 * stiffness. Lanes that fail leave `step->implicit`. */
FUNCTION void solve_block(const Run *run, Track *track, const Member *member, Work *work,
                          Step *step, int first, bool fresh) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        force_at(run, track, work, step, k, NODES[first + k]);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real offset = OFFSETS ? slope_sum(work, i, SLOPES, EARLIER[first + k]) : ZERO;
            work->offsets[k][OFFSETS ? i : 0] = offset;
            work->z[k][i] = guess_at(run, track, member, step, i, NODES[first + k]) - offset;
        }
    }
    step->solver_h = splat(GAMMAS[first]) * step->h;
    step->converged = everywhere(false);
    solve_stages(run, track, member, work, step, fresh);
    step->implicit &= step->converged;
    const real scale = splat(1 / GAMMAS[first]);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        real z[STAGES];
        gather_stages(work->z, i, z);
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            work->slopes[first + k][i] = scale * combine(A_INVERSE[k], z);
        }
    }
}
#endif

/* A fixed step takes a fresh Q for each block, since a neighbour's further rounds may have replaced
 * the last one. */
FUNCTION void find_slopes(const Run *run, Track *track, const Member *member, Work *work,
                          Step *step) {
    scalar factored = 0;
    UNROLL_SLOPES
    for (int stage = 0; stage < SLOPES; stage++) {
        if (GAMMAS[stage] == 0) {
            take_explicit_stage(run, track, member, work, step, stage);
            continue;
        }
#if IMPLICIT
        const bool stale = CONSTANT_JACOBIAN ? false : ONE_SOLVE || run->fixed;
        solve_block(run, track, member, work, step, stage, stale || GAMMAS[stage] != factored);
        factored = GAMMAS[stage];
        stage += STAGES - 1;
#endif
    }
    step->converged = step->implicit;
}
