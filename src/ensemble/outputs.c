#include "ensemble/outputs.h"

#include <stdlib.h>

#include "base/clock.h"

static crk_status open_writer(crk_outputs *files) {
    const crk_setup *setup = files->setup;
    crk_writer_options options = CRK_WRITER_OPTIONS_INIT;
    options.threads = setup->solver_options.threads;
    options.part = files->place.part;
    return crk_writer_open_with(setup->options.out, setup->model, setup->members,
                                (size_t)setup->plan.job.time_count, setup->solver_options.precision,
                                &options, &files->writer);
}

crk_status crk_outputs_open(crk_outputs *files) {
    const crk_setup *setup = files->setup;
    files->record.rank_count = (size_t)crk_ranks_count(setup->options.ranks);
    files->record.ranks = calloc(files->record.rank_count, sizeof(crk_rank_record));
    if (files->record.ranks == NULL) {
        return CRK_FAIL_MEMORY();
    }
    CRK_TRY(crk_setup_wants_results(setup) ? open_writer(files) : CRK_OK);
    CRK_TRY(crk_setup_open_reducer(setup, true, &files->reducer));
    CRK_TRY(setup->options.report != NULL
                ? crk_output_open_text(setup->options.report, &files->report)
                : CRK_OK);
    return crk_setup_poll(setup, 0, 0);
}

/* Only the report needs them all, and without one memory stays bounded. */
static crk_status take_warned(crk_outputs *files, const crk_text *solved) {
    const crk_piece_header *head = (void *)solved->bytes;
    crk_warned *list = &files->record.warned;
    if (files->report != NULL) {
        return crk_piece_list_warned(solved, list);
    }
    if (head->range_count > 0) {
        list->ranges.count = 0;
        list->from = head->members.first + head->members.count;
    }
    return CRK_OK;
}

crk_status crk_outputs_take(crk_outputs *files, const crk_text *solved) {
    crk_piece_header *head = (void *)solved->bytes;
    const double start = crk_clock_now();
    if (files->writer != NULL) {
        crk_results results;
        const crk_chunk chunk = crk_piece_chunk(files->setup, head, &results);
        crk_setup_notify(files->setup, CRK_NOTICE_WRITING, "%s", "");
        CRK_TRY(crk_writer_write(files->writer, &chunk));
        files->in_step = false;
        CRK_TRY(crk_reducer_add(files->reducer, &chunk));
    } else {
        files->in_step = false;
        CRK_TRY(crk_reducer_merge(files->reducer, head + 1, crk_piece_body_bytes(solved)));
    }
    CRK_TRY(take_warned(files, solved));
    files->record.write_seconds += crk_clock_now() - start;
    crk_counts_append(&files->record.sums, &head->sums);
    files->in_step = true;
    return CRK_OK;
}

/* The last wait for the disk can still fail, so it comes before anything is renamed. */
static crk_status sync_results(crk_outputs *files) {
    crk_writer_mark end = CRK_WRITER_MARK_INIT;
    const double start = crk_clock_now();
    CRK_TRY(files->writer != NULL && files->place.held ? crk_writer_save(files->writer, &end)
                                                       : CRK_OK);
    files->record.write_seconds += crk_clock_now() - start;
    return CRK_OK;
}

static crk_status write_reductions(const crk_outputs *files) {
    size_t coarse_rows = 0;
    CRK_TRY(crk_reducer_write(files->reducer, files->setup->solver, &coarse_rows));
    if (coarse_rows > 0) {
        crk_setup_notify(
            files->setup, CRK_NOTICE_WARNING,
            "in %zu row%s of the summary the values span so many decades that a quantile "
            "may be off by over 1%%; save fewer times, or choose variables with --summary-of",
            coarse_rows, coarse_rows == 1 ? "" : "s");
    }
    return CRK_OK;
}

static crk_status write_report(crk_outputs *files) {
    crk_text text = {0};
    crk_status status = crk_run_record_json(&files->record, files->setup, &text);
    status = status == CRK_OK ? crk_output_write_text(files->report, text.bytes) : status;
    crk_text_free(&text);
    return status;
}

/* The results are renamed last, since the state is of no use without them. */
crk_status crk_outputs_commit(crk_outputs *files) {
    const crk_setup *setup = files->setup;
    crk_run_record_explain(&files->record, setup);
    crk_setup_notify(setup, CRK_NOTICE_UNSAVED, "%s", "");
    CRK_TRY(write_reductions(files));
    CRK_TRY(sync_results(files));
    CRK_TRY(files->report != NULL ? write_report(files) : CRK_OK);
    CRK_TRY(crk_setup_poll(setup, 0, 0));
    CRK_TRY(crk_reducer_commit(files->reducer));
    CRK_TRY(files->report != NULL ? crk_output_commit(files->report) : CRK_OK);
    CRK_TRY(files->writer != NULL ? crk_writer_commit(files->writer) : CRK_OK);
    files->in_step = false;
    files->saved = 0;
    CRK_TRY(crk_unfinished_forget(&files->place));
    crk_unfinished_release(&files->place);
    return CRK_OK;
}

void crk_outputs_free(crk_outputs *files) {
    crk_output_free(files->report);
    crk_reducer_free(files->reducer);
    crk_writer_free(files->writer);
    crk_run_record_free(&files->record);
    crk_checkpoint_free(&files->leftover);
    json_decref(files->facts);
    crk_unfinished_release(&files->place);
}
