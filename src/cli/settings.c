#include "settings.h"

#include <stdlib.h>

void settings_free(settings *given) {
    member_settings_free(&given->members);
    free(given->times);
    free(given->features);
    contraction_settings_free(&given->contraction);
}
