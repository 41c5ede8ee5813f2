#include "method/arrange.h"

#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "method/tableau/order.h"

#define FAIL_AT(file, line, format, ...)                                                           \
    CRK_FAIL(CRK_ERROR_INPUT, "%s:%d: " format, (file)->label, line, __VA_ARGS__)

static const char *plural(int count) {
    return count == 1 ? "" : "s";
}

static crk_status count_stages(const crk_tableau_file *file, int *stages) {
    if (file->count == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: there is no tableau in it; write a row 'c | a a a' for each stage, "
                        "then the weights as '| b b b'",
                        file->label);
    }
    const crk_row *last = &file->rows[file->count - 1];
    *stages = file->above_rule;
    for (int i = 0; i < file->count && file->above_rule == 0; i++) {
        *stages = file->rows[i].has_node ? i + 1 : *stages;
    }
    if (*stages == file->count) {
        return FAIL_AT(file, last->line, "%s",
                       "the tableau ends without its weights; add them as '| b b b'");
    }
    const bool marked = *stages > 0;
    *stages = marked ? *stages : last->count;
    if (!marked && (*stages == 0 || *stages >= file->count || *stages + 2 < file->count)) {
        return FAIL_AT(file, last->line,
                       "the last row has %d weight%s, but follows %d row%s; there is a row for "
                       "each stage, then one or two rows with a weight for each",
                       *stages, plural(*stages), file->count - 1, plural(file->count - 1));
    }
    if (*stages > CRK_MAX_STAGES) {
        return FAIL_AT(file, file->rows[CRK_MAX_STAGES].line,
                       "there are more stages than the limit of %d", CRK_MAX_STAGES);
    }
    if (*stages + 2 < file->count) {
        return FAIL_AT(file, file->rows[*stages + 2].line, "%s",
                       "a third row of weights; there can be the method's and one embedded row");
    }
    return CRK_OK;
}

static bool is_sum(long double sum, const long double *terms, int count, long double rounding) {
    for (int j = 0; j < count; j++) {
        sum -= terms[j];
    }
    return fabsl(sum) <= CRK_HOLDS + rounding;
}

/* With no bars a row begins with its node, unless the rows make a square. That is A alone if it is
 * explicit or its first number cannot be a node, and else could be either. */
static crk_status find_bare_nodes(const crk_tableau_file *file, int stages, bool *bare_nodes) {
    bool is_explicit = true;
    *bare_nodes = true;
    for (int i = 0; i < stages; i++) {
        const crk_row *row = &file->rows[i];
        if (row->has_bar || row->count != stages) {
            return CRK_OK;
        }
        for (int j = i; j < stages; j++) {
            is_explicit = is_explicit && row->at[j] == 0;
        }
    }
    const crk_row *first = &file->rows[0];
    if (!is_explicit && is_sum(first->at[0], first->at + 1, stages - 1, first->rounding)) {
        return FAIL_AT(file, first->line, "%s",
                       "the first column could be the nodes or a part of A; put a bar after each "
                       "node, or at the start of each row if there are none");
    }
    *bare_nodes = false;
    return CRK_OK;
}

static crk_status take_stage(const crk_tableau_file *file, int i, bool bare_nodes,
                             crk_tableau *tableau) {
    const crk_row *row = &file->rows[i];
    const int stages = tableau->A.size;
    const int first = row->has_bar ? row->has_node : bare_nodes;
    const int count = row->count - first;
    if (count > stages) {
        return FAIL_AT(file, row->line, "the row has %d entries of A, but there %s %d stage%s",
                       count, stages == 1 ? "is" : "are", stages, plural(stages));
    }
    if (count < i) {
        return FAIL_AT(file, row->line,
                       "stage %d needs at least %d entr%s of A, and has %d; only zeros on and "
                       "above the diagonal can be left out",
                       i + 1, i, i == 1 ? "y" : "ies", count);
    }
    memcpy(tableau->A.at[i], row->at + first, (size_t)count * sizeof *row->at);
    const long double sum = crk_tableau_row_sum(tableau, i);
    if (first == 1 && !is_sum(row->at[0], row->at + 1, count, row->rounding)) {
        return FAIL_AT(file, row->line,
                       "the node is %s, but the row sums to %s; they must be equal%s",
                       crk_number_show((double)row->at[0]).text, crk_number_show((double)sum).text,
                       row->has_bar ? "" : " (a row with no node begins with a bar)");
    }
    /* A rounded node would cost order where the model depends on the time. */
    tableau->c[i] = first == 1 && fabsl(row->at[0] - sum) < CRK_ROUNDING ? row->at[0] : sum;
    return CRK_OK;
}

static crk_status take_weights(const crk_tableau_file *file, const crk_row *row, int stages,
                               long double *weights) {
    if (row->has_node) {
        return FAIL_AT(file, row->line, "%s", "a row of weights has no number before its bar");
    }
    if (row->count != stages) {
        return FAIL_AT(file, row->line, "the row has %d weight%s, but there %s %d stage%s",
                       row->count, plural(row->count), stages == 1 ? "is" : "are", stages,
                       plural(stages));
    }
    memcpy(weights, row->at, (size_t)stages * sizeof *weights);
    return CRK_OK;
}

/* The last power takes up what rounding leaves between b(1) and b. */
static crk_status end_at_weights(const crk_tableau_file *file, crk_method *method) {
    crk_extension *extension = &method->extension;
    const int last = extension->degree - 1;
    long double rounding = file->rows[method->tableau.A.size].rounding;
    for (int k = 0; k <= last; k++) {
        rounding += file->powers[k].rounding;
    }
    long double ends[CRK_MAX_STAGES];
    crk_extension_at(extension, method->tableau.A.size, 1, ends);
    for (int j = 0; j < method->tableau.A.size; j++) {
        const long double weight = method->tableau.b[j];
        if (!is_sum(weight, &ends[j], 1, rounding)) {
            return FAIL_AT(file, file->powers[last].line,
                           "at theta = 1 the extension gives stage %d the weight %s, but the "
                           "method gives it %s; they must be equal",
                           j + 1, crk_number_show((double)ends[j]).text,
                           crk_number_show((double)weight).text);
        }
        extension->weights[last][j] += weight - ends[j];
    }
    return CRK_OK;
}

static crk_status take_extension(const crk_tableau_file *file, crk_method *method) {
    const crk_tableau *tableau = &method->tableau;
    crk_extension *extension = &method->extension;
    for (int k = 0; k < CRK_MAX_DEGREE; k++) {
        const crk_row *row = &file->powers[k];
        if (row->line > 0 && file->split_line == 0) {
            return FAIL_AT(file, row->line, "%s",
                           "only a split method uses an extension; add the line 'split'");
        }
        if (row->line > 0) {
            CRK_TRY(take_weights(file, row, tableau->A.size, extension->weights[k]));
            extension->degree = k + 1;
        }
    }
    if (file->split_line == 0) {
        return CRK_OK;
    }
    method->form = CRK_FORM_SPLIT;
    const int outside = crk_tableau_stage_outside(tableau);
    if (outside >= 0) {
        return FAIL_AT(file, file->rows[outside].line,
                       "the node is %s, but those of a split method lie in [0, 1]",
                       crk_number_show((double)tableau->c[outside]).text);
    }
    return extension->degree > 0 ? end_at_weights(file, method)
                                 : crk_extension_find(tableau, CRK_MAX_DEGREE, extension);
}

crk_status crk_tableau_arrange(const crk_tableau_file *file, crk_method *method) {
    int stages = 0;
    bool bare_nodes = false;
    CRK_TRY(count_stages(file, &stages));
    CRK_TRY(find_bare_nodes(file, stages, &bare_nodes));
    method->tableau = (crk_tableau){.A.size = stages};
    for (int i = 0; i < stages; i++) {
        CRK_TRY(take_stage(file, i, bare_nodes, &method->tableau));
    }
    CRK_TRY(take_weights(file, &file->rows[stages], stages, method->tableau.b));
    method->has_embedded = file->count == stages + 2;
    if (method->has_embedded) {
        CRK_TRY(take_weights(file, &file->rows[stages + 1], stages, method->embedded));
    }
    return take_extension(file, method);
}
