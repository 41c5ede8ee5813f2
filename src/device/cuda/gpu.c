#include "device/cuda/gpu.h"

#include "base/error.h"

/* Threads never work together, so a larger block would only pack the multiprocessors less well. */
enum { LARGEST_BLOCK = 128 };

crk_status crk_gpu_describe(int ordinal, crk_gpu_facts *facts) {
    *facts = (crk_gpu_facts){.ordinal = ordinal};
    int major = 0;
    int minor = 0;
    const struct {
        int *value;
        unsigned attribute;
    } wanted[] = {
        {&major, CRK_CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR},
        {&minor, CRK_CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR},
        {&facts->multiprocessors, CRK_CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT},
        {&facts->multiprocessor_threads, CRK_CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR},
        {&facts->has_watchdog, CRK_CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT},
    };
    CRK_TRY(CRK_CU(cuDeviceGet, &facts->handle, ordinal));
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        CRK_TRY(CRK_CU(cuDeviceGetAttribute, wanted[i].value, wanted[i].attribute, facts->handle));
    }
    facts->arch = 10 * major + minor;
    CRK_TRY(CRK_CU(cuDeviceGetName, facts->name, (int)sizeof facts->name - 1, facts->handle));
    return CRK_CU(cuDeviceTotalMem_v2, &facts->memory, facts->handle);
}

crk_status crk_gpu_find(int ordinal, int driver_version, crk_gpu *gpu) {
    *gpu = (crk_gpu){0};
    crk_status status = crk_gpu_describe(ordinal, &gpu->facts);
    if (status == CRK_OK) {
        status = crk_nvrtc_find(driver_version / 1000, gpu->facts.arch, &gpu->nvrtc);
    }
    return crk_gpu_prefix_error(ordinal, status);
}

static crk_status measure_kernel(crk_gpu *gpu) {
    crk_cu_address address = 0;
    size_t size = 0;
    unsigned long long thread_bytes = 0;
    CRK_TRY(CRK_CU(cuModuleGetGlobal_v2, &address, &size, gpu->module.handle, "crk_thread_bytes"));
    CRK_TRY(CRK_CU(cuMemcpyDtoH_v2, &thread_bytes, address, sizeof thread_bytes));
    gpu->thread_bytes =
        thread_bytes +
        (gpu->program->staged ? crk_staging_bytes_before(gpu->program, CRK_STAGING_ARRAYS) : 0);

    crk_cu_function advance = gpu->module.kernels[CRK_ADVANCE];
    int frame = 0;
    CRK_TRY(CRK_CU(cuFuncGetAttribute, &frame, CRK_CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES, advance));
    gpu->stack_bytes = (size_t)frame * (size_t)gpu->facts.multiprocessors *
                       (size_t)gpu->facts.multiprocessor_threads;

    int blocks = 0;
    int threads = 0;
    CRK_TRY(CRK_CU(cuOccupancyMaxPotentialBlockSize, &blocks, &threads, advance, NULL, 0,
                   LARGEST_BLOCK));
    if (blocks < 1 || threads < CRK_WARP) {
        return CRK_FAIL(CRK_ERROR_DEVICE,
                        "not one warp of the kernel fits on a multiprocessor; use the cpu device");
    }
    gpu->block_threads = (size_t)(threads - threads % CRK_WARP);
    gpu->resident_threads = (size_t)blocks * gpu->block_threads;
    return CRK_OK;
}

/* It waits, since the streams that read the weights are not ordered after this one. */
static crk_status upload_weights(crk_gpu *gpu, const crk_text *weights) {
    if (weights->length == 0) {
        return CRK_OK;
    }
    CRK_TRY(crk_driver_allocate(weights->length, &gpu->weights));
    CRK_TRY(CRK_CU(cuMemcpyHtoDAsync_v2, gpu->weights, weights->bytes, weights->length, NULL));
    return CRK_CU(cuStreamSynchronize, NULL);
}

static crk_status set_up(crk_gpu *gpu) {
    const crk_cuda_program *program = gpu->program;
    const char *const names[] = {[CRK_ADVANCE] = "crk_advance",
                                 [CRK_ADD_UP] = "crk_add_up",
                                 [CRK_SEGMENT] = program->staged ? "crk_segment" : NULL,
                                 NULL};
    CRK_TRY(
        crk_module_load(gpu->nvrtc, gpu->facts.arch, program->source.bytes, names, &gpu->module));
    CRK_TRY(measure_kernel(gpu));
    return upload_weights(gpu, &program->weights);
}

static crk_status start(crk_gpu *gpu) {
    if (gpu->program->staged) {
        CRK_TRY(crk_cublas_find(gpu->nvrtc->major, &gpu->cublas));
    }
    crk_cu_context context = NULL;
    CRK_TRY(CRK_CU(cuDevicePrimaryCtxRetain, &context, gpu->facts.handle));
    gpu->context = context;
    CRK_TRY(crk_gpu_enter(gpu));
    return crk_gpu_leave(set_up(gpu));
}

crk_status crk_gpu_open(crk_gpu *gpu, const crk_cuda_program *program) {
    gpu->program = program;
    const crk_status status = start(gpu);
    if (status != CRK_OK) {
        crk_gpu_close(gpu);
    }
    return crk_gpu_prefix_error(gpu->facts.ordinal, status);
}

static void unload(void *argument) {
    crk_gpu *gpu = argument;
    crk_driver_free(&gpu->weights);
    crk_module_unload(&gpu->reducing);
    crk_module_unload(&gpu->module);
}

void crk_gpu_close(crk_gpu *gpu) {
    if (gpu->module.handle != NULL) {
        crk_gpu_clean_up(gpu, unload, gpu);
    }
    if (gpu->context != NULL) {
        (void)crk_cu.cuDevicePrimaryCtxRelease_v2(gpu->facts.handle);
    }
    *gpu = (crk_gpu){
        .facts = gpu->facts, .nvrtc = gpu->nvrtc, .resident_threads = gpu->resident_threads};
}

void crk_gpu_clean_up(const crk_gpu *gpu, void (*release)(void *), void *argument) {
    crk_cu_context popped = NULL;
    if (gpu->context != NULL && crk_cu.cuCtxPushCurrent_v2(gpu->context) == 0) {
        release(argument);
        (void)crk_cu.cuCtxPopCurrent_v2(&popped);
    }
}

crk_status crk_gpu_enter(const crk_gpu *gpu) {
    return CRK_CU(cuCtxPushCurrent_v2, gpu->context);
}

crk_status crk_gpu_leave(crk_status status) {
    crk_cu_context popped = NULL;
    const unsigned result = crk_cu.cuCtxPopCurrent_v2(&popped);
    return status != CRK_OK ? status : crk_driver_check("cuCtxPopCurrent_v2", result);
}

crk_status crk_gpu_prefix_error(int ordinal, crk_status status) {
    return status == CRK_OK ? status
                            : CRK_FAIL(status, "cuda:%d: %s", ordinal, crk_error_message());
}
