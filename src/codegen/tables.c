#include "codegen/tables.h"

#include "codegen/emitter.h"

static void write_row(crk_text *code, const long double *values, int count) {
    for (int i = 0; i < count; i++) {
        crk_text_add(code, i == 0 ? "{" : ", ");
        crk_emit_number(code, (double)values[i]);
    }
    crk_text_add(code, "}");
}

static void write_vector(crk_text *code, const char *name, const long double *values, int count) {
    crk_text_format(code, "TABLE scalar %s[%d] = ", name, count);
    write_row(code, values, count);
    crk_text_add(code, ";\n");
}

static void write_rows(crk_text *code, const char *name, const crk_matrix *matrix, int rows) {
    crk_text_format(code, "TABLE scalar %s[%d][%d] = {", name, rows, matrix->size);
    for (int i = 0; i < rows; i++) {
        crk_text_add(code, i == 0 ? "\n    " : ",\n    ");
        write_row(code, matrix->at[i], matrix->size);
    }
    crk_text_add(code, "};\n");
}

static void write_matrix(crk_text *code, const char *name, const crk_matrix *matrix) {
    write_rows(code, name, matrix, matrix->size);
}

static void write_scalar(crk_text *code, const char *name, long double value) {
    crk_text_format(code, "#define %s ((scalar)", name);
    crk_emit_number(code, (double)value);
    crk_text_add(code, ")\n");
}

static void write_scheme(const crk_scheme *scheme, crk_text *code) {
    const int stages = scheme->tableau.A.size;
    crk_text_format(code, "\n#define REAL_EIGENVALUES %d\n", scheme->real_eigenvalues);
    write_scalar(code, "ALPHA", scheme->alpha);
    write_scalar(code, "TABLEAU_TAU", scheme->tableau_tau);
    write_vector(code, "C", scheme->tableau.c, stages);
    write_vector(code, "EIGENVALUES", scheme->eigenvalues, stages);
    write_vector(code, "END_WEIGHTS", scheme->end_weights, stages);
    write_vector(code, "START_SLOPE", scheme->start_slope, stages);
    write_vector(code, "STAGE_NORM", scheme->stage_norm, stages);
    write_matrix(code, "A", &scheme->tableau.A);
    write_matrix(code, "A_INVERSE", &scheme->A_inverse);
    write_matrix(code, "T", &scheme->T);
    write_matrix(code, "T_INVERSE", &scheme->T_inverse);
    write_matrix(code, "POLYNOMIAL", &scheme->polynomial);
}

static void write_pair(const crk_pair *pair, crk_text *code) {
    const int stages = pair->A.size;
    long double c[CRK_MAX_STAGES];
    long double last_difference[CRK_MAX_STAGES];
    crk_pair_nodes(pair, c);
    for (int j = 0; j < stages; j++) {
        last_difference[j] = pair->A.at[stages - 1][j] - pair->A.at[stages - 2][j];
    }
    const crk_matrix polynomial = crk_pair_polynomial(pair);
    crk_text_add(code, "\n");
    write_vector(code, "PAIR_C", c, stages);
    write_vector(code, "PAIR_ERROR", pair->error, stages);
    write_vector(code, "PAIR_LAST_DIFFERENCE", last_difference, stages);
    write_matrix(code, "PAIR_A", &pair->A);
    write_rows(code, "PAIR_POLYNOMIAL", &polynomial, CRK_PAIR_DEGREE);
}

void crk_emit_method(const crk_recipe *method, crk_text *sizes, crk_text *code) {
    const crk_pair *pair = method->pair;
    const int stages = method->stages;
    crk_text_format(sizes, "#define IMPLICIT %d\n#define STAGES %d\n", method->implicit, stages);
    crk_text_format(
        sizes,
        "#define EXPLICIT %d\n#define PAIR_STAGES %d\n#define PAIR_ORDER %d\n#define DEGREE %d\n",
        pair != NULL, pair != NULL ? pair->A.size : 0, pair != NULL ? pair->order : 1,
        pair != NULL ? CRK_PAIR_DEGREE : stages);
    if (method->implicit) {
        write_scheme(&method->scheme, code);
    }
    if (pair != NULL) {
        write_pair(pair, code);
    }
}

void crk_emit_guards(const crk_model *model, crk_text *code) {
    size_t guarded = 0;
    crk_text table = {0};
    for (size_t i = 0; i < model->state_count; i++) {
        const bool is_scalar = model->graph.nodes[model->rates[i]].op != CRK_OP_SLICE;
        guarded += is_scalar;
        crk_text_format(&table, "%s%d,", i % 40 == 0 ? "\n    " : "", is_scalar);
    }
    crk_text_format(code, "\n#define GUARDS_ZERO %d\n", guarded > 0);
    if (guarded == 0 || guarded == model->state_count) {
        crk_text_add(code, "#define IS_GUARDED(i) GUARDS_ZERO\n");
    } else {
        crk_text_format(code, "TABLE bool GUARDED[] = {%s};\n#define IS_GUARDED(i) GUARDED[i]\n",
                        crk_text_string(&table));
    }
    code->failed |= table.failed;
    crk_text_free(&table);
}

static void write_indices(crk_text *code, const char *name, const int32_t *values, size_t count) {
    enum { IN_A_LINE = 20 };
    crk_text_format(code, "TABLE int %s[] = {", name);
    for (size_t i = 0; i < count; i++) {
        crk_text_format(code, "%s%d",
                        i == 0               ? ""
                        : i % IN_A_LINE == 0 ? ",\n    "
                                             : ", ",
                        values[i]);
    }
    crk_text_add(code, count == 0 ? "0};\n" : "};\n");
}

/* The outer loops of kernels/lu.h, written out. */
static void write_lists(const crk_lu_plan *plan, size_t rows, crk_text *code) {
    crk_text_add(code, "#define LU_FACTOR_STEPS(LOAD, ELIMINATE, STORE)");
    for (size_t place = 0; place < rows; place++) {
        const int32_t row = plan->order[place];
        crk_text_format(code, " \\\n    LOAD(%d)", row);
        for (int32_t entry = plan->first[row]; entry < plan->pivot[row]; entry++) {
            crk_text_format(code, " ELIMINATE(%d)", entry);
        }
        crk_text_format(code, " STORE(%d)", row);
    }
    crk_text_add(code, "\n#define LU_SOLVE_STEPS(FORWARD, BACKWARD)");
    for (size_t step = 0; step < 2 * rows; step++) {
        const bool forward = step < rows;
        crk_text_format(code, "%s%s(%d)", step % 6 == 0 ? " \\\n    " : " ",
                        forward ? "FORWARD" : "BACKWARD",
                        plan->order[forward ? step : 2 * rows - 1 - step]);
    }
    crk_text_add(code, "\n");
}

void crk_emit_lu_plan(const crk_lu_plan *plan, size_t states, crk_text *sizes, crk_text *code) {
    enum { MOST_LISTED = 128 };
    const bool listed = plan->entries <= MOST_LISTED;
    crk_text_format(sizes,
                    "#define LU_ENTRIES %d\n#define LU_PRODUCTS %lld\n#define LU_LISTED %d\n",
                    plan->entries, (long long)plan->products, listed);
    const size_t rows = plan->entries > 0 ? states : 0;
    crk_text_add(code, "\n");
    write_indices(code, "LU_ORDER", plan->order, rows);
    write_indices(code, "LU_FIRST", plan->first, rows);
    write_indices(code, "LU_PIVOT", plan->pivot, rows);
    write_indices(code, "LU_END", plan->end, rows);
    write_indices(code, "LU_COLUMN", plan->column, (size_t)plan->entries);
    if (listed) {
        write_lists(plan, rows, code);
    }
}
