#include "formats/xpp/lookup.h"

#include "builder/lookup.h"

static crk_status formula_at(crk_lowering *lowering, const crk_definition *definition,
                             crk_expr point, crk_expr *value) {
    const crk_context outer = lowering->context;
    const int32_t knots = lowering->model->lookups.items[definition->variant].knots;
    lowering->context = CRK_NO_CONTEXT;
    lowering->context.point = point;
    lowering->context.time = crk_make_entry(lowering->nodes, knots, point);
    CRK_TRY(crk_lower_formula(lowering, definition, 0, value));
    lowering->context = outer;
    if (crk_node_of(lowering->nodes, *value).width > 0) {
        return CRK_FAIL_AT(lowering->source, definition->place,
                           "the formula of the table '%.*s' is a vector; choose an element",
                           CRK_WORD(definition->name));
    }
    return CRK_OK;
}

/* The formula is computed at the two points next to x, so it follows each member's parameters. */
static crk_status from_formula(crk_lowering *lowering, const crk_definition *definition, crk_expr x,
                               crk_expr *value) {
    crk_builder *builder = lowering->nodes;
    const crk_lookup *table = &lowering->model->lookups.items[definition->variant];
    crk_expr points[2] = {table->points > 2 ? crk_make_find(builder, table->knots + 1, x)
                                            : CRK_ZERO};
    points[1] = crk_make_add(builder, points[0], CRK_ONE);
    for (int i = 0; i < 2 && crk_node_of(builder, x).uses == 0; i++) {
        if (crk_make_entry(builder, table->knots, points[i]) == x) {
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
    const crk_expr offset =
        crk_make_subtract(builder, x, crk_make_entry(builder, table->knots, points[0]));
    *value = crk_make_add(builder, ends[0], crk_make_multiply(builder, offset, slope));
    return CRK_OK;
}

crk_status crk_lower_lookup(crk_lowering *lowering, const crk_definition *table, const char *place,
                            crk_expr x, crk_expr *value) {
    const crk_lookup *lookup = &lowering->model->lookups.items[table->variant];
    const crk_node argument = crk_node_of(lowering->nodes, x);
    if (argument.width > 0) {
        return CRK_FAIL_AT(lowering->source, place,
                           "'%.*s' takes a scalar, not a vector; choose an element, as in h[0]",
                           CRK_WORD(table->name));
    }
    if (lookup->kind == CRK_TABLE_FORMULA) {
        return from_formula(lowering, table, x, value);
    }
    *value = crk_apply_lookup(lowering->builder, table->variant, x);
    return CRK_OK;
}

crk_status crk_lower_point(crk_lowering *lowering, const crk_definition *table, int32_t point,
                           crk_expr *value) {
    const crk_lookup *lookup = &lowering->model->lookups.items[table->variant];
    if (lookup->kind == CRK_TABLE_FORMULA) {
        return formula_at(lowering, table, crk_make_constant(lowering->nodes, point), value);
    }
    const double *values = lowering->model->series.items[lookup->knots + 1].values;
    *value = crk_make_constant(lowering->nodes,
                               values[lookup->kind == CRK_TABLE_STEPS ? point + 1 : point]);
    return lowering->nodes->status;
}

crk_status crk_lower_draw(crk_lowering *lowering, const crk_term *term, crk_expr scale,
                          crk_expr *value) {
    if (lowering->context.counter != CRK_ABSENT) {
        return CRK_FAIL_AT(lowering->source, term->word.text,
                           "'ran' inside a sum is not supported");
    }
    const crk_expr uniform = crk_make_entry(lowering->nodes, term->index, lowering->context.point);
    *value = crk_make_multiply(lowering->nodes, scale, uniform);
    return CRK_OK;
}
