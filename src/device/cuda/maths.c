#include "device/cuda/maths.h"

#include <dlfcn.h>
#include <pthread.h>

#include "base/error.h"
#include "device/cuda/driver.h"

/* A second copy beside a loaded one would be bound to the first one's libcublasLt. And pip puts
 * NVRTC and these in different folders, so $CONTRAKT_CUDA_LIBS cannot be the only place. */
static void *open_library(const char *name) {
    void *library = crk_library_is_loaded(name) ? NULL : crk_toolkit_open(name);
    return library != NULL ? library : dlopen(name, RTLD_NOW | RTLD_LOCAL);
}

static crk_status load(const crk_maths_library *library, int major) {
    const char *file = library->files[major - CRK_OLDEST_CUDA];
    void *functions = library->functions[major - CRK_OLDEST_CUDA];
    void *opened = open_library(file);
    if (opened == NULL) {
        const char *reason = dlerror();
        return CRK_FAIL(CRK_ERROR_DEVICE,
                        "cannot load %s (%s); install the CUDA %d toolkit, or add the folder "
                        "that has it to LD_LIBRARY_PATH (%s)",
                        library->title, file, major, reason != NULL ? reason : "no reason given");
    }
    const size_t needed = library->symbol_count - library->optional_count;
    const char *missing = crk_library_bind(opened, library->symbols, needed, functions);
    if (missing != NULL) {
        return CRK_FAIL(CRK_ERROR_DEVICE, "%s lacks %s; reinstall the CUDA %d toolkit", file,
                        missing, major);
    }
    (void)crk_library_bind(opened, library->symbols + needed, library->optional_count, functions);
    return CRK_OK;
}

crk_status crk_maths_load(crk_maths_library *library, int major) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (major < CRK_OLDEST_CUDA || major > CRK_NEWEST_CUDA) {
        return CRK_FAIL(CRK_ERROR_DEVICE, "the %s of CUDA %d is not supported; use CUDA %d to %d",
                        library->title, major, CRK_OLDEST_CUDA, CRK_NEWEST_CUDA);
    }
    bool *ready = &library->ready[major - CRK_OLDEST_CUDA];
    (void)pthread_mutex_lock(&lock);
    const crk_status status = *ready ? CRK_OK : load(library, major);
    *ready = status == CRK_OK;
    (void)pthread_mutex_unlock(&lock);
    return status;
}

/* A handle takes tens of MiB, and a routine's code more at its first call. If they cannot have it,
 * the libraries often say that they are not initialised, or speak of an internal error. */
static bool is_memory_short(void) {
    enum { LITTLE = 128 << 20 };
    size_t free_bytes = 0;
    size_t total = 0;
    return crk_cu.cuMemGetInfo_v2(&free_bytes, &total) == 0 && free_bytes < LITTLE;
}

static const char *remedy_for(const crk_maths_errors *errors, unsigned result) {
    if (result == errors->not_started) {
        return "check that the GPU has free memory and that the NVIDIA driver is as new as the "
               "toolkit, or use the cpu device";
    }
    if (result == errors->unknown_gpu) {
        return "install a CUDA toolkit that knows this GPU, or use the cpu device";
    }
    return "restart the program or use the cpu device; if it recurs, report it with the output of "
           "'contrakt selftest'";
}

crk_status crk_maths_check(const crk_maths_errors *errors, const char *call, unsigned result,
                           const char *result_name) {
    if (result == 0) {
        return CRK_OK;
    }
    const bool lacks_memory =
        result == errors->no_memory || (result != errors->invalid_value && is_memory_short());
    crk_error_set("%s failed with status %u, %s; %s", call, result, result_name,
                  lacks_memory ? CRK_MEMORY_REMEDY : remedy_for(errors, result));
    return lacks_memory ? CRK_ERROR_MEMORY : CRK_ERROR_DEVICE;
}
