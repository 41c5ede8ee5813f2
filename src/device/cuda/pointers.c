#include "device/cuda/pointers.h"

#include <stdio.h>

#include "base/error.h"
#include "device/cuda/layout.h"
#include "model/model.h"

static crk_status locate_byte(const char *name, const char *which, const char *byte, int *ordinal) {
    unsigned attributes[] = {CRK_CU_POINTER_ATTRIBUTE_MEMORY_TYPE,
                             CRK_CU_POINTER_ATTRIBUTE_IS_MANAGED,
                             CRK_CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL};
    unsigned type = 0;
    unsigned managed = 0;
    int owner = -1;
    void *answers[] = {&type, &managed, &owner};
    const unsigned result = crk_cu.cuPointerGetAttributes(3, attributes, answers, (uintptr_t)byte);
    CRK_TRY(crk_driver_check("cuPointerGetAttributes",
                             result == CRK_CUDA_ERROR_INVALID_CONTEXT ? 0 : result));
    if (managed) {
        return CRK_OK;
    }
    if (type != CRK_CU_MEMORYTYPE_DEVICE) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the %s of %s is not in a GPU's memory; check the pointer and the array's size", which,
            name);
    }
    if (*ordinal >= 0 && owner != *ordinal) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "%s is on cuda:%d and another array on cuda:%d; they must all be on one GPU", name,
            owner, *ordinal);
    }
    *ordinal = owner;
    return CRK_OK;
}

static crk_status locate_array(const char *name, const char *first, const char *last,
                               size_t alignment, int *ordinal) {
    if ((uintptr_t)first % alignment != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s is not aligned to %zu bytes, the size of its elements",
                        name, alignment);
    }
    CRK_TRY(locate_byte(name, "start", first, ordinal));
    return locate_byte(name, "end", last, ordinal);
}

crk_status crk_pointers_locate(const crk_task *task, int *ordinal) {
    const size_t count = (size_t)task->job.count;
    char name[160];
    *ordinal = -1;
    for (size_t i = 0; i < task->input_count; i++) {
        const crk_input input = task->job.inputs[i];
        if (input.on_device) {
            (void)snprintf(name, sizeof name, "the array for '%s'", crk_input_name(task->model, i));
            CRK_TRY(locate_array(name, input.values, crk_input_from(input, count - 1).values,
                                 input.single ? sizeof(float) : sizeof(double), ordinal));
        }
    }
    for (int i = 0; i < CRK_RESULT_ARRAYS && task->results_on_device; i++) {
        const crk_result_array array = crk_result_array_of(task, i);
        if (array.start != NULL) {
            (void)snprintf(name, sizeof name, "the result array `%s`", array.name);
            CRK_TRY(locate_array(name, array.start, array.start + count * array.member_bytes - 1,
                                 array.element_bytes, ordinal));
        }
    }
    return CRK_OK;
}

crk_status crk_pointers_check_stream(const crk_task *task, const crk_gpu *gpu) {
    crk_cu_context context = NULL;
    CRK_TRY(CRK_CU(cuStreamGetCtx, task->stream, &context));
    if (context != gpu->context) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the stream is not one of the primary context of cuda:%d, where the run "
                        "takes place; make it with that GPU current",
                        gpu->facts.ordinal);
    }
    return CRK_OK;
}
