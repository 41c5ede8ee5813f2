#include "certify/interval/budget.h"

#include <stdlib.h>

void *crk_budget_allocate(crk_budget *budget, size_t count, size_t size) {
    if (budget->status != CRK_OK) {
        return NULL;
    }
    void *array = calloc(count + 1, size);
    budget->status = array != NULL ? CRK_PUSH(budget->arrays, array) : CRK_FAIL_MEMORY();
    budget->work += 50 + (double)count;
    if (budget->status != CRK_OK) {
        free(array);
        return NULL;
    }
    return array;
}

void crk_budget_release(crk_budget *budget, size_t kept) {
    while (budget->arrays.count > kept) {
        free(budget->arrays.items[--budget->arrays.count]);
    }
}

bool crk_budget_goes_on(crk_budget *budget) {
    if (budget->status == CRK_OK) {
        budget->status = crk_watch_poll(&budget->watch, 0);
    }
    return budget->status == CRK_OK;
}

void crk_budget_free(crk_budget *budget) {
    crk_budget_release(budget, 0);
    free((void *)budget->arrays.items);
}
