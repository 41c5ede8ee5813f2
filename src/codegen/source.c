#include "codegen/source.h"

#include "base/error.h"
#include "codegen/choices.h"
#include "codegen/coefficients.h"
#include "codegen/contraction.h"
#include "codegen/functions.h"
#include "codegen/tables.h"
#include "embedded_kernels.h"

/* More would make the compiler slow, and the code too long for its cache. */
enum { MOST_INLINED_EXPONENTIALS = 48 };

static void note_parts(const crk_piecewise *piecewise, crk_generated *generated) {
    generated->has_series = piecewise->model.series.count > 0;
    generated->has_events = piecewise->model.events.count > 0;
    generated->has_surfaces = piecewise->surfaces.count > 0;
    generated->has_bumps = piecewise->bumps.count > 0;
    generated->locates = generated->traits.conditions != CRK_STATELESS;
    for (size_t k = 0; k < piecewise->surfaces.count; k++) {
        generated->locates |= !piecewise->surfaces.items[k].is_kink;
    }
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
    note_parts(piecewise, generated);
    crk_text_format(sizes, "#define MANY_EXPONENTIALS %d\n",
                    traits.exponentials > MOST_INLINED_EXPONENTIALS);
    crk_text_format(sizes, "#define LOCATES %d\n#define UNLOCATED_JUMPS %d\n", generated->locates,
                    traits.unlocated_jumps);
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

typedef struct part {
    const void *text;
    bool wanted;
} part;

static void add_parts(crk_text *source, const part *parts, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (parts[i].wanted) {
            crk_text_format(source, "%s\n", (const char *)parts[i].text);
        }
    }
}

/* What is the same on every target. */
static void add_integrator(const crk_generated *generated, crk_text *source) {
    const crk_recipe *recipe = &generated->recipe;
    const bool split = generated->method->form == CRK_FORM_SPLIT;
    const bool scans = generated->locates || generated->has_surfaces;
    const part parts[] = {
        {KERNEL_state, true},
        {KERNEL_clock, true},
        {KERNEL_plan, true},
        {KERNEL_convergence, recipe->implicit || split},
        {KERNEL_lu, recipe->implicit},
        {KERNEL_flow, recipe->implicit},
        {KERNEL_stages, recipe->implicit},
        {KERNEL_collocation, recipe->collocation},
        {KERNEL_pair, generated->method->pair != NULL},
        {KERNEL_general, recipe->general},
        {KERNEL_sequence, recipe->general && !split},
        {KERNEL_component, split},
        {KERNEL_split, split},
        {KERNEL_rational, generated->method->form == CRK_FORM_RATIONAL},
        {KERNEL_control, true},
        {KERNEL_tolerances, true},
        {KERNEL_rounding, true},
        {KERNEL_decay, true},
        {KERNEL_growth, true},
        {KERNEL_rescale, true},
        {KERNEL_sizes, true},
        {KERNEL_stability, recipe->implicit},
        {KERNEL_crossing, true},
        {KERNEL_bracket, generated->has_bumps || scans},
        {KERNEL_bumps, generated->has_bumps},
        {KERNEL_contraction, generated->contracts},
        {KERNEL_step, true},
        {KERNEL_jumps, generated->switches},
        {KERNEL_surfaces, generated->has_surfaces},
        {KERNEL_mode_checks, generated->has_surfaces},
        {KERNEL_kinks, generated->has_surfaces},
        {KERNEL_conditions, generated->has_events || generated->has_surfaces},
        {KERNEL_events, generated->has_events},
        {KERNEL_scan, scans},
        {KERNEL_locate, scans},
        {KERNEL_extrapolate, generated->locates},
        {KERNEL_interrupt, true},
        {KERNEL_features, generated->traits.watches},
        {KERNEL_output, true},
        {KERNEL_load, true},
        {KERNEL_integrate, true},
    };
    add_parts(source, parts, sizeof parts / sizeof *parts);
}

crk_status crk_assemble(const crk_generated *generated, crk_target target, crk_text *source) {
    const bool cpu = target == CRK_TARGET_CPU;
    const bool staged = target == CRK_TARGET_STAGED;
    crk_text_format(source, "#define STAGED %d\n#define LIBRARY_LU %d\n", staged,
                    staged && generated->staged.lu_order > 0);
    const part model[] = {
        {generated->sizes.bytes, true},
        {KERNEL_job, true},
        {KERNEL_cpu_prelude, cpu},
        {KERNEL_cuda_prelude, !cpu},
        {KERNEL_arithmetic, true},
        {KERNEL_exponential, true},
        {KERNEL_ratios, true},
        {KERNEL_cpu_panel, cpu},
        {KERNEL_layers, true},
        {KERNEL_series, generated->has_series || generated->switches},
        {KERNEL_intervals, generated->switches},
        {generated->code.bytes, true},
        {generated->staged.code.bytes, staged},
    };
    const part entry[] = {
        {KERNEL_cpu_entry, cpu},
        {KERNEL_cuda_shared, !cpu},
        {KERNEL_cuda_entry, target == CRK_TARGET_FUSED},
        {KERNEL_staged, staged},
        {KERNEL_staged_entry, staged},
    };
    add_parts(source, model, sizeof model / sizeof *model);
    add_integrator(generated, source);
    add_parts(source, entry, sizeof entry / sizeof *entry);
    return crk_text_status(source);
}
