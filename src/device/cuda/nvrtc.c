#include "device/cuda/nvrtc.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "contrakt/kernel.h"
#include "device/cuda/library.h"

/* As on the CPU, nothing is fused but what the kernel asks for. Without the last option, which came
 * with 12.9, NVRTC starts the driver to reach a cache of its own. */
static const char *const OPTIONS[] = {"--fmad=false", "--ftz=true", "--ptxas-options=-v",
                                      "--no-cache"};

enum { OPTION_COUNT = sizeof OPTIONS / sizeof *OPTIONS, NAME_BYTES = 64 };

static bool load(const char *name, crk_nvrtc *nvrtc) {
    static const crk_symbol symbols[] = {
#define X(name, parameters) {#name, offsetof(crk_nvrtc, name)},
        CRK_NVRTC_FUNCTIONS(X)
#undef X
    };
    void *library = crk_toolkit_open(name);
    if (library == NULL ||
        crk_library_bind(library, symbols, sizeof symbols / sizeof *symbols, nvrtc) != NULL ||
        nvrtc->nvrtcVersion(&nvrtc->major, &nvrtc->minor) != 0 ||
        nvrtc->nvrtcGetNumSupportedArchs(&nvrtc->arch_count) != 0 || nvrtc->arch_count < 1 ||
        nvrtc->arch_count > CRK_MOST_ARCHS || nvrtc->nvrtcGetSupportedArchs(nvrtc->archs) != 0) {
        return false;
    }
    /* NVRTC looks for this on the loader's path only, unless it is loaded already. */
    char builtins[NAME_BYTES];
    (void)snprintf(builtins, sizeof builtins, "libnvrtc-builtins.so.%d.%d", nvrtc->major,
                   nvrtc->minor);
    crk_library_open_beside(dlsym(library, "nvrtcVersion"), builtins);
    return true;
}

/* NULL if that version is not to be had, or is not loaded although it `must_be_loaded`. */
static const crk_nvrtc *version(int major, bool must_be_loaded) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static crk_nvrtc versions[CRK_NEWEST_CUDA + 1 - CRK_OLDEST_CUDA];
    static bool ready[CRK_NEWEST_CUDA + 1 - CRK_OLDEST_CUDA];
    const int place = major - CRK_OLDEST_CUDA;
    char name[NAME_BYTES];
    (void)snprintf(name, sizeof name, "libnvrtc.so.%d", major);
    (void)pthread_mutex_lock(&lock);
    if (!ready[place] && (!must_be_loaded || crk_library_is_loaded(name))) {
        ready[place] = load(name, &versions[place]) && versions[place].major == major;
    }
    const crk_nvrtc *found = ready[place] ? &versions[place] : NULL;
    (void)pthread_mutex_unlock(&lock);
    return found;
}

static crk_status explain_none(int newest_major, int arch) {
    const crk_nvrtc *oldest = NULL;
    for (int major = CRK_OLDEST_CUDA; major <= CRK_NEWEST_CUDA && oldest == NULL; major++) {
        oldest = version(major, false);
    }
    if (oldest == NULL) {
        return CRK_FAIL(CRK_ERROR_COMPILER,
                        "cannot load NVRTC (libnvrtc.so.13 or libnvrtc.so.12); install the CUDA "
                        "toolkit, or set CONTRAKT_CUDA_LIBS to the folder that has it");
    }
    if (oldest->major > newest_major) {
        return CRK_FAIL(
            CRK_ERROR_DEVICE,
            "the NVIDIA driver is for CUDA %d, too old for NVRTC %d.%d; update the driver, "
            "or install the CUDA %d toolkit and set CONTRAKT_CUDA_LIBS to its libraries",
            newest_major, oldest->major, oldest->minor, newest_major);
    }
    return CRK_FAIL(CRK_ERROR_DEVICE, "NVRTC %d.%d compiles for sm_%d and later, not for sm_%d%s",
                    oldest->major, oldest->minor, oldest->archs[0], arch,
                    oldest->major > CRK_OLDEST_CUDA ? "; the CUDA 12 toolkit reaches back to sm_50"
                                                    : "");
}

crk_status crk_nvrtc_find(int newest_major, int arch, const crk_nvrtc **nvrtc) {
    const int first = newest_major < CRK_NEWEST_CUDA ? newest_major : CRK_NEWEST_CUDA;
    for (int pass = 0; pass < 2; pass++) {
        for (int major = first; major >= CRK_OLDEST_CUDA; major--) {
            *nvrtc = version(major, pass == 0);
            if (*nvrtc != NULL && crk_nvrtc_nearest(*nvrtc, arch) > 0) {
                return CRK_OK;
            }
        }
    }
    return explain_none(newest_major, arch);
}

int crk_nvrtc_nearest(const crk_nvrtc *nvrtc, int arch) {
    int nearest = 0;
    for (int i = 0; i < nvrtc->arch_count && nvrtc->archs[i] <= arch; i++) {
        nearest = nvrtc->archs[i];
    }
    return nearest;
}

void crk_nvrtc_recipe(const crk_nvrtc *nvrtc, int arch, bool cubin, crk_text *recipe) {
    crk_text_format(recipe, "NVRTC %d.%d %d %d", nvrtc->major, nvrtc->minor, arch, cubin);
    for (int i = 0; i < OPTION_COUNT; i++) {
        crk_text_format(recipe, " %s", OPTIONS[i]);
    }
}

static crk_status refuse_arch(const crk_nvrtc *nvrtc, int arch) {
    crk_text known = {0};
    for (int i = 0; i < nvrtc->arch_count; i++) {
        crk_text_format(&known, "%ssm_%d", i > 0 ? ", " : "", nvrtc->archs[i]);
    }
    crk_error_set("NVRTC %d.%d does not know the architecture sm_%d; it has %s", nvrtc->major,
                  nvrtc->minor, arch, crk_text_string(&known));
    crk_text_free(&known);
    return CRK_ERROR_INPUT;
}

static void fetch(crk_nvrtc_program program, unsigned (*get_size)(crk_nvrtc_program, size_t *),
                  unsigned (*get)(crk_nvrtc_program, char *), crk_text *text) {
    size_t size = 0;
    char *bytes = get_size(program, &size) == 0 ? calloc(size + 1, 1) : NULL;
    if (bytes != NULL && (size == 0 || get(program, bytes) == 0)) {
        crk_text_append(text, bytes, size);
    } else {
        text->failed = true;
    }
    free(bytes);
}

/* Of the numbers that stand just before `label` in ptxas's report, which has one for each kernel
 * and for each function that they call. */
static int64_t gather_figure(const char *log, const char *label, bool add) {
    int64_t figure = 0;
    for (const char *at = strstr(log, label); at != NULL; at = strstr(at + 1, label)) {
        const char *digits = at;
        while (digits > log && digits[-1] >= '0' && digits[-1] <= '9') {
            digits--;
        }
        const int64_t number = strtoll(digits, NULL, 10);
        figure = add ? figure + number : number > figure ? number : figure;
    }
    return figure;
}

static unsigned run_compiler(const crk_nvrtc *nvrtc, crk_nvrtc_program program, int arch,
                             bool cubin) {
    char target[NAME_BYTES];
    (void)snprintf(target, sizeof target, "--gpu-architecture=%s_%d", cubin ? "sm" : "compute",
                   arch);
    const char *options[1 + OPTION_COUNT] = {target};
    memcpy(options + 1, OPTIONS, sizeof OPTIONS);
    const bool has_cache = nvrtc->major > 12 || nvrtc->minor >= 9;
    return nvrtc->nvrtcCompileProgram(program, OPTION_COUNT + has_cache, options);
}

static void compile_nothing(const crk_nvrtc *nvrtc, int arch) {
    crk_nvrtc_program program = NULL;
    if (nvrtc->nvrtcCreateProgram(&program, "", "empty.cu", 0, NULL, NULL) == 0) {
        (void)run_compiler(nvrtc, program, arch, false);
        (void)nvrtc->nvrtcDestroyProgram(&program);
    }
}

/* While NVRTC parses its first program it has its own handlers for these signals, which exit the
 * process, and it puts the old ones back without their flags. So its first program is an empty one,
 * during which this thread takes none of them. */
static void spare_signals(const crk_nvrtc *nvrtc, int arch) {
    static const int signals[] = {SIGINT, SIGTERM, SIGXFSZ};
    enum { COUNT = sizeof signals / sizeof *signals };
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool done[CRK_NEWEST_CUDA + 1];
    (void)pthread_mutex_lock(&lock);
    if (!done[nvrtc->major]) {
        done[nvrtc->major] = true;
        struct sigaction actions[COUNT];
        sigset_t held;
        sigset_t before;
        (void)sigemptyset(&held);
        for (int i = 0; i < COUNT; i++) {
            (void)sigaddset(&held, signals[i]);
            (void)sigaction(signals[i], NULL, &actions[i]);
        }
        (void)pthread_sigmask(SIG_BLOCK, &held, &before);
        compile_nothing(nvrtc, arch);
        for (int i = 0; i < COUNT; i++) {
            (void)sigaction(signals[i], &actions[i], NULL);
        }
        (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
    }
    (void)pthread_mutex_unlock(&lock);
}

static crk_status compile_program(const crk_nvrtc *nvrtc, crk_nvrtc_program program, int arch,
                                  bool cubin, crk_text *log, crk_nvrtc_output *output) {
    const unsigned result = run_compiler(nvrtc, program, arch, cubin);
    fetch(program, nvrtc->nvrtcGetProgramLogSize, nvrtc->nvrtcGetProgramLog, log);
    const char *said = crk_text_string(log);
    if (result != 0) {
        return CRK_FAIL(CRK_ERROR_COMPILER,
                        "NVRTC %d.%d could not compile the kernel (error %u):\n%.3000s",
                        nvrtc->major, nvrtc->minor, result, said);
    }
    fetch(program, nvrtc->nvrtcGetPTXSize, nvrtc->nvrtcGetPTX, &output->ptx);
    if (cubin) {
        fetch(program, nvrtc->nvrtcGetCUBINSize, nvrtc->nvrtcGetCUBIN, &output->cubin);
        output->usage[CRK_KERNEL_REGISTERS] = gather_figure(said, " registers", false);
        output->usage[CRK_KERNEL_STACK_BYTES] = gather_figure(said, " bytes stack frame", true);
        output->usage[CRK_KERNEL_SPILL_STORE_BYTES] =
            gather_figure(said, " bytes spill stores", true);
        output->usage[CRK_KERNEL_SPILL_LOAD_BYTES] =
            gather_figure(said, " bytes spill loads", true);
    }
    CRK_TRY(crk_text_status(log));
    CRK_TRY(crk_text_status(&output->ptx));
    return crk_text_status(&output->cubin);
}

crk_status crk_nvrtc_compile(const crk_nvrtc *nvrtc, const crk_text *source, int arch, bool cubin,
                             crk_nvrtc_output *output) {
    *output = (crk_nvrtc_output){0};
    if (crk_nvrtc_nearest(nvrtc, arch) != arch) {
        return refuse_arch(nvrtc, arch);
    }
    spare_signals(nvrtc, arch);
    crk_nvrtc_program program = NULL;
    if (nvrtc->nvrtcCreateProgram(&program, source->bytes, "kernel.cu", 0, NULL, NULL) != 0) {
        return CRK_FAIL_MEMORY();
    }
    crk_text log = {0};
    const crk_status status = compile_program(nvrtc, program, arch, cubin, &log, output);
    crk_text_free(&log);
    (void)nvrtc->nvrtcDestroyProgram(&program);
    return status;
}

void crk_nvrtc_output_free(crk_nvrtc_output *output) {
    crk_text_free(&output->ptx);
    crk_text_free(&output->cubin);
}
