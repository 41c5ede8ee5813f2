#include "greeting.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "interrupt.h"
#include "message.h"

/* The facts follow it, as JSON. */
typedef struct greeting {
    rank_record record;
    uint64_t outputs; /* a hash of their names */
} greeting;

static greeting introduce(const job *run) {
    const settings *given = run->given;
    greeting own = {.record.width = crk_solver_width(run->solver, &run->options)};
    (void)gethostname(own.record.host, sizeof own.record.host - 1);
    (void)snprintf(own.record.device, sizeof own.record.device, "%s", run->used.device);
    const char *const names[] = {given->out, given->digest.summary, given->digest.plot};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        own.outputs =
            XXH3_64bits_withSeed(names[i], names[i] != NULL ? strlen(names[i]) : 0, own.outputs);
    }
    return own;
}

bool greeting_send(const cluster *group, const job *run) {
    json_t *facts = job_facts(run);
    const size_t length = facts != NULL ? json_dumpb(facts, NULL, 0, JSON_COMPACT) : 0;
    buffer whole = {0};
    const bool made = facts != NULL && buffer_resize(&whole, sizeof(greeting) + length);
    if (made) {
        greeting *head = whole.bytes;
        *head = introduce(run);
        (void)json_dumpb(facts, (char *)(head + 1), length, JSON_COMPACT);
        group->post->send(0, LETTER_GREETING, whole.bytes, whole.length);
    }
    free(whole.bytes);
    json_decref(facts);
    return made;
}

static bool check_greeting(const buffer *inbox, int rank, const greeting *own, json_t *facts,
                           rank_record *record) {
    const greeting *head = inbox->bytes;
    json_t *theirs =
        inbox->length > sizeof *head ? json_loads((const char *)(head + 1), 0, NULL) : NULL;
    if (theirs == NULL) {
        return FAIL("rank %d runs another build of contrakt; install the same one on every machine",
                    rank);
    }
    char changes[CHANGES_BYTES];
    facts_compare(facts, theirs, changes, sizeof changes);
    json_decref(theirs);
    *record = head->record;
    if (head->outputs != own->outputs) {
        return FAIL(
            "rank %d on %s names other outputs than rank 0, but all ranks share one run; for "
            "separate runs, set CONTRAKT_MPI=0",
            rank, record->host);
    }
    return changes[0] == '\0' || FAIL("rank %d on %s differs from rank 0 in: %s; all ranks need "
                                      "the same files, flags and kind of device",
                                      rank, record->host, changes);
}

bool greetings_gather(cluster *group, const job *run, json_t *facts, rank_record *records) {
    const greeting own = introduce(run);
    records[0] = own.record;
    unsigned idle = 0;
    for (int greeted = 1; greeted < group->own.ranks && !interrupted();) {
        envelope next;
        if (!cluster_receive(group, &next)) {
            cluster_pause(&idle);
        } else if (next.tag == LETTER_FAREWELL) {
            return FAIL("%s", (const char *)group->inbox.bytes);
        } else if (check_greeting(&group->inbox, next.sender, &own, facts, &records[next.sender])) {
            greeted++;
        } else {
            return false;
        }
    }
    return !interrupted();
}
