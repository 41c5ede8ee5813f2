#include "certify/interval/budget.h"

#include <stdlib.h>

void *crk_meter_borrow(crk_meter *meter, size_t count, size_t size) {
    if (meter->status != CRK_OK) {
        return NULL;
    }
    void *array = calloc(count + 1, size);
    meter->status = array != NULL ? CRK_PUSH(meter->loans, array) : CRK_FAIL_MEMORY();
    meter->work += 50 + (double)count;
    if (meter->status != CRK_OK) {
        free(array);
        return NULL;
    }
    return array;
}

void crk_meter_return(crk_meter *meter, size_t kept) {
    while (meter->loans.count > kept) {
        free(meter->loans.items[--meter->loans.count]);
    }
}

bool crk_meter_goes_on(crk_meter *meter) {
    if (meter->status == CRK_OK) {
        meter->status = crk_watch_poll(&meter->watch, 0);
    }
    return meter->status == CRK_OK;
}

void crk_meter_free(crk_meter *meter) {
    crk_meter_return(meter, 0);
    free((void *)meter->loans.items);
}
