/* contrakt compile: a model's kernel, for reading. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "flags/command.h"
#include "flags/feature.h"
#include "terminal/interrupt.h"
#include "terminal/message.h"

static void print_kernel(const crk_kernel *kernel, crk_kernel_part part) {
    static const struct {
        crk_kernel_figure figure;
        const char *name;
        const char *unit;
    } figures[] = {
        {CRK_KERNEL_REGISTERS, "registers", "per thread"},
        {CRK_KERNEL_STACK_BYTES, "stack", "bytes"},
        {CRK_KERNEL_SPILL_STORE_BYTES, "spill stores", "bytes"},
        {CRK_KERNEL_SPILL_LOAD_BYTES, "spill loads", "bytes"},
    };
    (void)printf("%s\n// target: %s\n", crk_kernel_text(kernel, part),
                 crk_kernel_text(kernel, CRK_KERNEL_TARGET));
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) {
        const int64_t usage = crk_kernel_usage(kernel, figures[i].figure);
        if (usage >= 0) {
            (void)printf("// %s: %" PRId64 " %s\n", figures[i].name, usage, figures[i].unit);
        }
    }
}

static int compile(const settings *given) {
    if (given->emit == CRK_KERNEL_PTX && (given->arch == NULL || strcmp(given->arch, "cpu") == 0)) {
        say_error("--emit ptx is for a GPU; add an architecture, such as --arch sm_80");
        return EXIT_ERROR;
    }
    crk_model *model = NULL;
    if (!load_model(given->model, &model)) {
        return EXIT_ERROR;
    }
    interrupt_catch();
    crk_solver_options options = given->solver;
    crk_contraction contraction = CRK_CONTRACTION_INIT;
    contraction.rate = 1; /* any will do, since it is not compiled in */
    options.contraction = &contraction;
    options.until_steady = given->contraction.until_steady;
    crk_kernel *kernel = NULL;
    const bool done = add_features(given, model) &&
                      succeeded(crk_kernel_compile(model, &options, given->arch, &kernel)) &&
                      !interrupted();
    if (done) {
        print_kernel(kernel, given->emit);
    }
    crk_kernel_free(kernel);
    crk_model_free(model);
    return done ? EXIT_DONE : EXIT_ERROR;
}

const command compile_command = {
    .name = "compile",
    .bit = COMPILE,
    .operand = "MODEL",
    .summary = "Compile a model's kernel and show its code",
    .closing = "Comments after the code give the target and, for a GPU, the registers, stack\n"
               "and spills. Compiling for a GPU needs NVRTC, but no GPU.\n",
    .perform = compile,
};
