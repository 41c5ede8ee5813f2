#include "codegen/source.h"

#include <string.h>

#include "base/error.h"
#include "codegen/choices.h"
#include "codegen/coefficients.h"
#include "codegen/contraction.h"
#include "codegen/functions.h"
#include "codegen/tables.h"
#include "embedded_kernels.h"

/* More would make the compiler slow, and the code too long for its cache. */
enum { MOST_INLINED_EXPONENTIALS = 48 };

/* The test of stability multiplies dense matrices. */
enum { MOST_TESTED_STATES = 24 };

/* Whether every step is searched for crossings. */
static bool locates(const crk_piecewise *piecewise, const crk_traits *traits) {
    bool found = traits->conditions != CRK_STATELESS;
    for (size_t k = 0; k < piecewise->surfaces.count; k++) {
        found |= !piecewise->surfaces.items[k].is_kink;
    }
    return found;
}

static crk_status write_generated(const crk_piecewise *piecewise, const crk_lu_plan *plan,
                                  bool staged, crk_generated *generated) {
    const crk_model *model = &piecewise->model;
    const size_t states = model->state_count;
    const crk_recipe *recipe = &generated->recipe;
    crk_text *sizes = &generated->sizes;
    const crk_traits traits = generated->traits;
    const bool one_solve = recipe->general && generated->iteration == CRK_ITERATION_JACOBIAN &&
                           traits.rates <= (recipe->stages == 1 ? CRK_AFFINE_IN_TIME : CRK_AFFINE);
    crk_text_format(sizes, "/* order %d, iteration %s */\n", recipe->method->order,
                    recipe->implicit ? crk_iteration_name(generated->iteration) : "none");
    crk_text_format(sizes, "#define ONE_SOLVE %d\n#define CONSTANT_JACOBIAN %d\n", one_solve,
                    traits.rates <= CRK_AFFINE);
    crk_text_format(sizes, "#define SINGLE %d\n#define WEIGHT %d\n",
                    generated->precision == CRK_SINGLE, (int)generated->iteration);
    crk_text_format(sizes, "#define STATES %zu\n#define PARAMETERS %zu\n#define AUX %zu\n", states,
                    model->parameter_count, model->aux_count);
    crk_text_format(sizes, "#define MANY_EXPONENTIALS %d\n",
                    traits.exponentials > MOST_INLINED_EXPONENTIALS);
    crk_text_format(sizes, "#define LOCATES %d\n#define UNLOCATED_JUMPS %d\n",
                    locates(piecewise, &traits), traits.unlocated_jumps);
    crk_text_format(sizes, "#define TESTS_STABILITY (%d && !LIBRARY_LU)\n",
                    recipe->implicit && generated->iteration == CRK_ITERATION_JACOBIAN &&
                        states <= MOST_TESTED_STATES);
    crk_text_format(sizes, "#define STEEP_AT_ZERO %d\n", traits.steep_at_zero);
    crk_text_format(sizes, "#define FIXED_PLANES %d\n",
                    traits.conditions == CRK_AFFINE && !traits.timed_conditions);
    crk_emit_method(recipe, sizes, &generated->code);
    crk_emit_lu_plan(plan, states, sizes, &generated->code);
    CRK_TRY(crk_emit_functions(piecewise, plan, staged, generated));
    generated->staged.stages = recipe->stages;
    generated->staged.lu_order = crk_library_lu_order(model, recipe, generated->iteration);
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
    const crk_recipe *recipe = &generated->recipe;
    CRK_TRY(crk_method_load(options->method, &generated->method));
    CRK_TRY(crk_recipe_make(generated->method, options->precision, &generated->recipe));
    CRK_TRY(crk_traits_find(model, &generated->traits));
    CRK_TRY(crk_emit_contraction(model, options, generated));
    CRK_TRY(crk_emit_state_flags(model, &generated->traits, &generated->code));

    crk_piecewise piecewise;
    crk_lu_plan plan = {0};
    bool staged = false;
    crk_status status = crk_piecewise_make(model, &piecewise);
    if (status == CRK_OK) {
        status = crk_choose_weight(&piecewise.model, recipe, &generated->iteration, &plan);
    }
    if (status == CRK_OK) {
        status = crk_choose_staged(model, recipe, options, generated->iteration, &staged);
    }
    if (status == CRK_OK) {
        status = write_generated(&piecewise, &plan, staged, generated);
    }
    crk_lu_plan_free(&plan);
    crk_piecewise_free(&piecewise);
    return status;
}

void crk_generated_free(crk_generated *generated) {
    crk_method_free(generated->method);
    crk_text_free(&generated->sizes);
    crk_text_free(&generated->code);
    crk_text_free(&generated->weights);
    crk_text_free(&generated->staged.code);
    crk_text_free(&generated->staged.products);
}

crk_status crk_assemble(const crk_generated *generated, crk_target target, crk_text *source) {
    const bool staged = target == CRK_TARGET_STAGED;
    const char *kernel = (const char *)KERNEL_kernel;
    const char *place = strstr(kernel, "/* THE MODEL'S CODE */");
    crk_text_format(source, "#define ON_CUDA %d\n#define STAGED %d\n#define LIBRARY_LU %d\n",
                    target != CRK_TARGET_CPU, staged, staged && generated->staged.lu_order > 0);
    crk_text_add(source, generated->sizes.bytes);
    crk_text_append(source, kernel, (size_t)(place - kernel));
    crk_text_add(source, generated->code.bytes);
    crk_text_add(source, staged ? generated->staged.code.bytes : "");
    crk_text_add(source, place);
    return crk_text_status(source);
}
