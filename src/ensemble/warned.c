#include "warned.h"

#include <inttypes.h>
#include <stdlib.h>

#include "document.h"

static bool is_continued(warned_range last, warned_range next) {
    return last.warnings == next.warnings && last.first + last.count == next.first &&
           next.count <= UINT32_MAX - last.count;
}

bool warned_add(warned_list *list, warned_range next) {
    if (list->count > 0 && is_continued(list->ranges[list->count - 1], next)) {
        list->ranges[list->count - 1].count += next.count;
        return true;
    }
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 16;
        warned_range *grown = reallocarray(list->ranges, capacity, sizeof *grown);
        if (grown == NULL) {
            return false;
        }
        list->ranges = grown;
        list->capacity = capacity;
    }
    list->ranges[list->count++] = next;
    return true;
}

bool warned_add_members(warned_list *list, const int32_t *warnings, size_t first, size_t count) {
    bool added = true;
    for (size_t i = 0; i < count && added; i++) {
        added = warnings[i] == 0 || warned_add(list, (warned_range){first + i, 1, warnings[i]});
    }
    return added;
}

static bool take_field(const char **text, char separator, uint64_t *value) {
    char *end = NULL;
    *value = strtoull(*text, &end, 10);
    const bool found = end != *text && *end == separator;
    *text = end + found;
    return found;
}

bool warned_decode(warned_list *list, const char *text) {
    while (*text != '\0') {
        uint64_t first = 0;
        uint64_t count = 0;
        uint64_t warnings = 0;
        if (!take_field(&text, ',', &first) || !take_field(&text, ',', &count) ||
            !take_field(&text, ';', &warnings) ||
            !warned_add(list, (warned_range){first, (uint32_t)count, (int32_t)warnings})) {
            return false;
        }
    }
    return true;
}

char *warned_encode(const warned_list *list) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    if (out == NULL) {
        return NULL;
    }
    for (size_t i = 0; i < list->count; i++) {
        const warned_range *range = &list->ranges[i];
        (void)fprintf(out, "%" PRIu64 ",%" PRIu32 ",%" PRId32 ";", range->first, range->count,
                      range->warnings);
    }
    return close_text(out, &text);
}

void warned_print(const warned_list *list, crk_warning warning, FILE *out) {
    bool is_open = false;
    uint64_t end = 0;
    (void)fputc('[', out);
    for (size_t i = 0; i < list->count; i++) {
        const warned_range *range = &list->ranges[i];
        if ((range->warnings & (int32_t)warning) == 0) {
            continue;
        }
        if (!is_open) {
            (void)fprintf(out, "[%" PRIu64, range->first);
        } else if (range->first != end) {
            (void)fprintf(out, ", %" PRIu64 "], [%" PRIu64, end - 1, range->first);
        }
        is_open = true;
        end = range->first + range->count;
    }
    if (is_open) {
        (void)fprintf(out, ", %" PRIu64 "]", end - 1);
    }
    (void)fputc(']', out);
}
