/* Giving free lanes their next members. */

/* Gives the lanes that got one. */
FUNCTION mask take_members(const crk_job *job, Track *track) {
    integer taken = splat_integer(0);
    EACH_LANE (lane, unless(everywhere(true), track->busy)) {
        if (track->seldom->next == track->seldom->end && !track->drained) {
            track->seldom->next = (long long)claim_members(job);
            track->seldom->end = track->seldom->next + job->claim;
        }
        track->drained = track->seldom->next >= job->count;
        if (!track->drained) {
            LANE(track->seldom->member, lane) = track->seldom->next++;
            LANE(taken, lane) = 1;
        }
    }
    return taken != splat_integer(0);
}

/* What lasts through all of a member's passes. */
FUNCTION void reset_totals(Track *track, mask fresh) {
    const integer none = splat_integer(0);
    const integer attempts = select_integer(track->repeats, track->steps + track->rejections, none);
    track->seldom->discarded = select_integer(fresh, none, track->seldom->discarded + attempts);
    track->seldom->passes =
        select_integer(fresh, splat_integer(1), track->seldom->passes + one_if(track->repeats));
    track->seldom->probes = select_integer(fresh, none, track->seldom->probes);
    const wide_integer kept = widen_integer(splat_integer(1) - one_if(fresh));
    track->seldom->iterations *= kept;
    track->seldom->evaluations *= kept;
    track->plain = unless(track->plain, fresh);
    track->repeats = everywhere(false);
}

FUNCTION void reset_track(const Run *run, Track *track, mask fresh) {
    const integer none = splat_integer(0);
    schedule_check(run, track, none, fresh);
    track->seldom->checked_time =
        select_wide(fresh, splat_wide(run->job->t0), track->seldom->checked_time);
    track->time = select_wide(fresh, splat_wide(run->job->t0), track->time);
    track->seldom->due = select_wide(fresh, splat_wide(saved_time(run, 0)), track->seldom->due);
    track->time_carry = select(fresh, ZERO, track->time_carry);
    track->size = select(fresh, ZERO, track->size);
    track->seldom->smooth_size = select(fresh, splat(INFINITE), track->seldom->smooth_size);
    track->last_h = select(fresh, ONE, track->last_h);
    track->last_ideal = select(fresh, ONE, track->last_ideal);
    track->seldom->damping = select(fresh, ONE, track->seldom->damping);
    track->seldom->untested = select(fresh, ZERO, track->seldom->untested);
    track->seldom->next_lingering_step =
        select_integer(fresh, none, track->seldom->next_lingering_step);
    track->outcome = select_integer(fresh, splat_integer(CRK_MEMBER_RUNNING), track->outcome);
    track->seldom->warnings = select_integer(fresh, none, track->seldom->warnings);
    track->seldom->saved = select_integer(fresh, none, track->seldom->saved);
    track->steps = select_integer(fresh, none, track->steps);
    track->rejections = select_integer(fresh, none, track->rejections);
    track->seldom->stalls = select_integer(fresh, none, track->seldom->stalls);
    track->seldom->troubles = select_integer(fresh, none, track->seldom->troubles);
    track->seldom->slow_attempts = select_integer(fresh, none, track->seldom->slow_attempts);
    track->seldom->switchings = select_integer(fresh, none, track->seldom->switchings);
    track->seldom->method_state = select_integer(fresh, none, track->seldom->method_state);
    track->stiff = unless(track->stiff, fresh);
#if SWITCHES
    const wide span = splat_wide(run->job->t1 - run->job->t0);
    track->barrier = select_wide(fresh, track->time, track->barrier);
    track->piece_lengths[0] = select_wide(fresh, span, track->piece_lengths[0]);
    track->piece_lengths[1] = select_wide(fresh, span, track->piece_lengths[1]);
#endif
#if ERROR_COLUMN >= 0
    track->error_before = select(fresh, ZERO, track->error_before);
    track->errors[AT_THE_END] = select(fresh, ZERO, track->errors[AT_THE_END]);
#endif
    track->busy |= fresh;
    track->cold |= fresh;
    track->rejected = unless(track->rejected, fresh);
    track->deep = unless(track->deep, fresh);
    track->seldom->next_decay_check = select_integer(fresh, none, track->seldom->next_decay_check);
    track->decayed = unless(track->decayed, fresh);
    track->noisy = unless(track->noisy, fresh);
#if CONDITIONS > 0
    track->creeps = unless(track->creeps, fresh);
#endif
    track->left_domain = unless(track->left_domain, fresh);
}

FUNCTION mask has_finite_parameters(const crk_job *job, const Track *track, mask lanes) {
    integer faults = splat_integer(0);
    EACH_LANE (lane, lanes) {
        int count = 0;
        for (int i = 0; i < PARAMETERS; i++) {
            count += !(input_of(&job->inputs[i], LANE(track->seldom->member, lane)) * 0 == 0);
        }
        LANE(faults, lane) = count;
    }
    return faults == splat_integer(0);
}

FUNCTION void load_members(const Run *run, Track *track, Member *member, Work *work) {
    const crk_job *job = run->job;
    const mask taken = track->drained ? everywhere(false) : take_members(job, track);
    const mask fresh = taken | track->repeats;
    if (!any(fresh)) {
        return;
    }
    reset_totals(track, taken);
    reset_track(run, track, fresh);
    for (int i = 0; job->explains && i < EVENTS + STATES; i++) {
        explained_warnings(job)[i] = 0;
    }
#if SURFACES > 0
    reset_modes(track, member, fresh);
#endif
#if EVENTS > 0
    reset_events(run, track, member, fresh);
#endif
#if WATCHED > 0
    reset_features(run, track, fresh);
#endif
    compute_constants(run, track, member, work);

    mask valid = has_finite_parameters(job, track, fresh);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real x = narrow(read_input(job->inputs, track->seldom->member, PARAMETERS + i));
        valid &= is_finite(x);
        member->x[i] = select(fresh, x, member->x[i]);
        if (SINGLE) {
            member->x_carry[i] = select(fresh, ZERO, member->x_carry[i]);
        }
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            member->history[k][i] = select(fresh, ZERO, member->history[k][i]);
        }
    }
    reset_tolerances(run, track, member, fresh, taken);
    end_members(track, unless(fresh, valid), splat_integer(CRK_MEMBER_INVALID_INPUT));
    end_members(track, fresh & everywhere(job->t0 == job->t1), splat_integer(CRK_MEMBER_OK));
}
