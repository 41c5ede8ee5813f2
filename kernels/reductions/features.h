/* The extremes and the time averages of chosen values, from the start of a run to each saved time.
 * They are taken on the steps' polynomials. A place is a distance ahead of the member's time, and
 * so not positive, unless the member is at rest. */

enum { NODE_COUNT = 5 };

/* Lobatto's rule on [0, 1], and its difference from Simpson's. */
TABLE scalar LOBATTO_NODES[NODE_COUNT] = {0, 0.17267316464601143, 0.5, 0.8273268353539885, 1};
TABLE scalar LOBATTO[NODE_COUNT] = {0.05, 49.0 / 180, 16.0 / 45, 49.0 / 180, 0.05};
TABLE scalar BEYOND_SIMPSON[NODE_COUNT] = {-7.0 / 60, 49.0 / 180, -14.0 / 45, 49.0 / 180,
                                           -7.0 / 60};

/* A minimum is kept as the maximum of the negative. */
FUNCTION real upright(int feature, real value) {
    return FEATURE_KINDS[feature] == CRK_KIND_MINIMUM ? -value : value;
}

FUNCTION void reset_features(const Run *run, Track *track, mask fresh) {
    track->watched_until = select_wide(fresh, splat_wide(run->job->t0), track->watched_until);
    UNROLL_FEATURES
    for (int k = 0; k < WATCHED; k++) {
        track->records[k] = select(fresh, splat(-INFINITE), track->records[k]);
        track->accumulated[k] = select_wide(fresh, splat_wide(0), track->accumulated[k]);
    }
}

/* Evaluates the watched values at a place, and takes them into the records. NaN stays in those. */
FUNCTION void sample_features(const Run *run, Track *track, const Member *member, Work *work,
                              real place, mask lanes, cell *values) {
    const wide time = track->time + widen(mad(splat(run->direction), place, track->time_carry));
    place_in_history(member, work, smaller(place / magnitude(track->last_h), ZERO));
    force(run, track, time, work->forcing[0]);
    model_watched(work->point, member->constants, work->forcing[0], run->tensors, work->layers,
                  values);
    UNROLL_FEATURES
    for (int k = 0; k < WATCHED; k++) {
        const real value = upright(k, values[k]);
        const mask beats = lanes & ((value > track->records[k]) | is_nan(value));
        track->records[k] = select(beats, value, track->records[k]);
        if (FEATURE_KINDS[k] == CRK_KIND_TIME_OF_MAXIMUM) {
            track->accumulated[k] = select_wide(beats, time, track->accumulated[k]);
        }
    }
}

/* Where the samples of a stretch allow a new record between them, climbs to it by parabolas through
 * ever closer points. */
FUNCTION void climb(const Run *run, Track *track, const Member *member, Work *work, int feature,
                    real start, real length, mask lanes) {
    enum { ROUNDS = 4 };
    real values[NODE_COUNT];
    real best = splat(-INFINITE);
    real centre = ZERO;
    UNROLL
    for (int k = 0; k < NODE_COUNT; k++) {
        values[k] = upright(feature, work->samples[k][feature]);
        centre = select(values[k] > best, splat(LOBATTO_NODES[k]), centre);
        best = larger(values[k], best);
    }
    /* A peak has samples that fall on both sides, or lies by an end that they level off towards. */
    const mask by_end =
        ((centre == ZERO) & (splat(4) * (values[0] - values[1]) < values[0] - values[2])) |
        ((centre == ONE) & (splat(4) * (values[4] - values[3]) < values[4] - values[2]));
    const real relief = best - smaller(values[2], smaller(values[0], values[4]));
    lanes &=
        (by_end | ((centre > ZERO) & (centre < ONE))) & (best + relief > track->records[feature]);
    real spacing = splat(0.2);
    KEEP_LOOP
    for (int round = 0; round < ROUNDS && any(lanes); round++) {
        const real middle = smaller(larger(centre, spacing), ONE - spacing);
        const int count = round + 1 < ROUNDS ? 3 : 1;
        KEEP_LOOP
        for (int k = 0; k < count; k++) {
            const real share = count == 1 ? centre : mad(splat(k - 1), spacing, middle);
            sample_features(run, track, member, work, mad(share, length, start), lanes,
                            work->samples[NODE_COUNT]);
            values[k] = upright(feature, work->samples[NODE_COUNT][feature]);
        }
        const real bend = (values[0] - values[1]) + (values[2] - values[1]);
        const real vertex = middle + splat(0.5) * spacing * (values[0] - values[2]) / bend;
        centre = select(bend < ZERO, smaller(larger(vertex, ZERO), ONE), centre);
        spacing *= splat(BY_PRECISION(0.3, 0.05));
    }
}

/* Whether the samples of a stretch resolve every watched value. The steps see to that for a state,
 * but not for sin(x). */
FUNCTION mask is_resolved(const Run *run, const Work *work) {
    mask rough = everywhere(false);
    UNROLL_FEATURES
    for (int feature = 0; feature < WATCHED; feature++) {
        real values[NODE_COUNT];
        real largest = ZERO;
        UNROLL
        for (int k = 0; k < NODE_COUNT; k++) {
            values[k] = work->samples[k][feature];
            largest = larger(magnitude(values[k]), largest);
        }
        rough |= magnitude(weighted_sum(NODE_COUNT, BEYOND_SIMPSON, values)) >
                 splat(10) * mad(splat(run->rtol), largest, splat(run->atol));
    }
    return unless(everywhere(true), rough);
}

FUNCTION void take_stretch(const Run *run, Track *track, const Member *member, Work *work,
                           real start, real length, mask lanes) {
    KEEP_LOOP
    for (int feature = 0; feature < WATCHED; feature++) {
        if (FEATURE_KINDS[feature] != CRK_KIND_MEAN) {
            climb(run, track, member, work, feature, start, length, lanes);
            continue;
        }
        real sum = ZERO;
        UNROLL
        for (int k = 0; k < NODE_COUNT; k++) {
            sum = mad(splat(LOBATTO[k]), work->samples[k][feature], sum);
        }
        track->accumulated[feature] += widen(select(lanes, sum * length, ZERO));
    }
}

/* Brings the features up to the place `end`, which is the time `until`. */
FUNCTION void watch_until(const Run *run, Track *track, const Member *member, Work *work, real end,
                          wide until, mask lanes) {
    const real first = smaller(distance_to(run, track, track->watched_until), end);
    const real whole = end - first;
    track->watched_until = select_wide(lanes, until, track->watched_until);
    real done = ZERO;
    real share = ONE;
    while (any(lanes)) {
        const real start = mad(done, whole, first);
        const real length = share * whole;
        KEEP_LOOP
        for (int k = 0; k < NODE_COUNT; k++) {
            const real place = mad(done + share * splat(LOBATTO_NODES[k]) - ONE, whole, end);
            sample_features(run, track, member, work, place, lanes, work->samples[k]);
        }
        const mask taken = lanes & (is_resolved(run, work) | (share < splat(1e-6)));
        take_stretch(run, track, member, work, start, length, taken);
        done = select(taken, done + share, done);
        share = select(taken, smaller(share + share, ONE - done), splat(0.5) * share);
        lanes &= done < ONE;
    }
}

/* Puts the features into their columns, once they have been brought up to the time to be saved. */
FUNCTION void report_features(const Run *run, const Track *track, Work *work) {
    const wide elapsed =
        splat_wide(run->direction) * (track->watched_until - splat_wide(run->job->t0));
    UNROLL_FEATURES
    for (int k = 0; k < WATCHED; k++) {
        const real record = track->records[k];
        const real mean = select(narrow_mask(elapsed > splat_wide(0)),
                                 narrow(track->accumulated[k] / elapsed), work->samples[0][k]);
        const real time = select(is_nan(record), record, narrow(track->accumulated[k]));
        work->aux[FEATURE_COLUMNS[k]] = FEATURE_KINDS[k] == CRK_KIND_MEAN ? mean
                                        : FEATURE_KINDS[k] == CRK_KIND_TIME_OF_MAXIMUM
                                            ? time
                                            : upright(k, record);
    }
}
