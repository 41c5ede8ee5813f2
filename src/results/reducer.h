/* What --summary and --plot keep of a run. It depends only on which members were added, not on
 * their order, the chunks or who added them. Failures are printed, and every function accepts a
 * NULL digest, with which there is nothing to do. */
#ifndef CRK_RESULTS_REDUCTION_H
#define CRK_RESULTS_REDUCTION_H

#include "contrakt.h"
#include "cli/digest_settings.h"
#include "cli/members.h"

typedef struct digest digest;

/* The whole run. All of it must outlive the digest. */
typedef struct digest_request {
    const digest_settings *given;
    const char *model_path;
    const crk_model *model;
    const member_settings *member_flags;
    const crk_members *members;
    const crk_run_options *run;
    int32_t threads; /* as the solver's options have them */
    bool writes;     /* this process will write the files, so check now that it can */
} digest_request;

/* Gives a NULL digest if neither file is asked for. The caller frees it in either case. */
bool digest_open(const digest_request *request, digest **opened);

/* Takes the place of crk_solver_stream, for all members or a range of them, and prints nothing.
 * Each chunk is added whole, just before `sink` gets it. Unless `sink_needs_values`, a chunk may
 * come without `values` and `values_single`, which then never leave a GPU. */
crk_status digest_stream(digest *kept, crk_solver *solver, const crk_members *members,
                         const crk_run_options *run, bool sink_needs_values,
                         crk_sink_callback *sink, void *context, crk_report *report);

/* Adds a chunk that has its values and outcomes, from a run that was not digest_stream's. */
bool digest_add(digest *kept, const crk_chunk *chunk);

/* Gives its state as bytes with a version, which the caller frees. A sink may call this. */
bool digest_save(const digest *kept, void **bytes, size_t *length);

/* Adds what was saved from other members of the same run. On a new digest this restores it. */
bool digest_merge(digest *kept, const void *bytes, size_t length);

/* Forgets all members. */
void digest_clear(digest *kept);

/* Once it has every member, writes the files under temporary names. A picture may need the solver,
 * to integrate a few members at more times. */
bool digest_write(digest *kept, crk_solver *solver);

/* Puts them in place. */
bool digest_commit(digest *kept);

/* Discards what was not committed. */
void digest_free(digest *kept);

#endif
