#include "cuda/gpu.h"

#include "base/clock.h"
#include "base/error.h"
#include "codegen/cache.h"
#include "cuda/ticks.h"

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

/* A cubin if NVRTC knows the GPU, since a driver refuses PTX that is newer than itself. Otherwise
 * PTX for the nearest older GPU, which the driver compiles. */
static crk_status make_image(const crk_nvrtc *nvrtc, int arch, const crk_text *source,
                             crk_text *image, double *seconds) {
    const int nearest = crk_nvrtc_nearest(nvrtc, arch);
    const bool cubin = nearest == arch;
    crk_text recipe = {0};
    crk_nvrtc_recipe(nvrtc, nearest, cubin, &recipe);
    crk_cache_entry entry;
    crk_cache_locate(source, &recipe, &entry);
    crk_status status = crk_text_status(&recipe);
    crk_text_free(&recipe);
    if (status != CRK_OK || crk_cache_read(&entry, image)) {
        return status;
    }
    const double start = crk_clock_now();
    crk_nvrtc_output output;
    status = crk_nvrtc_compile(nvrtc, source, nearest, cubin, &output);
    *seconds += crk_clock_now() - start;
    if (status == CRK_OK) {
        crk_text *made = cubin ? &output.cubin : &output.ptx;
        *image = *made;
        *made = (crk_text){0};
        crk_cache_write(&entry, image, CRK_CACHE_BYTES);
    }
    crk_nvrtc_output_free(&output);
    return status;
}

static crk_status load_image(const crk_text *image, crk_cu_module *loaded) {
    char log[1024] = "";
    unsigned options[] = {CRK_CU_JIT_ERROR_LOG_BUFFER, CRK_CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES};
    void *values[] = {log, (void *)(sizeof log - 1)}; /* NOLINT(performance-no-int-to-ptr) */
    crk_cu_module module = NULL;
    const crk_status status = CRK_CU(cuModuleLoadDataEx, &module, image->bytes, 2, options, values);
    if (status != CRK_OK) {
        return CRK_FAIL(status, "%s%s%s", crk_error_message(), log[0] != '\0' ? "\n" : "", log);
    }
    *loaded = module;
    return CRK_OK;
}

crk_status crk_gpu_load(const crk_gpu *gpu, const crk_text *source, crk_cu_module *module,
                        double *seconds) {
    crk_text image = {0};
    crk_status status = make_image(gpu->nvrtc, gpu->facts.arch, source, &image, seconds);
    if (status == CRK_OK) {
        status = load_image(&image, module);
    }
    crk_text_free(&image);
    return status;
}

static crk_status measure_kernel(crk_gpu *gpu) {
    crk_cu_address address = 0;
    size_t size = 0;
    unsigned long long thread_bytes = 0;
    CRK_TRY(CRK_CU(cuModuleGetGlobal_v2, &address, &size, gpu->module, "crk_thread_bytes"));
    CRK_TRY(CRK_CU(cuMemcpyDtoH_v2, &thread_bytes, address, sizeof thread_bytes));
    gpu->thread_bytes = thread_bytes;

    int frame = 0;
    CRK_TRY(
        CRK_CU(cuFuncGetAttribute, &frame, CRK_CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES, gpu->advance));
    gpu->stack_bytes = (size_t)frame * (size_t)gpu->facts.multiprocessors *
                       (size_t)gpu->facts.multiprocessor_threads;

    int blocks = 0;
    int threads = 0;
    CRK_TRY(CRK_CU(cuOccupancyMaxPotentialBlockSize, &blocks, &threads, gpu->advance, NULL, 0,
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
    crk_cu_address address = 0;
    CRK_TRY(CRK_CU(cuMemAlloc_v2, &address, weights->length));
    gpu->weights = address;
    CRK_TRY(CRK_CU(cuMemcpyHtoDAsync_v2, address, weights->bytes, weights->length, NULL));
    return CRK_CU(cuStreamSynchronize, NULL);
}

static crk_status prepare_staging(crk_gpu *gpu, const crk_generated *generated) {
    const crk_staged *staged = &generated->staged;
    crk_gpu_staging *staging = &gpu->staging;
    staging->cells = staged->cells;
    staging->stages = staged->stages;
    staging->lu_order = staged->lu_order;
    staging->single = generated->precision == CRK_SINGLE;
    staging->starts_explicit = generated->has_explicit;
    gpu->thread_bytes += crk_ticks_thread_bytes(gpu);
    crk_text_append(&staging->products, staged->products.bytes, staged->products.length);
    CRK_TRY(crk_text_status(&staging->products));
    return CRK_CU(cuModuleGetFunction, &staging->segment, gpu->module, "crk_segment");
}

static crk_status furnish(crk_gpu *gpu, const crk_text *source, const crk_generated *generated,
                          double *seconds) {
    CRK_TRY(crk_gpu_load(gpu, source, &gpu->module, seconds));
    CRK_TRY(CRK_CU(cuModuleGetFunction, &gpu->advance, gpu->module, "crk_advance"));
    CRK_TRY(CRK_CU(cuModuleGetFunction, &gpu->add_up, gpu->module, "crk_add_up"));
    CRK_TRY(measure_kernel(gpu));
    if (gpu->staging.cublas != NULL) {
        CRK_TRY(prepare_staging(gpu, generated));
    }
    return upload_weights(gpu, &generated->weights);
}

static crk_status load_kernel(crk_gpu *gpu, int driver_version, const crk_generated *generated,
                              bool staged, crk_text *source, double *seconds) {
    CRK_TRY(crk_nvrtc_find(driver_version / 1000, gpu->facts.arch, &gpu->nvrtc));
    if (staged) {
        CRK_TRY(crk_cublas_find(gpu->nvrtc->major, &gpu->staging.cublas));
    }
    crk_cu_context context = NULL;
    CRK_TRY(CRK_CU(cuDevicePrimaryCtxRetain, &context, gpu->facts.handle));
    gpu->context = context;
    CRK_TRY(crk_assemble(generated, staged ? CRK_TARGET_STAGED : CRK_TARGET_FUSED, source));
    CRK_TRY(crk_gpu_enter(gpu));
    return crk_gpu_leave(furnish(gpu, source, generated, seconds));
}

crk_status crk_gpu_open(int ordinal, int driver_version, const crk_generated *generated,
                        bool staged, crk_gpu *gpu, double *seconds) {
    *gpu = (crk_gpu){0};
    crk_text source = {0};
    crk_status status = crk_gpu_describe(ordinal, &gpu->facts);
    if (status == CRK_OK) {
        status = load_kernel(gpu, driver_version, generated, staged, &source, seconds);
    }
    crk_text_free(&source);
    if (status != CRK_OK) {
        crk_gpu_close(gpu);
    }
    return crk_gpu_blame(ordinal, status);
}

/* Calls here leave the message of an earlier error alone. */
void crk_gpu_close(crk_gpu *gpu) {
    crk_cu_context popped = NULL;
    if (gpu->module != NULL && crk_cu.cuCtxPushCurrent_v2(gpu->context) == 0) {
        if (gpu->weights != 0) {
            (void)crk_cu.cuMemFree_v2(gpu->weights);
        }
        if (gpu->reducing_module != NULL) {
            (void)crk_cu.cuModuleUnload(gpu->reducing_module);
        }
        (void)crk_cu.cuModuleUnload(gpu->module);
        (void)crk_cu.cuCtxPopCurrent_v2(&popped);
    }
    if (gpu->context != NULL) {
        (void)crk_cu.cuDevicePrimaryCtxRelease_v2(gpu->facts.handle);
    }
    crk_text_free(&gpu->staging.products);
    *gpu = (crk_gpu){0};
}

crk_status crk_gpu_enter(const crk_gpu *gpu) {
    return CRK_CU(cuCtxPushCurrent_v2, gpu->context);
}

crk_status crk_gpu_leave(crk_status status) {
    crk_cu_context popped = NULL;
    const unsigned result = crk_cu.cuCtxPopCurrent_v2(&popped);
    return status != CRK_OK ? status : crk_driver_check("cuCtxPopCurrent_v2", result);
}

crk_status crk_gpu_blame(int ordinal, crk_status status) {
    return status == CRK_OK ? status
                            : CRK_FAIL(status, "cuda:%d: %s", ordinal, crk_error_message());
}
