#include "observe/launches.h"

#include "embedded_kernels.h"

enum { BLOCK = 64 };

typedef enum Kernel { SUM, SPREAD, WEIGH_LEFT, WEIGH_RIGHT, FORM, READ, PICK } Kernel;

static crk_status load_kernels(crk_launcher *launcher, const crk_gpu *gpu, double *seconds) {
    static const char *const names[CRK_OBSERVE_KERNELS] = {
        [SUM] = "crk_sum_samples",       [SPREAD] = "crk_spread_samples",
        [WEIGH_LEFT] = "crk_weigh_left", [WEIGH_RIGHT] = "crk_weigh_right",
        [FORM] = "crk_form_symmetric",   [READ] = "crk_read_eigenvalues",
        [PICK] = "crk_pick_members"};
    crk_text source = {0};
    crk_text_format(&source, "%s\n%s", (const char *)KERNEL_observe,
                    (const char *)KERNEL_observe_entry);
    crk_status status = crk_text_status(&source);
    if (status == CRK_OK) {
        status = crk_gpu_load(gpu, &source, &launcher->module, seconds);
    }
    crk_text_free(&source);
    for (int i = 0; i < CRK_OBSERVE_KERNELS && status == CRK_OK; i++) {
        status = CRK_CU(cuModuleGetFunction, &launcher->kernels[i], launcher->module, names[i]);
    }
    return status;
}

crk_status crk_launcher_open(crk_launcher *launcher, const crk_gpu *gpu, const crk_subject *subject,
                             double *seconds) {
    *launcher = (crk_launcher){.euclidean = subject->euclidean};
    crk_cu_stream stream = NULL;
    CRK_TRY(CRK_CU(cuStreamCreate, &stream, CRK_CU_STREAM_NON_BLOCKING));
    launcher->stream = stream;
    if (subject->euclidean) {
        CRK_TRY(crk_eigensolver_create(gpu->nvrtc->major, (int)subject->lens.states, stream,
                                       &launcher->eigensolver));
    }
    return load_kernels(launcher, gpu, seconds);
}

void crk_launcher_close(crk_launcher *launcher) {
    crk_eigensolver_destroy(&launcher->eigensolver);
    if (launcher->module != NULL) {
        (void)crk_cu.cuModuleUnload(launcher->module);
    }
    if (launcher->stream != NULL) {
        (void)crk_cu.cuStreamDestroy_v2(launcher->stream);
    }
}

static crk_status launch(const crk_launcher *launcher, Kernel kernel, long long threads,
                         void **arguments) {
    const unsigned blocks = (unsigned)((threads + BLOCK - 1) / BLOCK);
    return CRK_CU(cuLaunchKernel, launcher->kernels[kernel], blocks, 1, 1, BLOCK, 1, 1, 0,
                  launcher->stream, arguments, NULL);
}

crk_status crk_launch_measures(const crk_launcher *launcher, crk_lens lens, crk_batch batch,
                               crk_cu_address workspace) {
    void *arguments[] = {&lens, &batch};
    if (!launcher->euclidean) {
        return launch(launcher, SUM, batch.count, arguments);
    }
    CRK_TRY(launch(launcher, SPREAD, batch.count, arguments));
    if (lens.root != NULL) {
        CRK_TRY(launch(launcher, WEIGH_LEFT, batch.count * lens.states, arguments));
        CRK_TRY(launch(launcher, WEIGH_RIGHT, batch.count * lens.states, arguments));
    }
    CRK_TRY(launch(launcher, FORM, batch.count * lens.states * lens.states, arguments));
    CRK_TRY(crk_eigensolver_run(&launcher->eigensolver, 2 * (int)batch.count,
                                (uintptr_t)batch.symmetric, (uintptr_t)batch.eigenvalues,
                                (uintptr_t)batch.failures, workspace));
    return launch(launcher, READ, batch.count, arguments);
}

crk_status crk_launch_picks(const crk_launcher *launcher, crk_lens lens, crk_batch batch,
                            int window, crk_cu_address worst, crk_cu_address states) {
    void *arguments[] = {&lens, &batch, &window, &worst, &states};
    return launch(launcher, PICK, batch.count / window, arguments);
}
