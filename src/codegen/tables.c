#include "codegen/tables.h"

#include "codegen/emitter.h"

void crk_emit_guards(const crk_model *model, crk_text *code) {
    size_t guarded = 0;
    crk_text table = {0};
    for (size_t i = 0; i < model->state_count; i++) {
        const bool is_scalar = !model->vector_rates[i];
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

void crk_emit_indices(crk_text *code, const char *name, const int32_t *values, size_t count) {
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
    crk_emit_indices(code, "LU_ORDER", plan->order, rows);
    crk_emit_indices(code, "LU_FIRST", plan->first, rows);
    crk_emit_indices(code, "LU_PIVOT", plan->pivot, rows);
    crk_emit_indices(code, "LU_END", plan->end, rows);
    crk_emit_indices(code, "LU_COLUMN", plan->column, (size_t)plan->entries);
    if (listed) {
        write_lists(plan, rows, code);
    }
}
