#include "results/csv_text.h"

#include <stdio.h>
#include <string.h>

#include "base/slice.h"
#include "contrakt/writer.h"

/* A text that has apostrophes before such a start gets one more, so that none is ever mistaken for
 * another. Some spreadsheets take the full-width signs too. */
static bool starts_like_formula(const char *text) {
    static const char *const wide[] = {"\uff1d", "\uff0b", "\uff0d", "\uff20"};
    text += strspn(text, "' ");
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        if (text[0] == wide[i][0] && strncmp(text, wide[i], strlen(wide[i])) == 0) {
            return true;
        }
    }
    return text[0] != '\0' && strchr("=+-@\t\r\n", text[0]) != NULL;
}

size_t crk_csv_cell(const char *text, char *cell) {
    const bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    char *out = mempcpy(cell, "\"", quoted);
    out = mempcpy(out, "'", starts_like_formula(text));
    for (; *text != '\0'; text++) {
        *out++ = *text;
        if (*text == '"') {
            *out++ = '"';
        }
    }
    return (size_t)(stpcpy(out, quoted ? "\"" : "") - cell);
}

static bool model_has(const crk_model *model, const char *name) {
    for (crk_kind kind = CRK_STATE; kind <= CRK_AUX; kind++) {
        for (size_t i = 0; i < crk_model_count(model, kind); i++) {
            if (crk_slice_spells(crk_slice_of(crk_model_name(model, kind, i)),
                                 crk_slice_of(name))) {
                return true;
            }
        }
    }
    return false;
}

void crk_csv_add_name(crk_text *header, const crk_model *model, const char *fixed,
                      const char *name) {
    char renamed[64];
    if (crk_slice_among(crk_slice_of(name), fixed)) {
        size_t suffix = 0;
        do {
            (void)snprintf(renamed, sizeof renamed, "%.32s_%zu", name, ++suffix);
        } while (model_has(model, renamed));
        name = renamed;
    }
    crk_text_format(header, "%s,", name);
}
