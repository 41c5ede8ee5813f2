#include "observe/launches.h"

#include "embedded_kernels.h"

enum { SUM, SPREAD, WEIGH_LEFT, WEIGH_RIGHT, FORM, READ, PICK };

static crk_status load_kernels(crk_launcher *launcher, const crk_gpu *gpu) {
    static const char *const names[] = {
        [SUM] = "crk_sum_samples",       [SPREAD] = "crk_spread_samples",
        [WEIGH_LEFT] = "crk_weigh_left", [WEIGH_RIGHT] = "crk_weigh_right",
        [FORM] = "crk_form_symmetric",   [READ] = "crk_read_eigenvalues",
        [PICK] = "crk_pick_members",     NULL};
    return crk_module_load(gpu->nvrtc, gpu->facts.arch, (const char *)KERNEL_observe_entry, names,
                           &launcher->module);
}

crk_status crk_launcher_open(crk_launcher *launcher, const crk_gpu *gpu,
                             const crk_observed_model *observed) {
    *launcher = (crk_launcher){.euclidean = observed->euclidean};
    crk_cu_stream stream = NULL;
    CRK_TRY(CRK_CU(cuStreamCreate, &stream, CRK_CU_STREAM_NON_BLOCKING));
    launcher->stream = stream;
    if (observed->euclidean) {
        CRK_TRY(crk_eigensolver_create(gpu->nvrtc->major, (int)observed->layout.states, stream,
                                       &launcher->eigensolver));
    }
    return load_kernels(launcher, gpu);
}

void crk_launcher_close(crk_launcher *launcher) {
    crk_eigensolver_destroy(&launcher->eigensolver);
    crk_module_unload(&launcher->module);
    if (launcher->stream != NULL) {
        (void)crk_cu.cuStreamDestroy_v2(launcher->stream);
    }
}

static crk_status launch(const crk_launcher *launcher, int kernel, long long threads,
                         void **arguments) {
    return crk_module_cover(&launcher->module, kernel, threads, launcher->stream, arguments);
}

crk_status crk_launch_measures(crk_launcher *launcher, crk_sample_layout layout, crk_batch batch) {
    void *arguments[] = {&layout, &batch};
    if (!launcher->euclidean) {
        return launch(launcher, SUM, batch.count, arguments);
    }
    CRK_TRY(launch(launcher, SPREAD, batch.count, arguments));
    if (layout.root != NULL) {
        CRK_TRY(launch(launcher, WEIGH_LEFT, batch.count * layout.states, arguments));
        CRK_TRY(launch(launcher, WEIGH_RIGHT, batch.count * layout.states, arguments));
    }
    CRK_TRY(launch(launcher, FORM, batch.count * layout.states * layout.states, arguments));
    CRK_TRY(crk_eigensolver_run(&launcher->eigensolver, 2 * (int)batch.count,
                                (uintptr_t)batch.symmetric, (uintptr_t)batch.eigenvalues,
                                (uintptr_t)batch.failures));
    return launch(launcher, READ, batch.count, arguments);
}

crk_status crk_launch_picks(const crk_launcher *launcher, crk_sample_layout layout, crk_batch batch,
                            int window, crk_cu_address worst, crk_cu_address states) {
    void *arguments[] = {&layout, &batch, &window, &worst, &states};
    return launch(launcher, PICK, batch.count / window, arguments);
}
