#include "settings.h"

#include <stdlib.h>

void settings_free(settings *given) {
    for (size_t i = 0; i < given->assignment_count; i++) {
        free(given->assignments[i].name);
    }
    free(given->assignments);
    free(given->times);
    contraction_settings_free(&given->contraction);
}
