/* From source to kernels in the current context. */
#ifndef CRK_DEVICE_CUDA_MODULE_H
#define CRK_DEVICE_CUDA_MODULE_H

#include "device/cuda/driver.h"
#include "device/cuda/nvrtc.h"

enum { CRK_MOST_KERNELS = 7 };

typedef struct crk_module {
    crk_cu_module handle; /* NULL unless it is loaded */
    crk_cu_function kernels[CRK_MOST_KERNELS];
    double compile_seconds;
} crk_module;

/* Compiles `code` for `arch` unless the cache has the result, and loads that. `names` are those of
 * the kernels, and end with NULL. After an error nothing is held. */
crk_status crk_module_load(const crk_nvrtc *nvrtc, int arch, const char *code,
                           const char *const *names, crk_module *module);

/* Takes {0} too, and sets no message. */
void crk_module_unload(crk_module *module);

/* Queues kernel number `kernel`. */
crk_status crk_module_launch(const crk_module *module, int kernel, size_t blocks,
                             size_t block_threads, crk_cu_stream stream, void **arguments);

/* The same with at least `threads` threads, for a kernel whose spare ones do nothing. */
crk_status crk_module_cover(const crk_module *module, int kernel, long long threads,
                            crk_cu_stream stream, void **arguments);

#endif
