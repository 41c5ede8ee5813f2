#include "device/cuda/driver.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#include "base/error.h"
#include "device/cuda/library.h"
#include "device/cuda/nvrtc.h"

crk_driver crk_cu;

static void *library;
static const char *missing; /* a function that the library lacks */

/* Never "libcuda.so": that name is often the toolkit's stub, or absent. */
static void load(void) {
    static const crk_symbol symbols[] = {
#define X(name, parameters) {#name, offsetof(crk_driver, name)},
        CRK_DRIVER_FUNCTIONS(X)
#undef X
    };
    library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
    if (library != NULL) {
        missing = crk_library_bind(library, symbols, sizeof symbols / sizeof *symbols, &crk_cu);
    }
}

static void load_once(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, load);
}

static const char *remedy_for(const char *call, unsigned result) {
    switch (result) {
    case CRK_CUDA_ERROR_OUT_OF_MEMORY:
        return CRK_MEMORY_REMEDY;
    case CRK_CUDA_ERROR_NOT_INITIALIZED:
        return "CUDA does not survive a fork; start processes before its first use, or spawn them";
    case CRK_CUDA_ERROR_STUB_LIBRARY:
        return "install the NVIDIA driver, and keep the toolkit's stubs off the library path";
    case CRK_CUDA_ERROR_DEVICE_UNAVAILABLE:
        return "another process has the GPU to itself; wait for it, or choose another with cuda:N";
    case CRK_CUDA_ERROR_NO_DEVICE:
        return "check nvidia-smi and CUDA_VISIBLE_DEVICES, or use the cpu device";
    case CRK_CUDA_ERROR_JIT_COMPILER_NOT_FOUND:
    case CRK_CUDA_ERROR_UNSUPPORTED_PTX_VERSION:
        return "update the NVIDIA driver, or install a CUDA toolkit that knows this GPU";
    case CRK_CUDA_ERROR_LAUNCH_TIMEOUT:
        return "the display's watchdog ended a launch; restart the program on a GPU that drives no "
               "display";
    case CRK_CUDA_ERROR_SYSTEM_NOT_READY:
        return "start the driver's services; a machine with NVSwitch needs nvidia-fabricmanager";
    case CRK_CUDA_ERROR_SYSTEM_DRIVER_MISMATCH:
    case CRK_CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE:
        return "the driver's library and its kernel module differ; reboot, or reinstall the driver";
    case CRK_CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED:
        return "a run cannot be captured in a CUDA graph; start it outside the capture";
    default:
        break;
    }
    if (result == CRK_CUDA_ERROR_UNKNOWN && strcmp(call, "cuInit") == 0) {
        return "reload the kernel module nvidia_uvm or reboot, and give a container "
               "/dev/nvidia-uvm";
    }
    if (result == CRK_CUDA_ERROR_ILLEGAL_ADDRESS || result == CRK_CUDA_ERROR_ASSERT ||
        (result >= CRK_CUDA_ERROR_HARDWARE_STACK_ERROR && result <= CRK_CUDA_ERROR_LAUNCH_FAILED)) {
        return "this process cannot use the GPU again, so restart it; if it recurs, report it with "
               "the output of 'contrakt selftest'";
    }
    return "use the cpu device, and report this with the output of 'contrakt selftest'";
}

crk_status crk_driver_check(const char *name, unsigned result) {
    if (result == 0) {
        return CRK_OK;
    }
    /* A stub or a broken driver leaves these null. */
    const char *code = NULL;
    const char *words = NULL;
    (void)crk_cu.cuGetErrorName(result, &code);
    (void)crk_cu.cuGetErrorString(result, &words);
    crk_error_set("%s failed with error %u, %s (%s); %s", name, result,
                  code != NULL ? code : "unnamed", words != NULL ? words : "no description",
                  remedy_for(name, result));
    return result == CRK_CUDA_ERROR_OUT_OF_MEMORY ? CRK_ERROR_MEMORY : CRK_ERROR_DEVICE;
}

crk_status crk_driver_allocate(size_t bytes, crk_cu_address *address) {
    crk_cu_address made = 0;
    CRK_TRY(CRK_CU(cuMemAlloc_v2, &made, bytes));
    *address = made;
    return CRK_OK;
}

void crk_driver_free(crk_cu_address *address) {
    if (*address != 0) {
        (void)crk_cu.cuMemFree_v2(*address);
    }
    *address = 0;
}

bool crk_cuda_installed(void) {
    load_once();
    if (library == NULL || missing != NULL) {
        return library != NULL;
    }
    const unsigned result = crk_cu.cuInit(0);
    return result != CRK_CUDA_ERROR_STUB_LIBRARY && result != CRK_CUDA_ERROR_NO_DEVICE;
}

crk_status crk_driver_start(int *version, int *device_count) {
    load_once();
    if (library == NULL) {
        return CRK_FAIL(CRK_ERROR_DEVICE, "there is no NVIDIA driver (libcuda.so.1); install one, "
                                          "give the container a GPU, or use the cpu device");
    }
    if (missing != NULL) {
        return CRK_FAIL(
            CRK_ERROR_DEVICE,
            "the NVIDIA driver is too old to have %s; update it to release 525 or later", missing);
    }
    CRK_TRY(CRK_CU(cuInit, 0));
    CRK_TRY(CRK_CU(cuDriverGetVersion, version));
    if (*version / 1000 < CRK_OLDEST_CUDA) {
        return CRK_FAIL(CRK_ERROR_DEVICE,
                        "the NVIDIA driver is for CUDA %d.%d, and CUDA %d is the oldest that "
                        "works; update it to release 525 or later",
                        *version / 1000, *version % 1000 / 10, CRK_OLDEST_CUDA);
    }
    CRK_TRY(CRK_CU(cuDeviceGetCount, device_count));
    return crk_driver_check("cuDeviceGetCount", *device_count > 0 ? 0 : CRK_CUDA_ERROR_NO_DEVICE);
}
