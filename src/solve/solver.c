#include "solve/solver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/sized.h"
#include "device/cpu/device.h"
#include "device/cuda/device.h"
#include "model/model.h"

crk_status crk_solver_options_read(const crk_solver_options *given, crk_solver_options *options) {
    *options = (crk_solver_options)CRK_SOLVER_OPTIONS_INIT;
    return crk_sized_read(options, given, CRK_SIZE_THROUGH(crk_solver_options, until_steady),
                          "CRK_SOLVER_OPTIONS_INIT");
}

int crk_number_after(const char *prefix, const char *name) {
    const char *digits = strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : "";
    const size_t length = strspn(digits, "0123456789");
    return length >= 1 && length <= 4 && digits[length] == '\0' ? (int)strtol(digits, NULL, 10)
                                                                : -1;
}

bool crk_takes_any_device(const crk_solver_options *options) {
    return (options->device == NULL || strcmp(options->device, "auto") == 0) &&
           options->driver != CRK_DRIVER_STAGED;
}

/* Falls back to the CPU, and says why if there is a GPU that could have served. */
static crk_status open_best(const crk_generated *generated, const crk_solver_options *options,
                            crk_device **device) {
    if (crk_cuda_open(generated, options->driver, CRK_ALL_GPUS, device) == CRK_OK) {
        return CRK_OK;
    }
    char reason[400];
    (void)snprintf(reason, sizeof reason, "%.*s", (int)strcspn(crk_error_message(), "\n"),
                   crk_error_message());
    CRK_TRY(crk_cpu_open(generated, options, device));
    char *description = (*device)->description;
    const size_t used = strlen(description);
    (void)snprintf(description + used, sizeof(*device)->description - used, "; not on CUDA: %s",
                   reason);
    return CRK_OK;
}

static crk_status open_device(const crk_generated *generated, const crk_solver_options *options,
                              crk_device **device) {
    const char *name = options->device != NULL ? options->device : "auto";
    if (crk_takes_any_device(options)) {
        return open_best(generated, options, device);
    }
    if (strcmp(name, "cpu") == 0) {
        return crk_cpu_open(generated, options, device);
    }
    if (strcmp(name, "cuda") == 0 || strcmp(name, "auto") == 0) {
        return crk_cuda_open(generated, options->driver, CRK_ALL_GPUS, device);
    }
    const int ordinal = crk_number_after("cuda:", name);
    if (ordinal >= 0) {
        return crk_cuda_open(generated, options->driver, ordinal, device);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "unknown device '%s'; it must be auto, cpu, cuda or cuda:N",
                    name);
}

crk_status crk_solver_create(const crk_model *model, const crk_solver_options *options,
                             crk_solver **solver) {
    *solver = NULL;
    crk_solver_options chosen;
    CRK_TRY(crk_solver_options_read(options, &chosen));
    /* Known this early, it spares a wide network the staged code and a second copy of its weights.
     */
    if (crk_takes_any_device(&chosen) && (chosen.vector_bits != 0 || !crk_cuda_installed())) {
        chosen.device = "cpu";
    }
    crk_solver *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_generated generated;
    crk_status status = crk_generate(model, &chosen, &generated);
    if (status == CRK_OK) {
        *made = (crk_solver){.model = model,
                             .method = generated.method,
                             .columns = model->state_count + model->aux_count,
                             .traits = generated.traits,
                             .until_steady = chosen.until_steady,
                             .iteration = generated.iteration,
                             .precision = generated.precision};
        status = open_device(&generated, &chosen, &made->device);
    }
    generated.method = status == CRK_OK ? NULL : generated.method;
    crk_generated_free(&generated);
    if (status != CRK_OK) {
        free(made);
        return status;
    }
    *solver = made;
    return CRK_OK;
}

void crk_solver_free(crk_solver *solver) {
    if (solver != NULL) {
        solver->device->free(solver->device);
        crk_method_free(solver->method);
        free(solver);
    }
}

const char *crk_solver_warning(const crk_solver *solver, size_t index) {
    return index == 0 ? solver->method->warning : NULL;
}

crk_status crk_solver_check_run(const crk_solver *solver, const crk_job *job) {
    const crk_method *method = solver->method;
    const bool fixed = job->step != 0;
    if (solver->columns != solver->model->state_count + solver->model->aux_count) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the model has gained a feature since the solver was made; make a new one");
    }
    if (fixed && solver->traits.estimates_error) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the error estimate adds up those of adaptive steps; fixed steps have none");
    }
    if (solver->until_steady && job->t1 < job->t0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "a steady state is sought forwards in time, but t1 is before t0");
    }
    if (fixed && method->switches) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "method 'auto' finds stiffness by its adaptive steps; for fixed steps, name a method");
    }
    if (!fixed && (method->form == CRK_FORM_RATIONAL ||
                   (method->form == CRK_FORM_SPLIT && method->relaxation.window > 1))) {
        return CRK_FAIL(CRK_ERROR_INPUT, "method '%s' takes fixed steps only; give a step size",
                        method->name);
    }
    return CRK_OK;
}
