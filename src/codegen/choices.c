#include "codegen/choices.h"

#include <string.h>

#include "base/error.h"
#include "kernels/job.h"

_Static_assert((int)CRK_WEIGHT_IDENTITY == (int)CRK_ITERATION_IDENTITY &&
                   (int)CRK_WEIGHT_JACOBIAN == (int)CRK_ITERATION_JACOBIAN,
               "the kernel numbers the weights as the API does");

/* Past this many multiply-adds in a factorisation, one costs as much as hundreds of iterations. */
static const int64_t MOST_PRODUCTS = 5000000;

/* A recurrent network is stiff through the leaks on its diagonal, and past this size its dense LU
 * costs more than the iterations that it saves. */
enum { MOST_FACTORED_UNITS = 12 };

/* What CRK_ITERATION_AUTO stands for. Leaves the plan of the LU if it had to make one. */
static crk_status choose_weight(const crk_model *model, crk_iteration *weight, crk_lu_plan *plan) {
    *weight = CRK_ITERATION_DIAGONAL;
    if (model->has_vectors && model->leaks && model->diagonal != NULL &&
        model->state_count > MOST_FACTORED_UNITS) {
        return CRK_OK;
    }
    CRK_TRY(crk_lu_plan_make(model, false, plan));
    if (plan->fits && plan->products <= MOST_PRODUCTS) {
        *weight = CRK_ITERATION_JACOBIAN;
    }
    return CRK_OK;
}

crk_iteration crk_model_iteration(const crk_model *model) {
    crk_lu_plan plan = {0};
    crk_iteration weight;
    (void)choose_weight(model, &weight, &plan); /* without the memory to plan it, no LU fits */
    crk_lu_plan_free(&plan);
    return weight;
}

const char *crk_iteration_name(crk_iteration iteration) {
    static const char *const names[] = {"auto", "identity", "tableau", "diagonal", "jacobian"};
    return (size_t)iteration < sizeof names / sizeof *names ? names[iteration] : NULL;
}

const char *crk_driver_name(crk_cuda_driver driver) {
    static const char *const names[] = {"auto", "fused", "staged"};
    return (size_t)driver < sizeof names / sizeof *names ? names[driver] : NULL;
}

static crk_status check_weight(const crk_recipe *recipe, crk_iteration weight) {
    const char *name = recipe->method->name;
    if (!recipe->implicit && weight != CRK_ITERATION_AUTO) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "method '%s' is %s, so it has no use for the %s iteration; leave that out",
                        name, recipe->solves > 0 ? "split" : "explicit",
                        crk_iteration_name(weight));
    }
    if (weight == CRK_ITERATION_TABLEAU && !recipe->scheme.contracts) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the tableau iteration needs a positive alpha, which method '%s' does not "
                        "have; use another iteration",
                        name);
    }
    return CRK_OK;
}

crk_status crk_choose_weight(const crk_model *model, const crk_recipe *recipe,
                             crk_iteration *weight, crk_lu_plan *plan) {
    CRK_TRY(check_weight(recipe, *weight));
    if (recipe->implicit && *weight == CRK_ITERATION_AUTO) {
        CRK_TRY(choose_weight(model, weight, plan));
    } else if (*weight == CRK_ITERATION_JACOBIAN) {
        CRK_TRY(crk_lu_plan_make(model, false, plan));
    }
    if (*weight == CRK_ITERATION_JACOBIAN && !plan->fits) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the jacobian iteration takes up to %d states and %d entries in the LU "
                        "factors, and this model has more; use the diagonal iteration",
                        CRK_LU_MAX_STATES, CRK_LU_MAX_ENTRIES);
    }
    if (*weight == CRK_ITERATION_DIAGONAL) {
        crk_lu_plan_free(plan);
        return crk_lu_plan_make(model, true, plan);
    }
    return CRK_OK;
}

/* Past this width a layer's weights outgrow a multiprocessor's cache, and past this order a thread
 * takes long over one LU. Both are estimates: no GPU has been measured. */
enum { WIDE_LAYER = 128, LARGE_LU = 32, LEAST_LIBRARY_LU = 8 };

static bool is_large_network(const crk_model *model, crk_iteration weight) {
    bool large = weight == CRK_ITERATION_JACOBIAN && model->state_count > LARGE_LU;
    for (size_t i = 0; i < model->tensor_count; i++) {
        large |=
            (int64_t)model->tensors[i].rows * model->tensors[i].columns >= WIDE_LAYER * WIDE_LAYER;
    }
    return large && model->has_vectors;
}

crk_status crk_choose_staged(const crk_model *model, const crk_recipe *recipe,
                             const crk_solver_options *options, crk_iteration weight,
                             bool *staged) {
    *staged = options->driver == CRK_DRIVER_STAGED;
    if (*staged && recipe->general) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the staged driver takes the Radau IIA methods, tsit5, dopri5, dopri8 and auto; "
            "for method '%s' use the fused one",
            recipe->method->name);
    }
    if (options->driver == CRK_DRIVER_AUTO && !recipe->general &&
        (options->device == NULL || strcmp(options->device, "cpu") != 0)) {
        *staged = is_large_network(model, weight);
    }
    return CRK_OK;
}

/* The staged kernel knows of one real and one complex matrix. */
int32_t crk_library_lu_order(const crk_model *model, const crk_recipe *recipe,
                             crk_iteration weight) {
    const bool dense = model->has_vectors && weight == CRK_ITERATION_JACOBIAN;
    return dense && model->state_count >= LEAST_LIBRARY_LU && recipe->stages == 3
               ? (int32_t)model->state_count
               : 0;
}
