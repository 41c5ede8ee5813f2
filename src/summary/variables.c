#include "summary/variables.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"

enum { MOST_NAMES_SHOWN = 12 };

size_t crk_result_column_count(const crk_model *model) {
    return crk_model_count(model, CRK_STATE) + crk_model_count(model, CRK_AUX);
}

static crk_kind kind_of(const crk_model *model, size_t *column) {
    const size_t states = crk_model_count(model, CRK_STATE);
    const bool is_state = *column < states;
    *column -= is_state ? 0 : states;
    return is_state ? CRK_STATE : CRK_AUX;
}

const char *crk_result_column_name(const crk_model *model, size_t column) {
    const crk_kind kind = kind_of(model, &column);
    return crk_model_name(model, kind, column);
}

size_t crk_variables_place(const crk_variables *choice, size_t column) {
    size_t place = 0;
    while (place < choice->count && choice->numbers[place] != column) {
        place++;
    }
    return place;
}

static bool is_named(const char *name, const char *text, size_t length) {
    return name != NULL && strlen(name) == length && strncasecmp(name, text, length) == 0;
}

/* How many columns from `column` on the text names. */
static size_t columns_named(const crk_model *model, size_t column, const char *text,
                            size_t length) {
    size_t count = 0;
    const crk_kind kind = kind_of(model, &column);
    return is_named(crk_model_name(model, kind, column), text, length)             ? 1
           : is_named(crk_model_vector(model, kind, column, &count), text, length) ? count
                                                                                   : 0;
}

static crk_status refuse_name(const crk_model *model, const char *option, const char *text,
                              size_t length) {
    char known[1024] = "";
    const size_t count = crk_result_column_count(model);
    for (size_t i = 0; i < count && i < MOST_NAMES_SHOWN; i++) {
        strncat(known, i > 0 ? ", " : "", sizeof known - strlen(known) - 1);
        strncat(known, crk_result_column_name(model, i), sizeof known - strlen(known) - 1);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "%s: '%.*s' is not a column of the results; choose among %s%s",
                    option, (int)length, text, known, count > MOST_NAMES_SHOWN ? " and so on" : "");
}

static crk_status choose_name(const crk_model *model, const char *option, const char *text,
                              size_t length, crk_variables *choice) {
    for (size_t first = 0; first < crk_result_column_count(model); first++) {
        const size_t count = columns_named(model, first, text, length);
        for (size_t column = first; column < first + count; column++) {
            if (crk_variables_place(choice, column) < choice->count) {
                return CRK_FAIL(CRK_ERROR_INPUT, "%s: %s is there twice; name it once", option,
                                crk_result_column_name(model, column));
            }
            choice->numbers[choice->count++] = column;
        }
        if (count > 0) {
            return CRK_OK;
        }
    }
    return refuse_name(model, option, text, length);
}

crk_status crk_variables_choose(const crk_model *model, const char *option, const char *names,
                                crk_variables *choice) {
    choice->numbers = calloc(crk_result_column_count(model), sizeof *choice->numbers);
    if (choice->numbers == NULL) {
        return CRK_FAIL_MEMORY();
    }
    if (names == NULL) {
        for (; choice->count < crk_result_column_count(model); choice->count++) {
            choice->numbers[choice->count] = choice->count;
        }
        return CRK_OK;
    }
    for (const char *next = names;; next++) {
        const char *name = next + strspn(next, " ");
        size_t length = strcspn(name, ",");
        next = name + length;
        while (length > 0 && name[length - 1] == ' ') {
            length--;
        }
        CRK_TRY(choose_name(model, option, name, length, choice));
        if (*next == '\0') {
            return CRK_OK;
        }
    }
}
