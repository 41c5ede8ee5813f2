#include "observe/observer.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/sized.h"
#include "device/cuda/device.h"
#include "observe/cpu.h"
#include "observe/gpu.h"
#include "observe/samples.h"
#include "solve/solver.h"

static void close_backend(crk_backend *backend) {
    crk_solver *solver = backend->solver;
    backend->free(backend);
    crk_solver_free(solver);
}

/* Takes the solver whatever the status. */
static crk_status add_backend(crk_observer *observer, const crk_solver_options *options,
                              crk_solver *solver) {
    crk_backend *backend = NULL;
    crk_status status =
        solver->device->has_memory
            ? crk_gpu_backend_open(&observer->observed, solver, &backend)
            : crk_cpu_backend_open(&observer->observed, solver, options->threads, &backend);
    if (status != CRK_OK) {
        crk_solver_free(solver);
        return status;
    }
    observer->compile_seconds += backend->compile_seconds;
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the list is one of pointers */
    status = CRK_PUSH(observer->backends, backend);
    if (status != CRK_OK) {
        close_backend(backend);
    }
    return status;
}

static crk_status make_solver(crk_observer *observer, const crk_solver_options *options,
                              crk_solver **solver) {
    CRK_TRY(crk_solver_create(&observer->observed.model, options, solver));
    observer->compile_seconds += (*solver)->device->compile_seconds;
    return CRK_OK;
}

static crk_status open_backend(crk_observer *observer, crk_solver_options options,
                               const char *device) {
    crk_solver *solver = NULL;
    options.device = device;
    CRK_TRY(make_solver(observer, &options, &solver));
    return add_backend(observer, &options, solver);
}

/* A run whose results stay on a GPU has only that one, so each gets a solver of its own. Gives the
 * last error if none can be used. */
static crk_status open_each_gpu(crk_observer *observer, const crk_solver_options *options,
                                const crk_device *all) {
    crk_status status = CRK_OK;
    for (int i = 0; crk_cuda_gpu(all, i) != NULL; i++) {
        char name[sizeof all->name];
        (void)snprintf(name, sizeof name, "cuda:%d", crk_cuda_gpu(all, i)->facts.ordinal);
        status = open_backend(observer, *options, name);
        if (status != CRK_OK) {
            crk_text_format(&observer->description, "; not on %s", crk_error_message());
        }
    }
    return observer->backends.count > 0 ? CRK_OK : status;
}

/* For GPUs that can integrate but not observe, as without cuSOLVER. */
static crk_status fall_back(crk_observer *observer, const crk_solver_options *options) {
    crk_text reason = {0};
    crk_text_add(&reason, crk_error_message());
    const crk_status status = open_backend(observer, *options, "cpu");
    if (status == CRK_OK) {
        crk_text_free(&observer->description);
        crk_text_format(&observer->description, "%s; not on CUDA: %s",
                        observer->backends.items[0]->solver->device->description,
                        crk_text_string(&reason));
    }
    crk_text_free(&reason);
    return status;
}

static crk_status open_backends(crk_observer *observer, const crk_solver_options *options) {
    crk_solver *solver = NULL;
    CRK_TRY(make_solver(observer, options, &solver));
    const crk_device *device = solver->device;
    const bool on_gpu = device->has_memory;
    crk_text_add(&observer->description, device->description);
    crk_status status = CRK_OK;
    if (on_gpu && crk_cuda_gpu(device, 1) != NULL) {
        status = open_each_gpu(observer, options, device);
        crk_solver_free(solver);
    } else {
        status = add_backend(observer, options, solver);
    }
    return status != CRK_OK && on_gpu && crk_takes_any_device(options)
               ? fall_back(observer, options)
               : status;
}

static crk_status set_up(crk_observer *observer, const crk_solver_options *given_solver,
                         const crk_observe_options *given) {
    crk_solver_options solver;
    crk_observe_options options = CRK_OBSERVE_OPTIONS_INIT;
    CRK_TRY(crk_solver_options_read(given_solver, &solver));
    CRK_TRY(crk_sized_read(&options, given, CRK_SIZE_THROUGH(crk_observe_options, memory),
                           "CRK_OBSERVE_OPTIONS_INIT"));
    if (options.samples == 1 || options.samples > CRK_MOST_SAMPLES) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the number of samples is %zu; it must be from 2 to %d",
                        options.samples, CRK_MOST_SAMPLES);
    }
    observer->samples = options.samples > 0 ? options.samples : CRK_DEFAULT_SAMPLES;
    observer->memory = options.memory;
    observer->precision = solver.precision;
    observer->worst_state = calloc(observer->model->state_count, sizeof(double));
    if (observer->worst_state == NULL) {
        return CRK_FAIL_MEMORY();
    }
    CRK_TRY(
        crk_observed_model_make(observer->model, &options, solver.precision, &observer->observed));
    CRK_TRY(open_backends(observer, &solver));
    return crk_text_status(&observer->description);
}

crk_status crk_observer_create(const crk_model *model, const crk_solver_options *solver,
                               const crk_observe_options *options, crk_observer **observer) {
    *observer = NULL;
    crk_observer *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    made->model = model;
    made->feature_count = model->features.count;
    const crk_status status = set_up(made, solver, options);
    if (status != CRK_OK) {
        crk_observer_free(made);
        return status;
    }
    *observer = made;
    return CRK_OK;
}

void crk_observer_free(crk_observer *observer) {
    if (observer == NULL) {
        return;
    }
    for (size_t i = 0; i < observer->backends.count; i++) {
        close_backend(observer->backends.items[i]);
    }
    free((void *)observer->backends.items);
    crk_observed_model_free(&observer->observed);
    crk_text_free(&observer->description);
    crk_text_free(&observer->run_description);
    free(observer->worst_state);
    free(observer);
}
