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

/* Puts the state at a time in `work->point`, and its aux outputs in `work->aux`. A time beyond the
 * member's own has its last state. */
FUNCTION void interpolate(const Run *run, Track *track, Member *member, Work *work, wide time,
                          mask lanes) {
    const real ahead = distance_to(run, track, time);
    const real back = select(ahead < -slack_at(run, track), ahead / magnitude(track->last_h), ZERO);
#if WATCHED > 0
    watch_until(run, track, member, work,
                select(ahead > ZERO, ahead, back * magnitude(track->last_h)), time, lanes);
#endif
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real value = member->x[i] + select(back < ZERO, history_at(member, i, back), ZERO);
        /* The polynomial of a state at rest on zero dips below it, where a root would be NaN. */
        const real atol = member->scales->most_atols[i];
        const real depth =
            has_default_atol(run, i)
                ? smaller(splat(ALLOWED_ERROR * run->rtol) * member->scales->peaks[i], atol)
                : atol;
        const mask dips = (member->x[i] >= ZERO) & (value < ZERO) & (value >= -depth);
        work->point[i] = select(dips & everywhere(IS_GUARDED(i) && !run->fixed), ZERO, value);
    }
    if (AUX > 0) {
        model_forcing(time, track->clock_constants, run->tensors, work->forcing[0]);
        model_aux(work->point, member->constants, work->forcing[0], run->tensors, work->layers,
                  work->aux);
        const mask doubtful = unless(lanes & has_any_decayed(member), everywhere(run->fixed));
        if (CHECKED_AUX > 0 && SELDOM(doubtful)) {
            check_decay_in_outputs(run, track, member, work, doubtful);
        }
    }
#if WATCHED > 0
    report_features(run, track, work);
#endif
#if ERROR_COLUMN >= 0
    work->aux[ERROR_COLUMN] = error_at(run, track, ahead);
#endif
}

/* The lanes that have a value for their next saved time. */
FUNCTION mask has_reached(const Run *run, const Track *track, mask interrupted, mask ended_early) {
    const real ahead = distance_to(run, track, track->seldom->due);
    const real slack = slack_at(run, track);
    const mask stopped = track->outcome == splat_integer(CRK_MEMBER_STOPPED);
    const mask passed =
        unless(ahead <= select(stopped, slack, ZERO), interrupted & (ahead >= -slack));
    const mask at_rest =
        ended_early & (everywhere(run->job->at_end) | unless(ended_early, stopped));
    return unless(passed | at_rest, track->outcome == splat_integer(CRK_MEMBER_INVALID_INPUT));
}

/* Saves every time that the last step passed, and NaN for those that a member will not reach. Each
 * takes one from `budget`. Gives false if that ran out first. */
FUNCTION bool save_due_times(const Run *run, Track *track, Member *member, Work *work,
                             int *budget) {
    const mask interrupted = is_interrupted(run, track);
    const mask ended = unless(track->outcome != splat_integer(CRK_MEMBER_RUNNING), interrupted);
    const mask ended_early = everywhere(EVENTS > 0 || UNTIL_STEADY) &
                             (track->outcome >= splat_integer(CRK_MEMBER_STOPPED));
    for (;; --*budget) {
        const mask reached = has_reached(run, track, interrupted, ended_early);
        const mask due = track->busy & (reached | ended) &
                         (track->seldom->saved < splat_integer(run->job->time_count));
        if (!any(due) || *budget <= 0) {
            return !any(due);
        }
        if (any(due & reached)) {
            const wide time = select_wide(ended_early & everywhere(run->job->at_end), track->time,
                                          track->seldom->due);
            interpolate(run, track, member, work, time, due & reached);
            UNROLL_STATES
            for (int i = 0; i < AUX; i++) {
                warn(track, unless(due & reached, is_finite(work->aux[i])),
                     CRK_WARNS_OUTPUT_NOT_FINITE);
            }
        }
        const integer known = one_if(reached);
        EACH_LANE (lane, due) {
            const long long number = LANE(track->seldom->member, lane);
            const int slot = (int)LANE(track->seldom->saved, lane);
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
            LANE(track->seldom->saved, lane) = slot + 1;
            LANE(track->seldom->due, lane) = saved_time(run, slot + 1);
        }
    }
}

/* What the host needs to say why a member failed or has a warning. */
FUNCTION void write_explanation(const crk_job *job, const Track *track, const Member *member,
                                int lane) {
    double *const inputs = job->values + (long long)job->time_count * (STATES + AUX);
    KEEP_LOOP
    for (int i = 0; i < PARAMETERS; i++) {
        inputs[i] = input_of(&job->inputs[i], 0);
    }
#if HELD > 0
    UNROLL_CONDITIONS
    for (int k = 0; k < HELD; k++) {
        inputs[HELD_INPUTS[k]] = LANE(track->held[k], lane);
    }
#endif
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        inputs[PARAMETERS + i] = (scalar)LANE(member->x[i], lane);
    }
}

/* Records the members that have ended and frees their lanes. Gives whether there were any. */
FUNCTION bool retire_members(const Run *run, Track *track, const Member *member) {
    const crk_job *job = run->job;
    const mask ended = track->busy & (track->outcome != splat_integer(CRK_MEMBER_RUNNING));
    if (!any(ended)) {
        return false;
    }
#if EVENTS > 0
    warn_of_unarmed(run, track, member, ended);
#endif
    EACH_LANE (lane, ended) {
        const long long number = LANE(track->seldom->member, lane);
        const long long iterations = LANE(track->seldom->iterations, lane);
        job->outcomes[number] = (int)LANE(track->outcome, lane);
        if (job->warnings) {
            job->warnings[number] = (int)LANE(track->seldom->warnings, lane);
        }
        if (job->explains) {
            write_explanation(job, track, member, (int)lane);
        }
        job->reached[number] = LANE(track->time, lane);
        job->steps[number] = LANE(track->steps, lane);
        job->rejections[number] =
            (long long)LANE(track->rejections, lane) + LANE(track->seldom->discarded, lane);
        job->evaluations[number] = IMPLICIT * STAGES * iterations +
                                   LANE(track->seldom->probes, lane) +
                                   LANE(track->seldom->evaluations, lane) / EVALUATION_PARTS;
        job->iterations[number] = iterations;
        track->seldom->finished++;
    }
    track->busy = unless(track->busy, ended);
    return true;
}
