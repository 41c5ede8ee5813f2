#include "ensemble/resume.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "ensemble/json.h"
#include "ensemble/migration.h"
#include "ensemble/paths.h"

enum {
    USUAL_SECONDS = 10,
    /* Unless the interval was given, saving takes at most one part in so many of the time. */
    SAVING_SHARE = 20,
    /* Less work than this is dropped by a run without --resume. */
    PRECIOUS_SECONDS = 60
};

double crk_resume_interval(const crk_setup *setup) {
    return isnan(setup->options.checkpoint) ? USUAL_SECONDS : setup->options.checkpoint;
}

static bool is_file(const char *path) {
    return path != NULL && !crk_path_is_special(path) && !crk_path_is_stream(path, STDOUT_FILENO) &&
           !crk_path_is_stream(path, STDERR_FILENO);
}

/* The output that the folder is named after, or NULL if what was written cannot be taken back. */
static const char *anchor(const crk_setup *setup) {
    const crk_ensemble_options *given = &setup->options;
    if (crk_setup_wants_results(setup)) {
        return given->out != NULL && !crk_path_is_special(given->out) ? given->out : NULL;
    }
    return is_file(given->summary) ? given->summary : (is_file(given->plot) ? given->plot : NULL);
}

/* The results are missing if a run was killed just after it had put them in place. */
static bool has_leftover(const crk_outputs *files) {
    return files->leftover.facts != NULL &&
           (files->leftover.mark.bytes == 0 || access(files->place.part, F_OK) == 0 ||
            errno != ENOENT);
}

crk_status crk_resume_claim(crk_outputs *files) {
    const crk_ensemble_options *given = &files->setup->options;
    const char *output = anchor(files->setup);
    if (output == NULL && (given->resume || !isnan(given->checkpoint))) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "%s needs a regular file for --out, or without that for --summary or --plot",
            given->resume ? "--resume" : "--checkpoint");
    }
    CRK_TRY(output != NULL ? crk_unfinished_hold(&files->place, files->setup, output) : CRK_OK);
    if (!crk_unfinished_has_state(&files->place)) {
        return CRK_OK;
    }
    crk_checkpoint *old = &files->leftover;
    CRK_TRY(crk_checkpoint_read(files->place.state, old));
    if (given->resume || !has_leftover(files) ||
        old->solve_seconds + old->write_seconds < PRECIOUS_SECONDS) {
        return CRK_OK;
    }
    return CRK_FAIL(
        CRK_ERROR_INPUT,
        "%s holds %zu of %zu members of an unfinished run; add --resume to finish it, or "
        "remove the folder to start anew",
        files->place.folder, old->sums.members, old->total);
}

static crk_status check_same_run(crk_outputs *files) {
    crk_checkpoint *old = &files->leftover;
    CRK_TRY(crk_migration_apply(old, files->setup, files->facts));
    char changes[CRK_CHANGES_BYTES];
    crk_facts_compare(old->facts, files->facts, changes);
    if (changes[0] == '\0') {
        return CRK_OK;
    }
    crk_error_set("cannot resume from %s, which holds %zu of %zu members, because this run differs "
                  "in: %s. Undo that, or remove the folder to start anew",
                  files->place.folder, old->sums.members, old->total, changes);
    crk_migration_explain(old, files->setup, files->facts);
    return CRK_ERROR_INPUT;
}

static crk_status restore(crk_outputs *files) {
    crk_checkpoint *old = &files->leftover;
    CRK_TRY(check_same_run(files));
    if (files->writer != NULL && crk_writer_resume(files->writer, &old->mark) != CRK_OK) {
        return CRK_FAIL(CRK_ERROR_FILE, "%s; remove %s to start anew", crk_error_message(),
                        files->place.folder);
    }
    CRK_TRY(crk_reducer_merge(files->reducer, old->reduced, old->reduced_length));
    files->record.sums = old->sums;
    files->record.computed_by = json_incref(old->computed_by);
    files->record.warned = old->warned;
    old->warned = (crk_warned){0};
    files->record.solve_seconds = old->solve_seconds;
    files->record.write_seconds = old->write_seconds;
    files->saved = old->sums.members;
    crk_setup_notify(files->setup, CRK_NOTICE_START, "resuming after %zu of %zu members",
                     old->sums.members, old->total);
    return CRK_OK;
}

static crk_status start_anew(const crk_outputs *files) {
    if (has_leftover(files)) {
        crk_setup_notify(files->setup, CRK_NOTICE_START,
                         "dropping the %zu members in %s, since there is no --resume",
                         files->leftover.sums.members, files->place.folder);
    } else if (files->setup->options.resume) {
        crk_setup_notify(files->setup, CRK_NOTICE_START,
                         "nothing to resume; starting from the first member");
    }
    return crk_unfinished_forget(&files->place);
}

/* Notes that the members from here on are this release's, and says so if others' came before. */
static crk_status note_release(crk_run_record *record, const crk_setup *setup) {
    const size_t done = record->sums.members;
    const size_t left = crk_members_count(setup->members) - done;
    json_t *parts = record->computed_by != NULL ? record->computed_by : json_array();
    const char *last = crk_fact(json_array_get(parts, json_array_size(parts) - 1), "version");
    if (left > 0 && strcmp(last, crk_version()) != 0) {
        if (last[0] != '\0') {
            crk_setup_notify(setup, CRK_NOTICE_RELEASE,
                             "contrakt %s left this run after %zu member%s; the remaining %zu are "
                             "computed by contrakt %s",
                             last, done, done == 1 ? "" : "s", left, crk_version());
        }
        parts = crk_json_with_item(parts, json_pack("{s:s, s:I}", "version", crk_version(),
                                                    "first_member", (json_int_t)done));
    }
    record->computed_by = parts;
    return parts != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

crk_status crk_resume_begin(crk_outputs *files) {
    const crk_setup *setup = files->setup;
    CRK_TRY(setup->options.resume && has_leftover(files) ? restore(files) : start_anew(files));
    CRK_TRY(note_release(&files->record, setup));
    crk_checkpoint_free(&files->leftover);
    files->save_due = crk_clock_now() + crk_resume_interval(setup);
    files->in_step = true;
    return CRK_OK;
}

/* The results reach the disk before the state that counts on them. */
static crk_status save(crk_outputs *files) {
    const crk_run_record *so_far = &files->record;
    crk_checkpoint state = {.facts = files->facts,
                            .computed_by = so_far->computed_by,
                            .total = crk_members_count(files->setup->members),
                            .sums = so_far->sums,
                            .warned = so_far->warned,
                            .solve_seconds = so_far->solve_seconds,
                            .write_seconds = so_far->write_seconds,
                            .mark = CRK_WRITER_MARK_INIT};
    CRK_TRY(files->writer != NULL ? crk_writer_save(files->writer, &state.mark) : CRK_OK);
    CRK_TRY(crk_reducer_save(files->reducer, &state.reduced, &state.reduced_length));
    state.origin = crk_migration_origin(files->setup);
    crk_text bytes = {0};
    crk_status status = crk_checkpoint_encode(&state, &bytes);
    status =
        status == CRK_OK ? crk_unfinished_store(&files->place, bytes.bytes, bytes.length) : status;
    crk_text_free(&bytes);
    json_decref(state.origin);
    free(state.reduced);
    files->saved = status == CRK_OK ? state.sums.members : files->saved;
    return status;
}

crk_status crk_resume_save_if_due(crk_outputs *files) {
    const double start = crk_clock_now();
    if (!files->place.held || start < files->save_due) {
        return CRK_OK;
    }
    const crk_status status = save(files);
    const double taken = crk_clock_now() - start;
    const double least = isnan(files->setup->options.checkpoint) ? SAVING_SHARE * taken : 0;
    files->in_step = status == CRK_OK;
    files->record.write_seconds += taken;
    files->save_due = start + taken + fmax(crk_resume_interval(files->setup), least);
    return status;
}

void crk_resume_suspend(crk_outputs *files) {
    if (files->place.held && files->in_step && files->record.sums.members > files->saved) {
        char *first = strdup(crk_error_message());
        if (save(files) != CRK_OK && first != NULL) {
            crk_error_set("%s\nerror: %s", first, crk_error_message());
        }
        free(first);
    }
}
