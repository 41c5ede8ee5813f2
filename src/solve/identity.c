#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "contrakt/identity.h"
#include "device/cpu/isa.h"
#include "device/cpu/workers.h"
#include "device/cuda/device.h"
#include "members/members.h"
#include "solve/fingerprint.h"
#include "solve/member_survey.h"
#include "solve/plan.h"
#include "solve/solver.h"
#include "solve/tolerances.h"

enum { MOST_FACTS = 32, VALUE_BYTES = 64 };

struct crk_identity {
    struct {
        const char *name;
        char value[VALUE_BYTES];
    } facts[MOST_FACTS];
    size_t count;
};

static char *add(crk_identity *identity, const char *name) {
    identity->facts[identity->count].name = name;
    return identity->facts[identity->count++].value;
}

static void add_text(crk_identity *identity, const char *name, const char *text) {
    (void)snprintf(add(identity, name), VALUE_BYTES, "%s", text);
}

static void add_number(crk_identity *identity, const char *name, double value) {
    add_text(identity, name, crk_number_show(value).text);
}

static void write_hash(crk_fingerprint hash, char text[CRK_FINGERPRINT_BYTES]) {
    char *out = stpcpy(text, "#");
    for (size_t i = 0; i < sizeof hash.bytes; i++) {
        (void)snprintf(out + 2 * i, 3, "%02x", hash.bytes[i]);
    }
}

static void add_hash(crk_identity *identity, const char *name, crk_fingerprint hash) {
    write_hash(hash, add(identity, name));
}

/* Every vector set with a fused multiply-add gives the same bits. A GPU's math functions come with
 * NVRTC, and cuBLAS chooses its algorithms by the architecture. */
static crk_status add_arithmetic(crk_identity *identity, const crk_solver *solver, int bits) {
    char *value = add(identity, "arithmetic");
    if (!solver->device->has_memory) {
        const crk_isa *isa = NULL;
        CRK_TRY(crk_isa_choose(bits, false, &isa));
        (void)snprintf(value, VALUE_BYTES, "cpu %s fused multiply-add",
                       strcmp(isa->name, "SSE2") == 0 ? "without" : "with");
        return CRK_OK;
    }
    const crk_gpu *gpu = crk_cuda_gpu(solver->device, 0);
    const int used =
        snprintf(value, VALUE_BYTES, "cuda with NVRTC %d.%d", gpu->nvrtc->major, gpu->nvrtc->minor);
    if (solver->device->staged) {
        (void)snprintf(value + used, VALUE_BYTES - (size_t)used, " and cuBLAS on sm_%d",
                       gpu->facts.arch);
    }
    return CRK_OK;
}

static crk_status add_solver(crk_identity *identity, const crk_solver *solver,
                             const crk_solver_options *given) {
    crk_solver_options options;
    CRK_TRY(crk_solver_options_read(given, &options));
    add_hash(identity, "method", crk_fingerprint_method(solver->method));
    add_text(identity, "iteration",
             solver->iteration == CRK_ITERATION_AUTO ? "none"
                                                     : crk_iteration_name(solver->iteration));
    add_text(identity, "precision", solver->precision == CRK_SINGLE ? "single" : "double");
    add_text(identity, "until steady", solver->until_steady ? "yes" : "no");
    crk_contraction contraction = CRK_CONTRACTION_INIT;
    if (solver->until_steady || solver->traits.estimates_error) {
        CRK_TRY(crk_sized_read(&contraction, options.contraction,
                               CRK_SIZE_THROUGH(crk_contraction, overshoot),
                               "CRK_CONTRACTION_INIT"));
    }
    add_text(identity, "contraction rate",
             isnan(contraction.rate) ? "none" : crk_number_show(contraction.rate).text);
    add_hash(identity, "contraction norm",
             crk_fingerprint_norm(&contraction, crk_model_count(solver->model, CRK_STATE)));
    return add_arithmetic(identity, solver, options.vector_bits);
}

static void add_job(crk_identity *identity, const crk_job *job) {
    add_number(identity, "t0", job->t0);
    add_number(identity, "t1", job->t1);
    add_hash(identity, "saved times", crk_fingerprint_times(job));
    add_number(identity, "rtol", job->rtol);
    add_number(identity, "atol", job->atol);
    add_text(identity, "step", job->step == 0 ? "adaptive" : crk_number_show(fabs(job->step)).text);
    add_number(identity, "largest step", job->max_size);
    add_number(identity, "max steps", job->max_steps);
}

/* These facts are there only where "atol" does not tell all, so that other runs keep their
 * identity. */
static void add_atols(crk_identity *identity, const crk_solver *solver, const crk_plan *plan) {
    const crk_job *job = &plan->job;
    const size_t states = crk_model_count(solver->model, CRK_STATE);
    const double rest = isnan(plan->options.atol) ? 0 : job->atol;
    size_t same = 0;
    while (same < states && job->atols[same] == rest) {
        same++;
    }
    if (same < states) {
        add_hash(identity, "atol by state", crk_fingerprint_atols(job, states));
    } else if (rest == crk_default_atol(solver->precision, job->step != 0)) {
        add_text(identity, "atol for all states", "given");
    }
}

static crk_status add_all(crk_identity *identity, const crk_solver *solver,
                          const crk_solver_options *options, const crk_members *members,
                          const crk_run_options *run) {
    add_text(identity, "release", CRK_VERSION);
    add_hash(identity, "model", crk_fingerprint_equations(solver->model));
    add_hash(identity, "weights", crk_fingerprint_weights(solver->model));
    add_hash(identity, "tables", crk_fingerprint_tables(solver->model));
    add_hash(identity, "columns", crk_fingerprint_columns(solver->model));
    crk_fingerprint hash;
    CRK_TRY(crk_members_fingerprint(members, hash.bytes));
    add_hash(identity, "members", hash);
    CRK_TRY(add_solver(identity, solver, options));
    crk_plan plan;
    const crk_status status = crk_plan_make(solver->model, run, solver->precision, &plan);
    if (status == CRK_OK) {
        crk_plan_limit_steps(&plan, solver->traits.can_surprise);
        add_job(identity, &plan.job);
        add_atols(identity, solver, &plan);
    }
    crk_plan_free(&plan);
    return status;
}

crk_status crk_identity_create(const crk_solver *solver, const crk_solver_options *options,
                               const crk_members *members, const crk_run_options *run,
                               crk_identity **identity) {
    *identity = NULL;
    if (solver == NULL || members == NULL || members->model != solver->model) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "crk_identity_create needs a solver and members of one model");
    }
    crk_identity *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status status = add_all(made, solver, options, members, run);
    if (status != CRK_OK) {
        free(made);
        return status;
    }
    *identity = made;
    return CRK_OK;
}

void crk_identity_free(crk_identity *identity) {
    free(identity);
}

const char *crk_identity_fact(const crk_identity *identity, size_t index, const char **value) {
    if (value != NULL) {
        *value = index < identity->count ? identity->facts[index].value : NULL;
    }
    return index < identity->count ? identity->facts[index].name : NULL;
}

void crk_model_fingerprint(const crk_model *model, char fingerprint[CRK_FINGERPRINT_BYTES]) {
    write_hash(crk_fingerprint_text(model), fingerprint);
}

size_t crk_solver_width(const crk_solver *solver, const crk_solver_options *options) {
    size_t width = 0;
    if (solver->device->has_memory) {
        for (int i = 0; crk_cuda_gpu(solver->device, i) != NULL; i++) {
            width += crk_cuda_gpu(solver->device, i)->resident_threads;
        }
        return width;
    }
    crk_solver_options chosen;
    const crk_isa *isa = NULL;
    if (crk_solver_options_read(options, &chosen) == CRK_OK &&
        crk_isa_choose(chosen.vector_bits, false, &isa) == CRK_OK) {
        width = (size_t)crk_isa_lanes(isa, solver->precision) *
                (size_t)(chosen.threads > 0 ? chosen.threads : crk_workers_available());
    }
    return width;
}
