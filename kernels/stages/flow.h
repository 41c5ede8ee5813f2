/* The vector field Q^-1 r of the auxiliary dynamics (Kawano and Bullo), whose equilibrium is the
 * stages: r = -z + h (A x I) F(x + z).
 *
 * Every weight starts from the defect d = (A x I)^-1 r = hF - (A^-1 x I) z:
 *     identity            Q^-1 r = (A x I) d
 *     tableau             Q^-1 r = d
 *     diagonal, jacobian  Q^-1 r = (T x I) (eigenvalues - hJ)^-1 (T^-1 x I) d
 * where T brings A^-1 to real block-diagonal form. If there is none, as for an SDIRK tableau, it
 * leaves a triangular COUPLING between the blocks, which a few more solves remove exactly. */

FUNCTION void place_at_stage(const Member *member, Work *work, int stage) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real z = work->z[stage][i];
        work->point[i] = member->x[i] + (OFFSETS ? work->offsets[stage][i] + z : z);
    }
}

/* Rounding the states moves hF by about this much times hJ. No iteration can take a defect below
 * that, and to ignore it is no worse than rounding the model's constants. */
FUNCTION real state_rounding(const Member *member) {
    real largest = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        largest = larger(magnitude(member->x[i]), largest);
    }
    return splat(STAGES * EPSILON) * largest;
}

/* The Jacobian is taken at the middle stage, where it is nearest to all of them. */
FUNCTION void form_weight(const Run *run, const Member *member, Work *work, Step *step) {
    place_at_stage(member, work, STAGES / 2);
    model_jacobian(work->point, member->constants, work->forcing[STAGES / 2], run->tensors,
                   work->layers, work->lu);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real entry = step->solver_h * work->lu[LU_PIVOT[i]][0];
        work->diagonal[i] = entry;
        step->fastest_growth = larger(entry, step->fastest_growth);
    }
    if (WEIGHT == CRK_WEIGHT_DIAGONAL) {
        step->rounding = state_rounding(member);
    }
}

/* A Q that is far stiffer than the model makes any update and any error look small, as when a diode
 * closes within the step. So it must still hold at the new state. */
FUNCTION mask overstates_stiffness(const Run *run, const Member *member, Work *work, real h) {
    place_at_stage(member, work, STAGES - 1);
    model_diagonal(work->point, member->constants, work->forcing[STAGES - 1], run->tensors,
                   work->layers, work->flow[0]);
    const real allowed = splat(8) * magnitude(h);
    real excess = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        excess = larger(
            minus_mad(allowed, magnitude(work->flow[0][i]), magnitude(work->diagonal[i])), excess);
    }
    return excess > splat(16);
}

FUNCTION void transform_stages(const scalar (*matrix)[STAGES], real *values) {
    real given[STAGES];
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        given[k] = values[k];
    }
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        values[k] = combine(matrix[k], given);
    }
}

/* Turns F into the defect, with the first factor of Q^-1 applied. Gives the defect's norm. */
FUNCTION real form_defect(Work *work, const Step *step) {
    Maximum norm = maximum_start();
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        real defect[STAGES];
        gather_stages(work->z, i, defect);
        transform_stages(A_INVERSE, defect);
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            defect[k] = mad(step->solver_h, work->flow[k][i], -defect[k]);
        }
        real size = stage_norm(defect, work->weights[i]);
        if (WEIGHT == CRK_WEIGHT_DIAGONAL) {
            size = larger(ZERO, minus_mad(step->rounding * magnitude(work->diagonal[i]),
                                          work->weights[i], size));
        }
        maximum_add(&norm, size);
        if (WEIGHT != CRK_WEIGHT_TABLEAU) {
            transform_stages(FACTORED ? T_INVERSE : A, defect);
        }
        scatter_stages(work->flow, i, defect);
    }
    return maximum_value(&norm);
}

#if PASSES > 1
/* Each pass settles one more block. Leaves the right-hand side for the last. */
FUNCTION void remove_coupling(Work *work) {
    KEEP_LOOP
    for (int pass = 0; pass < PASSES; pass++) {
        if (pass > 0) {
            lu_solve_all(work);
        }
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            real values[STAGES];
            gather_stages(work->flow, i, values);
            if (pass == 0) {
                scatter_stages(work->uncoupled, i, values);
                continue;
            }
            UNROLL
            for (int k = 0; k < STAGES; k++) {
                work->flow[k][i] = work->uncoupled[k][i] - combine(COUPLING[k], values);
            }
        }
    }
}
#endif

/* Applies the other factors of a factored Q^-1. Gives the norm of the result. */
FUNCTION real solve_weight(Work *work) {
#if PASSES > 1
    remove_coupling(work);
#endif
    lu_solve_all(work);
    Maximum norm = maximum_start();
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        real update[STAGES];
        gather_stages(work->flow, i, update);
        transform_stages(T, update);
        maximum_add(&norm, stage_norm(update, work->weights[i]));
        scatter_stages(work->flow, i, update);
    }
    return maximum_value(&norm);
}

/* Turns F into Q^-1 r in `work->flow`, and gives the stages' distance from the equilibrium in units
 * of the tolerance.
 *
 * With the Jacobian, Q^-1 r is that distance. With any other weight it can be far smaller: the
 * diagonal of a fast reversible reaction hides the slow drift of its sum. They use the bound
 * |d| / alpha, which holds at any h where the model does not expand (Corollary 6). */
FUNCTION real form_flow(Work *work, const Step *step) {
    real distance = form_defect(work, step) * splat(1 / ALPHA);
    if (FACTORED) {
        const real update = solve_weight(work);
        distance = NEWTON ? update : larger(distance, update);
    }
    return distance;
}

/* Takes out of an error in `work->flow[0]` the part that stiff decay removes by the end of the step
 * (Hairer and Wanner, IV.8), by a solve with the first factor of Q. That also divides it by the
 * factor's eigenvalue. Leaves the magnitudes. */
FUNCTION void filter_error(Work *work) {
    UNROLL_STATES
    for (int i = 0; i < STATES && FIRST_PARTS > 1; i++) {
        work->flow[FIRST_PARTS - 1][i] = ZERO;
    }
    lu_solve_first(work);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = magnitude(work->flow[0][i]);
        work->flow[0][i] =
            FIRST_PARTS > 1 ? size + magnitude(work->flow[FIRST_PARTS - 1][i]) : size;
    }
}

/* An implicit step damps what grows too fast for it, and a state near the absolute tolerance shows
 * no error for that. Without this check an epidemic from one case in a billion would never start.
 * Growth through several states shows as a negative pivot of a real factor, which is all there is
 * to see of it below the least tolerance. */
FUNCTION void check_growth(const Track *track, const Member *member, const Work *work, Step *step) {
    const mask has_pivots = track->deep & everywhere(NEWTON && REAL_EIGENVALUES > 0);
    if (!FACTORED || !SELDOM((step->fastest_growth > splat(MOST_GROWTH)) | has_pivots)) {
        return;
    }
    mask stifled = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real size = magnitude(member->x[i]) * work->weights[i];
        const mask grows =
            (work->diagonal[i] > splat(MOST_GROWTH)) |
            (has_pivots & everywhere(IN_LOOP(i)) & (work->lu[LU_PIVOT[i]][0] < ZERO));
        stifled |= grows & (size > ZERO) & (size < splat(100));
    }
    step->error = select(step->implicit & stifled, larger(splat(4), step->error), step->error);
}
