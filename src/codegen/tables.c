#include "codegen/tables.h"

#include <stdlib.h>

#include "codegen/emitter.h"
#include "codegen/loops.h"

/* Defines the macro `name`(i) for each state, and `any` for them all. */
static void write_flags(crk_text *code, const char *any, const char *name, const bool *flags,
                        size_t count) {
    size_t set = 0;
    for (size_t i = 0; i < count; i++) {
        set += flags[i];
    }
    crk_text_format(code, "\n#define %s %d\n", any, set > 0);
    if (set == 0 || set == count) {
        crk_text_format(code, "#define %s(i) %s\n", name, any);
        return;
    }
    crk_text_format(code, "TABLE bool %s_TABLE[] = {", name);
    for (size_t i = 0; i < count; i++) {
        crk_text_format(code, "%s%d,", i % 40 == 0 ? "\n    " : "", flags[i]);
    }
    crk_text_format(code, "};\n#define %s(i) %s_TABLE[i]\n", name, name);
}

crk_status crk_emit_state_flags(const crk_model *model, const crk_traits *traits, crk_text *code) {
    bool *flags = calloc(model->state_count, sizeof *flags);
    if (flags == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < model->state_count; i++) {
        flags[i] = !model->vector_rates[i] || model->tensor_count == 0;
    }
    write_flags(code, "GUARDS_ZERO", "IS_GUARDED", flags, model->state_count);
    const crk_status status = crk_find_loops(model, flags);
    write_flags(code, "HAS_LOOPS", "IN_LOOP", flags, model->state_count);
    /* With constant coefficients, what has decayed goes on decaying. Where the time or an event
     * changes them, a loop of any sign can turn unstable. */
    bool is_driven = false;
    for (size_t i = 0; i < model->state_count; i++) {
        is_driven |= (model->graph.nodes[model->rates[i]].uses & CRK_USES_TIME) != 0;
    }
    crk_text_format(code, "#define REGROWS(i) %s\n",
                    traits->rates <= CRK_AFFINE ? "(HELD > 0 && IN_LOOP(i))"
                    : is_driven                 ? "1"
                                                : "(HELD > 0 || IN_LOOP(i))");
    free(flags);
    return status;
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

/* The outer loops of kernels/stages/lu.h, written out. */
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
