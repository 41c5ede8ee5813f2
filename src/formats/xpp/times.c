#include "formats/xpp/times.h"

#include "base/number.h"
#include "base/spacing.h"

/* Leaves *value as it is if the model does not set the option. */
static crk_status read_option(crk_lowering *lowering, crk_option option, double *value) {
    const crk_syntax *syntax = lowering->syntax;
    if (syntax->options[option] == 0) {
        return CRK_OK;
    }
    const crk_definition *definition = &syntax->definitions.items[syntax->options[option] - 1];
    const crk_word name = definition->name;
    crk_expr formula = CRK_ZERO;
    CRK_TRY(crk_lower_formula(lowering, definition, 0, &formula));
    const crk_node node = crk_node_of(lowering->nodes, formula);
    if (node.uses != 0) {
        return CRK_FAIL_AT(lowering->source, name.text,
                           "the option '%.*s' is the same for every member, so it cannot depend on "
                           "parameters, states or t",
                           CRK_WORD(name));
    }
    *value = node.value;
    CRK_TRY(crk_lower_check_value(lowering, definition, formula, *value));
    if (option == CRK_OPTION_DT && *value == 0) {
        return CRK_FAIL_AT(lowering->source, name.text, "%.*s is 0, but is the size of a step",
                           CRK_WORD(name));
    }
    if (option == CRK_OPTION_NOUT && (*value < 1 || *value != floor(*value))) {
        return CRK_FAIL_AT(lowering->source, name.text,
                           "%.*s is %s, but must be a whole number of at least 1", CRK_WORD(name),
                           crk_number_show(*value).text);
    }
    return CRK_OK;
}

crk_status crk_lower_times(crk_lowering *lowering) {
    double values[CRK_OPTION_COUNT] = {
        [CRK_OPTION_TOTAL] = 20, [CRK_OPTION_DT] = 0.05, [CRK_OPTION_NOUT] = 1};
    for (int option = 0; option < CRK_OPTION_COUNT; option++) {
        CRK_TRY(read_option(lowering, (crk_option)option, &values[option]));
    }
    const double dt = values[CRK_OPTION_DT];
    const double total = dt < 0 ? -fabs(values[CRK_OPTION_TOTAL]) : values[CRK_OPTION_TOTAL];
    const double spacing = crk_spacing_step(0, fabs(dt), values[CRK_OPTION_NOUT]);
    /* 0 is XPPAUT's default, and hides nothing even where t is negative. */
    lowering->builder->model->transient =
        values[CRK_OPTION_TRANS] == 0 ? NAN : values[CRK_OPTION_TRANS];
    if (!crk_set_span(lowering->builder, values[CRK_OPTION_T0], total, spacing)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: t0+total or dt*nout is too large for double precision",
                        lowering->source->label);
    }
    return CRK_OK;
}
