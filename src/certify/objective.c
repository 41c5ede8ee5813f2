#include "certify/objective.h"

#include "certify/slopes.h"
#include "certify/tape/local.h"

static bool is_whole(const crk_objective *objective) {
    return objective->norm == CRK_NORM_2 && objective->quantity != CRK_QUANTITY_DIAGONAL &&
           objective->quantity != CRK_QUANTITY_OUTFLOW;
}

static bool by_columns(const crk_objective *objective) {
    const bool of_norm =
        objective->quantity == CRK_QUANTITY_LOG_NORM || objective->quantity == CRK_QUANTITY_NORM;
    return of_norm && objective->norm == CRK_NORM_1;
}

size_t crk_objective_lines(const crk_objective *objective) {
    const crk_tape *tape = objective->enclosure->tape;
    if (is_whole(objective)) {
        return 1;
    }
    if (objective->quantity == CRK_QUANTITY_OUTFLOW) {
        return 2 * tape->rows;
    }
    return by_columns(objective) ? tape->columns : tape->rows;
}

bool crk_objective_place(const crk_objective *objective, size_t line, crk_interval *box) {
    if (objective->quantity != CRK_QUANTITY_OUTFLOW) {
        return true;
    }
    crk_interval *side = &box[objective->enclosure->tape->cells.items[line / 2].index];
    const double end = line % 2 == 0 ? side->low : side->high;
    *side = isfinite(end) ? crk_exactly(end) : *side;
    return isfinite(end);
}

static void focus(crk_objective *objective, size_t line) {
    if (objective->focus == line + 1) {
        return;
    }
    objective->focus = line + 1;
    const int32_t index = (int32_t)(objective->quantity == CRK_QUANTITY_OUTFLOW ? line / 2 : line);
    const bool all = is_whole(objective);
    const bool column = by_columns(objective) || objective->quantity == CRK_QUANTITY_DIAGONAL;
    crk_enclosure_focus(objective->enclosure, all || by_columns(objective) ? CRK_ALL : index,
                        column ? index : CRK_ALL);
}

size_t crk_objective_variables(crk_objective *objective, size_t line, int32_t *variables) {
    focus(objective, line);
    if (objective->flaws != 0) {
        return crk_enclosure_suspects(objective->enclosure, variables);
    }
    return crk_enclosure_variables(objective->enclosure,
                                   objective->quantity == CRK_QUANTITY_OUTFLOW, variables);
}

crk_interval_matrix crk_enclosure_jacobian(crk_enclosure *enclosure) {
    const crk_tape *tape = enclosure->tape;
    const crk_interval_matrix jacobian =
        crk_interval_matrix_zeros(enclosure->budget, tape->rows, tape->columns);
    for (size_t j = 0; j < jacobian.columns; j++) {
        crk_flows_clear(enclosure);
        enclosure->flows[j] = crk_exactly(1);
        crk_flows_push(enclosure);
        for (size_t i = 0; i < jacobian.rows; i++) {
            *crk_at(jacobian, i, j) = enclosure->flows[tape->outputs[i]];
        }
    }
    return jacobian;
}

static double whole_bound(crk_objective *objective, bool above) {
    crk_budget *budget = objective->enclosure->budget;
    const crk_interval_matrix weighted = crk_weigh(
        budget, objective->left, crk_enclosure_jacobian(objective->enclosure), objective->right);
    const bool of_norm = objective->quantity == CRK_QUANTITY_NORM;
    if (!above) {
        return of_norm ? crk_norm_above(budget,
                                        crk_interval_matrix_points(budget, weighted, crk_middle))
                       : crk_log_norm_below(budget, weighted);
    }
    const double by_entries =
        of_norm ? crk_norm_above(budget, weighted) : crk_log_norm_above(budget, weighted);
    const double by_slopes =
        objective->by_entries
            ? INFINITY
            : crk_bound_by_slopes(objective->enclosure, objective->left, objective->right, of_norm);
    if (!objective->has_tried_slopes && by_slopes < INFINITY) {
        objective->has_tried_slopes = true;
        objective->by_entries = by_entries <= by_slopes;
    }
    return crk_smaller(by_entries, by_slopes);
}

/* A row or a column, as the cells at its own end of the tape and at the other. */
typedef struct line_view {
    crk_objective *objective;
    size_t line;
    bool column;
    size_t length;
} line_view;

static int32_t cell_at(const line_view *view, size_t k, bool own_end) {
    return view->column == own_end ? (int32_t)k : view->objective->enclosure->tape->outputs[k];
}

static crk_interval flow_at(const line_view *view, size_t k, bool own_end) {
    const crk_enclosure *enclosure = view->objective->enclosure;
    const int32_t cell = cell_at(view, k, own_end);
    return enclosure->carries[cell] ? enclosure->flows[cell] : crk_exactly(0);
}

static void seed(const line_view *view, size_t k, bool own_end, double amount) {
    crk_interval *flow = &view->objective->enclosure->flows[cell_at(view, k, own_end)];
    *flow = crk_plus(*flow, crk_exactly(amount));
}

static void sweep(const line_view *view, bool from_own_end) {
    (view->column == from_own_end ? crk_flows_push : crk_flows_pull)(view->objective->enclosure);
}

static crk_interval weight_ratio(const line_view *view, size_t k) {
    return crk_over(crk_exactly(crk_weight(view->objective->left, view->column ? k : view->line)),
                    crk_exactly(crk_weight(view->objective->right, view->column ? view->line : k)));
}

/* The slope of a line that lies above size |z| for all z in `entry`; adds its height at 0. */
static double chord(double size, crk_interval entry, double *height) {
    if (entry.low >= 0 || entry.high <= 0) {
        return entry.low >= 0 ? size : -size;
    }
    if (!crk_is_bounded(entry)) {
        *height = INFINITY;
        return 0;
    }
    const double slope = size * (entry.high / 2 + entry.low / 2) / (entry.high / 2 - entry.low / 2);
    if (!isfinite(slope)) {
        *height = INFINITY;
        return 0;
    }
    const double right = crk_product_up(crk_sum_up(size, -slope), entry.high);
    const double left = crk_product_up(crk_sum_up(size, slope), -entry.low);
    *height = crk_sum_up(*height, crk_larger(left, right));
    return slope;
}

/* The sum over a line, entry by entry. Entries that share a slope are not all at their worst at
 * once: what leaves one compartment enters another. So each |entry| is also replaced by its chord,
 * which makes the sum linear, and one sweep the other way adds it up with those terms cancelled. */
static double line_bound(crk_objective *objective, size_t line, bool above) {
    crk_enclosure *enclosure = objective->enclosure;
    const bool column = by_columns(objective);
    const line_view view = {objective, line, column,
                            column ? enclosure->tape->rows : enclosure->tape->columns};
    double *slopes = crk_budget_allocate(enclosure->budget, view.length, sizeof *slopes);
    crk_flows_clear(enclosure);
    seed(&view, line, true, 1);
    sweep(&view, true);
    crk_interval sum = {0, 0};
    double height = 0;
    for (size_t k = 0; slopes != NULL && k < view.length; k++) {
        const crk_interval entry = flow_at(&view, k, false);
        if (objective->quantity == CRK_QUANTITY_LOG_NORM && k == line) {
            sum = crk_plus(sum, entry);
            slopes[k] = 1;
        } else if (!crk_is_zero(entry) &&
                   (objective->quantity != CRK_QUANTITY_DIAGONAL || k == line)) {
            const crk_interval ratio = weight_ratio(&view, k);
            sum = crk_plus(sum, crk_times(ratio, crk_absolute(entry)));
            slopes[k] = ratio.high < INFINITY ? chord(ratio.high, entry, &height) : 0;
            height = ratio.high < INFINITY ? height : INFINITY;
        }
    }
    if (!above || slopes == NULL || height == INFINITY) {
        return above ? sum.high : sum.low;
    }
    crk_flows_clear(enclosure);
    for (size_t k = 0; k < view.length; k++) {
        if (enclosure->carries[cell_at(&view, k, false)]) {
            seed(&view, k, false, slopes[k]);
        }
    }
    sweep(&view, false);
    return crk_smaller(sum.high, crk_sum_up(flow_at(&view, line, true).high, height));
}

static double bound(crk_objective *objective, size_t line, const crk_interval *box, bool above) {
    crk_enclosure *enclosure = objective->enclosure;
    const bool of_values = objective->quantity == CRK_QUANTITY_OUTFLOW;
    focus(objective, line);
    crk_enclose(enclosure, box, !above && !of_values);
    objective->flaws = crk_enclosure_flaws(enclosure);
    if (objective->flaws != 0) {
        return above ? INFINITY : -INFINITY;
    }
    if (objective->quantity == CRK_QUANTITY_FLAWS) {
        return -1;
    }
    if (of_values) {
        const crk_interval rate = enclosure->locals[enclosure->tape->outputs[line / 2]].value;
        const crk_interval outward = line % 2 == 0 ? crk_negated(rate) : rate;
        return above ? outward.high : outward.low;
    }
    const size_t kept = enclosure->budget->arrays.count;
    const double found =
        is_whole(objective) ? whole_bound(objective, above) : line_bound(objective, line, above);
    crk_budget_release(enclosure->budget, kept);
    return found;
}

double crk_objective_above(crk_objective *objective, size_t line, const crk_interval *box) {
    return bound(objective, line, box, true);
}

double crk_objective_below(crk_objective *objective, size_t line, const crk_interval *point) {
    return bound(objective, line, point, false);
}
