/* Where an attempt at a step ends. */

/* Fixed steps end on a grid counted from t0, so that rounding does not add up. */
FUNCTION void plan_fixed_step(const Run *run, const Track *track, Step *step) {
    const crk_job *job = run->job;
    const integer number = track->steps + splat_integer(1);
    step->lands = everywhere(true);
    step->final = number >= splat_integer(job->step_count);
    step->end = select_wide(step->final, splat_wide(job->t1),
                            splat_wide(job->t0) + to_wide(number) * splat_wide(job->step));
    step->h = narrow(step->end - track->time);
}

/* Plans the step after this one, on a copy of the track. */
FUNCTION void pass_fixed_step(const Run *run, Track *track, Step *step) {
    track->time = step->end;
    track->time_carry = ZERO;
    track->steps += splat_integer(1);
    plan_fixed_step(run, track, step);
}

/* A step passes a saved time only if it is short enough to interpolate, and else lands on it. */
FUNCTION void plan_adaptive_step(const Run *run, const Track *track, Step *step) {
    const wide t1 = splat_wide(run->job->t1);
    const real remaining = distance_to(run, track, t1);
    real size = smaller(track->size, splat(run->max_size));
    wide target = t1;
    step->lands = everywhere(false);
    if (FILTERED && run->interpolates) {
        step->gap = distance_to(run, track, track->due);
        step->lands =
            (step->gap < remaining) & (step->gap < size) & (step->gap >= track->smooth_size);
        size = smaller(larger(track->smooth_size, step->gap), size);
        target = select_wide(step->lands, track->due, t1);
    }
    /* A slight stretch avoids a sliver of a last step. */
    step->final = unless(remaining <= splat(1.01) * size, step->lands);
    step->lands |= step->final;
    step->h = splat(run->direction) * select(step->final, remaining, size);
    step->end = select_wide(step->lands, target, track->time + widen(step->h + track->time_carry));
}

FUNCTION void plan_step(const Run *run, const Track *track, Step *step) {
    if (run->fixed) {
        plan_fixed_step(run, track, step);
    } else {
        plan_adaptive_step(run, track, step);
    }
    step->solver_h = step->h;
    step->ratio = step->h / track->last_h;
}
