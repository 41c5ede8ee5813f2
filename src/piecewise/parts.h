/* What the files of this folder share. */
#ifndef CRK_PIECEWISE_PARTS_H
#define CRK_PIECEWISE_PARTS_H

#include "graph/algebra.h"
#include "piecewise/model.h"

/* The kernel evaluates every surface several times in a step. */
enum { CRK_MOST_SURFACES = 256 };

/* A piecewise model while it is being made. */
typedef struct crk_piecewise_builder {
    crk_piecewise *made;
    crk_builder builder;
    int64_t work; /* nodes visited */
} crk_piecewise_builder;

/* Each surface takes a few passes over the graph. Past this many nodes in all, further ones are
 * left to the error control. */
static inline bool crk_has_budget(const crk_piecewise_builder *building) {
    return building->work < 30000000;
}

/* A pass over the nodes that some formulas need, which may replace them (rewrite.c). */
typedef struct crk_pass {
    crk_builder *builder;
    int32_t count; /* of the graph's nodes when it began */
    bool *needed;  /* [count] */
    crk_expr *map; /* [count]: what takes each node's place, or -1 */
} crk_pass;

/* The caller frees the pass whatever the status. */
crk_status crk_pass_start(crk_piecewise_builder *building, const crk_expr *roots, size_t count,
                          crk_pass *pass);
void crk_pass_free(crk_pass *pass);

/* Fills the rest of the map, with each node made anew from its operands' replacements. With
 * `guard_roots` the root of a replaced number is taken of zero if that is negative. */
void crk_pass_rewrite(crk_pass *pass, bool guard_roots);

/* The derivative of the pass's last needed node `root` while each state changes at its velocity,
 * and the time at `clock`. It overwrites the map. */
crk_expr crk_pass_derive(crk_pass *pass, crk_expr root, const crk_expr *velocities, crk_expr clock);

/* These recognise the forms of formulas (forms.c). */

/* Whether a node is a min or a max. */
bool crk_is_extreme(const crk_builder *builder, crk_node choice);

/* A formula without its sign, its divisors, and the factors that have no states. */
crk_expr crk_without_factors(const crk_builder *builder, crk_expr formula);

/* Whether a node takes a power of its first operand that may be below 1. */
bool crk_is_root(const crk_builder *builder, crk_expr x);

bool crk_is_inequality(crk_node node);

/* Whether a node is a function with a flat tail, such as exp or tanh. */
bool crk_levels_off(crk_node node);

/* Whether a comparison only keeps a formula from its singular point, as abs(v+40)<1e-6 does. */
bool crk_guards_singularity(const crk_builder *builder, crk_node choice);

/* The number of a member's mode that the formulas read; `part` is a CRK_MODE of kernels/job.h. */
crk_expr crk_make_mode(crk_builder *builder, size_t surface, int part);

/* Whether the rate of a state in `distance` depends on `node`. */
crk_status crk_feeds_back(crk_piecewise_builder *building, crk_expr distance, crk_expr node,
                          bool *feeds);

/* The formula as a multiple of the distance of a surface, if it is one (multiples.c). */
crk_expr crk_as_multiple(const crk_piecewise *piecewise, crk_builder *builder, crk_expr formula);

/* These give a node in a form that shows its surface, or -1 if they do not apply: a quotient of a
 * formula and its abs (signs.c), and a comparison with others in it (nested.c). */
crk_expr crk_quotient_as_sign(crk_builder *builder, crk_node quotient);
crk_expr crk_split_comparison(crk_builder *builder, crk_node node);

/* These four come in this order. */
crk_status crk_write_out_pulses(crk_piecewise_builder *building);
crk_status crk_find_bumps(crk_piecewise_builder *building);
crk_status crk_find_surfaces(crk_piecewise_builder *building);
crk_status crk_add_sliding(crk_piecewise_builder *building);

/* Whether a rate jumps where the comparison flips (continuity.c). `rates` is a pass over them. */
crk_status crk_makes_jump(crk_piecewise_builder *building, const crk_pass *rates,
                          crk_expr comparison, bool *jumps);

#endif
