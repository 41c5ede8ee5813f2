#include "ensemble/rounds.h"

enum {
    /* Lanes fall idle at the end of a piece, so it should be this many costliest members long. */
    LEAST_WAVES = 8,
    GROWTH = 8, /* from one round to the next */
    /* Rank 0 should be taking pieces for at most one part in so many of its time. */
    TAKE_SHARE = 4,
    /* A small piece is still in the cache when it is written. */
    USUAL_BYTES = 8 << 20,
    /* The limit on a piece grows with the device's width, within bounds. */
    LANE_BYTES = 512 << 10,
    LEAST_LIMIT_BYTES = 32 << 20,
    MOST_LIMIT_BYTES = 256 << 20
};

/* An interruption loses the pieces that are under way. */
static const double usual_seconds = 2;
static const double fading = 0.7;

void crk_rounds_learn(crk_rounds *plan, size_t rank, const crk_text *solved, double take_seconds) {
    const crk_piece_header *head = (void *)solved->bytes;
    crk_rank_record *record = &plan->ranks[rank];
    record->members += head->members.count;
    record->pieces++;
    record->bytes += solved->length;
    record->seconds += head->seconds;
    /* Counting evaluations keeps a rank's speed apart from the cost of the members that it got. */
    const double work = (double)head->sums.evaluations + (double)head->members.count;
    record->recent_work = fading * record->recent_work + work;
    record->recent_seconds = fading * record->recent_seconds + fmax(head->seconds, 1e-9);
    plan->member_work = work / (double)head->members.count;
    plan->unevenness = fmax(pow(fading, 1 / (double)plan->rank_count) * plan->unevenness,
                            (double)head->most_evaluations / plan->member_work);
    plan->take_seconds = take_seconds;
}

/* Widths stand in for speeds until all of those are known. */
static double strength(const crk_rank_record *record, bool timed) {
    return timed ? record->recent_work / record->recent_seconds : (double)record->width;
}

typedef struct team {
    bool timed;
    double width;
    double strength;
    const crk_rank_record *strongest;
} team;

static team survey_ranks(const crk_rounds *plan) {
    team all = {.timed = true, .strongest = plan->ranks};
    for (size_t i = 0; i < plan->rank_count; i++) {
        all.timed = all.timed && plan->ranks[i].pieces > 0;
    }
    for (const crk_rank_record *record = plan->ranks; record < plan->ranks + plan->rank_count;
         record++) {
        all.width += (double)record->width;
        all.strength += strength(record, all.timed);
        if (strength(record, all.timed) > strength(all.strongest, all.timed)) {
            all.strongest = record;
        }
    }
    return all;
}

/* The members of a round in which the largest piece has `bytes`. */
static double members_within(const crk_rounds *plan, const team *all, double bytes) {
    const double share = strength(all->strongest, all->timed) / all->strength;
    return plan->member_bytes > 0 ? fmax(bytes / (double)plan->member_bytes, 1) / share : INFINITY;
}

static double members_in_time(const crk_rounds *plan, const team *all) {
    if (plan->save_seconds == 0) {
        return 0;
    }
    if (!all->timed) {
        return GROWTH * LEAST_WAVES * all->width;
    }
    const double seconds = fmax(fmin(usual_seconds, plan->save_seconds / 2),
                                TAKE_SHARE * plan->take_seconds * (double)plan->rank_count);
    return fmin(seconds * all->strength / plan->member_work, GROWTH * plan->members);
}

/* A summary takes rank 0 as long for few members as for many, so a shorter round gains nothing. */
static double members_worth_taking(const crk_rounds *plan, const team *all) {
    const bool applies = all->timed && plan->member_bytes == 0 && plan->save_seconds > 0;
    const double seconds = plan->take_seconds * (double)plan->rank_count;
    return applies ? seconds * all->strength / plan->member_work : 0;
}

static double members_in_round(const crk_rounds *plan, const team *all, double left) {
    const double least =
        fmax(LEAST_WAVES * all->width * fmax(plan->unevenness, 1), members_worth_taking(plan, all));
    double members = fmin(members_in_time(plan, all), members_within(plan, all, USUAL_BYTES));
    /* Ever shorter rounds let the ranks end together. */
    members = fmax(plan->rank_count > 1 ? fmin(members, left / 2) : members, least);
    members = left < 1.25 * members ? left : members;
    const double bytes = fmax(LANE_BYTES * (double)all->strongest->width, LEAST_LIMIT_BYTES);
    return floor(fmin(members, members_within(plan, all, fmin(bytes, MOST_LIMIT_BYTES))));
}

void crk_rounds_next(crk_rounds *plan, size_t left, size_t *counts) {
    const team all = survey_ranks(plan);
    plan->members = fmax(members_in_round(plan, &all, (double)left), 1);
    double share = 0;
    size_t given = 0;
    for (size_t i = 0; i < plan->rank_count; i++) {
        share += strength(&plan->ranks[i], all.timed) / all.strength;
        const double end =
            i + 1 < plan->rank_count ? round(fmin(share, 1) * plan->members) : plan->members;
        counts[i] = (size_t)end - given;
        given += counts[i];
    }
}
