#include "dispatch.h"

#include <stdlib.h>

#include "engine.h"
#include "interrupt.h"
#include "message.h"
#include "progress.h"

static const double poll_seconds = 0.02;

typedef struct dispatcher {
    cluster *group;
    outputs *files;
    engine *motor;
    rounds plan;
    size_t *counts; /* [ENGINE_PIECES][ranks]: the pieces of the rounds under way */
    size_t rounds_ordered;
    size_t rounds_taken;
    size_t next; /* the first member that was not ordered */
    size_t total;
    double seconds_before; /* of the runs that this one resumes */
    double start;
} dispatcher;

static size_t *round_counts(const dispatcher *lead, size_t round) {
    return lead->counts + round % ENGINE_PIECES * lead->plan.rank_count;
}

static void order_round(dispatcher *lead) {
    size_t *counts = round_counts(lead, lead->rounds_ordered++);
    rounds_next(&lead->plan, lead->total - lead->next, counts);
    for (size_t rank = 0; rank < lead->plan.rank_count; rank++) {
        const span members = {lead->next, counts[rank]};
        lead->next += members.count;
        if (members.count > 0 && rank == 0) {
            engine_order(lead->motor, members);
        } else if (members.count > 0) {
            lead->group->post->note((int)rank, LETTER_ORDER, &members, sizeof members);
        }
    }
}

/* Gives NULL after a signal or a failure on any rank. */
static const buffer *await_piece(dispatcher *lead, size_t rank) {
    if (rank > 0) {
        lead->group->post->note((int)rank, LETTER_FETCH, NULL, 0);
    }
    for (unsigned idle = 0; !interrupted() && !engine_failed(lead->motor);) {
        progress_bar(lead->files->account.sums.members + engine_progress(lead->motor), lead->total,
                     lead->start);
        envelope next;
        if (cluster_receive(lead->group, &next)) {
            const buffer *inbox = &lead->group->inbox;
            return next.tag == LETTER_PIECE || FAIL("%s", (const char *)inbox->bytes) ? inbox
                                                                                      : NULL;
        }
        const buffer *own = rank == 0 ? engine_await(lead->motor, poll_seconds) : NULL;
        if (own != NULL) {
            return own;
        }
        if (rank > 0) {
            cluster_pause(&idle);
        }
    }
    return NULL;
}

static bool take_piece(dispatcher *lead, size_t rank) {
    const buffer *solved = await_piece(lead, rank);
    const double start = seconds_now();
    if (solved == NULL || !outputs_take(lead->files, solved)) {
        return false;
    }
    rounds_learn(&lead->plan, rank, solved, seconds_now() - start);
    if (rank == 0) {
        engine_release(lead->motor);
    }
    double *seconds = &lead->files->account.solve_seconds;
    *seconds = fmax(*seconds, lead->seconds_before + lead->plan.ranks[rank].seconds);
    return outputs_save_if_due(lead->files);
}

/* The first round goes out alone, because it shows what the members cost. */
static bool take_all(dispatcher *lead) {
    while (lead->files->account.sums.members < lead->total) {
        const size_t ahead = lead->rounds_taken == 0 ? 1 : ENGINE_PIECES;
        while (lead->next < lead->total && lead->rounds_ordered < lead->rounds_taken + ahead) {
            order_round(lead);
        }
        const size_t *counts = round_counts(lead, lead->rounds_taken++);
        for (size_t rank = 0; rank < lead->plan.rank_count; rank++) {
            if (counts[rank] > 0 && !take_piece(lead, rank)) {
                return false;
            }
        }
    }
    return true;
}

bool dispatch_members(cluster *group, const job *run, outputs *files) {
    const account *so_far = &files->account;
    dispatcher lead = {.group = group,
                       .files = files,
                       .motor = engine_start(run),
                       .plan = {.ranks = so_far->ranks,
                                .rank_count = so_far->rank_count,
                                .member_bytes = piece_member_bytes(run),
                                .save_seconds = checkpoint_seconds(run->given)},
                       .counts = calloc(ENGINE_PIECES * so_far->rank_count, sizeof(size_t)),
                       .next = so_far->sums.members,
                       .total = crk_members_count(run->members),
                       .seconds_before = so_far->solve_seconds,
                       .start = seconds_now()};
    progress_resume(so_far->sums.members);
    const bool done =
        lead.motor != NULL && (lead.counts != NULL || FAIL("out of memory")) && take_all(&lead);
    progress_clear();
    engine_free(lead.motor);
    free(lead.counts);
    return done;
}

static bool send_piece(const cluster *group, engine *motor, const buffer *solved) {
    if (solved->length > LONGEST_MESSAGE) {
        return FAIL("a piece of %zu MB is too large for a message of MPI; save fewer times",
                    solved->length / 1000000);
    }
    group->post->send(0, LETTER_PIECE, solved->bytes, solved->length);
    engine_release(motor);
    return true;
}

void serve_members(cluster *group, const job *run) {
    engine *motor = engine_start(run);
    bool well = motor != NULL;
    bool fetched = false;
    for (unsigned idle = 0; well && !group->stopped && !interrupted() && !engine_failed(motor);) {
        envelope next;
        if (cluster_receive(group, &next)) {
            fetched = fetched || next.tag == LETTER_FETCH;
            if (next.tag == LETTER_ORDER) {
                engine_order(motor, *(const span *)group->inbox.bytes);
            }
        } else if (fetched) {
            const buffer *solved = engine_await(motor, poll_seconds);
            fetched = solved == NULL;
            well = solved == NULL || send_piece(group, motor, solved);
            idle = 0;
        } else {
            cluster_pause(&idle);
        }
    }
    engine_free(motor);
}
