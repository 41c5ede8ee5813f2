#include "certify/region.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/number.h"
#include "certify/tape/tape.h"
#include "members/members.h"
#include "solve/plan.h"

crk_status crk_variables_find(const crk_model *model, const char *name, crk_range *variables) {
    const int32_t parameters = (int32_t)model->parameter_count;
    const int32_t states = (int32_t)model->state_count;
    if (name == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a name is NULL");
    }
    if (strcmp(name, "*") == 0 || crk_word_is(crk_word_of(name), "t")) {
        *variables =
            name[0] == '*' ? (crk_range){parameters, states} : (crk_range){parameters + states, 1};
        return CRK_OK;
    }
    for (size_t i = 0; i < model->vectors.count; i++) {
        const crk_vector *vector = &model->vectors.items[i];
        if (vector->kind != CRK_AUX && crk_word_is(crk_word_of(name), vector->name)) {
            *variables = vector->elements;
            variables->low += vector->kind == CRK_STATE ? parameters : 0;
            return CRK_OK;
        }
    }
    crk_kind kind = CRK_STATE;
    size_t index = 0;
    CRK_TRY(crk_model_find(model, name, &kind, &index));
    if (strchr(name, '(') != NULL) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "'%s' is an initial value, but a box holds a state at all times; write '%s'", name,
            crk_model_name(model, kind, index));
    }
    *variables = (crk_range){(int32_t)index + (kind == CRK_STATE ? parameters : 0), 1};
    return CRK_OK;
}

static crk_status check_side(const crk_region *region, const crk_side *side, crk_range named) {
    const size_t first = (size_t)named.low;
    const bool state = first >= region->model->parameter_count && first + 1 < region->variables;
    const bool ordered =
        side->low < side->high || (side->low == side->high && isfinite(side->low) && !state);
    if (!ordered) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the box gives '%s' the range from %s to %s; the first must be below the "
                        "second",
                        side->name, crk_number_show(side->low).text,
                        crk_number_show(side->high).text);
    }
    return CRK_OK;
}

/* `breadths` [variables] tell by how broad a name each side was set: the narrowest counts. */
static crk_status set_sides(crk_region *region, const crk_certify_options *options,
                            int32_t *breadths) {
    for (size_t k = 0; k < options->side_count; k++) {
        const crk_side *side = &options->box[k];
        crk_range named = {0};
        CRK_TRY(crk_variables_find(region->model, side->name, &named));
        CRK_TRY(check_side(region, side, named));
        const int32_t breadth = side->name[0] == '*' ? INT32_MAX : named.count;
        for (int32_t v = named.low; v < named.low + named.count; v++) {
            if (breadths[v] == breadth) {
                return CRK_FAIL(CRK_ERROR_INPUT, "the box gives '%s' two ranges; keep one",
                                side->name);
            }
            if (breadths[v] == 0 || breadth < breadths[v]) {
                breadths[v] = breadth;
                region->sides[v] = crk_between(side->low, side->high);
                region->given[v] = true;
            }
        }
    }
    return CRK_OK;
}

/* `ends` has room for two numbers for each variable. An input that is finite in no member stays
 * unlimited. */
static crk_status take_members(crk_region *region, const crk_members *members, double *ends) {
    const size_t inputs = region->variables - 1;
    if (members == NULL || members->model != region->model) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the members belong to another model");
    }
    CRK_TRY(crk_members_ranges(members, ends, ends + inputs));
    for (size_t v = 0; v < inputs; v++) {
        region->held[v] = isnan(ends[v]) ? crk_anything() : crk_between(ends[v], ends[inputs + v]);
        region->sides[v] = v < region->model->parameter_count ? region->held[v] : crk_anything();
        region->given[v] = members->given[v];
    }
    return CRK_OK;
}

static crk_status take_span(crk_region *region, const crk_run_options *run) {
    crk_plan plan = {0};
    const crk_status status = crk_plan_make(region->model, run, CRK_DOUBLE, &plan);
    const size_t time = region->variables - 1;
    region->held[time] = crk_hull(crk_exactly(plan.job.t0), crk_exactly(plan.job.t1));
    region->sides[time] = region->held[time];
    region->backward = plan.job.t1 < plan.job.t0;
    crk_plan_free(&plan);
    return status;
}

crk_status crk_region_make(const crk_model *model, const crk_members *members,
                           const crk_run_options *run, const crk_certify_options *options,
                           crk_region *region) {
    const size_t variables = model->parameter_count + model->state_count + 1;
    *region = (crk_region){.model = model,
                           .variables = variables,
                           .sides = calloc(variables, sizeof *region->sides),
                           .held = calloc(variables, sizeof *region->held),
                           .given = calloc(variables, sizeof *region->given)};
    double *ends = calloc(2 * variables, sizeof *ends);
    int32_t *breadths = calloc(variables, sizeof *breadths);
    crk_members *own = NULL;
    crk_status status = region->sides != NULL && region->held != NULL && region->given != NULL &&
                                ends != NULL && breadths != NULL
                            ? CRK_OK
                            : CRK_FAIL_MEMORY();
    if (status == CRK_OK && members == NULL) {
        status = crk_members_create(model, &own);
    }
    status = status == CRK_OK ? take_members(region, own != NULL ? own : members, ends) : status;
    status = status == CRK_OK ? take_span(region, run) : status;
    status = status == CRK_OK ? set_sides(region, options, breadths) : status;
    crk_members_free(own);
    free(ends);
    free(breadths);
    return status;
}

void crk_region_free(crk_region *region) {
    free(region->sides);
    free(region->held);
    free(region->given);
}

bool crk_region_follows(const crk_region *region, size_t variable) {
    return variable < region->model->parameter_count && !region->given[variable] &&
           crk_parameter_follows(region->model, variable);
}

bool crk_region_holds(const crk_region *region, const crk_interval *box) {
    bool holds = true;
    for (size_t v = 0; v < region->variables; v++) {
        holds =
            holds && (crk_region_follows(region, v) || (crk_holds(region->sides[v], box[v].low) &&
                                                        crk_holds(region->sides[v], box[v].high)));
    }
    return holds;
}

/* From 0 to 1. */
static double draw(unsigned number, size_t variable, unsigned which) {
    const uint64_t key[] = {number, variable, which};
    return (double)(XXH3_64bits(key, sizeof key) >> 11U) * 0x1p-53;
}

/* Extremes are often at corners, so half of the draws fall on an end. Without ends, the points
 * spread from the start over several decades. */
static double random_member(crk_interval side, double start, unsigned number, size_t variable) {
    const double along = draw(number, variable, 0);
    if (crk_is_bounded(side)) {
        const double share = crk_smaller(crk_larger(2 * along - 0.5, 0), 1);
        return (1 - share) * side.low + share * side.high;
    }
    const double reach = pow(10, 4 * draw(number, 0, 1) - 1.5) * crk_larger(fabs(start), 1);
    const double value = start + (2 * along - 1) * reach;
    return isfinite(value) ? value : start;
}

void crk_region_sample(const crk_region *region, unsigned number, crk_interval *point) {
    for (size_t v = 0; v < region->variables; v++) {
        const crk_interval side = region->sides[v];
        const double start =
            crk_smaller(crk_larger(crk_middle(region->held[v]), side.low), side.high);
        double value = number == 0 ? start : crk_middle(side);
        if (number > 1) {
            value =
                crk_smaller(crk_larger(random_member(side, start, number, v), side.low), side.high);
        }
        point[v] = crk_exactly(value);
    }
}
