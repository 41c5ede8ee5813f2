/* From a name, a path or a text to a method. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/file.h"
#include "method/catalogue.h"
#include "method/complete.h"
#include "method/method.h"
#include "method/options.h"
#include "method/tableau_file.h"

enum { LONGEST_NAME = 8192, LARGEST_FILE = 1 << 20 };

static const char FROM_FILE[] = "a tableau of your own";

/* Cuts `path` at its last colon until it names a file. False, with nothing left after the first
 * colon, if it never does. */
static bool cut_to_file(char *path) {
    for (;;) {
        struct stat about;
        if (stat(path, &about) == 0 && !S_ISDIR(about.st_mode)) {
            return true;
        }
        char *colon = strrchr(path, ':');
        if (colon == NULL) {
            return false;
        }
        *colon = '\0';
    }
}

static crk_status read_file(const char *path, crk_method *method) {
    crk_text bytes = {0};
    crk_status status = crk_file_read(path, LARGEST_FILE, &bytes);
    status = status == CRK_OK ? crk_tableau_parse(&bytes, path, method) : status;
    crk_text_free(&bytes);
    method->summary = FROM_FILE;
    return status;
}

/* The length of a name up to the first option with a known key. */
static size_t before_options(const char *name) {
    size_t length = 0;
    while (name[length] != '\0' && !crk_options_begin(name + length)) {
        length++;
    }
    return length;
}

/* Makes the method that `head`, a copy of its name, begins with, and cuts off the options. */
static crk_status make_base(char *head, crk_method *method) {
    const char *name = method->name;
    const size_t first = strcspn(name, ":");
    const size_t length = before_options(name);
    const crk_listed *listed = crk_catalogue_find(name, first);
    if ((listed == NULL || length > first) && cut_to_file(head)) {
        return read_file(head, method);
    }
    if (listed != NULL) {
        head[first] = '\0';
        return crk_catalogue_make(listed, method);
    }
    if (strcspn(name, "./") >= first) {
        return crk_catalogue_refuse(name, first);
    }
    /* It looks like a path, so the system's reason is the one to give. */
    memcpy(head, name, length);
    head[length] = '\0';
    return read_file(head, method);
}

static crk_status make_named(crk_method *method) {
    char *head = strdup(method->name);
    if (head == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status made = make_base(head, method);
    const char *options = method->name + strlen(head);
    free(head);
    CRK_TRY(made);
    const crk_status applied = crk_options_apply(options, method);
    return applied == CRK_OK
               ? CRK_OK
               : CRK_FAIL(applied, "method '%s': %s", method->name, crk_error_message());
}

static crk_status make_parsed(const char *text, size_t length, crk_method *method) {
    if (text == NULL && length > 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the text is NULL", method->name);
    }
    if (length > LARGEST_FILE) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the text is larger than the limit of 1 MiB",
                        method->name);
    }
    crk_text bytes = {0};
    crk_text_append(&bytes, length > 0 ? text : "", length);
    const crk_status status = crk_tableau_parse(&bytes, method->name, method);
    crk_text_free(&bytes);
    method->summary = FROM_FILE;
    return status == CRK_OK ? crk_options_apply("", method) : status;
}

static crk_status start(const char *name, crk_method **method) {
    if (method == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the place for the method is NULL");
    }
    *method = NULL;
    if (strlen(name) > LONGEST_NAME) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the method's name is longer than the limit of %d bytes",
                        LONGEST_NAME);
    }
    crk_method *made = calloc(1, sizeof *made);
    char *copy = strdup(name);
    if (made == NULL || copy == NULL) {
        free(made);
        free(copy);
        return CRK_FAIL_MEMORY();
    }
    made->name = copy;
    *method = made;
    return CRK_OK;
}

static crk_status finish(crk_status status, crk_method **method) {
    status = status == CRK_OK ? crk_method_complete(*method) : status;
    if (status != CRK_OK) {
        crk_method_free(*method);
        *method = NULL;
    }
    return status;
}

crk_status crk_method_load(const char *name, crk_method **method) {
    CRK_TRY(start(name != NULL ? name : "radau5", method));
    return finish(make_named(*method), method);
}

crk_status crk_method_parse(const char *text, size_t length, const char *label,
                            crk_method **method) {
    CRK_TRY(start(label != NULL ? label : "tableau", method));
    return finish(make_parsed(text, length, *method), method);
}

void crk_method_free(crk_method *method) {
    if (method != NULL) {
        crk_text_free(&method->warnings);
        free(method->name);
        free(method);
    }
}
