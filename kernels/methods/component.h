/* The stage equations of one state while the others are given, as a split method has them.
 *
 * The unknowns are hf at the stages. They follow the auxiliary dynamics with Q = I - hDA, where D
 * holds the rate's slope at each stage, and tau halves while the residual does not fall. */

typedef struct Component {
    int i;
    real start;    /* the state at the start of the step */
    real rounding; /* of the states that it sees */
    real slopes[STAGES];
    real distance; /* the residual before any update, in units of the tolerance */
    mask solved;
} Component;

/* Puts f_i at the state `work->flow[stage]` in `pair[0]`, and its slope by x_i in `pair[1]`. */
FUNCTION void evaluate_component(const Run *run, const Member *member, Work *work, int i, int stage,
                                 real *pair) {
    cell *const x = work->flow[stage];
#if HAS_COMPONENTS
    *run->evaluations += 1;
    model_component(i, x, member->constants, work->forcing[stage], run->tensors, pair);
#else
    const real own = x[i];
    const real nudge = square_root(splat(EPSILON)) *
                       (magnitude(own) + member->scales->atols[i] / splat(run->rtol));
    KEEP_LOOP
    for (int k = 0; k < 2; k++) {
        x[i] = k == 0 ? own : own + nudge;
        evaluate_rates(run, member, work, x, stage, work->point);
        pair[k] = work->point[i];
    }
    pair[1] = (pair[1] - pair[0]) / nudge;
#endif
}

/* Turns the residual into Q^-1 r by elimination. Where the state damps itself, every pivot of these
 * methods is positive. */
FUNCTION void weigh_residual(const real *gains, real *residual) {
    real q[STAGES][STAGES];
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        UNROLL
        for (int j = 0; j < STAGES; j++) {
            q[k][j] = minus_mad(gains[k], splat(OWN[k][j]), splat(k == j));
        }
    }
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        const real inverse = ONE / q[k][k];
        residual[k] = residual[k] * inverse;
        UNROLL
        for (int j = k + 1; j < STAGES; j++) {
            q[k][j] = q[k][j] * inverse;
        }
        UNROLL
        for (int row = 0; row < STAGES; row++) {
            UNROLL
            for (int j = k + 1; j < STAGES && row != k; j++) {
                q[row][j] = minus_mad(q[row][k], q[k][j], q[row][j]);
            }
            residual[row] =
                row == k ? residual[k] : minus_mad(q[row][k], residual[k], residual[row]);
        }
    }
}

/* Gives the residual's size beyond what rounding explains. An explicit tableau is solved on the
 * way. `reach` grows to the state's largest magnitude. */
FUNCTION real form_residual(const Run *run, const Member *member, Work *work, real h,
                            Component *component, real *residual, real *gains, real *reach) {
    real size = ZERO;
    real noise = ZERO;
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        const real own = component->start + combine(OWN[k], component->slopes);
        real pair[2];
        work->flow[k][component->i] = own;
        evaluate_component(run, member, work, component->i, k, pair);
        residual[k] = mad(h, pair[0], -component->slopes[k]);
        gains[k] = finite_or_zero(h * pair[1]);
        if (OWN_EXPLICIT) {
            component->slopes[k] = h * pair[0];
        }
        size += magnitude(residual[k]);
        noise += magnitude(gains[k]) + ONE;
        *reach = larger(magnitude(own), *reach);
    }
    const real largest =
        mad(splat(4 * EPSILON), stage_norm(component->slopes, ONE) + *reach, component->rounding);
    return larger(ZERO, minus_mad(noise, largest, size));
}

/* Improves `component->slopes` in the given lanes. Sweeps that go on to a tolerance will check the
 * result, so there a small update is the last. */
FUNCTION void solve_component(const Run *run, Track *track, const Member *member, Work *work,
                              real h, Component *component, mask lanes) {
    enum { MOST_UPDATES = 100 };
    real update[STAGES];
    real best = splat(INFINITE);
    mask active = lanes;
    component->solved = everywhere(false);
    KEEP_LOOP
    for (int number = 0; number < MOST_UPDATES && any(active); number++) {
        real residual[STAGES];
        real gains[STAGES];
        real reach = magnitude(component->start);
        const real size = form_residual(run, member, work, h, component, residual, gains, &reach);
        const real tolerance = tolerance_at(run, member, component->i, reach);
        count_evaluations(track, active, HAS_COMPONENTS ? STAGES : 2 * STAGES * STATES);
        if (number == 0) {
            component->distance = size / tolerance;
            active &= is_finite(size);
        }
        if (OWN_EXPLICIT) {
            component->solved = active;
            return;
        }
        weigh_residual(gains, residual);
        const mask better = size < best;
        best = select(better, size, best);
        const real enough =
            mad(splat(SWEEPS > 0 ? 0 : 1e-4), reach, splat(run->converged) * tolerance);
        const mask small = (size == ZERO) | (stage_norm(residual, ONE) <= enough);
        const mask done = (better & small) | unless(size <= splat(run->noise) * tolerance, better);
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            update[k] =
                number == 0 ? residual[k] : select(better, residual[k], splat(0.5) * update[k]);
            const real moved = component->slopes[k] + select(better, update[k], -update[k]);
            component->slopes[k] = select(active, moved, component->slopes[k]);
        }
        component->solved |= active & done;
        active = unless(active, done);
    }
}
