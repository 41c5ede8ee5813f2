#include "ensemble/dispatch.h"

#include <stdlib.h>

#include "base/clock.h"
#include "ensemble/ranks.h"
#include "ensemble/resume.h"
#include "ensemble/worker.h"

static const double poll_seconds = 0.02;

typedef struct dispatcher {
    crk_ranks *ranks;
    crk_outputs *files;
    crk_worker_thread *worker;
    crk_rounds plan;
    size_t *counts; /* [CRK_WORKER_PIECES][ranks]: the pieces of the rounds under way */
    size_t rounds_ordered;
    size_t rounds_taken;
    size_t next; /* the first member that was not ordered */
    size_t total;
    double seconds_before; /* of the runs that this one resumes */
} dispatcher;

static size_t *round_counts(const dispatcher *lead, size_t round) {
    return lead->counts + round % CRK_WORKER_PIECES * lead->plan.rank_count;
}

static void order_round(dispatcher *lead) {
    size_t *counts = round_counts(lead, lead->rounds_ordered++);
    crk_rounds_next(&lead->plan, lead->total - lead->next, counts);
    for (size_t rank = 0; rank < lead->plan.rank_count; rank++) {
        const crk_span members = {lead->next, counts[rank]};
        lead->next += members.count;
        if (members.count > 0 && rank == 0) {
            crk_worker_order(lead->worker, members);
        } else if (members.count > 0) {
            lead->ranks->mpi->send_buffered((int)rank, CRK_TAG_ORDER, &members, sizeof members);
        }
    }
}

/* Ends early if the caller cancels or any rank fails. */
static crk_status await_piece(dispatcher *lead, size_t rank, const crk_text **solved) {
    if (rank > 0) {
        lead->ranks->mpi->send_buffered((int)rank, CRK_TAG_FETCH, NULL, 0);
    }
    for (unsigned idle = 0; *solved == NULL;) {
        const size_t done = lead->files->record.sums.members + crk_worker_progress(lead->worker);
        CRK_TRY(crk_setup_poll(lead->files->setup, done, lead->total));
        CRK_TRY(crk_worker_status(lead->worker));
        message_header next;
        if (crk_ranks_receive(lead->ranks, &next)) {
            *solved = &lead->ranks->inbox;
            return next.tag == CRK_TAG_PIECE ? CRK_OK : CRK_FAIL_RANK(lead->ranks);
        }
        if (rank == 0) {
            *solved = crk_worker_await(lead->worker, poll_seconds);
        } else {
            crk_ranks_pause(&idle);
        }
    }
    return CRK_OK;
}

static crk_status take_piece(dispatcher *lead, size_t rank) {
    const crk_text *solved = NULL;
    CRK_TRY(await_piece(lead, rank, &solved));
    const double start = crk_clock_now();
    CRK_TRY(crk_outputs_take(lead->files, solved));
    crk_rounds_learn(&lead->plan, rank, solved, crk_clock_now() - start);
    if (rank == 0) {
        crk_worker_release(lead->worker);
    }
    double *seconds = &lead->files->record.solve_seconds;
    *seconds = fmax(*seconds, lead->seconds_before + lead->plan.ranks[rank].seconds);
    return crk_resume_save_if_due(lead->files);
}

/* The first round goes out alone, because it shows what the members cost. */
static crk_status take_all(dispatcher *lead) {
    const crk_setup *setup = lead->files->setup;
    CRK_TRY(crk_setup_poll(setup, lead->next, lead->total));
    CRK_TRY(crk_worker_start(setup, &lead->worker));
    while (lead->files->record.sums.members < lead->total) {
        const size_t ahead = lead->rounds_taken == 0 ? 1 : CRK_WORKER_PIECES;
        while (lead->next < lead->total && lead->rounds_ordered < lead->rounds_taken + ahead) {
            order_round(lead);
        }
        const size_t *counts = round_counts(lead, lead->rounds_taken++);
        for (size_t rank = 0; rank < lead->plan.rank_count; rank++) {
            CRK_TRY(counts[rank] > 0 ? take_piece(lead, rank) : CRK_OK);
        }
    }
    return crk_setup_poll(setup, 0, 0);
}

crk_status crk_dispatch_lead(crk_outputs *files) {
    const crk_setup *setup = files->setup;
    const crk_run_record *so_far = &files->record;
    dispatcher lead = {.ranks = setup->options.ranks,
                       .files = files,
                       .plan = {.ranks = so_far->ranks,
                                .rank_count = so_far->rank_count,
                                .member_bytes = crk_piece_member_bytes(setup),
                                .save_seconds = crk_resume_interval(setup)},
                       .counts = calloc(CRK_WORKER_PIECES * so_far->rank_count, sizeof(size_t)),
                       .next = so_far->sums.members,
                       .total = crk_members_count(setup->members),
                       .seconds_before = so_far->solve_seconds};
    if (lead.counts == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status status = take_all(&lead);
    crk_worker_free(lead.worker);
    free(lead.counts);
    return status;
}

static crk_status send_piece(const crk_ranks *ranks, crk_worker_thread *worker,
                             const crk_text *solved) {
    if (solved->length > LONGEST_MESSAGE) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "a piece of %zu MB is too large for a message of MPI; save fewer times",
                        solved->length / 1000000);
    }
    ranks->mpi->send(0, CRK_TAG_PIECE, solved->bytes, solved->length);
    crk_worker_release(worker);
    return CRK_OK;
}

static crk_status serve(const crk_setup *setup, crk_worker_thread *worker) {
    crk_ranks *ranks = setup->options.ranks;
    bool fetched = false;
    for (unsigned idle = 0; !ranks->stopped;) {
        CRK_TRY(crk_setup_poll(setup, 0, 0));
        CRK_TRY(crk_worker_status(worker));
        message_header next;
        if (crk_ranks_receive(ranks, &next)) {
            fetched = fetched || next.tag == CRK_TAG_FETCH;
            if (next.tag == CRK_TAG_ORDER) {
                crk_worker_order(worker, *(const crk_span *)(void *)ranks->inbox.bytes);
            }
        } else if (fetched) {
            const crk_text *solved = crk_worker_await(worker, poll_seconds);
            fetched = solved == NULL;
            CRK_TRY(solved != NULL ? send_piece(ranks, worker, solved) : CRK_OK);
            idle = 0;
        } else {
            crk_ranks_pause(&idle);
        }
    }
    return CRK_OK;
}

crk_status crk_dispatch_serve(const crk_setup *setup) {
    crk_worker_thread *worker = NULL;
    CRK_TRY(crk_worker_start(setup, &worker));
    const crk_status status = serve(setup, worker);
    crk_worker_free(worker);
    return status;
}
