/* Results as CSV, with one row for each member and saved time. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/least.h"
#include "base/number.h"
#include "base/team.h"
#include "results/csv_text.h"
#include "results/result_format.h"
#include "summary/variables.h"

/* A wide table in Fortran order costs a read for each column of each batch. */
enum { BLOCK_BYTES = 1 << 19, LEAST_BATCH = 256, LONG_NUMBER_BYTES = 24, MOST_THREADS = 16 };

/* A chunk's rows are formatted in batches on several threads, which write them in turn. */
typedef struct batches {
    const crk_writer *writer;
    const crk_chunk *chunk;
    size_t rows;
    size_t batch; /* rows */
    atomic_size_t next;
    pthread_mutex_t lock;
    pthread_cond_t moved;
    size_t turn; /* the first row that is not written */
} batches;

enum { CACHE_LINE = 128 };

typedef struct workspace {
    _Alignas(CACHE_LINE) crk_worker base;
    batches *all;
    size_t first;   /* the row that its batch begins with */
    double *inputs; /* [varying inputs][the members of a batch] */
    char *start;    /* one row */
    char *block;    /* one row beyond BLOCK_BYTES */
    char *out;      /* in `block` */
} workspace;

/* All columns but `id` and `status`. */
static size_t count_numbers(const crk_writer *writer) {
    return 2 + crk_members_input_count(writer->members) + writer->variables;
}

static size_t begin(crk_writer *writer, const crk_model *model) {
    crk_text *header = &writer->header;
    const char *fixed =
        crk_members_have_ids(writer->members) ? "member,status,id" : "member,status";
    crk_text_add(header, crk_members_have_ids(writer->members) ? "member,id," : "member,");
    for (size_t i = 0; i < crk_members_input_count(writer->members); i++) {
        crk_csv_add_name(header, model, fixed, crk_members_input_name(writer->members, i));
    }
    crk_text_add(header, "t,");
    for (size_t i = 0; i < writer->variables; i++) {
        crk_csv_add_name(header, model, fixed, crk_result_column_name(model, i));
    }
    crk_text_add(header, "status\n");
    return 2 * count_numbers(writer) + strlen("ok\n");
}

static char *put_double(char *out, double value) {
    out += crk_number_format(value, out);
    *out = ',';
    return out + 1;
}

static char *put_single(char *out, float value) {
    out += crk_number_format_single(value, out);
    *out = ',';
    return out + 1;
}

/* The cells that all rows of a member begin with. Its inputs are `stride` apart. */
static crk_status put_member(char **end, const crk_members *members, size_t member,
                             const double *inputs, size_t stride) {
    char *out = put_double(*end, (double)member);
    if (crk_members_have_ids(members)) {
        char id[CRK_ID_BYTES];
        CRK_TRY(crk_members_id(members, member, id));
        out += crk_csv_cell(id, out);
        *out++ = ',';
    }
    const size_t count = crk_members_input_count(members);
    for (size_t i = 0; i < count; i++) {
        out = put_double(out, inputs[i * stride]);
    }
    *end = out;
    return CRK_OK;
}

static char *put_values(char *out, const crk_writer *writer, const crk_results *results,
                        size_t row) {
    for (size_t i = row * writer->variables; i < (row + 1) * writer->variables; i++) {
        out = writer->precision == CRK_SINGLE ? put_single(out, results->values_single[i])
                                              : put_double(out, results->values[i]);
    }
    return out;
}

static void await_turn(const workspace *room) {
    batches *all = room->all;
    (void)pthread_mutex_lock(&all->lock);
    while (all->turn != room->first) {
        (void)pthread_cond_wait(&all->moved, &all->lock);
    }
    (void)pthread_mutex_unlock(&all->lock);
}

static crk_status flush(workspace *room) {
    const size_t length = (size_t)(room->out - room->block);
    room->out = room->block;
    await_turn(room);
    return crk_output_write(room->all->writer->output, room->block, length);
}

/* The chunk's rows from `row` to before `end`, all of one member, each with the first `length`
 * bytes of the start. */
static crk_status put_rows(workspace *room, size_t row, size_t end, size_t length) {
    const crk_writer *writer = room->all->writer;
    const crk_chunk *chunk = room->all->chunk;
    const size_t i = row / writer->time_count;
    const crk_outcome ending = (crk_outcome)chunk->results->outcomes[i];
    const char *outcome = crk_outcome_name(ending);
    const bool ended_early = chunk->at_end && ending != CRK_OUTCOME_OK &&
                             !crk_outcome_failed(ending) && chunk->results->reached != NULL;
    if (outcome == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_write: member %zu has no valid outcome",
                        chunk->first + i);
    }
    for (size_t time = row % writer->time_count; row < end; row++, time++) {
        if (room->out - room->block >= BLOCK_BYTES) {
            CRK_TRY(flush(room));
        }
        char *out = mempcpy(room->out, room->start, length);
        out = put_double(out, ended_early ? chunk->results->reached[i] : chunk->times[time]);
        out = put_values(out, writer, chunk->results, row);
        out = stpcpy(out, outcome);
        *out++ = '\n';
        room->out = out;
    }
    return CRK_OK;
}

static crk_status write_batch(workspace *room, size_t end) {
    const crk_writer *writer = room->all->writer;
    const size_t times = writer->time_count;
    const size_t first = room->all->chunk->first + room->first / times;
    const size_t count = (end - 1) / times - room->first / times + 1;
    CRK_TRY(crk_members_values(writer->members, first, count, room->inputs));
    for (size_t i = 0, row = room->first; i < count; i++) {
        const size_t next = crk_least(end, (row / times + 1) * times);
        char *after = room->start;
        CRK_TRY(put_member(&after, writer->members, first + i, room->inputs + i, count));
        CRK_TRY(put_rows(room, row, next, (size_t)(after - room->start)));
        row = next;
    }
    return flush(room);
}

/* A batch that fails still passes the turn on, since others wait for it. */
static crk_status take_batch(crk_worker *base) {
    workspace *room = (workspace *)base;
    batches *all = room->all;
    room->first = atomic_fetch_add(&all->next, all->batch);
    base->more = room->first < all->rows;
    if (!base->more) {
        return CRK_OK;
    }
    const size_t end = crk_least(room->first + all->batch, all->rows);
    const crk_status status = write_batch(room, end);
    await_turn(room);
    (void)pthread_mutex_lock(&all->lock);
    all->turn = end;
    (void)pthread_cond_broadcast(&all->moved);
    (void)pthread_mutex_unlock(&all->lock);
    return status;
}

static bool set_up(workspace *room, batches *all) {
    const crk_writer *writer = all->writer;
    const size_t inputs = crk_members_input_count(writer->members);
    const size_t members = crk_least(all->batch / writer->time_count + 2, all->chunk->count);
    const size_t row_bytes =
        (count_numbers(writer) + 1) * CRK_NUMBER_BYTES + CRK_CELL_BYTES(CRK_ID_BYTES);
    room->all = all;
    room->inputs = malloc((inputs * members + 1) * sizeof *room->inputs);
    room->start = malloc(2 * row_bytes + BLOCK_BYTES);
    room->out = room->block = room->start != NULL ? room->start + row_bytes : NULL;
    return room->start != NULL && room->inputs != NULL;
}

static crk_status write_chunk(crk_writer *writer, const crk_chunk *chunk) {
    const size_t fitting = BLOCK_BYTES / (count_numbers(writer) * LONG_NUMBER_BYTES);
    batches all = {.writer = writer,
                   .chunk = chunk,
                   .rows = chunk->count * writer->time_count,
                   .batch = fitting > LEAST_BATCH ? fitting : LEAST_BATCH,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .moved = PTHREAD_COND_INITIALIZER};
    const size_t threads =
        crk_least(crk_least((size_t)writer->threads, MOST_THREADS), all.rows / all.batch + 1);
    workspace rooms[MOST_THREADS] = {0};
    bool is_set_up = true;
    for (size_t i = 0; i < threads; i++) {
        is_set_up = is_set_up && set_up(&rooms[i], &all);
    }
    crk_status status = is_set_up ? CRK_OK : CRK_FAIL_MEMORY();
    if (status == CRK_OK) {
        status = crk_team_run(take_batch, rooms, sizeof *rooms, (int)threads, &(crk_watch){0});
    }
    for (size_t i = 0; i < threads; i++) {
        free(rooms[i].start);
        free(rooms[i].inputs);
    }
    return status;
}

const crk_result_format crk_result_csv = {".csv", begin, write_chunk};
