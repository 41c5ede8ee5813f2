#include "summary/summary.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "summary/moments.h"
#include "summary/quantiles.h"

enum {
    LEAST_RESOLUTION = 64,
    LEAST_DEFAULT_RESOLUTION = 512,
    DEFAULT_RESOLUTION = 4096,
    MOST_RESOLUTION = 1 << 20,
    EVERY_FINE_BUCKET = 128 * CRK_BINADES,
    BUDGET_WORDS = (128 << 20) / sizeof(crk_bits),
    USUAL_WORDS = BUDGET_WORDS / 4, /* while no cell's values span many decades */
    LIMIT_MIB = 2048,
};

static size_t clamp(size_t value, size_t low, size_t high) {
    return value < low ? low : value > high ? high : value;
}

/* Each cell's share of `words`, as a power of two. */
static size_t share_of(double words, double cells) {
    size_t share = EVERY_FINE_BUCKET;
    while ((double)share * cells > words && share > 1) {
        share /= 2;
    }
    return share;
}

static crk_allowance allowance_for(double cells, size_t resolution) {
    const size_t most = share_of(BUDGET_WORDS, cells);
    if (resolution == 0) {
        resolution =
            clamp(share_of(USUAL_WORDS, cells), LEAST_DEFAULT_RESOLUTION, DEFAULT_RESOLUTION);
    }
    return (crk_allowance){resolution, most > resolution ? most : resolution};
}

static crk_status check_options(size_t time_count, size_t column_count,
                                const crk_summary_options *options) {
    if (time_count == 0 || column_count == 0 || options->variable_count == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a summary needs at least one time and one variable");
    }
    if (options->resolution != 0 &&
        (options->resolution < LEAST_RESOLUTION || options->resolution > MOST_RESOLUTION)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a summary's resolution is %zu; it must be from %d to %d",
                        options->resolution, LEAST_RESOLUTION, MOST_RESOLUTION);
    }
    if (options->threads < 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "a summary's number of threads is %d; it must be 0 or more",
                        options->threads);
    }
    for (size_t i = 0; options->variables != NULL && i < options->variable_count; i++) {
        if (options->variables[i] >= column_count) {
            return CRK_FAIL(CRK_ERROR_INPUT, "a summary's variable is column %zu; the last is %zu",
                            options->variables[i], column_count - 1);
        }
    }
    return CRK_OK;
}

static crk_status set_up(crk_summary *summary, const size_t *variables) {
    summary->cell_count = summary->time_count * summary->variable_count;
    summary->variables = calloc(summary->variable_count, sizeof *summary->variables);
    summary->cells = calloc(summary->cell_count, sizeof *summary->cells);
    if (summary->variables == NULL || summary->cells == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < summary->variable_count; i++) {
        summary->variables[i] = variables != NULL ? variables[i] : i;
    }
    crk_summary_clear(summary);
    return CRK_OK;
}

crk_status crk_summary_create(size_t time_count, size_t column_count,
                              const crk_summary_options *options, crk_summary **summary) {
    *summary = NULL;
    crk_summary_options chosen = CRK_SUMMARY_OPTIONS_INIT;
    CRK_TRY(crk_sized_read(&chosen, options, CRK_SIZE_THROUGH(crk_summary_options, threads),
                           "CRK_SUMMARY_OPTIONS_INIT"));
    chosen.variable_count = chosen.variables != NULL ? chosen.variable_count : column_count;
    CRK_TRY(check_options(time_count, column_count, &chosen));
    const double cells = (double)time_count * (double)chosen.variable_count;
    const crk_allowance allowance = allowance_for(cells, chosen.resolution);
    const size_t fitting =
        ((size_t)LIMIT_MIB << 20) / (sizeof(crk_cell) + allowance.most * sizeof(crk_bits));
    if (cells > (double)fitting) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "a summary of %zu times by %zu variables could pass its limit of %d MiB, "
            "which holds %zu of them in all; save fewer times or choose fewer variables",
            time_count, chosen.variable_count, LIMIT_MIB, fitting);
    }
    crk_summary *made = malloc(sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *made = (crk_summary){.time_count = time_count,
                          .column_count = column_count,
                          .variable_count = chosen.variable_count,
                          .allowance = allowance,
                          .threads = chosen.threads,
                          .lock = PTHREAD_MUTEX_INITIALIZER};
    const crk_status status = set_up(made, chosen.variables);
    if (status != CRK_OK) {
        crk_summary_free(made);
        return status;
    }
    *summary = made;
    return CRK_OK;
}

crk_status crk_summary_create_like(const crk_summary *summary, crk_summary **twin) {
    const crk_summary_options options = {sizeof options, summary->variables,
                                         summary->variable_count, summary->allowance.resolution,
                                         summary->threads};
    return crk_summary_create(summary->time_count, summary->column_count, &options, twin);
}

void crk_summary_clear(crk_summary *summary) {
    for (size_t i = 0; summary->cells != NULL && i < summary->cell_count; i++) {
        crk_cell_clear(&summary->cells[i]);
    }
    summary->members = summary->failed = 0;
    summary->broken = false;
}

void crk_summary_free(crk_summary *summary) {
    if (summary != NULL) {
        crk_summary_clear(summary);
        (void)pthread_mutex_destroy(&summary->lock);
        free(summary->cells);
        free(summary->variables);
        free(summary);
    }
}

crk_status crk_summary_check(const crk_summary *summary) {
    return summary->broken
               ? CRK_FAIL(CRK_ERROR_MEMORY, "the summary is incomplete, since memory ran out")
               : CRK_OK;
}

crk_status crk_summary_merge_cell(crk_summary *summary, size_t cell, const crk_cell *other) {
    (void)pthread_mutex_lock(&summary->lock);
    const crk_status status = crk_cell_merge(&summary->cells[cell], summary->allowance, other);
    (void)pthread_mutex_unlock(&summary->lock);
    return status;
}

static bool alike(const crk_summary *a, const crk_summary *b) {
    return a->time_count == b->time_count && a->column_count == b->column_count &&
           a->variable_count == b->variable_count &&
           a->allowance.resolution == b->allowance.resolution &&
           memcmp(a->variables, b->variables, a->variable_count * sizeof *a->variables) == 0;
}

crk_status crk_summary_merge(crk_summary *summary, const crk_summary *other) {
    CRK_TRY(crk_summary_check(summary));
    CRK_TRY(crk_summary_check(other));
    if (summary == other) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a summary cannot be merged into itself");
    }
    if (!alike(summary, other)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "summaries can be merged only if they have the same "
                                         "times, columns, variables and resolution");
    }
    if (other->members > SIZE_MAX - summary->members) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the summaries have too many members to count");
    }
    summary->broken = true;
    for (size_t i = 0; i < summary->cell_count; i++) {
        CRK_TRY(crk_cell_merge(&summary->cells[i], summary->allowance, &other->cells[i]));
    }
    summary->broken = false;
    summary->members += other->members;
    summary->failed += other->failed;
    return CRK_OK;
}

size_t crk_summary_members(const crk_summary *summary) {
    return summary->members;
}

size_t crk_summary_failed(const crk_summary *summary) {
    return summary->failed;
}

static crk_status find_cell(const crk_summary *summary, size_t time, size_t variable,
                            const crk_cell **cell) {
    if (time >= summary->time_count || variable >= summary->variable_count) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "there is no time %zu and variable %zu in a summary of %zu by %zu", time,
                        variable, summary->time_count, summary->variable_count);
    }
    *cell = &summary->cells[time * summary->variable_count + variable];
    return crk_summary_check(summary);
}

/* The minimum or the maximum. */
static double end_of(const crk_extent *extent, bool low) {
    const crk_extent_range near = crk_extent_side(extent, low);
    return near.exists         ? crk_double_of(near.most)
           : extent->zeros > 0 ? 0
                               : crk_double_of(crk_extent_side(extent, !low).least);
}

crk_status crk_summary_statistics(const crk_summary *summary, size_t time, size_t variable,
                                  crk_statistics *statistics) {
    crk_statistics found = CRK_STATISTICS_INIT;
    CRK_TRY(crk_sized_read(&found, statistics, CRK_SIZE_THROUGH(crk_statistics, maximum),
                           "CRK_STATISTICS_INIT"));
    const crk_cell *cell = NULL;
    CRK_TRY(find_cell(summary, time, variable, &cell));
    found = (crk_statistics)CRK_STATISTICS_INIT;
    found.count = cell->extent.zeros + cell->extent.others;
    if (found.count > 0) {
        crk_digits_moments(cell->digits, found.count, &found.mean, &found.deviation);
        found.minimum = end_of(&cell->extent, true);
        found.maximum = end_of(&cell->extent, false);
    }
    crk_sized_write(statistics, &found);
    return CRK_OK;
}

crk_status crk_summary_quantiles(const crk_summary *summary, size_t time, size_t variable,
                                 const double *levels, size_t count, double *quantiles,
                                 double *errors) {
    const crk_cell *cell = NULL;
    CRK_TRY(find_cell(summary, time, variable, &cell));
    for (size_t i = 0; i < count; i++) {
        if (!(levels[i] >= 0 && levels[i] <= 1)) {
            return CRK_FAIL(CRK_ERROR_INPUT, "a quantile's level is %s; it must be from 0 to 1",
                            crk_number_show(levels[i]).text);
        }
    }
    return crk_cell_quantiles(cell, levels, count, quantiles, errors);
}
