#include "results/summary_csv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/message.h"

enum { LEVELS = 3 };

typedef struct table {
    FILE *stream;
    const crk_summary *summary;
    size_t coarse_rows;
} table;

/* Whether a quantile is uncertain by over 1% of itself and a thousandth of the spread. */
static bool is_coarse(const double *quantiles, const double *errors) {
    const double spread = quantiles[LEVELS - 1] - quantiles[0];
    bool coarse = false;
    for (int i = 0; i < LEVELS; i++) {
        coarse |= errors[i] > fmax(0.01 * fabs(quantiles[i]), 0.001 * spread);
    }
    return coarse;
}

static bool write_row(table *out, size_t time, double t, size_t variable, const char *name) {
    static const double levels[LEVELS] = {0.05, 0.5, 0.95};
    double quantiles[LEVELS];
    double errors[LEVELS];
    crk_statistics found = CRK_STATISTICS_INIT;
    if (!succeeded(crk_summary_statistics(out->summary, time, variable, &found)) ||
        !succeeded(crk_summary_quantiles(out->summary, time, variable, levels, LEVELS, quantiles,
                                         errors))) {
        return false;
    }
    out->coarse_rows += is_coarse(quantiles, errors);
    char *cell = malloc(CRK_CELL_BYTES(strlen(name)));
    if (cell == NULL) {
        return FAIL("out of memory");
    }
    (void)crk_csv_cell(name, cell);
    (void)fprintf(out->stream, "\n%s,%s,%zu", show(t).text, cell, found.count);
    free(cell);
    const double numbers[] = {found.mean,   found.deviation, found.minimum, quantiles[0],
                              quantiles[1], quantiles[2],    found.maximum};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        (void)fprintf(out->stream, ",%s", isnan(numbers[i]) ? "nan" : show(numbers[i]).text);
    }
    return true;
}

char *summary_table(const crk_summary *summary, const crk_model *model,
                    const column_choice *variables, const double *times, size_t time_count) {
    char *text = NULL;
    size_t length = 0;
    table out = {open_memstream(&text, &length), summary, 0};
    if (out.stream == NULL) {
        say_error("out of memory");
        return NULL;
    }
    (void)fputs("t,variable,count,mean,std,min,q05,q50,q95,max", out.stream);
    bool written = true;
    for (size_t time = 0; time < time_count; time++) {
        for (size_t i = 0; i < variables->count && written; i++) {
            written =
                write_row(&out, time, times[time], i, column_name(model, variables->numbers[i]));
        }
    }
    const bool lost = ferror(out.stream);
    if (((fclose(out.stream) != 0 || lost) && !FAIL("out of memory")) || !written) {
        free(text);
        return NULL;
    }
    if (out.coarse_rows > 0) {
        say("warning: in %zu row%s of the summary the values span so many decades that a quantile "
            "may be off by over 1%%; save fewer times, or choose variables with --summary-of",
            out.coarse_rows, plural(out.coarse_rows));
    }
    return text;
}
