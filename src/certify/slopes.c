/* A bound in the 2-norm for Jacobians whose entries share a few uncertain slopes, as a layer's do.
 * Entry by entry, the bound would be too large by the square root of the layer's width.
 *
 * Write each such slope as m + r^2 e with |e| <= 1. With all slopes at their middles m, the tape is
 * a linear system
 *     J x = J0 x + B z,    y = C x + N z,    z_k = e_k y_k,
 * where y_k is r_k times what enters slope k, and r_k z_k is added to what leaves it. A slope's
 * level is 1 more than the highest that feeds it, so the sizes of the y follow level by level. */
#include "certify/slopes.h"

enum { MOST_LEVELS = 16, MOST_ORDER = 2100 };

typedef struct slope {
    int32_t cell;
    int32_t operand; /* 0 or 1 */
    int32_t level;   /* from 0 */
    crk_interval range;
    double root; /* r, rounded up */
} slope;

typedef struct linear_system {
    crk_enclosure *enclosure;
    crk_budget *budget;
    slope *slopes; /* by level */
    size_t count;
    size_t starts[MOST_LEVELS + 1];
    size_t levels;
    crk_interval_matrix j0;
    crk_interval_matrix b;
    crk_interval_matrix c;
    crk_interval_matrix n;
} linear_system;

static const crk_weights PLAIN = {0};

/* Appends a cell's uncertain slopes, and gives the number of levels up to and with it. */
static int32_t take_slopes(const crk_enclosure *enclosure, int32_t at, const int32_t *depths,
                           slope *found, size_t *count) {
    const crk_cell *cell = &enclosure->tape->cells.items[at];
    int32_t depth = 0;
    for (int32_t k = 0; cell->op == CRK_CELL_DOT && k < cell->index; k++) {
        depth = depths[cell->operands[0] + k] > depth ? depths[cell->operands[0] + k] : depth;
    }
    for (int32_t k = 0; k < cell->arity && k < 2; k++) {
        const crk_interval range = enclosure->locals[at].partials[k];
        int32_t reached = depths[cell->operands[k]];
        if (enclosure->carries[cell->operands[k]] &&
            !(crk_radius(range) <= 1e-12 * fabs(crk_middle(range)))) {
            const double root = crk_root(crk_between(0, crk_radius(range))).high;
            found[(*count)++] = (slope){at, k, reached++, range, root};
        }
        depth = reached > depth ? reached : depth;
    }
    return depth;
}

static bool find_slopes(linear_system *system) {
    const crk_enclosure *enclosure = system->enclosure;
    int32_t *depths =
        crk_budget_allocate(system->budget, enclosure->tape->cells.count, sizeof *depths);
    slope *found = crk_budget_allocate(system->budget, 2 * enclosure->cone_count, sizeof *found);
    size_t count = 0;
    for (size_t k = 0; found != NULL && k < enclosure->cone_count; k++) {
        const int32_t at = enclosure->cone[k];
        depths[at] = enclosure->carries[at] ? take_slopes(enclosure, at, depths, found, &count) : 0;
    }
    system->slopes = crk_budget_allocate(system->budget, count, sizeof *system->slopes);
    while (system->slopes != NULL && system->count < count && system->levels < MOST_LEVELS) {
        for (size_t k = 0; k < count; k++) {
            if ((size_t)found[k].level == system->levels && found[k].root < INFINITY) {
                system->slopes[system->count++] = found[k];
            }
        }
        system->starts[++system->levels] = system->count;
    }
    return system->slopes != NULL && count > 0 && system->count == count &&
           count + enclosure->tape->columns <= MOST_ORDER;
}

static void set_slopes(const linear_system *system, bool to_middles) {
    for (size_t k = 0; k < system->count; k++) {
        const slope *next = &system->slopes[k];
        system->enclosure->locals[next->cell].partials[next->operand] =
            to_middles ? crk_exactly(crk_middle(next->range)) : next->range;
    }
}

static void build(linear_system *system, const crk_weights *left, const crk_weights *right) {
    crk_enclosure *enclosure = system->enclosure;
    const crk_tape *tape = enclosure->tape;
    const size_t rows = tape->rows;
    const size_t columns = tape->columns;
    const size_t count = system->count;
    const crk_interval_matrix all =
        crk_interval_matrix_zeros(system->budget, rows + count, columns + count);
    set_slopes(system, true);
    for (size_t j = 0; j < all.columns; j++) {
        crk_flows_clear(enclosure);
        if (j < columns) {
            enclosure->flows[j] = crk_exactly(1);
        } else {
            const slope *source = &system->slopes[j - columns];
            enclosure->flows[source->cell] = crk_exactly(source->root);
        }
        crk_flows_push(enclosure);
        for (size_t i = 0; i < rows; i++) {
            *crk_at(all, i, j) = enclosure->flows[tape->outputs[i]];
        }
        for (size_t k = 0; k < count; k++) {
            const slope *sink = &system->slopes[k];
            const int32_t operand = tape->cells.items[sink->cell].operands[sink->operand];
            *crk_at(all, rows + k, j) = crk_scaled(sink->root, enclosure->flows[operand]);
        }
    }
    set_slopes(system, false);
    crk_budget *budget = system->budget;
    system->j0 = crk_weigh(budget, left, crk_interval_matrix_part(all, 0, rows, 0, columns), right);
    system->b =
        crk_weigh(budget, left, crk_interval_matrix_part(all, 0, rows, columns, count), &PLAIN);
    system->c =
        crk_weigh(budget, &PLAIN, crk_interval_matrix_part(all, rows, count, 0, columns), right);
    system->n = crk_interval_matrix_part(all, rows, count, columns, count);
}

static crk_interval_matrix rows_of(const linear_system *system, crk_interval_matrix a,
                                   size_t level) {
    const size_t *start = &system->starts[level];
    return crk_interval_matrix_part(a, start[0], start[1] - start[0], 0, a.columns);
}

static crk_interval_matrix columns_of(const linear_system *system, crk_interval_matrix a,
                                      size_t level) {
    const size_t *start = &system->starts[level];
    return crk_interval_matrix_part(a, 0, a.rows, start[0], start[1] - start[0]);
}

/* Bounds |B z| / |x| for the levels after the first, and gives |B| and |C| of the first. */
static double deep_levels(const linear_system *system, double first[2]) {
    double sizes[MOST_LEVELS];
    double sum = 0;
    for (size_t level = 0; level < system->levels; level++) {
        sizes[level] = crk_norm_above(system->budget, rows_of(system, system->c, level));
        for (size_t earlier = 0; earlier < level; earlier++) {
            const crk_interval_matrix link =
                columns_of(system, rows_of(system, system->n, level), earlier);
            sizes[level] = crk_sum_up(
                sizes[level], crk_product_up(crk_norm_above(system->budget, link), sizes[earlier]));
        }
        const double reach = crk_norm_above(system->budget, columns_of(system, system->b, level));
        if (level == 0) {
            first[0] = reach;
            first[1] = sizes[0];
        } else {
            sum = crk_sum_up(sum, crk_product_up(reach, sizes[level]));
        }
    }
    return sum;
}

/* sqrt(|c_k| / |b_k|), which makes the two terms of slope k equal. */
static double own_balance(crk_interval_matrix b, crk_interval_matrix c, size_t k) {
    double lengths[2] = {0, 0};
    for (size_t i = 0; i < b.rows; i++) {
        lengths[0] = hypot(lengths[0], crk_magnitude(*crk_at(b, i, k)));
        lengths[1] = hypot(lengths[1], crk_magnitude(*crk_at(c, k, i)));
    }
    return sqrt(lengths[1] / lengths[0]);
}

/* For any s > 0, e (x'b)(c'x) <= ((s b'x)^2 + (c'x / s)^2) / 2. So the first level adds at most
 * F F' / 2 to J0, where F has the columns s_k b_k and c_k / s_k. A NaN `balance` is each slope's
 * own. */
static double first_level(const linear_system *system, double balance) {
    const crk_interval_matrix b = columns_of(system, system->b, 0);
    const crk_interval_matrix c = rows_of(system, system->c, 0);
    const crk_interval_matrix f = crk_interval_matrix_zeros(system->budget, b.rows, 2 * b.columns);
    for (size_t k = 0; 2 * k < f.columns; k++) {
        const double wanted = isnan(balance) ? own_balance(b, c, k) : balance;
        const double s = crk_smaller(crk_larger(wanted, 1e-50), 1e50);
        for (size_t i = 0; i < f.rows; i++) {
            *crk_at(f, i, 2 * k) = crk_scaled(s, *crk_at(b, i, k));
            *crk_at(f, i, 2 * k + 1) = crk_over(*crk_at(c, k, i), crk_exactly(s));
        }
    }
    const crk_interval_matrix sum = crk_interval_matrix_product(system->budget, f, f);
    for (size_t i = 0; i < sum.rows; i++) {
        for (size_t j = 0; j < sum.columns; j++) {
            *crk_at(sum, i, j) =
                crk_plus(*crk_at(system->j0, i, j), crk_scaled(0.5, *crk_at(sum, i, j)));
        }
    }
    return crk_log_norm_above(system->budget, sum);
}

double crk_bound_by_slopes(crk_enclosure *enclosure, const crk_weights *left,
                           const crk_weights *right, bool of_norm) {
    linear_system system = {.enclosure = enclosure, .budget = enclosure->budget};
    if (!find_slopes(&system)) {
        return INFINITY;
    }
    build(&system, left, right);
    double first[2] = {INFINITY, INFINITY};
    const double deep = deep_levels(&system, first);
    if (of_norm) {
        const double middle = crk_norm_above(system.budget, system.j0);
        return crk_sum_up(crk_sum_up(middle, crk_product_up(first[0], first[1])), deep);
    }
    const double own = first_level(&system, NAN);
    return crk_sum_up(crk_smaller(own, first_level(&system, sqrt(first[1] / first[0]))), deep);
}
