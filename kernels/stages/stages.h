/* The stage solver: forward Euler on the auxiliary dynamics, z += tau Q^-1 r. */

/* A fixed step cannot be shortened, so it starts over this often with a fresh Q or tau. */
enum { FIXED_ROUNDS = 40 };

/* Near the best tau for a model that is not stiff. The factored weights always take 1. */
#define FIRST_TAU (WEIGHT == CRK_WEIGHT_TABLEAU ? TABLEAU_TAU : (scalar)1)

/* A flow with rate L and Lipschitz constant l contracts fastest at tau = L / l^2. The last update
 * measured both along its own direction, in the norm of Corollary 6. Where that shows no
 * contraction, the fall-back is the guaranteed rate over the largest l yet seen. */
FUNCTION void adapt_tau(Work *work, Iteration *iteration) {
    real along = ZERO;
    real moved = ZERO;
    real before = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real scale = work->weights[i] / iteration->last_distance;
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            const real last = work->last_flow[k][i] * scale;
            const real change = minus_mad(work->flow[k][i], scale, last);
            along = mad(splat(STAGE_NORM[k]) * last, change, along);
            moved = mad(splat(STAGE_NORM[k]) * change, change, moved);
            before = mad(splat(STAGE_NORM[k]) * last, last, before);
        }
    }
    const real tau = iteration->tau;
    iteration->lipschitz = larger(moved / (before * tau * tau), iteration->lipschitz);
    const real guaranteed = splat(WEIGHT == CRK_WEIGHT_TABLEAU ? ALPHA : 1) / iteration->lipschitz;
    const real measured = tau * along / moved;
    const mask contracts = measured > ZERO;
    iteration->tau = smaller(select(contracts, measured, guaranteed), splat(4 * FIRST_TAU));
    iteration->least_tau =
        select(contracts, smaller(measured, iteration->least_tau), iteration->least_tau);
}

FUNCTION void update_stages(Work *work, real tau, mask chosen) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            const real flow = work->flow[k][i];
            const real z = work->z[k][i];
            work->z[k][i] = select(chosen, FACTORED ? z + flow : mad(tau, flow, z), z);
            if (!FACTORED) {
                work->last_flow[k][i] = flow;
            }
        }
    }
}

/* A fixed step may be far longer than x alone can give a scale for. */
FUNCTION void weigh_by_stages(const Run *run, const Member *member, Work *work) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real z = work->z[STAGES - 1][i];
        const real reach =
            magnitude(member->x[i]) + magnitude(OFFSETS ? work->offsets[STAGES - 1][i] + z : z);
        work->weights[i] = ONE / tolerance_at(run, member, i, reach);
    }
}

FUNCTION void start_iteration(const Track *track, Iteration *iteration, mask lanes) {
    iteration->distance = iteration->first_distance = iteration->lipschitz = ZERO;
    iteration->tau = iteration->kept_tau = track->seldom->damping * splat(FIRST_TAU);
    iteration->least_tau = splat(FIRST_TAU);
    iteration->started = iteration->active = lanes;
    iteration->number = 0;
}

/* One update from f at the stages in `work->flow`. Lanes that have converged or failed keep their
 * stages. Gives whether another is needed. */
FUNCTION bool iterate(const Run *run, const Member *member, Work *work, Step *step,
                      Iteration *iteration) {
    const mask active = iteration->active;
    iteration->last_distance = iteration->distance;
    iteration->distance = form_flow(work, step);
    step->iterations += one_if(active);
    step->not_finite =
        unless(step->not_finite, active) | unless(active, is_finite(iteration->distance));
    if (NEWTON) {
        judge_by_rate(run, step, iteration);
    } else {
        judge_by_bound(run, iteration);
    }
    if (!FACTORED && iteration->number > 0) {
        adapt_tau(work, iteration);
        iteration->kept_tau = select(active, iteration->least_tau, iteration->kept_tau);
    }
    step->converged |= active & iteration->converged;
    const mask going = unless(active, iteration->failed);
    iteration->active = unless(going, iteration->converged);
    /* A bound holds for the stages as they are, and a rate for the updated ones. */
    update_stages(work, iteration->tau, NEWTON ? going : iteration->active);
    if (run->fixed) {
        weigh_by_stages(run, member, work);
    }
    const int limit = run->fixed && !NEWTON ? 5 * ITERATION_LIMIT : ITERATION_LIMIT;
    return ++iteration->number < limit && any(iteration->active);
}

FUNCTION void clear_stages(Work *work, mask chosen) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            work->z[k][i] = select(chosen, ZERO, work->z[k][i]);
        }
    }
}

/* Gives whether the lanes that have not converged get another round. */
FUNCTION bool end_round(const Run *run, Track *track, const Member *member, Work *work, Step *step,
                        const Iteration *iteration, int round) {
    if (!FACTORED) {
        const real damping = select(step->converged, splat(2 / FIRST_TAU) * iteration->kept_tau,
                                    splat(0.25) * track->seldom->damping);
        track->seldom->damping = select(
            iteration->started, larger(smaller(damping, ONE), splat(1e-4)), track->seldom->damping);
    }
    if (FACTORED && HAS_DIAGONAL && !ONE_SOLVE) {
        step->converged =
            unless(step->converged,
                   iteration->started & overstates_stiffness(run, member, work, step->solver_h));
    }
    const mask unsolved = unless(step->implicit, step->converged);
    if (!run->fixed || round == FIXED_ROUNDS || !any(unsolved)) {
        return false;
    }
    /* A new Q helps most at the latest stages, but a new tau needs them undiverged. */
    if (!FACTORED) {
        clear_stages(work, unsolved);
    }
    return true;
}

/* Sets `converged`, `not_finite` and `iterations` of the step. The Q at hand serves for the first
 * round unless a `fresh` one is asked for. */
FUNCTION void solve_stages(const Run *run, Track *track, const Member *member, Work *work,
                           Step *step, bool fresh) {
    Iteration iteration;
    int round = 1;
    do {
        if (FACTORED && (fresh || round > 1)) {
            form_weight(run, member, work, step);
            lu_factor(work, step->solver_h);
            step->solves_exactly = ONE_SOLVE ? has_sound_pivots(work) : everywhere(false);
        }
        start_iteration(track, &iteration, unless(step->implicit, step->converged));
        do {
            UNROLL
            for (int k = 0; k < STAGES; k++) {
                place_at_stage(member, work, k);
                evaluate_rates(run, member, work, work->point, k, work->flow[k]);
            }
        } while (iterate(run, member, work, step, &iteration));
    } while (end_round(run, track, member, work, step, &iteration, round++));
}
