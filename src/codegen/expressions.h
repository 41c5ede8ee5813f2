/* Writes nodes of the graph as C statements. A vector stands for its element i, within a loop that
 * codegen/layers.h writes. */
#ifndef CRK_CODEGEN_EXPRESSIONS_H
#define CRK_CODEGEN_EXPRESSIONS_H

#include "codegen/emitter.h"

/* Whether a node's elements can be read where they are, with nothing to compute. */
bool crk_is_view(const crk_node *node);

/* Whether a node is computed in the function being written. */
bool crk_is_computed_here(const crk_emitter *emitter, crk_expr node);

/* Writes the statements that `root` still needs. */
void crk_emit_statements(crk_emitter *emitter, crk_expr root);

/* Writes the value of a node that has been computed. */
void crk_emit_value(crk_emitter *emitter, crk_expr node);

/* Writes a vector's element number `index` + `offset`. `index` is C, such as "i" or "0". */
void crk_emit_element(crk_emitter *emitter, crk_expr node, const char *index, int32_t offset);

/* Writes the call for a CRK_OP_FIND or CRK_OP_ENTRY, up to its last argument. */
void crk_emit_series_call(crk_emitter *emitter, const crk_node *node);

#endif
