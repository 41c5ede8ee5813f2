#include "certify/objective.h"

#include "certify/slopes.h"
#include "certify/tape/local.h"

static bool is_whole(const crk_gauge *gauge) {
    return gauge->norm == CRK_NORM_2 && gauge->quantity != CRK_QUANTITY_DIAGONAL &&
           gauge->quantity != CRK_QUANTITY_OUTFLOW;
}

static bool by_columns(const crk_gauge *gauge) {
    const bool of_norm =
        gauge->quantity == CRK_QUANTITY_LOG_NORM || gauge->quantity == CRK_QUANTITY_NORM;
    return of_norm && gauge->norm == CRK_NORM_1;
}

size_t crk_gauge_lines(const crk_gauge *gauge) {
    const crk_tape *tape = gauge->enclosure->tape;
    if (is_whole(gauge)) {
        return 1;
    }
    if (gauge->quantity == CRK_QUANTITY_OUTFLOW) {
        return 2 * tape->rows;
    }
    return by_columns(gauge) ? tape->columns : tape->rows;
}

bool crk_gauge_place(const crk_gauge *gauge, size_t line, crk_interval *box) {
    if (gauge->quantity != CRK_QUANTITY_OUTFLOW) {
        return true;
    }
    crk_interval *side = &box[gauge->enclosure->tape->cells.items[line / 2].index];
    const double end = line % 2 == 0 ? side->low : side->high;
    *side = isfinite(end) ? crk_exactly(end) : *side;
    return isfinite(end);
}

static void focus(crk_gauge *gauge, size_t line) {
    if (gauge->focus == line + 1) {
        return;
    }
    gauge->focus = line + 1;
    const int32_t index = (int32_t)(gauge->quantity == CRK_QUANTITY_OUTFLOW ? line / 2 : line);
    const bool all = is_whole(gauge);
    const bool column = by_columns(gauge) || gauge->quantity == CRK_QUANTITY_DIAGONAL;
    crk_enclosure_focus(gauge->enclosure, all || by_columns(gauge) ? CRK_ALL : index,
                        column ? index : CRK_ALL);
}

size_t crk_gauge_variables(crk_gauge *gauge, size_t line, int32_t *variables) {
    focus(gauge, line);
    if (gauge->flaws != 0) {
        return crk_enclosure_suspects(gauge->enclosure, variables);
    }
    return crk_enclosure_variables(gauge->enclosure, gauge->quantity == CRK_QUANTITY_OUTFLOW,
                                   variables);
}

crk_grid crk_jacobian_grid(crk_enclosure *enclosure) {
    const crk_tape *tape = enclosure->tape;
    const crk_grid jacobian = crk_grid_zeros(enclosure->meter, tape->rows, tape->columns);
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

static double whole_bound(crk_gauge *gauge, bool above) {
    crk_meter *meter = gauge->enclosure->meter;
    const crk_grid weighted =
        crk_weigh(meter, gauge->left, crk_jacobian_grid(gauge->enclosure), gauge->right);
    const bool of_norm = gauge->quantity == CRK_QUANTITY_NORM;
    if (!above) {
        return of_norm ? crk_norm_above(meter, crk_grid_points(meter, weighted, crk_middle))
                       : crk_log_norm_below(meter, weighted);
    }
    const double by_entries =
        of_norm ? crk_norm_above(meter, weighted) : crk_log_norm_above(meter, weighted);
    const double by_slopes = gauge->by_entries ? INFINITY
                                               : crk_bound_by_slopes(gauge->enclosure, gauge->left,
                                                                     gauge->right, of_norm);
    if (!gauge->has_tried_slopes && by_slopes < INFINITY) {
        gauge->has_tried_slopes = true;
        gauge->by_entries = by_entries <= by_slopes;
    }
    return crk_smaller(by_entries, by_slopes);
}

/* A row or a column, as the cells at its own end of the tape and at the other. */
typedef struct line_view {
    crk_gauge *gauge;
    size_t line;
    bool column;
    size_t length;
} line_view;

static int32_t cell_at(const line_view *view, size_t k, bool own_end) {
    return view->column == own_end ? (int32_t)k : view->gauge->enclosure->tape->outputs[k];
}

static crk_interval flow_at(const line_view *view, size_t k, bool own_end) {
    const crk_enclosure *enclosure = view->gauge->enclosure;
    const int32_t cell = cell_at(view, k, own_end);
    return enclosure->carries[cell] ? enclosure->flows[cell] : crk_exactly(0);
}

static void seed(const line_view *view, size_t k, bool own_end, double amount) {
    crk_interval *flow = &view->gauge->enclosure->flows[cell_at(view, k, own_end)];
    *flow = crk_plus(*flow, crk_exactly(amount));
}

static void sweep(const line_view *view, bool from_own_end) {
    (view->column == from_own_end ? crk_flows_push : crk_flows_pull)(view->gauge->enclosure);
}

static crk_interval weight_ratio(const line_view *view, size_t k) {
    return crk_over(crk_exactly(crk_weight(view->gauge->left, view->column ? k : view->line)),
                    crk_exactly(crk_weight(view->gauge->right, view->column ? view->line : k)));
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
static double line_bound(crk_gauge *gauge, size_t line, bool above) {
    crk_enclosure *enclosure = gauge->enclosure;
    const bool column = by_columns(gauge);
    const line_view view = {gauge, line, column,
                            column ? enclosure->tape->rows : enclosure->tape->columns};
    double *slopes = crk_meter_borrow(enclosure->meter, view.length, sizeof *slopes);
    crk_flows_clear(enclosure);
    seed(&view, line, true, 1);
    sweep(&view, true);
    crk_interval sum = {0, 0};
    double height = 0;
    for (size_t k = 0; slopes != NULL && k < view.length; k++) {
        const crk_interval entry = flow_at(&view, k, false);
        if (gauge->quantity == CRK_QUANTITY_LOG_NORM && k == line) {
            sum = crk_plus(sum, entry);
            slopes[k] = 1;
        } else if (!crk_is_zero(entry) && (gauge->quantity != CRK_QUANTITY_DIAGONAL || k == line)) {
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

static double bound(crk_gauge *gauge, size_t line, const crk_interval *box, bool above) {
    crk_enclosure *enclosure = gauge->enclosure;
    const bool of_values = gauge->quantity == CRK_QUANTITY_OUTFLOW;
    focus(gauge, line);
    crk_enclose(enclosure, box, !above && !of_values);
    gauge->flaws = crk_enclosure_flaws(enclosure);
    if (gauge->flaws != 0) {
        return above ? INFINITY : -INFINITY;
    }
    if (gauge->quantity == CRK_QUANTITY_FLAWS) {
        return -1;
    }
    if (of_values) {
        const crk_interval rate = enclosure->locals[enclosure->tape->outputs[line / 2]].value;
        const crk_interval outward = line % 2 == 0 ? crk_negated(rate) : rate;
        return above ? outward.high : outward.low;
    }
    const size_t kept = enclosure->meter->loans.count;
    const double found =
        is_whole(gauge) ? whole_bound(gauge, above) : line_bound(gauge, line, above);
    crk_meter_return(enclosure->meter, kept);
    return found;
}

double crk_gauge_above(crk_gauge *gauge, size_t line, const crk_interval *box) {
    return bound(gauge, line, box, true);
}

double crk_gauge_below(crk_gauge *gauge, size_t line, const crk_interval *point) {
    return bound(gauge, line, point, false);
}
