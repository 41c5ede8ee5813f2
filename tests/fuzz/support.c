#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/decode.h"
#include "table/selection.h"

void fail_requirement(const char *condition, const char *file, int line) {
    (void)fprintf(stderr, "%s:%d: %s does not hold. The last message was: %s\n", file, line,
                  condition, crk_error_message());
    abort();
}

bool accepted(crk_status status) {
    REQUIRE(status == CRK_OK || status == CRK_ERROR_INPUT || status == CRK_ERROR_FILE);
    REQUIRE(status == CRK_OK || crk_error_message()[0] != '\0');
    return status == CRK_OK;
}

const char *file_with(const void *bytes, size_t size) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("input", MFD_CLOEXEC);
        (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    REQUIRE(descriptor >= 0 && ftruncate(descriptor, (off_t)size) == 0);
    REQUIRE(size == 0 || pwrite(descriptor, bytes, size, 0) == (ssize_t)size);
    return path;
}

static void read_values(const crk_members *members) {
    const size_t count = crk_members_count(members);
    const size_t inputs = crk_members_input_count(members);
    REQUIRE(count > 0 && inputs > 0);
    double *values = calloc(count * inputs, sizeof *values);
    REQUIRE(values != NULL && crk_members_values(members, 0, count, values) == CRK_OK);
    for (size_t i = 0; i < count * inputs; i++) {
        const double alone = crk_members_input(members, i / count, i % count);
        REQUIRE(alone == values[i] || (isnan(alone) && isnan(values[i])));
    }
    free(values);
    for (size_t i = 0; i < count; i++) {
        char id[CRK_ID_BYTES];
        REQUIRE(crk_members_id(members, i, id) == CRK_OK);
        REQUIRE((id[0] != '\0') == crk_members_have_ids(members));
        REQUIRE(crk_utf8_valid(id, strlen(id)) == strlen(id));
    }
}

crk_members *read_members(const char *path, const crk_table_options *options) {
    static crk_model *model;
    REQUIRE(model != NULL ||
            crk_model_parse("par a=1,b=2,c=3,k1=4\nx'=a*y\ny'=b*x\n", NULL, &model) == CRK_OK);
    crk_members *members = NULL;
    REQUIRE(crk_members_create(model, &members) == CRK_OK);
    if (accepted(crk_members_read_table(members, path, options))) {
        read_values(members);
        return members;
    }
    REQUIRE(crk_members_input_count(members) == 0 && !crk_members_have_ids(members));
    crk_members_free(members);
    return NULL;
}

void read_in_every_way(const char *path) {
    static const crk_table_options options[] = {
        CRK_TABLE_OPTIONS_INIT,
        {sizeof *options, "id,a", NULL, NULL, NULL, NULL},
        {sizeof *options, NULL, "b", "note", "cp932", "Mean"},
    };
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        crk_members_free(read_members(path, &options[i]));
    }
    static const crk_pick picks[] = {{NULL, 1}, {NULL, 0}, {"a", 0}};
    for (size_t i = 0; i < 2; i++) {
        crk_selection selection;
        if (accepted(crk_selection_read(path, SIZE_MAX, picks + i, 2, &selection))) {
            REQUIRE(selection.rows > 0 && selection.names[1] != NULL);
            REQUIRE(selection.lines == NULL ||
                    selection.lines[selection.rows - 1] >= selection.rows);
        }
        crk_selection_free(&selection);
    }
}
