/* The value of a table or a measured input, built so that its derivative follows from the graph. */
#include "formats/xpp/tables.h"

static crk_expr entry(crk_builder *builder, int32_t series, crk_expr at) {
    return crk_make_node(builder, CRK_OP_ENTRY, series, 1, &at);
}

static crk_expr find(crk_builder *builder, int32_t series, crk_expr x) {
    return crk_make_node(builder, CRK_OP_FIND, series, 1, &x);
}

static crk_expr from_pieces(crk_builder *builder, const crk_lookup *table, crk_expr x) {
    const crk_expr piece = crk_make_subtract(builder, find(builder, table->knots, x), CRK_ONE);
    crk_expr value = entry(builder, table->knots + table->terms, piece);
    for (int32_t term = table->terms - 1; term > 0; term--) {
        const crk_expr offset = crk_make_subtract(builder, x, entry(builder, table->knots, piece));
        const crk_expr rise = crk_make_multiply(builder, offset, value);
        value = crk_make_add(builder, entry(builder, table->knots + term, piece), rise);
    }
    return value;
}

static crk_status formula_at(crk_lowering *lowering, const crk_definition *definition,
                             crk_expr point, crk_expr *value) {
    const crk_context outer = lowering->context;
    const int32_t knots = lowering->model->lookups.items[definition->variant].knots;
    lowering->context = CRK_NO_CONTEXT;
    lowering->context.point = point;
    lowering->context.time = entry(&lowering->builder, knots, point);
    CRK_TRY(crk_lower_formula(lowering, definition, value));
    lowering->context = outer;
    if (crk_node_of(&lowering->builder, *value).width > 0) {
        return CRK_FAIL_AT(lowering->source, definition->place,
                           "the formula of the table '%.*s' is a vector; choose an element",
                           CRK_WORD(definition->name));
    }
    return CRK_OK;
}

/* The formula is computed at the two points next to x, so it follows each member's parameters. */
static crk_status from_formula(crk_lowering *lowering, const crk_definition *definition, crk_expr x,
                               crk_expr *value) {
    crk_builder *builder = &lowering->builder;
    const crk_lookup *table = &lowering->model->lookups.items[definition->variant];
    crk_expr points[2] = {table->points > 2 ? find(builder, table->knots + 1, x) : CRK_ZERO};
    points[1] = crk_make_add(builder, points[0], CRK_ONE);
    for (int i = 0; i < 2 && crk_node_of(builder, x).uses == 0; i++) {
        if (entry(builder, table->knots, points[i]) == x) {
            return formula_at(lowering, definition, points[i], value);
        }
    }
    crk_expr ends[2] = {CRK_ZERO, CRK_ZERO};
    CRK_TRY(formula_at(lowering, definition, points[0], &ends[0]));
    CRK_TRY(formula_at(lowering, definition, points[1], &ends[1]));
    const crk_expr step =
        crk_make_constant(builder, (table->high - table->low) / (table->points - 1));
    const crk_expr slope =
        crk_make_divide(builder, crk_make_subtract(builder, ends[1], ends[0]), step);
    const crk_expr offset = crk_make_subtract(builder, x, entry(builder, table->knots, points[0]));
    *value = crk_make_add(builder, ends[0], crk_make_multiply(builder, offset, slope));
    return CRK_OK;
}

/* `value` where there are data, and NaN elsewhere. */
static crk_expr within_data(crk_builder *builder, const crk_lookup *table, crk_expr x,
                            crk_expr value) {
    const crk_expr none = crk_make_constant(builder, NAN);
    const crk_expr low = crk_make_constant(builder, table->low - crk_lookup_slack(table));
    const crk_expr high = crk_make_constant(builder, table->high + crk_lookup_slack(table));
    value = crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, x, low), none, value);
    return crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, high, x), none, value);
}

crk_status crk_lower_lookup(crk_lowering *lowering, const crk_definition *table, const char *place,
                            crk_expr x, crk_expr *value) {
    crk_lookup *lookup = &lowering->model->lookups.items[table->variant];
    const crk_node argument = crk_node_of(&lowering->builder, x);
    if (argument.width > 0) {
        return CRK_FAIL_AT(lowering->source, place,
                           "'%.*s' takes a scalar, not a vector; choose an element, as in h[0]",
                           CRK_WORD(table->name));
    }
    if (lookup->kind == CRK_TABLE_FORMULA) {
        return from_formula(lowering, table, x, value);
    }
    *value = from_pieces(&lowering->builder, lookup, x);
    if (crk_is_measured(lookup->kind) && argument.op == CRK_OP_TIME) {
        lookup->limits_span = true;
    } else if (crk_is_measured(lookup->kind)) {
        *value = within_data(&lowering->builder, lookup, x, *value);
    }
    return CRK_OK;
}

crk_status crk_lower_point(crk_lowering *lowering, const crk_definition *table, int32_t point,
                           crk_expr *value) {
    const crk_lookup *lookup = &lowering->model->lookups.items[table->variant];
    if (lookup->kind == CRK_TABLE_FORMULA) {
        return formula_at(lowering, table, crk_make_constant(&lowering->builder, point), value);
    }
    const double *values = lowering->model->series.items[lookup->knots + 1].values;
    *value = crk_make_constant(&lowering->builder,
                               values[lookup->kind == CRK_TABLE_STEPS ? point + 1 : point]);
    return lowering->builder.status;
}

crk_status crk_lower_draw(crk_lowering *lowering, const crk_term *term, crk_expr scale,
                          crk_expr *value) {
    if (lowering->context.counter != CRK_ABSENT) {
        return CRK_FAIL_AT(lowering->source, term->word.text,
                           "'ran' inside a sum is not supported");
    }
    const crk_expr uniform = entry(&lowering->builder, term->index, lowering->context.point);
    *value = crk_make_multiply(&lowering->builder, scale, uniform);
    return CRK_OK;
}
