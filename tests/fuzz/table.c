/* The files of lookup tables. */
#include "base/text.h"
#include "support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    crk_text text = {0};
    crk_text_format(&text, "table f \"%s\"\ninit x=f(0.5)\nx'=f(x)\n", file_with(data, size));
    crk_model *model = NULL;
    const bool read = accepted(crk_model_parse(crk_text_string(&text), NULL, &model));
    REQUIRE(read == (model != NULL));
    crk_model_free(model);
    crk_text_free(&text);
    return 0;
}
