#include "settings.h"

#include <stdlib.h>

void settings_free(settings *given) {
    member_settings_free(&given->members);
    free(given->times);
    for (size_t i = 0; i < given->atol_count; i++) {
        free(given->atols[i].name);
    }
    free(given->atols);
    free(given->features);
    contraction_settings_free(&given->contraction);
}
