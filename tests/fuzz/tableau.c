/* Tableau files. */
#include "support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    crk_method *method = NULL;
    const bool read = accepted(crk_method_parse((const char *)data, size, NULL, &method));
    REQUIRE(read == (method != NULL));
    crk_method_free(method);
    return 0;
}
