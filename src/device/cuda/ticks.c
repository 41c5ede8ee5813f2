#include "device/cuda/ticks.h"

#include <string.h>

#include "base/error.h"

_Static_assert(CRK_TICKS % CRK_MATRIX_SETS == 0,
               "the sets must alternate from one launch to the next");

static size_t scalar_bytes(const crk_gpu *gpu) {
    return gpu->program->single ? sizeof(float) : sizeof(double);
}

static int thread_count(const crk_slot *slot) {
    return (int)(slot->blocks * slot->block_threads);
}

static crk_cu_address address_of(const crk_slot *slot, const crk_gpu *gpu, int array) {
    const size_t kernel_bytes =
        gpu->thread_bytes - crk_staging_bytes_before(gpu->program, CRK_STAGING_ARRAYS);
    return slot->memory + slot->layout.threads +
           (size_t)thread_count(slot) *
               (kernel_bytes + crk_staging_bytes_before(gpu->program, array));
}

/* Columns for the busiest of the last ticks. A member needs an LU only now and then, so for those
 * the mean will do. */
static crk_demand choose_grant(const crk_slot *slot, const crk_gpu *gpu, int resume) {
    const crk_cuda_program *program = gpu->program;
    const int threads = thread_count(slot);
    crk_demand grant = {threads * (program->starts_explicit ? 1 : program->stages),
                        program->starts_explicit ? 0 : threads};
    if (resume) {
        const crk_counters *counters = slot->pinned;
        grant = (crk_demand){program->stages, CRK_TICKS - 1};
        for (int tick = 0; tick < CRK_TICKS; tick++) {
            grant.columns = counters->demand[tick].columns > grant.columns
                                ? counters->demand[tick].columns
                                : grant.columns;
            grant.matrices += counters->demand[tick].matrices;
        }
        grant.matrices /= CRK_TICKS;
    }
    grant.matrices = program->lu_order > 0 ? grant.matrices : 0;
    return grant;
}

static crk_status evaluate_columns(const crk_slot *slot, const crk_gpu *gpu, crk_staging *staging) {
    const crk_product *products = (const void *)gpu->program->products.bytes;
    const int count = (int)(gpu->program->products.length / sizeof *products);
    const int pitch = (int)staging->pitch;
    const crk_cu_address columns = address_of(slot, gpu, CRK_STAGING_COLUMNS);
    const size_t row_bytes = (size_t)pitch * scalar_bytes(gpu);
    crk_cu_address weights = gpu->weights;
    crk_cu_address threads = slot->memory + slot->layout.threads;
    for (int segment = 0; segment <= count; segment++) {
        void *arguments[] = {&weights, &threads, staging, &segment};
        CRK_TRY(crk_module_cover(&gpu->module, CRK_SEGMENT, staging->granted.columns, slot->stream,
                                 arguments));
        if (segment < count) {
            /* To cuBLAS, which stores by columns, both the block of inputs and the weights are
             * transposed. */
            const crk_product *product = &products[segment];
            CRK_TRY(crk_cublas_multiply(
                gpu->cublas, slot->cublas, gpu->program->single, staging->granted.columns,
                product->rows, product->columns, columns + (size_t)product->input * row_bytes,
                pitch, weights + (size_t)product->weights * scalar_bytes(gpu), product->columns,
                columns + (size_t)product->output * row_bytes, pitch));
        }
    }
    return CRK_OK;
}

static crk_status queue_tick(crk_slot *slot, const crk_gpu *gpu, crk_staging *staging, int resume) {
    crk_cu_address threads = slot->memory + slot->layout.threads;
    void *arguments[] = {&slot->job, &slot->memory, &threads, staging, &resume};
    CRK_TRY(crk_module_launch(&gpu->module, CRK_ADVANCE, slot->blocks, slot->block_threads,
                              slot->stream, arguments));
    for (int is_complex = 0; is_complex < 2 && staging->granted.matrices > 0; is_complex++) {
        CRK_TRY(crk_cublas_factor(
            gpu->cublas, slot->cublas, gpu->program->single, is_complex, gpu->program->lu_order,
            address_of(slot, gpu,
                       is_complex ? CRK_STAGING_COMPLEX_POINTERS : CRK_STAGING_REAL_POINTERS),
            address_of(slot, gpu, CRK_STAGING_INFO), staging->granted.matrices));
    }
    return evaluate_columns(slot, gpu, staging);
}

crk_status crk_ticks_launch(crk_slot *slot, const crk_gpu *gpu, int resume) {
    crk_staging staging = {
        .granted = choose_grant(slot, gpu, resume),
        .columns = crk_cu_pointer(address_of(slot, gpu, CRK_STAGING_COLUMNS)),
        .pitch = thread_count(slot) * gpu->program->stages,
        .owners = crk_cu_pointer(address_of(slot, gpu, CRK_STAGING_OWNERS)),
        .real_matrices = crk_cu_pointer(address_of(slot, gpu, CRK_STAGING_REAL_MATRICES)),
        .complex_matrices = crk_cu_pointer(address_of(slot, gpu, CRK_STAGING_COMPLEX_MATRICES)),
        .real_pointers = crk_cu_pointer(address_of(slot, gpu, CRK_STAGING_REAL_POINTERS)),
        .complex_pointers = crk_cu_pointer(address_of(slot, gpu, CRK_STAGING_COMPLEX_POINTERS))};
    const crk_cu_address demand = slot->memory + offsetof(crk_counters, demand);
    if (resume) {
        crk_counters *counters = slot->pinned;
        memset(counters->demand, 0, sizeof counters->demand);
        CRK_TRY(crk_slot_upload(slot, offsetof(crk_counters, demand), sizeof counters->demand));
    } else {
        CRK_TRY(crk_cublas_set_stream(gpu->cublas, slot->cublas, slot->stream));
    }
    for (int tick = 0; tick < CRK_TICKS; tick++) {
        staging.demand = crk_cu_pointer(demand + (size_t)tick * sizeof(crk_demand));
        staging.first_matrix = tick % CRK_MATRIX_SETS * thread_count(slot);
        CRK_TRY(queue_tick(slot, gpu, &staging, resume || tick > 0));
    }
    return CRK_OK;
}
