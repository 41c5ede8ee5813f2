/* The command never calls setlocale, so strtod reads a decimal point everywhere. */
#include "values.h"

#include <stdlib.h>
#include <string.h>

bool take(const char **text, const char *word) {
    const size_t length = strlen(word);
    const bool found = strncmp(*text, word, length) == 0;
    *text += found ? length : 0;
    return found;
}

bool take_number(const char **text, double *value) {
    char *end = NULL;
    *value = strtod(*text, &end);
    const size_t length = (size_t)(end - *text);
    const bool decimal = length > 0 && strspn(*text, " +-.0123456789eE") >= length;
    *text = end + strspn(end, " ");
    return decimal && isfinite(*value);
}

bool is_number(const char *text, double *value) {
    return take_number(&text, value) && *text == '\0';
}

bool is_count(double value, double largest) {
    return value >= 1 && value <= largest && value == floor(value);
}

const char *read_switch(const char *text, void *field) {
    (void)text;
    *(bool *)field = true;
    return NULL;
}

const char *read_text(const char *text, void *field) {
    *(const char **)field = text;
    return NULL;
}

const char *read_number(const char *text, void *field) {
    return is_number(text, field) ? NULL : "expected a finite number, such as -2.5 or 1e3";
}

const char *read_nonnegative(const char *text, void *field) {
    double *value = field;
    return is_number(text, value) && *value >= 0 ? NULL
                                                 : "expected a number of 0 or more, such as 1e-6";
}

const char *read_positive(const char *text, void *field) {
    double *value = field;
    return is_number(text, value) && *value > 0 ? NULL : "expected a number above 0, such as 0.01";
}

/* The library has narrower limits for these, and names them. */
const char *read_count32(const char *text, void *field) {
    double value = 0;
    if (!is_number(text, &value) || !is_count(value, INFINITY)) {
        return "expected a whole number above 0";
    }
    if (value > INT32_MAX) {
        return "the number is too large";
    }
    *(int32_t *)field = (int32_t)value;
    return NULL;
}

const char *read_count64(const char *text, void *field) {
    double value = 0;
    if (!is_number(text, &value) || !is_count(value, LARGEST_COUNT)) {
        return "expected a whole number from 1 to 9e15, such as 500 or 1e7";
    }
    *(int64_t *)field = (int64_t)value;
    return NULL;
}

const char *read_iteration(const char *text, void *field) {
    for (crk_iteration weight = 0; crk_iteration_name(weight) != NULL; weight++) {
        if (strcmp(text, crk_iteration_name(weight)) == 0) {
            *(crk_iteration *)field = weight;
            return NULL;
        }
    }
    return "expected auto, identity, tableau, diagonal or jacobian";
}

const char *precision_name(crk_precision precision) {
    return precision == CRK_SINGLE ? "single" : "double";
}

const char *read_driver(const char *text, void *field) {
    for (crk_cuda_driver driver = CRK_DRIVER_AUTO; crk_driver_name(driver) != NULL; driver++) {
        if (strcmp(text, crk_driver_name(driver)) == 0) {
            *(crk_cuda_driver *)field = driver;
            return NULL;
        }
    }
    return "expected auto, fused or staged";
}

const char *read_precision(const char *text, void *field) {
    crk_precision *precision = field;
    *precision = strcmp(text, "single") == 0 ? CRK_SINGLE : CRK_DOUBLE;
    return strcmp(text, precision_name(*precision)) == 0 ? NULL : "expected double or single";
}

const char *norm_name(crk_norm norm) {
    return norm == CRK_NORM_2 ? "2" : norm == CRK_NORM_1 ? "1" : "inf";
}

const char *read_norm(const char *text, void *field) {
    const crk_norm norm = *text == '2' ? CRK_NORM_2 : *text == '1' ? CRK_NORM_1 : CRK_NORM_INFINITY;
    *(given_norm *)field = (given_norm){true, norm};
    return strcmp(text, norm_name(norm)) == 0 ? NULL : "expected 1, 2 or inf";
}

const char *read_emit(const char *text, void *field) {
    static const char *const names[] = {[CRK_KERNEL_GENERATED] = "generated",
                                        [CRK_KERNEL_SOURCE] = "source",
                                        [CRK_KERNEL_PTX] = "ptx"};
    for (size_t part = 0; part < sizeof names / sizeof *names; part++) {
        if (strcmp(text, names[part]) == 0) {
            *(crk_kernel_part *)field = (crk_kernel_part)part;
            return NULL;
        }
    }
    return "expected generated, source or ptx";
}

static const char *read_times(const char *text, settings *given) {
    given->times = calloc(strlen(text) / 2 + 1, sizeof *given->times);
    if (given->times == NULL) {
        return "out of memory";
    }
    given->run.times = given->times;
    bool valid = true;
    do {
        valid = take_number(&text, &given->times[given->run.time_count++]);
    } while (valid && take(&text, ","));
    return valid && *text == '\0' ? NULL : "expected end, grid, every:DT or times such as 0.5,1,10";
}

const char *read_save(const char *text, void *field) {
    settings *given = field;
    crk_run_options *run = &given->run;
    if (strcmp(text, "end") == 0) {
        run->save = CRK_SAVE_END;
        return NULL;
    }
    if (strcmp(text, "grid") == 0) {
        run->save = CRK_SAVE_GRID;
        return NULL;
    }
    if (take(&text, "every:")) {
        run->save = CRK_SAVE_EVERY;
        return read_positive(text, &run->interval) == NULL
                   ? NULL
                   : "DT in every:DT must be a number above 0";
    }
    run->save = CRK_SAVE_TIMES;
    return read_times(text, given);
}
