/* What a run gains from knowing that |W (x - y)| <= overshoot exp(-rate t) |W (x - y)|(0). */

/* The order of the doubles at the start of the weights. The diagonal of W follows. */
enum { RATE, OVERSHOOT, LEAST_WEIGHT, NORM_WEIGHTS };

FUNCTION real contraction_number(const Run *run, int which) {
    return splat((scalar)((const double *)run->tensors)[which]);
}

/* |W v|. No square is formed, which could underflow. */
FUNCTION real weighted_norm(const Run *run, const cell *v) {
    real norm = ZERO;
    real poison = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = magnitude(v[i]) * contraction_number(run, NORM_WEIGHTS + i);
        const real large = larger(size, norm);
        const real ratio = smaller(size, norm) / larger(large, splat(TINY));
        poison += size;
        norm = NORM == 1   ? size + norm
               : NORM == 2 ? large * square_root(mad(ratio, ratio, ONE))
                           : large;
    }
    return mad(poison, ZERO, norm);
}

#if UNTIL_STEADY
/* The equilibrium is no further than |f| / rate. A member ends when that puts every state within
 * its tolerance of it. */
FUNCTION void check_steady(const Run *run, Track *track, const Member *member, Work *work,
                           const Step *step) {
    evaluate_rates(run, member, work, member->x, 0, work->flow[0]);
    track->seldom->probes += one_if(step->accepted);
    real allowed = splat(INFINITE);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real tolerance = tolerance_at(run, member, i, member->x[i]);
        allowed = smaller(tolerance * contraction_number(run, NORM_WEIGHTS + i), allowed);
    }
    const real pull = contraction_number(run, OVERSHOOT) * weighted_norm(run, work->flow[0]);
    const mask steady =
        step->accepted & goes_on(track) & (pull <= contraction_number(run, RATE) * allowed);
    track->outcome = select_integer(steady, splat_integer(CRK_MEMBER_STEADY), track->outcome);
}
#endif

#if ERROR_COLUMN >= 0
/* The sum of the local errors, each damped since its step, after `length` of the last step. */
FUNCTION real global_error(const Run *run, const Track *track, real length, real local) {
    const real damping = CALL1(exp, -contraction_number(run, RATE) * length);
    return select(track->error_before > ZERO, mad(track->error_before, damping, local), local);
}

/* It comes before the track takes the step's length. */
FUNCTION void add_local_error(const Run *run, Track *track, const Member *member, Work *work,
                              const Step *step) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real unsolved = select(step->implicit & everywhere(SOLVES > 0),
                                     splat(run->converged) / work->weights[i], ZERO);
        const real rounding =
            splat(EPSILON) * (magnitude(member->x[i]) + magnitude(work->change[i]));
        work->point[i] = last_error(work, i) + (unsolved + rounding);
    }
    const real before = global_error(run, track, track->error_length, track->errors[AT_THE_END]);
    track->error_before = select(step->accepted, before, track->error_before);
    track->error_length = select(step->accepted, magnitude(step->h), track->error_length);
    UNROLL
    for (int k = 0; k < 2; k++) {
        const real norm = weighted_norm(run, k == AT_THE_END ? work->point : work->errors[k]);
        track->errors[k] = select(step->accepted, norm, track->errors[k]);
    }
}

/* For any one state, at a time `ahead` of the member's. */
FUNCTION real error_at(const Run *run, const Track *track, real ahead) {
    const real at_end = track->errors[AT_THE_END];
    const real local = select(ahead < ZERO, larger(track->errors[IN_BETWEEN], at_end), at_end);
    const real length = track->error_length + smaller(ahead, ZERO);
    return global_error(run, track, length, local) * contraction_number(run, OVERSHOOT) /
           contraction_number(run, LEAST_WEIGHT);
}
#endif
