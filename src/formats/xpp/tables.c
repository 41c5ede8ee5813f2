#include "formats/xpp/tables.h"

#include "builder/lookup.h"
#include "formats/xpp/table_file.h"

#include <stdio.h>
#include <string.h>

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
            CRK_TRY(crk_count_points(lowering->builder, points));
            CRK_TRY(crk_add_series(lowering->builder, points, &values));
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
    CRK_TRY(crk_count_points(lowering->builder, table->points));
    CRK_TRY(crk_add_grid(lowering->builder, table, 0, &knots));
    if (table->points > 2) {
        CRK_TRY(crk_add_series(lowering->builder, table->points - 2, &inner));
        memcpy(inner, knots + 1, (size_t)(table->points - 2) * sizeof *inner);
        lowering->model->series.items[table->knots + 1].continuous = true;
    }
    return CRK_OK;
}

static crk_status read_measured(crk_lowering *lowering, const char *path,
                                const crk_table_syntax *written, crk_lookup *table) {
    char names[2][CRK_MAX_NAME_BYTES + 1];
    crk_pick picks[2];
    for (int i = 0; i < 2; i++) {
        const crk_column_choice column = written->columns[i];
        picks[i] = (crk_pick){.position = (size_t)column.position};
        if (column.name.text != NULL) {
            (void)snprintf(names[i], sizeof names[i], "%.*s", CRK_WORD(column.name));
            picks[i].name = names[i];
        }
    }
    crk_selection data = {0};
    crk_status status = crk_selection_read(path, CRK_MAX_TABLE_BYTES, picks, 2, &data);
    if (status == CRK_OK && !written->chosen && data.width != 2) {
        status =
            CRK_FAIL(CRK_ERROR_INPUT,
                     "%s has %zu columns; say which are the times and the values, as in "
                     "%s(\"FILE\", \"time\", \"flow\") or with their numbers from 0",
                     path, data.width, written->kind == CRK_TABLE_HELD ? "held" : "interpolated");
    }
    if (status == CRK_OK) {
        status = crk_add_measured(lowering->builder, path, &data, table);
    }
    crk_selection_free(&data);
    return status;
}

static crk_status add_file(crk_lowering *lowering, const crk_table_syntax *written,
                           crk_lookup *table) {
    crk_text path = {0};
    crk_status status = crk_lower_path(lowering, written->file, &path);
    if (status == CRK_OK) {
        status = crk_is_measured(written->kind)
                     ? read_measured(lowering, path.bytes, written, table)
                     : crk_table_file_read(lowering, written->file.text, path.bytes, table);
    }
    if (status == CRK_OK) {
        status = crk_finish_pieces(lowering->builder, path.bytes, table);
    }
    crk_text_free(&path);
    return status;
}

static crk_status add_table(crk_lowering *lowering, const crk_definition *definition,
                            generator *random) {
    const crk_table_syntax *written = &lowering->syntax->tables.items[definition->variant];
    crk_lookup *table = NULL;
    CRK_TRY(crk_add_lookup(lowering->builder, definition->name, written->kind, &table));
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
