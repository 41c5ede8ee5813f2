/* Where an attempt at a step ends. */

/* Fixed steps end on a grid counted from t0, so that rounding does not add up. */
FUNCTION void plan_fixed_step(const Run *run, const Track *track, Step *step) {
    const crk_job *job = run->job;
    const wide t0 = splat_wide(job->t0);
    const wide t1 = splat_wide(job->t1);
    const wide elapsed = track->time - t0 + widen(splat(run->direction) * slack_at(run, track));
    const integer passed = INTERRUPTED ? to_integer(elapsed / splat_wide(job->step)) : track->steps;
    const integer number = passed + splat_integer(1);
    const wide grid = select_wide(number >= splat_integer(job->step_count), t1,
                                  t0 + to_wide(number) * splat_wide(job->step));
    step->lands = everywhere(true);
    step->end = SWITCHES ? earlier(run, grid, next_stop(run, track)) : grid;
    step->final = narrow_mask(step->end == t1);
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
    const wide stop = next_stop(run, track);
    const real remaining = distance_to(run, track, stop);
    real size = smaller(track->size, splat(run->max_size));
    wide target = stop;
    step->lands = everywhere(false);
    if (FILTERED && run->interpolates) {
        step->gap = distance_to(run, track, track->seldom->due);
        step->lands = (step->gap < remaining) & (step->gap < size) &
                      (step->gap >= track->seldom->smooth_size);
        size = smaller(larger(track->seldom->smooth_size, step->gap), size);
        target = select_wide(step->lands, track->seldom->due, stop);
    }
    /* A slight stretch avoids a sliver of a last step. */
    const mask stops = unless(remaining <= splat(1.01) * size, step->lands);
    step->final = SWITCHES ? stops & narrow_mask(stop == splat_wide(run->job->t1)) : stops;
    step->lands |= stops;
    step->h = splat(run->direction) * select(stops, remaining, size);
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
