/* Finds a member that the implicit method holds at an unstable equilibrium.
 *
 * A long implicit step damps every mode that it does not resolve, even one that grows. Within the
 * tolerance of such an equilibrium no error estimate sees that, and a neuron under a slow ramp
 * never fires. When it should have left depends on digits below the tolerance, so it gets a
 * warning. */

typedef memory_cell Matrix[MATRIX_ORDER][MATRIX_ORDER];

/* The share of its size by which a state may move while the member counts as lingering. */
#define LINGERING_MOTION splat(0.3)

/* A state that is exactly zero stays so, whatever would grow from it, and gets a column of zeros.
 */
FUNCTION void dense_jacobian(const Run *run, const Track *track, const Member *member, Work *work,
                             Matrix matrix) {
    force(run, track, track->time, work->forcing[0]);
    model_jacobian(member->x, member->constants, work->forcing[0], run->tensors, work->layers,
                   work->lu);
    UNROLL_STATES
    for (int i = 0; i < MATRIX_ORDER; i++) {
        UNROLL_STATES
        for (int j = 0; j < MATRIX_ORDER; j++) {
            matrix[i][j] = ZERO;
        }
        UNROLL_STATES
        for (int entry = LU_FIRST[i]; entry < LU_END[i]; entry++) {
            const int j = LU_COLUMN[entry];
            matrix[i][j] = select(member->x[j] == ZERO, ZERO, work->lu[entry][0]);
        }
    }
}

/* About the largest magnitude of an eigenvalue, whatever the units of the states. */
FUNCTION real spectral_radius(Matrix matrix) {
    real sum = ZERO;
    UNROLL_STATES
    for (int i = 0; i < MATRIX_ORDER; i++) {
        UNROLL_STATES
        for (int j = 0; j < MATRIX_ORDER; j++) {
            sum += magnitude(matrix[i][j] * matrix[j][i]);
        }
    }
    return square_root(sum);
}

/* Replaces M by linear * M + quadratic * M^2, and gives the trace of that. */
FUNCTION real apply_quadratic(Matrix matrix, Matrix square, real linear, real quadratic) {
    UNROLL_STATES
    for (int i = 0; i < MATRIX_ORDER; i++) {
        real row[MATRIX_ORDER] = {ZERO};
        UNROLL_STATES
        for (int k = 0; k < MATRIX_ORDER; k++) {
            UNROLL
            for (int j = 0; j < MATRIX_ORDER; j++) {
                row[j] = mad(matrix[i][k], matrix[k][j], row[j]);
            }
        }
        UNROLL
        for (int j = 0; j < MATRIX_ORDER; j++) {
            square[i][j] = row[j];
        }
    }
    real trace = ZERO;
    UNROLL_STATES
    for (int i = 0; i < MATRIX_ORDER; i++) {
        UNROLL_STATES
        for (int j = 0; j < MATRIX_ORDER; j++) {
            matrix[i][j] = mad(linear, matrix[i][j], quadratic * square[i][j]);
        }
        trace += matrix[i][i];
    }
    return trace;
}

/* Whether a mode of the Jacobian grows a thousandfold within a time. The trace of exp(tJ) is the
 * sum of the modes' factors, so it is large only then. exp(tJ) - I comes from a short time by
 * doubling, for as long as rounding allows. The first square has a little more than Taylor's half,
 * so that a pure oscillation does not grow. */
FUNCTION mask has_growing_mode(const Run *run, Matrix jacobian, Matrix room, real horizon,
                               mask lanes) {
    enum { MOST_DOUBLINGS = BY_PRECISION(16, 26) };
    real time = splat(0.125) / spectral_radius(jacobian);
    real linear = splat(run->direction) * time;
    real quadratic = splat(0.51) * time * time;
    mask grows = everywhere(false);
    KEEP_LOOP
    for (int round = 0; round <= MOST_DOUBLINGS && any(lanes &= time <= horizon); round++) {
        const real trace = apply_quadratic(jacobian, room, linear, quadratic);
        grows |= lanes & (magnitude(trace) > splat(2000));
        time += time;
        linear = splat(2);
        quadratic = ONE;
    }
    return grows;
}

FUNCTION mask has_moved(const Run *run, const Track *track, const Member *member) {
    mask moved = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        moved |= member->x[i] !=
                 narrow(read_input(run->job->inputs, track->seldom->member, PARAMETERS + i));
    }
    return moved;
}

/* A member that starts exactly at an equilibrium is right to stay there. */
SELDOM_FUNCTION void test_stability(const Run *run, Track *track, Member *member, Work *work,
                                    real horizon, mask lanes) {
    Matrix *const matrices = member->scales->matrices;
    dense_jacobian(run, track, member, work, matrices[0]);
    const mask unstable = has_growing_mode(run, matrices[0], matrices[1], horizon, lanes);
    if (any(unstable)) {
        warn(track, unstable & has_moved(run, track, member), CRK_WARNS_UNSTABLE);
    }
}

/* The largest share of its size by which the last step moved a state. */
FUNCTION real relative_motion(const Member *member) {
    real motion = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        motion = larger(magnitude(member->history[0][i]) / size_of(member, i), motion);
    }
    return motion;
}

/* Whether the model has what can turn it unstable as it drifts: a state that feeds itself, a steep
 * function, or a change with the time. */
FUNCTION mask may_turn_unstable(const Step *step) {
    return everywhere(BUMPS + FORCINGS > 0) | (step->fastest_growth > ZERO);
}

/* Counts a long step towards the time for which the member has lingered, and towards its next test.
 * That comes sooner if the member drifts, but not before its steps have cost several times as much.
 */
FUNCTION void linger(const Run *run, Track *track, Member *member, Work *work, const Step *step,
                     mask lanes) {
    Seldom *const seldom = track->seldom;
    const real length = magnitude(track->last_h);
    const real motion = relative_motion(member);
    const mask continues =
        unless(lanes, step->restarted) & (seldom->next_lingering_step == track->steps);
    const real kept = select(continues, larger(ONE - motion / LINGERING_MOTION, ZERO), ZERO);
    seldom->lingered = select(lanes, mad(kept, seldom->lingered, length), seldom->lingered);
    seldom->next_lingering_step =
        select_integer(lanes, track->steps + splat_integer(1), seldom->next_lingering_step);

    const real share = length / splat(run->span);
    const real drift = select(may_turn_unstable(step), splat(10) * motion, ZERO);
    const real paid = smaller(splat(8) * share, splat(4.0 / (STATES * STATES)));
    seldom->untested += select(continues, smaller(mad(splat(0.5), share, drift), paid), ZERO);
    const mask last = step->final & (seldom->lingered > splat(run->span / 8));
    const mask slow = motion < select(may_turn_unstable(step), LINGERING_MOTION, splat(0.01));
    const mask due = continues & slow & (last | (seldom->untested >= ONE));
    if (any(due)) {
        const real horizon =
            smaller(length * smaller(LINGERING_MOTION / motion, splat(32)), seldom->lingered);
        seldom->untested = select(due, ZERO, seldom->untested);
        SPARE_WORK(spare, work);
        test_stability(run, track, member, spare, horizon, due);
    }
}

/* In other models a member counts as lingering only while it is almost at rest. */
FUNCTION void watch_stability(const Run *run, Track *track, Member *member, Work *work,
                              const Step *step) {
    const mask lingers = step->accepted & step->implicit &
                         (may_turn_unstable(step) | (step->error < splat(0.02))) &
                         (magnitude(step->h) > splat(run->span / 256));
    if (SELDOM(lingers) && !run->fixed) {
        linger(run, track, member, work, step, lingers);
    }
}
