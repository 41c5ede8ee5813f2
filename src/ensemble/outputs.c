#include "outputs.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "interrupt.h"
#include "message.h"
#include "paths.h"
#include "progress.h"

static bool open_writer(outputs *files) {
    const job *run = files->run;
    const settings *given = run->given;
    struct stat stream;
    files->may_reach_terminal =
        given->out != NULL ? path_is_special(given->out)
                           : isatty(STDOUT_FILENO) ||
                                 (fstat(STDOUT_FILENO, &stream) == 0 && S_ISFIFO(stream.st_mode));
    crk_writer_options options = CRK_WRITER_OPTIONS_INIT;
    options.threads = given->solver.threads;
    options.part = files->place.part;
    return succeeded(crk_writer_open_with(given->out, run->model, run->members, run->time_count,
                                          given->solver.precision, &options, &files->writer));
}

bool outputs_open(outputs *files, const job *run, size_t ranks) {
    const settings *given = run->given;
    files->run = run;
    files->account =
        (account){.run = run, .ranks = calloc(ranks, sizeof(rank_record)), .rank_count = ranks};
    return (files->account.ranks != NULL || FAIL("out of memory")) && outputs_claim(files) &&
           (!wants_results(given) || open_writer(files)) &&
           job_open_digest(run, true, &files->digest) &&
           (given->report == NULL || draft_open(&files->report, given->report)) && !interrupted();
}

static bool take_results(outputs *files, piece *head) {
    crk_results results;
    const crk_chunk chunk = piece_chunk(files->run, head, &results);
    if (files->may_reach_terminal) {
        progress_clear();
    }
    if (!succeeded(crk_writer_write(files->writer, &chunk))) {
        return false;
    }
    return files->in_step = digest_add(files->digest, &chunk);
}

static bool take_digest(outputs *files, const piece *head, size_t length) {
    return files->in_step = digest_merge(files->digest, head + 1, length);
}

/* Only the report needs them all, and without one memory stays bounded. */
static bool take_warned(outputs *files, const buffer *solved) {
    const piece *head = solved->bytes;
    warned_list *list = &files->account.warned;
    if (files->run->given->report != NULL) {
        return files->in_step = piece_list_warned(solved, list);
    }
    if (head->range_count > 0) {
        list->count = 0;
        list->from = head->members.first + head->members.count;
    }
    return true;
}

bool outputs_take(outputs *files, const buffer *solved) {
    piece *head = solved->bytes;
    const double start = seconds_now();
    if (files->writer != NULL ? !take_results(files, head)
                              : !take_digest(files, head, piece_body_bytes(solved))) {
        return false;
    }
    if (!take_warned(files, solved)) {
        return false;
    }
    files->account.write_seconds += seconds_now() - start;
    tally_append(&files->account.sums, &head->sums);
    return true;
}

/* The last wait for the disk can still fail, so it comes before anything is renamed. */
static bool settle_results(outputs *files) {
    crk_writer_mark end = CRK_WRITER_MARK_INIT;
    const double start = seconds_now();
    const bool settled = files->writer == NULL || !files->place.held ||
                         succeeded(crk_writer_save(files->writer, &end));
    files->account.write_seconds += seconds_now() - start;
    return settled;
}

static bool write_report(outputs *files) {
    char *text = account_json(&files->account);
    const bool written = text != NULL ? draft_write(&files->report, text) : FAIL("out of memory");
    free(text);
    return written;
}

/* The results are renamed last, since the state is of no use without them. */
bool outputs_commit(outputs *files) {
    account_explain(&files->account);
    interrupt_protect(true);
    if (!digest_write(files->digest, files->run->solver) || !settle_results(files) ||
        (files->run->given->report != NULL && !write_report(files)) || interrupted() ||
        !digest_commit(files->digest) || !draft_commit(&files->report) ||
        (files->writer != NULL && !succeeded(crk_writer_commit(files->writer)))) {
        return false;
    }
    files->in_step = false;
    return unfinished_forget(&files->place);
}

void outputs_free(outputs *files) {
    draft_free(&files->report);
    digest_free(files->digest);
    crk_writer_free(files->writer);
    checkpoint_free(&files->leftover);
    json_decref(files->facts);
    unfinished_release(&files->place);
}
