/* What the integrator keeps. Each field has one value per lane unless it is a plain C type. */

/* The job's numbers in the working precision. */
typedef struct Run {
    const crk_job *job;
    const scalar *tensors;
    long long *evaluations; /* in this launch, whichever lanes they were for; in parts */
    bool fixed;
    bool interpolates;
    bool has_default_atols;
    scalar direction; /* 1 or -1 */
    scalar span;      /* |t1 - t0| */
    scalar rtol;
    scalar atol;
    scalar converged;
    scalar noise;
    scalar max_size;
    scalar short_size; /* above any `least_size` */
    double least_time; /* the resolution of times near 0 */
} Run;

#define INTERRUPTED (SWITCHES || CONDITIONS > 0)

/* Whether some steps are searched for crossings. With LOCATES all are. */
#define SCANS (LOCATES || KINKS > 0)

/* Whether Q has a factorisation, and whether it is good enough to tell the size of an error. */
#define FACTORED (WEIGHT == CRK_WEIGHT_DIAGONAL || WEIGHT == CRK_WEIGHT_JACOBIAN)
#define NEWTON (WEIGHT == CRK_WEIGHT_JACOBIAN)

/* Beyond this many iterations a shorter step is cheaper. */
enum { ITERATION_LIMIT = NEWTON ? 7 : FACTORED || SPLIT ? 40 : 200 };

/* A split method evaluates one state's rate at a time, so evaluations are counted in parts. */
enum { EVALUATION_PARTS = SPLIT ? STATES : 1 };

#define BOTH_KINDS (PAIR && IMPLICIT)

/* Whether a step can pass its test with an interpolant that does not. Events and features need
 * every step's. */
#define FILTERED (COLLOCATION && NEWTON && !LOCATES && WATCHED == 0)

/* The two places of a step's error. */
enum { AT_THE_END, IN_BETWEEN };

/* What is kept of an event. How it has been firing: the time since it last did, the gap before
 * that, the sum of the gaps that have shrunk in a row, and how many in a row looked like chatter.
 * Then how its condition started, if it has not been armed since, whether that has a value, and for
 * how long it has been on its side. */
enum { SINCE, LAST_GAP, SHRINKING, ALARMS, START, DOMAIN, AGE, EVENT_RECORD };
enum { WAS_ARMED, AT_ZERO, BEYOND_ZERO };
enum { WITHIN, CROSSES_AT_EDGE, OUTSIDE };

/* What an event does at one instant. */
enum { IDLE, FIRING, FIRED };

/* The part of a Track that is least used, and that a GPU has no registers for. A check is one of
 * the member's progress. */
typedef struct Seldom {
    wide checked_time;
    wide due; /* the next time to save; infinite after the last */
    wide_integer iterations;
    wide_integer evaluations; /* in parts: those that `iterations` and `probes` do not count */
    wide_integer member;
    real smooth_size; /* the largest |h| that can be interpolated */
    real damping;     /* the first tau of the next solve, as a share of the usual one */
    real lingered;    /* the time that long steps have taken for the last part of the way */
    real untested;    /* the share of the way to the next test of stability */
    integer next_lingering_step;
    /* With the rejections, the attempts since the last check that failed, stalled or were cut
     * short. */
    integer troubles;
    integer switchings;       /* those of them that a switching surface cut short */
    integer slow_attempts;    /* in a row, by the checks */
    integer discarded;        /* the attempts of earlier passes */
    integer next_decay_check; /* a number of steps */
    integer warnings;
    integer next_check; /* the number of attempts at which its progress is checked again */
    integer saved;
    integer stalls;       /* attempts in which the iteration, not the error, set the step */
    integer probes;       /* evaluations that are not for a stage of the step itself */
    integer method_state; /* the family's own; 0 at t0 */
    integer passes;       /* from t0, with this one */
    long long next;       /* this thread's claim is the members from `next` to before `end` */
    long long end;
    int finished; /* members, in this launch */
} Seldom;

/* The part of a member whose size does not grow with the states. It lasts between launches, and
 * all zeros is a thread that has no members yet. */
typedef struct Track {
    /* The time is `time` + `time_carry`, in double even if the states are single. */
    wide time;
    wide clock_constants[ROOM(CLOCK_CONSTANTS)];
#if SWITCHES
    wide piece_first; /* the times between two switches, both included */
    wide piece_last;
    wide barrier;          /* the first time of the next piece; infinite if there is none */
    wide piece_lengths[2]; /* of this one and the last */
#endif
#if EVENTS > 0
    wide held[ROOM(HELD)]; /* the parameters that events assign */
    wide last_instant;     /* at which events were looked for */
#endif
#if WATCHED > 0
    wide watched_until;
    wide accumulated[WATCHED]; /* an integral, or the time of the record */
    real records[WATCHED];
#endif
#if ERROR_COLUMN >= 0
    real error_before; /* the global error at the start of the last step */
    real error_length; /* of that step */
    real errors[2];    /* and its own */
#endif
    real time_carry;
    real size;       /* |h| for the next attempt; 0 before the first */
    real last_h;     /* of the last accepted step */
    real last_ideal; /* the |h| that would have just met the tolerance then */
    integer outcome;
    integer steps;
    integer rejections;
    mask busy;
    mask cold; /* there is no last step to extrapolate from */
    mask rejected;
    mask pending;     /* events are due, or the choice of modes */
    mask repeats;     /* is to start again with other tolerances */
    mask plain;       /* has failed with tightened tolerances */
    mask deep;        /* a state of a loop has sunk below any tolerance */
    mask decayed;     /* a state has fallen to where its errors are a good part of it */
    mask noisy;       /* rounding limits a tolerance */
    mask stiff;       /* has moved on to the implicit method, if there are both */
    mask left_domain; /* the last stall was for a value that is not finite */
#if CONDITIONS > 0
    mask on_surface; /* slides, or may begin to without moving */
    mask released;   /* only its modes changed at the last interruption */
    mask creeps;     /* has only just reached a kink, after a long approach */
    mask starting;   /* its conditions have not been looked at yet */
    mask unarmed;    /* a condition has not been armed since the start */
#endif
    KEPT_ASIDE(Seldom, seldom);
    bool drained;
} Track;

enum { MATRIX_ORDER = TESTS_STABILITY ? STATES : 1 };

/* A state's absolute tolerance is a share of its size, up to a most. */
typedef struct Scales {
    memory_cell atols[STATES];
    memory_cell shares[STATES];
    memory_cell most_atols[STATES];
    memory_cell peaks[STATES];          /* the largest magnitude so far */
    memory_cell carried_errors[STATES]; /* the largest of any step, less what has died away */
    memory_cell shown_errors[FILTERED ? STATES : 1]; /* the largest at any saved time */
    memory_cell rough_sizes[STATES]; /* the least size at which an error was well above rtol */
    memory_cell matrices[2][MATRIX_ORDER][MATRIX_ORDER]; /* room for the test of stability */
} Scales;

/* The part of a member that grows with the model and lasts between launches. */
typedef struct Member {
    cell x[STATES];
    cell x_carry[SINGLE ? STATES : 1]; /* what rounding took from x */
    /* The last step's polynomial: the state at time + s * last_h is
     * x + history[0] * s + history[1] * s^2 + ... */
    cell history[DEGREE][STATES];
    cell constants[ROOM(CONSTANTS)];
#if KEPT_ROWS > 0
    cell kept[KEPT_ROWS][STATES]; /* the family's own */
#endif
#if CONDITIONS > 0
    cell sides[CONDITIONS];
#endif
#if EVENTS > 0
    cell events[EVENTS][EVENT_RECORD];
#endif
#if BUMPS > 0
    cell bumps[BUMPS][2]; /* at x */
#endif
    KEPT_ASIDE(Scales, scales); /* comes last */
} Member;

/* Many outputs are a Jacobian that is being observed, and no reason to start again. */
#if AUX <= 256
#define CHECKED_AUX AUX
#else
#define CHECKED_AUX 0
#endif

/* Room for one attempt at a step. STAGES are those that are solved together, or else 1. */
typedef struct Work {
    cell z[STAGES][IMPLICIT ? STATES : 1]; /* the stages minus x and their offsets */
    cell flow[STAGES][STATES];             /* f at the stages, which becomes Q^-1 r in place */
    cell last_flow[STAGES][IMPLICIT && !FACTORED ? STATES : 1];
    cell slopes[ROOM(SLOPES)][SLOPES ? STATES : 1]; /* f at a pair's stages, or hf at others' */
    cell offsets[STAGES][OFFSETS ? STATES : 1]; /* what earlier stages add to those being solved */
    cell uncoupled[STAGES][PASSES > 1 ? STATES : 1];
    cell starts[3][SPLIT ? STATES : 1];   /* of a step of the window */
    cell forcing[STAGES][ROOM(FORCINGS)]; /* the last is for the end of the step */
    cell point[STATES];
    cell end_rate[GENERAL ? STATES : 1];
    cell points[STAGES][STAGED ? STATES : 1]; /* at which f is asked for */
    cell change[STATES];                      /* the new state minus x */
    cell weights[STATES];                     /* 1 / tolerance */
    cell diagonal[FACTORED ? STATES : 1];     /* of the hJ in Q */
    cell lu[ROOM(LU_ENTRIES)][STAGES];
    cell row[NEWTON ? STATES : 1][STAGES];
    cell aux[ROOM(AUX)];
    cell other_values[ROOM(CHECKED_AUX + ASSIGNMENTS +
                           EVENTS)]; /* of the outputs or the assignments */
    cell decay_rates[STATES];        /* of each state by itself, as far as the step knows */
    cell marks[STATES];              /* a set of states */
    cell ends[STATES]; /* the new values of those that are held above zero, or other rates */
#if CONDITIONS > 0
    cell conditions[CONDITIONS];
    cell interrupting[CONDITIONS]; /* 1 for those that end the step */
    cell samples_of_conditions[4][CONDITIONS];
#endif
#if SURFACES > 0
    cell distances[SURFACES];
    cell reaches[SURFACES];
    cell speeds[SURFACES][2];
#endif
#if BUMPS > 0
    cell bumps[BUMPS][2]; /* at the end of the step */
    cell bump_trials[BUMPS][2];
#endif
#if EVENTS > 0
    cell firing[EVENTS];
    cell assigned[ASSIGNMENTS + EVENTS]; /* then whether each event stops the member */
#endif
#if WATCHED > 0
    cell samples[6][WATCHED];
#endif
    cell errors[ERROR_COLUMN >= 0 || FILTERED ? 2 : 1][STATES];
    cell layers[ROOM(LAYER_CELLS)]; /* a network's vectors */
} Work;

/* One attempt at a step. */
typedef struct Step {
    wide end; /* the time after it */
    real h;
    real solver_h; /* what the stage solver takes for h: a resolvent has its gamma in it */
    real ratio;    /* h / last_h */
    real gap;      /* the distance to the next saved time */
    real error;    /* in units of the tolerance */
    real interpolation_error;
    real slowest_rate;   /* of Newton's iteration, where it had to go on */
    real fastest_growth; /* the largest entry on the diagonal of hJ */
    real rounding;       /* of the states, for the diagonal weight */
    real noise;          /* updates below this may be rounding error */
    real variation;      /* the largest of any narrow feature's measure */
    real retreat;        /* the share of h to try next if a state crossed zero unduly, else 1 */
    integer iterations;
    mask implicit; /* the lanes that do not take the step of an explicit pair */
    mask explicit_pair;
    mask inspected; /* those of them whose polynomial is needed */
    mask lands;     /* `end` is exact: t1, a saved time or a point of the fixed grid */
    mask final;
    mask restarted; /* it does not follow smoothly on the last */
    mask converged; /* the stages were found, and are finite */
    mask not_finite;
    mask solves_exactly; /* Q is the equations' own matrix, and its factors are sound */
    mask accepted;
    mask extrapolated; /* the step is a straight line to an event */
} Step;

FUNCTION Run run_from(const crk_job *job, long long *evaluations) {
    Run run;
    run.job = job;
    run.evaluations = evaluations;
    run.tensors = (const scalar *)job->weights;
    run.fixed = job->step_count > 0;
    run.interpolates = job->interpolates != 0;
    run.has_default_atols = job->has_default_atols != 0;
    run.direction = job->t1 < job->t0 ? -1 : 1;
    run.span = (scalar)(run.direction * (job->t1 - job->t0));
    run.rtol = BY_PRECISION(job->single.rtol, job->rtol);
    run.atol = BY_PRECISION(job->single.atol, job->atol);
    run.converged = BY_PRECISION(job->single.converged, job->converged);
    run.noise = BY_PRECISION(job->single.noise, job->noise);
    run.max_size = BY_PRECISION(job->single.max_size, job->max_size);
    run.least_time = 1e-30 * run.direction * (job->t1 - job->t0);
    run.short_size = (scalar)(1e17 * run.least_time) + 2 * TINY;
    return run;
}

FUNCTION mask is_sliding(const Member *member) {
#if SLIDING_SURFACES > 0
    return member->constants[CRK_MODE_CELLS * SURFACES] != ZERO;
#else
    return everywhere(false);
#endif
}

FUNCTION void evaluate_rates(const Run *run, const Member *member, Work *work, const cell *x,
                             int stage, cell *out) {
    *run->evaluations += EVALUATION_PARTS;
#if SLIDING_SURFACES > 0
    /* Both give the same bits in the lanes that do not slide. */
    if (!any(is_sliding(member))) {
        model_free_rates(x, member->constants, work->forcing[stage], run->tensors, work->layers,
                         out);
        return;
    }
#endif
    model_rates(x, member->constants, work->forcing[stage], run->tensors, work->layers, out);
}

FUNCTION void count_evaluations(Track *track, mask lanes, int parts) {
    track->seldom->evaluations +=
        widen_integer(select_integer(lanes, splat_integer(parts), splat_integer(0)));
}

/* The rates at `work->point` and the first forcing, for a check that only some steps need. */
FUNCTION void probe_rates(const Run *run, Track *track, const Member *member, Work *work, cell *out,
                          mask lanes) {
    track->seldom->probes += one_if(lanes);
    evaluate_rates(run, member, work, work->point, 0, out);
}

/* The other lanes compute the constants that they already have. */
FUNCTION void compute_constants(const Run *run, Track *track, Member *member, Work *work) {
    const crk_input *inputs = run->job->inputs;
#if EVENTS > 0
    const wide *held = track->held;
#else
    const wide *held = 0;
#endif
    model_constants(inputs, track->seldom->member, held, run->tensors, member->constants,
                    track->clock_constants);
    model_fixed_layers(inputs, track->seldom->member, held, member->constants, run->tensors,
                       work->layers);
}

/* The second in the lanes that take the step of an explicit pair, and the first in the others. */
FUNCTION real either(const Step *step, real implicit, real explicit_pair) {
    return BOTH_KINDS ? select(step->implicit, implicit, explicit_pair)
           : PAIR     ? explicit_pair
                      : implicit;
}

FUNCTION real tolerance_at(const Run *run, const Member *member, int i, real x) {
    return mad(splat(run->rtol), magnitude(x), member->scales->atols[i]);
}

/* State i of the last step's polynomial at time + s * last_h, minus x, from its first terms. */
FUNCTION real taylor_at(const Member *member, int i, real s, int terms) {
    real sum = member->history[terms - 1][i];
    UNROLL
    for (int k = terms - 2; k >= 0; k--) {
        sum = mad(sum, s, member->history[k][i]);
    }
    return sum * s;
}

FUNCTION real history_at(const Member *member, int i, real s) {
    return taylor_at(member, i, s, DEGREE);
}

FUNCTION void copy_states(cell *to, const cell *from) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        to[i] = from[i];
    }
}

FUNCTION void place_in_history(const Member *member, Work *work, real s) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real x = member->x[i];
        work->point[i] = x + history_at(member, i, s);
    }
}

/* Keeps the size of an error in state i. */
FUNCTION void note_error(Work *work, int place, int i, real size, mask lanes) {
    if (ERROR_COLUMN >= 0 || FILTERED || place == AT_THE_END) {
        work->errors[place][i] = BOTH_KINDS || GENERAL || ERROR_COLUMN >= 0
                                     ? select(lanes, size, work->errors[place][i])
                                     : size;
    }
}

FUNCTION real last_error(const Work *work, int i) {
    return work->errors[AT_THE_END][i];
}

/* The change in state i at the node c of this step, to start an iteration from. Terms of a high
 * degree would do more harm than good, and so would any where a fixed step does not resolve the
 * solution: a wild guess could find a false root. A cold step starts from x, but a rate
 * such as m/v may have no value just there, so every other attempt then follows the slope. */
FUNCTION real guess_at(const Run *run, const Track *track, const Member *member, const Step *step,
                       int i, scalar c) {
    enum { MOST_TERMS = 4 };
    const real reach = select(track->cold | everywhere(run->fixed), ZERO, step->ratio);
    const real guess =
        taylor_at(member, i, splat(c) * reach, DEGREE < MOST_TERMS ? DEGREE : (int)MOST_TERMS);
    if (!STEEP_AT_ZERO) {
        return guess;
    }
    const mask is_odd = (track->rejections & splat_integer(1)) != splat_integer(0);
    return select(track->cold & track->rejected & track->left_domain & is_odd,
                  splat(c) * step->ratio * member->history[0][i], guess);
}

/* The sum over the first `count` stages of state i's slopes, with these weights. */
FUNCTION real slope_sum(const Work *work, int i, int count, const scalar *weights) {
    real slopes[ROOM(SLOPES)];
    UNROLL
    for (int j = 0; j < count; j++) {
        slopes[j] = work->slopes[j][i];
    }
    return weighted_sum(count, weights, slopes);
}

/* The values of state i at all stages. */
FUNCTION void gather_stages(cell (*array)[STATES], int i, real *values) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        values[k] = array[k][i];
    }
}

FUNCTION void scatter_stages(cell (*array)[STATES], int i, const real *values) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        array[k][i] = values[k];
    }
}

/* The size of one state's values at all stages, in units of its tolerance. */
FUNCTION real stage_norm(const real *values, real weight) {
    real sum = magnitude(values[0]);
    UNROLL
    for (int k = 1; k < STAGES; k++) {
        sum += magnitude(values[k]);
    }
    return sum * weight;
}

/* Whether a member is running, or has just reached t1. */
FUNCTION mask goes_on(const Track *track) {
    return track->outcome <= splat_integer(CRK_MEMBER_OK);
}

FUNCTION void warn(Track *track, mask chosen, int warning) {
    track->seldom->warnings |= select_integer(chosen, splat_integer(warning), splat_integer(0));
}

/* Where a job that explains has room for the warnings of each event and then each state. */
FUNCTION double *explained_warnings(const crk_job *job) {
    return job->values + (long long)job->time_count * (STATES + AUX) + PARAMETERS + STATES;
}

FUNCTION void warn_of(const Run *run, Track *track, mask chosen, int warning, int subject) {
    warn(track, chosen, warning);
    if (SELDOM(chosen & track->busy & everywhere(run->job->explains))) {
        double *const place = explained_warnings(run->job) + subject;
        *place = (int)*place | warning;
    }
}

/* Ends the chosen members, unless they have ended already. */
FUNCTION void end_members(Track *track, mask chosen, integer outcome) {
    const mask running = track->outcome == splat_integer(CRK_MEMBER_RUNNING);
    track->outcome = select_integer(chosen & running, outcome, track->outcome);
}
