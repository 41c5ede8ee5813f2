/* Compiling a kernel to look at it. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "contrakt/kernel.h"
#include "device/cpu/build.h"
#include "device/cuda/nvrtc.h"
#include "solve/solver.h"

struct crk_kernel {
    crk_text generated;
    crk_text source;
    crk_text target;
    bool for_gpu;
    crk_nvrtc_output gpu;
};

static crk_status compile_for_cpu(const crk_generated *generated, const crk_solver_options *options,
                                  crk_kernel *kernel) {
    const crk_isa *isa = NULL;
    CRK_TRY(crk_isa_choose(options->vector_bits, false, &isa));
    CRK_TRY(crk_cpu_source(generated, isa, &kernel->source));
    crk_text_format(&kernel->target, "%s, %d lanes", isa->name,
                    crk_isa_lanes(isa, generated->precision));
    crk_watch watch = {.callback = options->progress, .context = options->progress_context};
    void *library = NULL;
    double seconds = 0;
    CRK_TRY(crk_cpu_build(&kernel->source, isa, &watch, &library, &seconds));
    (void)dlclose(library);
    return CRK_OK;
}

static crk_status compile_for_gpu(const crk_generated *generated, const char *arch,
                                  crk_kernel *kernel) {
    const int number = crk_number_after("sm_", arch);
    if (number < 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "unknown architecture '%s'; it must be cpu or one like sm_80", arch);
    }
    kernel->for_gpu = true;
    crk_text_add(&kernel->target, arch);
    const crk_text *segments = &generated->staged.code;
    crk_text_add(&kernel->generated, crk_text_string(segments));
    crk_text_add(&kernel->target, segments->length > 0 ? ", staged" : "");
    CRK_TRY(crk_text_status(&kernel->generated));
    CRK_TRY(crk_assemble(generated, segments->length > 0 ? CRK_TARGET_STAGED : CRK_TARGET_FUSED,
                         &kernel->source));
    const crk_nvrtc *nvrtc = NULL;
    CRK_TRY(crk_nvrtc_find(CRK_NEWEST_CUDA, number, &nvrtc));
    return crk_nvrtc_compile(nvrtc, &kernel->source, number, true, &kernel->gpu);
}

static crk_status compile(const crk_generated *generated, const crk_solver_options *options,
                          const char *arch, crk_kernel *kernel) {
    crk_text_format(&kernel->generated, "%s%s", generated->sizes.bytes, generated->code.bytes);
    CRK_TRY(crk_text_status(&kernel->generated));
    CRK_TRY(arch == NULL || strcmp(arch, "cpu") == 0 ? compile_for_cpu(generated, options, kernel)
                                                     : compile_for_gpu(generated, arch, kernel));
    return crk_text_status(&kernel->target);
}

crk_status crk_kernel_compile(const crk_model *model, const crk_solver_options *options,
                              const char *arch, crk_kernel **kernel) {
    *kernel = NULL;
    crk_solver_options chosen;
    CRK_TRY(crk_solver_options_read(options, &chosen));
    chosen.device = arch != NULL ? arch : "cpu";
    crk_kernel *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_generated generated;
    crk_status status = crk_generate(model, &chosen, &generated);
    if (status == CRK_OK) {
        status = compile(&generated, &chosen, arch, made);
    }
    crk_generated_free(&generated);
    if (status != CRK_OK) {
        crk_kernel_free(made);
        return status;
    }
    *kernel = made;
    return CRK_OK;
}

void crk_kernel_free(crk_kernel *kernel) {
    if (kernel != NULL) {
        crk_text_free(&kernel->generated);
        crk_text_free(&kernel->source);
        crk_text_free(&kernel->target);
        crk_nvrtc_output_free(&kernel->gpu);
        free(kernel);
    }
}

const char *crk_kernel_text(const crk_kernel *kernel, crk_kernel_part part) {
    const crk_text *const texts[] = {[CRK_KERNEL_GENERATED] = &kernel->generated,
                                     [CRK_KERNEL_SOURCE] = &kernel->source,
                                     [CRK_KERNEL_PTX] = &kernel->gpu.ptx,
                                     [CRK_KERNEL_TARGET] = &kernel->target};
    return (size_t)part <= CRK_KERNEL_TARGET ? crk_text_string(texts[part]) : NULL;
}

int64_t crk_kernel_usage(const crk_kernel *kernel, crk_kernel_figure figure) {
    return kernel->for_gpu && (size_t)figure <= CRK_KERNEL_SPILL_LOAD_BYTES
               ? kernel->gpu.usage[figure]
               : -1;
}
