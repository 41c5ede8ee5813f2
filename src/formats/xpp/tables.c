/* The series behind each `table` and `measured`. */
#include "formats/xpp/tables.h"

#include "base/number.h"
#include "base/spacing.h"

#include <stdlib.h>
#include <string.h>

crk_status crk_lower_add_series(crk_lowering *lowering, int32_t count, double **values) {
    crk_model *model = lowering->model;
    const crk_series series = {.count = count, .values = calloc((size_t)count, sizeof(double))};
    const crk_status status =
        series.values != NULL ? CRK_PUSH(model->series, series) : CRK_FAIL_MEMORY();
    if (status != CRK_OK) {
        free(series.values);
        return status;
    }
    lowering->builder.series = model->series.items;
    *values = series.values;
    return CRK_OK;
}

crk_status crk_lower_count_points(crk_lowering *lowering, double points) {
    if ((double)lowering->points + points > CRK_MAX_POINTS) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "with %s more, the tables and measured inputs exceed the limit of %d points",
            crk_number_show(points).text, CRK_MAX_POINTS);
    }
    lowering->points += (int64_t)points;
    return CRK_OK;
}

crk_status crk_lower_add_grid(crk_lowering *lowering, const crk_lookup *table, int32_t lead,
                              double **knots) {
    CRK_TRY(crk_lower_add_series(lowering, lead + table->points, knots));
    double *grid = *knots + lead;
    for (size_t i = 0; i < (size_t)table->points; i++) {
        grid[i] =
            crk_spacing_point(CRK_LINEAR, table->low, table->high, i, (size_t)table->points - 1);
        if (i > 0 && !(grid[i] > grid[i - 1] && isfinite(grid[i] - table->low))) {
            return CRK_FAIL(CRK_ERROR_INPUT, "double precision cannot hold %d points from %s to %s",
                            table->points, crk_number_show(table->low).text,
                            crk_number_show(table->high).text);
        }
    }
    return CRK_OK;
}

/* Park and Miller's minimal standard generator with the shuffle of Bays and Durham. With this seed
 * and this start it gives the numbers that XPPAUT puts into tables. */
enum { MODULUS = 2147483647, MULTIPLIER = 16807, SEED = 12345678, DECK = 32, WARM_UP = 8 };

typedef struct generator {
    int64_t state;
    int64_t last;
    int64_t deck[DECK];
} generator;

static int64_t advance(generator *g) {
    g->state = g->state * MULTIPLIER % MODULUS;
    return g->state;
}

static generator seeded(void) {
    generator g = {.state = SEED};
    for (int i = 0; i < WARM_UP; i++) {
        (void)advance(&g);
    }
    for (int i = DECK - 1; i >= 0; i--) {
        g.deck[i] = advance(&g);
    }
    g.last = g.deck[0];
    return g;
}

static double draw(generator *g) {
    int64_t *card = &g->deck[g->last / (1 + (MODULUS - 1) / DECK)];
    g->last = *card;
    *card = advance(g);
    return (double)g->last / MODULUS;
}

/* Each `ran` in the formula gets a series with a number for every point. */
static crk_status add_draws(crk_lowering *lowering, const crk_definition *definition,
                            int32_t points, generator *random) {
    const crk_model *model = lowering->model;
    const size_t first = model->series.count;
    for (size_t i = definition->first; i < definition->end; i++) {
        crk_term *term = &lowering->syntax->terms.items[i];
        if (term->kind == CRK_TERM_DRAW) {
            double *values = NULL;
            term->index = (int32_t)model->series.count;
            CRK_TRY(crk_lower_count_points(lowering, points));
            CRK_TRY(crk_lower_add_series(lowering, points, &values));
        }
    }
    for (int32_t point = 0; point < points; point++) {
        for (size_t i = first; i < model->series.count; i++) {
            model->series.items[i].values[point] = draw(random);
        }
    }
    return CRK_OK;
}

static crk_status add_formula(crk_lowering *lowering, const crk_table_syntax *written,
                              crk_lookup *table) {
    double *knots = NULL;
    double *inner = NULL;
    table->points = written->points;
    table->low = written->low;
    table->high = written->high;
    CRK_TRY(crk_lower_count_points(lowering, table->points));
    CRK_TRY(crk_lower_add_grid(lowering, table, 0, &knots));
    if (table->points > 2) {
        CRK_TRY(crk_lower_add_series(lowering, table->points - 2, &inner));
        memcpy(inner, knots + 1, (size_t)(table->points - 2) * sizeof *inner);
        lowering->model->series.items[table->knots + 1].continuous = true;
    }
    return CRK_OK;
}

static crk_status check_slopes(const crk_model *model, const char *path, const crk_lookup *table) {
    const crk_series *knots = &model->series.items[table->knots];
    for (int32_t term = 1; term <= table->terms; term++) {
        for (int32_t i = 0; i < knots->count; i++) {
            if (!isfinite(knots[term].values[i])) {
                return CRK_FAIL(CRK_ERROR_INPUT,
                                "%s: after %s the values are too steep for double precision", path,
                                crk_number_show(knots->values[i]).text);
            }
        }
    }
    return CRK_OK;
}

static crk_status add_file(crk_lowering *lowering, const crk_table_syntax *written,
                           crk_lookup *table) {
    crk_text path = {0};
    crk_status status = crk_lower_path(lowering, written->file, &path);
    if (status == CRK_OK) {
        status = crk_is_measured(written->kind)
                     ? crk_measured_read(lowering, path.bytes, written, table)
                     : crk_table_file_read(lowering, written->file.text, path.bytes, table);
    }
    if (status == CRK_OK) {
        status = check_slopes(lowering->model, path.bytes, table);
    }
    if (status == CRK_OK) {
        lowering->model->series.items[table->knots].continuous =
            table->kind != CRK_TABLE_STEPS && table->kind != CRK_TABLE_HELD;
    }
    crk_text_free(&path);
    return status;
}

static crk_status add_table(crk_lowering *lowering, const crk_definition *definition,
                            generator *random) {
    crk_model *model = lowering->model;
    const crk_table_syntax *written = &lowering->syntax->tables.items[definition->variant];
    const crk_lookup empty = {.kind = written->kind, .knots = (int32_t)model->series.count};
    CRK_TRY(CRK_PUSH(model->lookups, empty));
    crk_lookup *table = &model->lookups.items[definition->variant];
    table->name = strndup(definition->name.text, (size_t)definition->name.length);
    if (table->name == NULL) {
        return CRK_FAIL_MEMORY();
    }
    if (written->kind != CRK_TABLE_FORMULA) {
        return add_file(lowering, written, table);
    }
    CRK_TRY(add_formula(lowering, written, table));
    return add_draws(lowering, definition, table->points, random);
}

crk_status crk_lower_tables(crk_lowering *lowering) {
    const crk_syntax *syntax = lowering->syntax;
    generator random = seeded();
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *definition = &syntax->definitions.items[i];
        if (definition->role == CRK_ROLE_TABLE) {
            CRK_TRY(crk_source_locate(lowering->source, definition->place,
                                      add_table(lowering, definition, &random)));
        }
    }
    return CRK_OK;
}
