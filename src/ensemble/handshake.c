#include "ensemble/handshake.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "contrakt/identity.h"
#include "ensemble/ranks.h"

/* The facts follow it, as JSON. */
typedef struct handshake {
    crk_rank_record record;
    uint64_t outputs; /* a hash of their names */
} handshake;

static handshake describe_self(const crk_setup *setup) {
    handshake own = {.record.width = crk_solver_width(setup->solver, &setup->solver_options)};
    (void)gethostname(own.record.host, sizeof own.record.host - 1);
    (void)snprintf(own.record.device, sizeof own.record.device, "%s", setup->used.device);
    const char *const names[] = {setup->options.out, setup->options.summary, setup->options.plot};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        own.outputs =
            XXH3_64bits_withSeed(names[i], names[i] != NULL ? strlen(names[i]) : 0, own.outputs);
    }
    return own;
}

crk_status crk_handshake_send(const crk_setup *setup, const json_t *facts) {
    const size_t length = json_dumpb(facts, NULL, 0, JSON_COMPACT);
    crk_text whole = {0};
    CRK_TRY(crk_text_resize(&whole, sizeof(handshake) + length));
    handshake *head = (void *)whole.bytes;
    *head = describe_self(setup);
    (void)json_dumpb(facts, (char *)(head + 1), length, JSON_COMPACT);
    setup->options.ranks->mpi->send(0, CRK_TAG_HANDSHAKE, whole.bytes, whole.length);
    free(whole.bytes);
    return CRK_OK;
}

static crk_status check(const crk_text *inbox, int rank, const handshake *own, json_t *facts,
                        crk_rank_record *record) {
    const handshake *head = (void *)inbox->bytes;
    json_t *theirs =
        inbox->length > sizeof *head ? json_loads((const char *)(head + 1), 0, NULL) : NULL;
    if (theirs == NULL) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "rank %d runs another build of contrakt; install the same one on every machine", rank);
    }
    char changes[CRK_CHANGES_BYTES];
    crk_facts_compare(facts, theirs, changes);
    json_decref(theirs);
    *record = head->record;
    if (head->outputs != own->outputs) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "rank %d on %s names other outputs than rank 0, but all ranks share one run; for "
            "separate runs, set CONTRAKT_MPI=0",
            rank, record->host);
    }
    if (changes[0] != '\0') {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "rank %d on %s differs from rank 0 in: %s; all ranks need "
                        "the same files, flags and kind of device",
                        rank, record->host, changes);
    }
    return CRK_OK;
}

crk_status crk_handshake_gather(const crk_setup *setup, json_t *facts, crk_rank_record *records) {
    crk_ranks *ranks = setup->options.ranks;
    const handshake own = describe_self(setup);
    records[0] = own.record;
    unsigned idle = 0;
    for (int known = 1; known < crk_ranks_count(ranks);) {
        CRK_TRY(crk_setup_poll(setup, 0, 0));
        message_header next;
        if (!crk_ranks_receive(ranks, &next)) {
            crk_ranks_pause(&idle);
        } else if (next.tag == CRK_TAG_EXIT) {
            return CRK_FAIL_RANK(ranks);
        } else {
            CRK_TRY(check(&ranks->inbox, next.sender, &own, facts, &records[next.sender]));
            known++;
        }
    }
    return crk_setup_poll(setup, 0, 0);
}
