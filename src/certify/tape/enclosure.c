/* Which cells matter, and the chain rule through them. */
#include "certify/tape/enclosure.h"

#include <stdlib.h>
#include <string.h>

crk_status crk_enclosure_start(crk_enclosure *enclosure, const crk_tape *tape, crk_budget *budget) {
    const size_t cells = tape->cells.count;
    *enclosure = (crk_enclosure){.tape = tape,
                                 .budget = budget,
                                 .cone = calloc(cells, sizeof(int32_t)),
                                 .ends = calloc(tape->rows, sizeof(int32_t)),
                                 .carries = calloc(cells, sizeof(bool)),
                                 .marks = calloc(cells, sizeof(bool)),
                                 .locals = calloc(cells, sizeof(crk_local)),
                                 .flows = calloc(cells, sizeof(crk_interval))};
    return enclosure->cone != NULL && enclosure->ends != NULL && enclosure->carries != NULL &&
                   enclosure->marks != NULL && enclosure->locals != NULL && enclosure->flows != NULL
               ? CRK_OK
               : CRK_FAIL_MEMORY();
}

void crk_enclosure_free(crk_enclosure *enclosure) {
    free(enclosure->cone);
    free(enclosure->ends);
    free(enclosure->carries);
    free(enclosure->marks);
    free(enclosure->locals);
    free(enclosure->flows);
}

static bool reads_any(const crk_cell *cell, const bool *marks) {
    if (cell->op == CRK_CELL_DOT) {
        return memchr(marks + cell->operands[0], true, (size_t)cell->index) != NULL;
    }
    bool any = false;
    for (int32_t k = 0; k < cell->arity; k++) {
        any = any || marks[cell->operands[k]];
    }
    return any;
}

static void mark_operands(const crk_cell *cell, int32_t first, bool *marks) {
    if (cell->op == CRK_CELL_DOT) {
        memset(marks + cell->operands[0], true, (size_t)cell->index);
    }
    for (int32_t k = first; k < cell->arity; k++) {
        marks[cell->operands[k]] = true;
    }
}

void crk_enclosure_focus(crk_enclosure *enclosure, int32_t row, int32_t column) {
    const crk_tape *tape = enclosure->tape;
    const crk_cell *cells = tape->cells.items;
    const int32_t count = (int32_t)tape->cells.count;
    bool *marks = enclosure->marks;
    for (int32_t at = 0; at < count; at++) {
        enclosure->carries[at] = cells[at].active && (column == CRK_ALL || at == column ||
                                                      reads_any(&cells[at], enclosure->carries));
        marks[at] = false;
    }
    enclosure->end_count = 0;
    for (int32_t i = 0; i < (int32_t)tape->rows; i++) {
        const int32_t output = tape->outputs[i];
        if ((row == CRK_ALL || i == row) && (column == CRK_ALL || enclosure->carries[output])) {
            marks[output] = true;
            enclosure->ends[enclosure->end_count++] = output;
        }
    }
    for (int32_t at = count - 1; at >= 0; at--) {
        if (marks[at]) {
            mark_operands(&cells[at], 0, marks);
        }
    }
    enclosure->cone_count = 0;
    enclosure->cone_weights = 0;
    for (int32_t at = 0; at < count; at++) {
        enclosure->carries[at] = enclosure->carries[at] && marks[at];
        if (marks[at]) {
            enclosure->cone[enclosure->cone_count++] = at;
            enclosure->cone_weights += cells[at].op == CRK_CELL_DOT ? cells[at].index : 0;
        }
    }
    enclosure->budget->work += 6.0 * count;
}

/* Marks the operands whose values enter the partial derivatives that are in use. */
static void mark_slopes(const crk_cell *cell, const bool *carries, bool *marks) {
    const int32_t a = cell->operands[0];
    const int32_t b = cell->operands[1];
    if (cell->op == CRK_CELL_MULTIPLY || cell->op == CRK_CELL_DIVIDE) {
        marks[a] |= carries[b];
        marks[b] |= carries[a] || cell->op == CRK_CELL_DIVIDE;
    } else if (cell->op > CRK_CELL_DIVIDE) {
        mark_operands(cell, crk_cell_chooses(cell) ? 2 : 0, marks);
    }
}

static void mark_cone(const crk_enclosure *enclosure, bool mark) {
    for (size_t k = 0; k < enclosure->cone_count; k++) {
        enclosure->marks[enclosure->cone[k]] = mark;
    }
}

/* The variables behind the marked cells, and with `slopes` those behind the derivatives. */
static size_t list_variables(const crk_enclosure *enclosure, bool slopes, int32_t *variables) {
    bool *marks = enclosure->marks;
    size_t count = 0;
    for (size_t k = enclosure->cone_count; k-- > 0;) {
        const int32_t at = enclosure->cone[k];
        const crk_cell *cell = &enclosure->tape->cells.items[at];
        if (marks[at]) {
            mark_operands(cell, 0, marks);
        } else if (slopes && enclosure->carries[at]) {
            mark_slopes(cell, enclosure->carries, marks);
        }
        if (marks[at] && cell->op == CRK_CELL_VARIABLE) {
            variables[count++] = cell->index;
        }
    }
    return count;
}

size_t crk_enclosure_variables(crk_enclosure *enclosure, bool values, int32_t *variables) {
    mark_cone(enclosure, values);
    return list_variables(enclosure, true, variables);
}

unsigned crk_enclosure_flaws(const crk_enclosure *enclosure) {
    unsigned flaws = 0;
    for (size_t k = 0; k < enclosure->end_count; k++) {
        flaws |= enclosure->locals[enclosure->ends[k]].flaws;
    }
    return flaws;
}

/* An operand from which a cell may have its flaws, or -1. A choice's branch may be flawed only
 * where it is not taken, so its condition is a suspect too. */
static int32_t flawed_operand(const crk_enclosure *enclosure, int32_t at) {
    const crk_cell *cell = &enclosure->tape->cells.items[at];
    const bool dot = cell->op == CRK_CELL_DOT;
    const bool chooses = crk_cell_chooses(cell);
    if (chooses) {
        mark_operands(cell, 2, enclosure->marks);
    }
    for (int32_t k = 0; k < (dot ? cell->index : cell->arity); k++) {
        const int32_t operand = dot ? cell->operands[0] + k : cell->operands[k];
        const bool idle = chooses && k < 2 && crk_is_zero(enclosure->locals[at].partials[k]);
        if (!idle && enclosure->locals[operand].flaws != 0) {
            return operand;
        }
    }
    return -1;
}

size_t crk_enclosure_suspects(crk_enclosure *enclosure, int32_t *variables) {
    mark_cone(enclosure, false);
    int32_t cause = -1;
    for (size_t k = 0; cause < 0 && k < enclosure->end_count; k++) {
        cause = enclosure->locals[enclosure->ends[k]].flaws != 0 ? enclosure->ends[k] : -1;
    }
    while (cause >= 0) {
        const int32_t earlier = flawed_operand(enclosure, cause);
        const crk_cell *cell = &enclosure->tape->cells.items[cause];
        if (earlier < 0) {
            mark_operands(cell, cell->op == CRK_CELL_DIVIDE ? 1 : 0, enclosure->marks);
        }
        cause = earlier;
    }
    return list_variables(enclosure, false, variables);
}

void crk_flows_clear(crk_enclosure *enclosure) {
    memset(enclosure->flows, 0, enclosure->tape->columns * sizeof *enclosure->flows);
    for (size_t k = 0; k < enclosure->cone_count; k++) {
        enclosure->flows[enclosure->cone[k]] = crk_exactly(0);
    }
    enclosure->budget->work +=
        (double)enclosure->tape->columns + 12 * (double)enclosure->cone_count;
}

static crk_interval inflow(const crk_cell *cell, const crk_local *local,
                           const crk_interval *flows) {
    if (crk_cell_chooses(cell) && !crk_is_point(local->partials[0])) {
        return crk_hull(flows[cell->operands[0]], flows[cell->operands[1]]);
    }
    crk_interval sum = {0, 0};
    for (int32_t k = 0; k < cell->arity && k < 2; k++) {
        if (!crk_is_zero(flows[cell->operands[k]])) {
            sum = crk_plus(sum, crk_times(local->partials[k], flows[cell->operands[k]]));
        }
    }
    return sum;
}

/* The cells of a layer's operand between the first and the last with a flow. After one seed that is
 * a single cell. */
static crk_range flowing(const crk_cell *row, const crk_interval *flows) {
    crk_range span = {row->operands[0], row->index};
    for (; span.count > 0 && crk_is_zero(flows[span.low]); span.count--) {
        span.low++;
    }
    while (span.count > 0 && crk_is_zero(flows[span.low + span.count - 1])) {
        span.count--;
    }
    return span;
}

void crk_flows_push(crk_enclosure *enclosure) {
    crk_interval *flows = enclosure->flows;
    int32_t layer = -1;
    crk_range span = {0, 0};
    for (size_t k = 0; k < enclosure->cone_count; k++) {
        const int32_t at = enclosure->cone[k];
        const crk_cell *cell = &enclosure->tape->cells.items[at];
        crk_interval more = {0, 0};
        if (enclosure->carries[at] && cell->op == CRK_CELL_DOT) {
            span = layer != cell->operands[0] ? flowing(cell, flows) : span;
            layer = cell->operands[0];
            more =
                crk_dot(cell->weights + (span.low - layer), flows + span.low, (size_t)span.count);
            enclosure->budget->work += 3.0 * span.count;
        } else if (enclosure->carries[at]) {
            more = inflow(cell, &enclosure->locals[at], flows);
        }
        flows[at] = crk_is_zero(flows[at]) ? more : crk_plus(flows[at], more);
    }
}

static void pull_cell(crk_enclosure *enclosure, int32_t at) {
    const crk_cell *cell = &enclosure->tape->cells.items[at];
    crk_interval *flows = enclosure->flows;
    const bool dot = cell->op == CRK_CELL_DOT;
    const int32_t count = dot ? cell->index : (cell->arity < 2 ? cell->arity : 2);
    for (int32_t k = 0; k < count; k++) {
        const int32_t operand = dot ? cell->operands[0] + k : cell->operands[k];
        if (enclosure->carries[operand]) {
            const crk_interval partial =
                dot ? crk_exactly(cell->weights[k]) : enclosure->locals[at].partials[k];
            flows[operand] = crk_plus(flows[operand], crk_times(partial, flows[at]));
            enclosure->budget->work += 15;
        }
    }
}

void crk_flows_pull(crk_enclosure *enclosure) {
    for (size_t k = enclosure->cone_count; k-- > 0;) {
        const int32_t at = enclosure->cone[k];
        if (enclosure->carries[at] && !crk_is_zero(enclosure->flows[at])) {
            pull_cell(enclosure, at);
        }
    }
    enclosure->budget->work += enclosure->cone_weights;
}
