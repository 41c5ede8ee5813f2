/* When a run saves its state, and what it does with one that it finds. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "document.h"
#include "message.h"
#include "migration.h"
#include "outputs.h"
#include "paths.h"
#include "progress.h"

enum {
    USUAL_SECONDS = 10,
    /* Unless the interval was given, saving takes at most one part in so many of the time. */
    SAVING_SHARE = 20,
    /* Less work than this is dropped by a run without --resume. */
    PRECIOUS_SECONDS = 60
};

double checkpoint_seconds(const settings *given) {
    return isnan(given->checkpoint) ? USUAL_SECONDS : given->checkpoint;
}

static bool is_file(const char *path) {
    return path != NULL && !path_is_special(path) && !path_is_stream(path, STDOUT_FILENO) &&
           !path_is_stream(path, STDERR_FILENO);
}

/* The output that the folder is named after, or NULL if what was written cannot be taken back. */
static const char *anchor(const settings *given) {
    if (wants_results(given)) {
        return given->out != NULL && !path_is_special(given->out) ? given->out : NULL;
    }
    const digest_settings *asked = &given->digest;
    return is_file(asked->summary) ? asked->summary : (is_file(asked->plot) ? asked->plot : NULL);
}

/* The results are missing if a run was killed just after it had put them in place. */
static bool has_leftover(const outputs *files) {
    return files->leftover.facts != NULL &&
           (files->leftover.mark.bytes == 0 || access(files->place.part, F_OK) == 0 ||
            errno != ENOENT);
}

bool outputs_claim(outputs *files) {
    const settings *given = files->run->given;
    if (anchor(given) == NULL) {
        return (!given->resume && isnan(given->checkpoint)) ||
               FAIL("%s needs a regular file for --out, or without that for --summary or --plot",
                    given->resume ? "--resume" : "--checkpoint");
    }
    if (!unfinished_hold(&files->place, anchor(given))) {
        return false;
    }
    if (!unfinished_has_state(&files->place)) {
        return true;
    }
    const checkpoint *old = &files->leftover;
    return checkpoint_read(files->place.state, &files->leftover) &&
           (given->resume || !has_leftover(files) ||
            old->solve_seconds + old->write_seconds < PRECIOUS_SECONDS ||
            FAIL("%s holds %zu of %zu members of an unfinished run; add --resume to finish it, or "
                 "remove the folder to start anew",
                 files->place.folder, old->sums.members, old->total));
}

static bool go_on(outputs *files) {
    checkpoint *old = &files->leftover;
    const char *folder = files->place.folder;
    if (!migrate_facts(old, files->run, files->facts)) {
        return false;
    }
    char changes[CHANGES_BYTES];
    facts_compare(old->facts, files->facts, changes, sizeof changes);
    if (changes[0] != '\0') {
        say_error("cannot resume from %s, which holds %zu of %zu members, because this run differs "
                  "in: %s. Undo that, or remove the folder to start anew",
                  folder, old->sums.members, old->total, changes);
        explain_members(old, files->run, files->facts);
        return false;
    }
    if (files->writer != NULL && crk_writer_resume(files->writer, &old->mark) != CRK_OK) {
        return FAIL("%s; remove %s to start anew", crk_error_message(), folder);
    }
    if (!digest_merge(files->digest, old->digest, old->digest_length)) {
        return false;
    }
    files->account.sums = old->sums;
    files->account.computed_by = json_incref(old->computed_by);
    files->account.warned = old->warned;
    old->warned = (warned_list){0};
    files->account.solve_seconds = old->solve_seconds;
    files->account.write_seconds = old->write_seconds;
    files->saved = old->sums.members;
    if (!files->run->given->quiet) {
        say("resuming after %zu of %zu members", old->sums.members, old->total);
    }
    return true;
}

static bool start_anew(const outputs *files) {
    const settings *given = files->run->given;
    if (!given->quiet && has_leftover(files)) {
        say("dropping the %zu members in %s, since there is no --resume",
            files->leftover.sums.members, files->place.folder);
    } else if (!given->quiet && given->resume) {
        say("nothing to resume; starting from the first member");
    }
    return unfinished_forget(&files->place);
}

/* Notes that the members from here on are this release's, and says so if others' came before. */
static bool note_release(account *books) {
    const size_t done = books->sums.members;
    const size_t left = crk_members_count(books->run->members) - done;
    json_t *parts = books->computed_by != NULL ? books->computed_by : json_array();
    const char *last = fact_of(json_array_get(parts, json_array_size(parts) - 1), "version");
    if (left > 0 && strcmp(last, crk_version()) != 0) {
        if (last[0] != '\0') {
            say("note: contrakt %s left this run after %zu member%s; the remaining %zu are "
                "computed by "
                "contrakt %s",
                last, done, plural(done), left, crk_version());
        }
        parts = with_item(parts, json_pack("{s:s, s:I}", "version", crk_version(), "first_member",
                                           (json_int_t)done));
    }
    books->computed_by = parts;
    return parts != NULL || FAIL("out of memory");
}

bool outputs_begin(outputs *files) {
    const settings *given = files->run->given;
    files->in_step = (given->resume && has_leftover(files) ? go_on(files) : start_anew(files)) &&
                     note_release(&files->account);
    files->save_due = seconds_now() + checkpoint_seconds(given);
    checkpoint_free(&files->leftover);
    return files->in_step;
}

/* The results reach the disk before the state that counts on them. */
static bool save(outputs *files) {
    const account *so_far = &files->account;
    checkpoint state = {.facts = files->facts,
                        .computed_by = so_far->computed_by,
                        .total = crk_members_count(files->run->members),
                        .sums = so_far->sums,
                        .warned = so_far->warned,
                        .solve_seconds = so_far->solve_seconds,
                        .write_seconds = so_far->write_seconds,
                        .mark = CRK_WRITER_MARK_INIT};
    if ((files->writer != NULL && !succeeded(crk_writer_save(files->writer, &state.mark))) ||
        !digest_save(files->digest, &state.digest, &state.digest_length)) {
        return false;
    }
    size_t length = 0;
    state.origin = job_origin(files->run);
    char *bytes = checkpoint_encode(&state, &length);
    json_decref(state.origin);
    const int error = bytes != NULL ? unfinished_store(&files->place, bytes, length) : ENOMEM;
    free(bytes);
    free(state.digest);
    files->saved = error == 0 ? state.sums.members : files->saved;
    return error == 0 || FAIL("%s: cannot write: %s", files->place.state, strerror(error));
}

bool outputs_save_if_due(outputs *files) {
    const settings *given = files->run->given;
    const double start = seconds_now();
    if (!files->place.held || start < files->save_due) {
        return true;
    }
    files->in_step = save(files);
    const double taken = seconds_now() - start;
    files->account.write_seconds += taken;
    files->save_due =
        start + taken +
        fmax(checkpoint_seconds(given), isnan(given->checkpoint) ? SAVING_SHARE * taken : 0);
    return files->in_step;
}

void outputs_suspend(outputs *files) {
    if (files->place.held && files->in_step && files->account.sums.members > files->saved) {
        (void)save(files);
    }
    if (files->saved > 0) {
        say("%zu of %zu members are kept in %s; add --resume to finish the run", files->saved,
            crk_members_count(files->run->members), files->place.folder);
    }
}
