#include "codegen/source.h"

#include <string.h>

#include "base/error.h"
#include "codegen/functions.h"
#include "codegen/tables.h"
#include "embedded_kernels.h"
#include "kernels/job.h"

_Static_assert((int)CRK_WEIGHT_IDENTITY == (int)CRK_ITERATION_IDENTITY &&
                   (int)CRK_WEIGHT_JACOBIAN == (int)CRK_ITERATION_JACOBIAN,
               "the kernel numbers the weights as the API does");

/* Past this many multiply-adds in a factorisation, one costs as much as hundreds of iterations. */
static const int64_t MOST_PRODUCTS = 5000000;

/* A recurrent network is stiff through the leaks on its diagonal, and past this size its dense LU
 * costs more than the iterations that it saves. */
enum { MOST_FACTORED_UNITS = 12 };

static crk_iteration choose_weight(const crk_model *model, const crk_lu_plan *plan) {
    if (model->has_vectors && model->leaks && model->diagonal != NULL &&
        model->state_count > MOST_FACTORED_UNITS) {
        return CRK_ITERATION_DIAGONAL;
    }
    return plan->fits && plan->products <= MOST_PRODUCTS ? CRK_ITERATION_JACOBIAN
                                                         : CRK_ITERATION_DIAGONAL;
}

crk_iteration crk_model_iteration(const crk_model *model) {
    crk_lu_plan plan;
    (void)crk_lu_plan_make(model, false, &plan); /* without the memory to plan it, none fits */
    const crk_iteration weight = choose_weight(model, &plan);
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

/* Settles `weight` if it is CRK_ITERATION_AUTO. */
static crk_status plan_weight(const crk_model *model, crk_iteration *weight, crk_lu_plan *plan) {
    if (*weight == CRK_ITERATION_AUTO || *weight == CRK_ITERATION_JACOBIAN) {
        CRK_TRY(crk_lu_plan_make(model, false, plan));
        *weight = *weight == CRK_ITERATION_AUTO ? choose_weight(model, plan) : *weight;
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

static bool wants_staged(const crk_model *model, const crk_solver_options *options,
                         crk_iteration weight) {
    if (options->driver != CRK_DRIVER_AUTO ||
        (options->device != NULL && strcmp(options->device, "cpu") == 0)) {
        return options->driver == CRK_DRIVER_STAGED;
    }
    bool large = weight == CRK_ITERATION_JACOBIAN && model->state_count > LARGE_LU;
    for (size_t i = 0; i < model->tensor_count; i++) {
        large |=
            (int64_t)model->tensors[i].rows * model->tensors[i].columns >= WIDE_LAYER * WIDE_LAYER;
    }
    return large && model->has_vectors;
}

static crk_status write_generated(const crk_model *model, const crk_recipe *method,
                                  const crk_lu_plan *plan, bool staged, crk_generated *generated) {
    const size_t states = model->state_count;
    crk_text *sizes = &generated->sizes;
    crk_text_format(sizes, "/* method %s, iteration %s */\n", method->name,
                    method->implicit ? crk_iteration_name(generated->iteration) : "none");
    crk_text_format(sizes, "#define SINGLE %d\n#define WEIGHT %d\n",
                    generated->precision == CRK_SINGLE, (int)generated->iteration);
    crk_text_format(sizes, "#define STATES %zu\n#define PARAMETERS %zu\n#define AUX %zu\n", states,
                    model->parameter_count, model->aux_count);
    crk_emit_method(method, sizes, &generated->code);
    crk_emit_lu_plan(plan, states, sizes, &generated->code);
    crk_emit_guards(model, &generated->code);
    CRK_TRY(crk_emit_functions(model, plan, staged, generated));
    const bool dense = model->has_vectors && generated->iteration == CRK_ITERATION_JACOBIAN;
    generated->staged.stages = method->stages;
    /* The staged kernel knows of one real and one complex matrix. */
    generated->staged.lu_order =
        dense && states >= LEAST_LIBRARY_LU && generated->staged.stages == 3 ? (int32_t)states : 0;
    CRK_TRY(crk_text_status(&generated->staged.code));
    CRK_TRY(crk_text_status(&generated->staged.products));
    CRK_TRY(crk_text_status(sizes));
    CRK_TRY(crk_text_status(&generated->weights));
    return crk_text_status(&generated->code);
}

crk_status crk_generate(const crk_model *model, const crk_solver_options *options,
                        crk_generated *generated) {
    *generated = (crk_generated){.iteration = options->iteration, .precision = options->precision};
    if (crk_iteration_name(options->iteration) == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_iteration", (int)options->iteration);
    }
    if (options->precision != CRK_DOUBLE && options->precision != CRK_SINGLE) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_precision", (int)options->precision);
    }
    if (crk_driver_name(options->driver) == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_cuda_driver", (int)options->driver);
    }
    CRK_TRY(crk_method_load(options->method, &generated->loaded));
    const crk_method *loaded = generated->loaded;
    crk_recipe method = {.name = loaded->name,
                         .pair = loaded->pair,
                         .implicit = loaded->pair == NULL || loaded->switches,
                         .stages = 1};
    if (method.implicit) {
        method.stages = loaded->tableau.A.size;
        CRK_TRY(crk_scheme_derive(&loaded->tableau, &method.scheme));
    }
    if (!method.implicit && options->iteration != CRK_ITERATION_AUTO) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "method '%s' is explicit, so it has no use for the %s iteration; leave that out",
            method.name, crk_iteration_name(options->iteration));
    }
    generated->has_explicit = method.pair != NULL;
    generated->has_implicit = method.implicit;

    crk_lu_plan plan = {0};
    crk_status status = method.implicit ? plan_weight(model, &generated->iteration, &plan) : CRK_OK;
    if (status == CRK_OK) {
        status = write_generated(model, &method, &plan,
                                 wants_staged(model, options, generated->iteration), generated);
    }
    crk_lu_plan_free(&plan);
    return status;
}

void crk_generated_free(crk_generated *generated) {
    crk_method_free(generated->loaded);
    crk_text_free(&generated->sizes);
    crk_text_free(&generated->code);
    crk_text_free(&generated->weights);
    crk_text_free(&generated->staged.code);
    crk_text_free(&generated->staged.products);
}

crk_status crk_assemble(const crk_generated *generated, crk_target target, crk_text *source) {
    const bool cpu = target == CRK_TARGET_CPU;
    const bool staged = target == CRK_TARGET_STAGED;
    crk_text_format(source, "#define STAGED %d\n#define LIBRARY_LU %d\n", staged,
                    staged && generated->staged.lu_order > 0);
    const struct {
        const void *text;
        bool wanted;
    } parts[] = {
        {generated->sizes.bytes, true},
        {KERNEL_job, true},
        {KERNEL_cpu_prelude, cpu},
        {KERNEL_cuda_prelude, !cpu},
        {KERNEL_arithmetic, true},
        {KERNEL_layers, true},
        {generated->code.bytes, true},
        {generated->staged.code.bytes, staged},
        {KERNEL_state, true},
        {KERNEL_lu, generated->has_implicit},
        {KERNEL_flow, generated->has_implicit},
        {KERNEL_stages, generated->has_implicit},
        {KERNEL_implicit, generated->has_implicit},
        {KERNEL_explicit, generated->has_explicit},
        {KERNEL_control, true},
        {KERNEL_crossing, true},
        {KERNEL_step, true},
        {KERNEL_output, true},
        {KERNEL_load, true},
        {KERNEL_integrate, true},
        {KERNEL_cpu_entry, cpu},
        {KERNEL_cuda_shared, !cpu},
        {KERNEL_cuda_entry, target == CRK_TARGET_FUSED},
        {KERNEL_staged, staged},
        {KERNEL_staged_entry, staged},
    };
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        if (parts[i].wanted) {
            crk_text_format(source, "%s\n", (const char *)parts[i].text);
        }
    }
    return crk_text_status(source);
}
