#include "device/cuda/module.h"

#include "base/clock.h"
#include "base/error.h"
#include "device/cache.h"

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
    *seconds = crk_clock_now() - start;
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

crk_status crk_module_load(const crk_nvrtc *nvrtc, int arch, const char *code,
                           const char *const *names, crk_module *module) {
    *module = (crk_module){0};
    crk_text source = {0};
    crk_text image = {0};
    crk_text_add(&source, code);
    crk_status status = crk_text_status(&source);
    if (status == CRK_OK) {
        status = make_image(nvrtc, arch, &source, &image, &module->compile_seconds);
    }
    if (status == CRK_OK) {
        status = load_image(&image, &module->handle);
    }
    for (int i = 0; status == CRK_OK && names[i] != NULL; i++) {
        status = CRK_CU(cuModuleGetFunction, &module->kernels[i], module->handle, names[i]);
    }
    if (status != CRK_OK) {
        crk_module_unload(module);
    }
    crk_text_free(&source);
    crk_text_free(&image);
    return status;
}

void crk_module_unload(crk_module *module) {
    if (module->handle != NULL) {
        (void)crk_cu.cuModuleUnload(module->handle);
    }
    module->handle = NULL;
}

crk_status crk_module_launch(const crk_module *module, int kernel, size_t blocks,
                             size_t block_threads, crk_cu_stream stream, void **arguments) {
    return CRK_CU(cuLaunchKernel, module->kernels[kernel], (unsigned)blocks, 1, 1,
                  (unsigned)block_threads, 1, 1, 0, stream, arguments, NULL);
}

crk_status crk_module_cover(const crk_module *module, int kernel, long long threads,
                            crk_cu_stream stream, void **arguments) {
    /* It fits however many registers a thread has. Smaller ones cannot fill a multiprocessor. */
    enum { BLOCK = 64 };
    return crk_module_launch(module, kernel, (size_t)(threads + BLOCK - 1) / BLOCK, BLOCK, stream,
                             arguments);
}
