#include "device/cuda/program.h"

#include "base/error.h"

static crk_status copy(crk_text *to, const crk_text *from) {
    if (from->length > 0) {
        crk_text_append(to, from->bytes, from->length);
    }
    return crk_text_status(to);
}

crk_status crk_cuda_program_make(const crk_generated *generated, bool staged,
                                 crk_cuda_program *program) {
    *program = (crk_cuda_program){.staged = staged,
                                  .cells = generated->staged.cells,
                                  .stages = generated->staged.stages,
                                  .lu_order = generated->staged.lu_order,
                                  .single = generated->precision == CRK_SINGLE,
                                  .starts_explicit = generated->method->pair != NULL};
    CRK_TRY(copy(&program->weights, &generated->weights));
    CRK_TRY(copy(&program->products, &generated->staged.products));
    return crk_assemble(generated, staged ? CRK_TARGET_STAGED : CRK_TARGET_FUSED, &program->source);
}

void crk_cuda_program_free(crk_cuda_program *program) {
    crk_text_free(&program->source);
    crk_text_free(&program->weights);
    crk_text_free(&program->products);
    *program = (crk_cuda_program){0};
}

size_t crk_staging_bytes_before(const crk_cuda_program *program, int array) {
    const size_t scalar = program->single ? sizeof(float) : sizeof(double);
    const size_t stages = (size_t)program->stages;
    const size_t order = (size_t)program->lu_order;
    const size_t sizes[CRK_STAGING_ARRAYS] = {
        [CRK_STAGING_COLUMNS] = stages * (size_t)program->cells * scalar,
        [CRK_STAGING_OWNERS] = stages * sizeof(int),
        [CRK_STAGING_REAL_MATRICES] = CRK_MATRIX_SETS * order * order * scalar,
        [CRK_STAGING_COMPLEX_MATRICES] = CRK_MATRIX_SETS * 2 * order * order * scalar,
        [CRK_STAGING_REAL_POINTERS] = sizeof(void *),
        [CRK_STAGING_COMPLEX_POINTERS] = sizeof(void *),
        [CRK_STAGING_INFO] = sizeof(int)};
    size_t bytes = 0;
    for (int i = 0; i < array; i++) {
        bytes += sizes[i];
    }
    return bytes;
}
