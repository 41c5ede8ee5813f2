#include "certify/tape/tape.h"

#include <stdlib.h>

enum { MOST_CELLS = 4000000 };

void crk_tape_free(crk_tape *tape) {
    free(tape->cells.items);
    free(tape->outputs);
}

bool crk_parameter_follows(const crk_model *model, size_t parameter) {
    return (model->graph.nodes[model->formulas[parameter]].uses & CRK_USES_PARAMETER) != 0;
}

int32_t crk_cell_count(const crk_taping *taping, crk_expr x) {
    return taping->nodes[x].width > 0 ? taping->nodes[x].width : 1;
}

int32_t crk_cell_at(const crk_taping *taping, crk_expr x, int32_t element) {
    const size_t offset = crk_cell_count(taping, x) > 1 ? (size_t)element : 0;
    return taping->status == CRK_OK ? taping->elements.items[taping->starts[x] + offset] : 0;
}

int32_t crk_cell_of(const crk_taping *taping, crk_expr x) {
    return crk_cell_at(taping, x, taping->element);
}

int32_t crk_emit(crk_taping *taping, crk_cell cell) {
    crk_tape *tape = taping->tape;
    if (taping->status == CRK_OK && tape->cells.count >= MOST_CELLS) {
        taping->status = CRK_FAIL(CRK_ERROR_INPUT,
                                  "the model has over %d scalar operations besides its matrices, "
                                  "which is the limit for a certificate",
                                  MOST_CELLS);
    }
    if (taping->status != CRK_OK) {
        return 0;
    }
    const bool steps = cell.op == CRK_CELL_COMPARE || cell.op == CRK_CELL_FIND ||
                       cell.op == CRK_CELL_ENTRY ||
                       (cell.op == CRK_CELL_CALL && cell.index == CRK_FUNCTION_floor);
    cell.slides = cell.active;
    for (int32_t k = 0; k < cell.arity; k++) {
        const crk_cell *operand = &tape->cells.items[cell.operands[k]];
        cell.active = cell.active || operand->active;
        cell.slides = cell.slides || (operand->slides && k < 2 && !steps);
    }
    taping->status = CRK_PUSH(tape->cells, cell);
    return taping->status == CRK_OK ? (int32_t)tape->cells.count - 1 : 0;
}

int32_t crk_emit_constant(crk_taping *taping, double value) {
    return crk_emit(taping, (crk_cell){.op = CRK_CELL_CONSTANT, .value = value});
}

int32_t crk_emit_scale(crk_taping *taping, double sign, int32_t a) {
    return crk_emit(taping,
                    (crk_cell){.op = CRK_CELL_SCALE, .arity = 1, .operands = {a}, .value = sign});
}

int32_t crk_emit_binary(crk_taping *taping, crk_cell_op op, int32_t index, int32_t a, int32_t b) {
    return crk_emit(taping, (crk_cell){.op = op, .index = index, .arity = 2, .operands = {a, b}});
}
