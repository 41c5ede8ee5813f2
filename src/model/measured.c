/* Measured inputs: two columns of a CSV or .npy file. */
#include "model/tables.h"

#include "base/number.h"

crk_status crk_measured_read(crk_lowering *lowering, const char *path,
                             const crk_table_syntax *written, crk_lookup *table) {
    (void)lowering, (void)written, (void)table;
    return CRK_FAIL(CRK_ERROR_INPUT, "%s: measured inputs are not supported", path);
}

crk_status crk_model_check_span(const crk_model *model, double t0, double t1) {
    for (size_t i = 0; i < model->lookups.count; i++) {
        const crk_lookup *input = &model->lookups.items[i];
        const double slack = crk_lookup_slack(input);
        if (input->limits_span &&
            (fmin(t0, t1) < input->low - slack || fmax(t0, t1) > input->high + slack)) {
            return CRK_FAIL(
                CRK_ERROR_INPUT,
                "the run goes from %s to %s, but '%s' is measured only from %s to %s; "
                "shorten the run, or write %s(max(%s,min(t,%s))) to keep its end values",
                crk_number_show(t0).text, crk_number_show(t1).text, input->name,
                crk_number_show(input->low).text, crk_number_show(input->high).text, input->name,
                crk_number_show(input->low).text, crk_number_show(input->high).text);
        }
    }
    return CRK_OK;
}
