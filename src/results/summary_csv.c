#include "results/summary_csv.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "contrakt/writer.h"

enum { LEVELS = 3 };

/* Whether a quantile is uncertain by over 1% of itself and a thousandth of the spread. */
static bool is_coarse(const double *quantiles, const double *errors) {
    const double spread = quantiles[LEVELS - 1] - quantiles[0];
    bool coarse = false;
    for (int i = 0; i < LEVELS; i++) {
        coarse |= errors[i] > fmax(0.01 * fabs(quantiles[i]), 0.001 * spread);
    }
    return coarse;
}

/* With the least of 15, 16 or 17 digits that reads back. */
static crk_shown show(double value) {
    crk_shown number = {"nan"};
    const locale_t before = uselocale(crk_number_locale());
    for (int digits = DBL_DIG;
         digits <= DBL_DECIMAL_DIG && !isnan(value) && strtod(number.text, NULL) != value;
         digits++) {
        (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    }
    (void)uselocale(before);
    return number;
}

static crk_status add_row(const crk_summary *summary, size_t time, double t, size_t variable,
                          const char *name, crk_text *text, size_t *coarse_rows) {
    static const double levels[LEVELS] = {0.05, 0.5, 0.95};
    double quantiles[LEVELS];
    double errors[LEVELS];
    crk_statistics found = CRK_STATISTICS_INIT;
    CRK_TRY(crk_summary_statistics(summary, time, variable, &found));
    CRK_TRY(crk_summary_quantiles(summary, time, variable, levels, LEVELS, quantiles, errors));
    *coarse_rows += is_coarse(quantiles, errors);
    char *cell = malloc(CRK_CELL_BYTES(strlen(name)));
    if (cell == NULL) {
        return CRK_FAIL_MEMORY();
    }
    (void)crk_csv_cell(name, cell);
    crk_text_format(text, "\n%s,%s,%zu", show(t).text, cell, found.count);
    free(cell);
    const double numbers[] = {found.mean,   found.deviation, found.minimum, quantiles[0],
                              quantiles[1], quantiles[2],    found.maximum};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        crk_text_format(text, ",%s", show(numbers[i]).text);
    }
    return CRK_OK;
}

crk_status crk_summary_csv(const crk_summary *summary, const crk_model *model,
                           const crk_variables *variables, const crk_plan *plan, crk_text *text,
                           size_t *coarse_rows) {
    crk_text_add(text, "t,variable,count,mean,std,min,q05,q50,q95,max");
    for (size_t time = 0; time < (size_t)plan->job.time_count; time++) {
        for (size_t i = 0; i < variables->count; i++) {
            const char *name = crk_result_column_name(model, variables->numbers[i]);
            CRK_TRY(add_row(summary, time, plan->times[time], i, name, text, coarse_rows));
        }
    }
    return crk_text_status(text);
}
