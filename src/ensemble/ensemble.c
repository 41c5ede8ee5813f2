#include "contrakt/ensemble.h"

#include <stdlib.h>
#include <string.h>

#include "base/sized.h"
#include "ensemble/dispatch.h"
#include "ensemble/handshake.h"
#include "ensemble/paths.h"
#include "ensemble/resume.h"

struct crk_ensemble {
    crk_setup setup;
    crk_outputs files; /* on the ranks above 0, only their facts */
};

crk_status crk_ensemble_check(const crk_solver_options *solver,
                              const crk_ensemble_options *options) {
    crk_setup setup;
    CRK_TRY(crk_setup_read(&setup, solver, options));
    return crk_paths_check_distinct(&setup);
}

static crk_status prepare(crk_ensemble *ensemble, const crk_model *model,
                          const crk_members *members, const crk_run_options *run) {
    CRK_TRY(crk_setup_plan(&ensemble->setup, model, members, run));
    if (crk_ranks_index(ensemble->setup.options.ranks) > 0) {
        return CRK_OK;
    }
    CRK_TRY(crk_paths_check_distinct(&ensemble->setup));
    CRK_TRY(crk_resume_claim(&ensemble->files));
    return crk_outputs_open(&ensemble->files);
}

crk_status crk_ensemble_open(const crk_model *model, const crk_members *members,
                             const crk_solver_options *solver, const crk_run_options *run,
                             const crk_ensemble_options *options, crk_ensemble **ensemble) {
    if (ensemble != NULL) {
        *ensemble = NULL;
    }
    if (ensemble == NULL || model == NULL || members == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_ensemble_open: only the options may be NULL");
    }
    crk_ensemble *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    made->files.setup = &made->setup;
    crk_status status = crk_setup_read(&made->setup, solver, options);
    status = status == CRK_OK ? prepare(made, model, members, run) : status;
    if (status != CRK_OK) {
        crk_ensemble_free(made);
        return status;
    }
    *ensemble = made;
    return CRK_OK;
}

static crk_status run_all(crk_setup *setup, crk_outputs *files) {
    const crk_ranks *ranks = setup->options.ranks;
    if (files->place.held || crk_ranks_count(ranks) > 1) {
        CRK_TRY(crk_facts_gather(setup, &files->facts));
    }
    if (crk_ranks_index(ranks) > 0) {
        CRK_TRY(crk_handshake_send(setup, files->facts));
        return crk_dispatch_serve(setup);
    }
    CRK_TRY(crk_handshake_gather(setup, files->facts, files->record.ranks));
    if (files->place.held) {
        crk_setup_notify(setup, CRK_NOTICE_UNSAVED, "%s", "");
    }
    CRK_TRY(crk_resume_begin(files));
    CRK_TRY(crk_dispatch_lead(files));
    return crk_outputs_commit(files);
}

static void fill_report(const crk_ensemble *ensemble, crk_report *report) {
    const crk_counts *sums = &ensemble->files.record.sums;
    crk_report all = ensemble->setup.used;
    all.members = sums->members;
    all.failed = crk_counts_failed(sums);
    all.steps = sums->steps;
    all.rejections = sums->rejections;
    all.evaluations = sums->evaluations;
    all.iterations = sums->iterations;
    all.solve_seconds = ensemble->files.record.solve_seconds;
    all.lanes_busy = NAN;
    all.warned = sums->warned;
    for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
        all.warnings[bit] = sums->warnings[bit].count;
    }
    crk_sized_write(report, &all);
}

crk_status crk_ensemble_run(crk_ensemble *ensemble, crk_solver *solver, crk_report *report) {
    if (ensemble == NULL || ensemble->setup.solver != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "crk_ensemble_run: the ensemble is NULL or has run; open a new one");
    }
    crk_report checked = CRK_REPORT_INIT;
    CRK_TRY(crk_sized_read(&checked, report, CRK_SIZE_THROUGH(crk_report, lanes_busy),
                           "CRK_REPORT_INIT"));
    CRK_TRY(crk_setup_take_solver(&ensemble->setup, solver));
    const crk_status status = run_all(&ensemble->setup, &ensemble->files);
    if (status != CRK_OK) {
        crk_resume_suspend(&ensemble->files);
    }
    fill_report(ensemble, report);
    return status;
}

size_t crk_ensemble_saved(const crk_ensemble *ensemble, const char **folder) {
    if (folder != NULL) {
        *folder = ensemble->files.place.folder;
    }
    return ensemble->files.saved;
}

double crk_ensemble_write_seconds(const crk_ensemble *ensemble) {
    return ensemble->files.record.write_seconds;
}

crk_status crk_ensemble_group(const crk_ensemble *ensemble, crk_outcome outcome,
                              crk_warning warning, crk_group *group) {
    crk_group found = CRK_GROUP_INIT;
    CRK_TRY(crk_sized_read(&found, group, CRK_SIZE_THROUGH(crk_group, cause), "CRK_GROUP_INIT"));
    const crk_run_record *record = &ensemble->files.record;
    const crk_examples *examples = NULL;
    if (crk_warning_name(warning) != NULL) {
        const int bit = __builtin_ctz(warning);
        examples = &record->sums.warnings[bit];
        found.cause = record->warning_causes[bit];
    } else if (warning == 0 && outcome != CRK_OUTCOME_OK && crk_outcome_name(outcome) != NULL) {
        examples = &record->sums.ended[outcome];
        found.cause = outcome == CRK_OUTCOME_NOT_FINITE ? record->not_finite_cause : NULL;
    } else {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "crk_ensemble_group needs one warning, or 0 and an outcome other than CRK_OUTCOME_OK");
    }
    found.count = examples->count;
    memcpy(found.members, examples->members, sizeof found.members);
    memcpy(found.reached, examples->reached, sizeof found.reached);
    crk_sized_write(group, &found);
    return CRK_OK;
}

void crk_ensemble_free(crk_ensemble *ensemble) {
    if (ensemble != NULL) {
        crk_outputs_free(&ensemble->files);
        crk_plan_free(&ensemble->setup.plan);
        free(ensemble);
    }
}
