#include "ensemble/warned.h"

#include <inttypes.h>
#include <stdlib.h>

static bool is_continued(crk_warned_range last, crk_warned_range next) {
    return last.warnings == next.warnings && last.first + last.count == next.first &&
           next.count <= UINT32_MAX - last.count;
}

crk_status crk_warned_add(crk_warned *list, crk_warned_range next) {
    const size_t count = list->ranges.count;
    if (count > 0 && is_continued(list->ranges.items[count - 1], next)) {
        list->ranges.items[count - 1].count += next.count;
        return CRK_OK;
    }
    return CRK_PUSH(list->ranges, next);
}

crk_status crk_warned_add_chunk(crk_warned *list, const crk_chunk *chunk) {
    for (size_t i = 0; i < chunk->count; i++) {
        const crk_warned_range one = {chunk->first + i, 1, chunk->results->warnings[i]};
        CRK_TRY(one.warnings != 0 ? crk_warned_add(list, one) : CRK_OK);
    }
    return CRK_OK;
}

static bool take_field(const char **text, char separator, uint64_t *value) {
    char *end = NULL;
    *value = strtoull(*text, &end, 10);
    const bool found = end != *text && *end == separator;
    *text = end + found;
    return found;
}

bool crk_warned_decode(crk_warned *list, const char *text) {
    while (*text != '\0') {
        uint64_t first = 0;
        uint64_t count = 0;
        uint64_t warnings = 0;
        if (!take_field(&text, ',', &first) || !take_field(&text, ',', &count) ||
            !take_field(&text, ';', &warnings) ||
            crk_warned_add(list, (crk_warned_range){first, (uint32_t)count, (int32_t)warnings}) !=
                CRK_OK) {
            return false;
        }
    }
    return true;
}

void crk_warned_encode(const crk_warned *list, crk_text *out) {
    for (size_t i = 0; i < list->ranges.count; i++) {
        const crk_warned_range *range = &list->ranges.items[i];
        crk_text_format(out, "%" PRIu64 ",%" PRIu32 ",%" PRId32 ";", range->first, range->count,
                        range->warnings);
    }
}

void crk_warned_print(const crk_warned *list, crk_warning warning, crk_text *out) {
    bool is_open = false;
    uint64_t end = 0;
    crk_text_add(out, "[");
    for (size_t i = 0; i < list->ranges.count; i++) {
        const crk_warned_range *range = &list->ranges.items[i];
        if ((range->warnings & (int32_t)warning) == 0) {
            continue;
        }
        if (!is_open) {
            crk_text_format(out, "[%" PRIu64, range->first);
        } else if (range->first != end) {
            crk_text_format(out, ", %" PRIu64 "], [%" PRIu64, end - 1, range->first);
        }
        is_open = true;
        end = range->first + range->count;
    }
    if (is_open) {
        crk_text_format(out, ", %" PRIu64 "]", end - 1);
    }
    crk_text_add(out, "]");
}
