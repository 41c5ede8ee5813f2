/* The model language, up to the Jacobian. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

/* A model names other files. The linker's --wrap keeps it to those of the current folder.
 * NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
int __wrap_open(const char *path, int flags, ...);

int __wrap_open(const char *path, int flags, ...) {
    if (strchr(path, '/') != NULL) {
        errno = ENOENT;
        return -1;
    }
    return openat(AT_FDCWD, path, flags & ~O_CREAT);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void look_at(const crk_model *model) {
    REQUIRE(crk_model_count(model, CRK_STATE) > 0);
    for (crk_kind kind = CRK_STATE; kind <= CRK_PARAMETER; kind++) {
        for (size_t i = 0; i < crk_model_count(model, kind); i++) {
            crk_kind found = CRK_AUX;
            size_t index = 0;
            REQUIRE(crk_model_find(model, crk_model_name(model, kind, i), &found, &index) ==
                    CRK_OK);
            REQUIRE(found == kind && index == i);
        }
    }
    (void)crk_model_depends(model, crk_model_count(model, CRK_STATE) - 1, 0);
    size_t times = 0;
    (void)accepted(crk_run_times(model, NULL, NULL, 0, &times));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = calloc(size + 1, 1);
    REQUIRE(text != NULL);
    memcpy(text, data, size);
    crk_model *model = NULL;
    if (accepted(crk_model_parse(text, NULL, &model))) {
        look_at(model);
    }
    crk_model_free(model);
    free(text);
    return 0;
}
