/* Writing a member's results. */

FUNCTION void write_value(const crk_job *job, long long member, int slot, int column,
                          scalar value) {
    const long long place = (member * job->time_count + slot) * (STATES + AUX) + column;
    if (job->values) {
        job->values[place] = value;
    } else if (job->values_single) {
        job->values_single[place] = (float)value;
    }
}

FUNCTION double saved_time(const Run *run, int slot) {
    const crk_job *job = run->job;
    return slot < job->time_count ? job->times[slot] : run->direction * INFINITE;
}

/* Puts the state at the next saved time in `work->point`, and its aux outputs in `work->aux`. */
FUNCTION void interpolate(const Run *run, const Track *track, const Member *member, Work *work,
                          real ahead) {
    const real back = ahead / magnitude(track->last_h);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real value = member->x[i] + history_at(member, i, back);
        /* The polynomial of a state at rest on zero dips below it, where a root would be NaN. */
        const mask dips = (member->x[i] >= ZERO) & (value < ZERO) & (value >= splat(-run->atol));
        work->point[i] = select(dips & everywhere(IS_GUARDED(i) && !run->fixed), ZERO, value);
    }
    if (AUX > 0) {
        model_forcing(track->due, track->clock_constants, work->forcing[0]);
        model_aux(work->point, member->constants, work->forcing[0], run->tensors, work->layers,
                  work->aux);
    }
}

/* Saves every time that the last step passed, and NaN for those that a failed member will not
 * reach. Each takes one from `budget`. Gives false if that ran out first. */
FUNCTION bool save_due_times(const Run *run, Track *track, const Member *member, Work *work,
                             int *budget) {
    const mask valid = track->outcome != splat_integer(CRK_MEMBER_INVALID_INPUT);
    const mask ended = track->outcome != splat_integer(CRK_MEMBER_RUNNING);
    for (;; --*budget) {
        const real ahead = distance_to(run, track, track->due);
        const mask reached = valid & (ahead <= ZERO);
        const mask due = track->busy &
                         (reached | (ended & (track->saved < splat_integer(run->job->time_count))));
        if (!any(due) || *budget <= 0) {
            return !any(due);
        }
        if (any(due & reached)) {
            interpolate(run, track, member, work, ahead);
        }
        const integer known = one_if(reached);
        EACH_LANE (lane, due) {
            const long long number = LANE(track->member, lane);
            const int slot = (int)LANE(track->saved, lane);
            const scalar missing = (scalar)NOT_A_NUMBER;
            UNROLL_STATES
            for (int i = 0; i < STATES; i++) {
                write_value(run->job, number, slot, i,
                            LANE(known, lane) ? (scalar)LANE(work->point[i], lane) : missing);
            }
            UNROLL_STATES
            for (int i = 0; i < AUX; i++) {
                write_value(run->job, number, slot, STATES + i,
                            LANE(known, lane) ? (scalar)LANE(work->aux[i], lane) : missing);
            }
            LANE(track->saved, lane) = slot + 1;
            LANE(track->due, lane) = saved_time(run, slot + 1);
        }
    }
}

/* Records the members that have ended and frees their lanes. Gives whether there were any. */
FUNCTION bool retire_members(const crk_job *job, Track *track) {
    const mask ended = track->busy & (track->outcome != splat_integer(CRK_MEMBER_RUNNING));
    if (!any(ended)) {
        return false;
    }
    EACH_LANE (lane, ended) {
        const long long number = LANE(track->member, lane);
        const long long iterations = LANE(track->iterations, lane);
        job->outcomes[number] = (int)LANE(track->outcome, lane);
        job->reached[number] = LANE(track->time, lane);
        job->steps[number] = LANE(track->steps, lane);
        job->rejections[number] = LANE(track->rejections, lane);
        long long evaluations = IMPLICIT * STAGES * iterations + LANE(track->probes, lane) +
                                (SLOPES - 1LL) * LANE(track->explicit_attempts, lane);
#if GENERAL
        /* A split method evaluates one state's rate at a time. */
        evaluations += LANE(track->evaluations, lane) / (SPLIT ? STATES : 1);
#endif
        job->evaluations[number] = evaluations;
        job->iterations[number] = iterations;
        track->finished++;
    }
    track->busy = unless(track->busy, ended);
    return true;
}
