#include "device/cpu/build.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "device/cache.h"
#include "device/cpu/process.h"

/* Nothing here may change a result: no fast math and no contraction. */
static const char *const FLAGS[] = {
    "-std=gnu11", "-O2",   "-ffp-contract=off", "-fno-tree-vectorize", "-fno-stack-protector", "-w",
    "-pipe",      "-fPIC", "-shared",           "-nostdlib",
};

enum { FLAG_COUNT = sizeof FLAGS / sizeof *FLAGS, LONGEST_LOG = 1 << 24, FILE_NAME_BYTES = 64 };

/* One compilation, in a private temporary folder. */
typedef struct Build {
    char compiler[PATH_MAX];
    const crk_isa *isa;
    crk_cache_entry entry;
    char folder[PATH_MAX - FILE_NAME_BYTES];
    char source[PATH_MAX];
    char log[PATH_MAX];
    char library[PATH_MAX];
    crk_watchdog watchdog;
} Build;

crk_status crk_cpu_source(const crk_generated *generated, const crk_isa *isa, crk_text *source) {
#define X(name) "MATH_" #name ", "
    crk_text_format(source, "#define VECTOR_BYTES %d\nenum { %sMATH_FUNCTIONS };\n", isa->bits / 8,
                    CRK_FUNCTIONS(X));
#undef X
    return crk_assemble(generated, CRK_TARGET_CPU, source);
}

/* The compiler's size and date stand for its version: asking it would double a cached start. */
static crk_status locate(Build *build, const crk_text *source) {
    struct stat facts = {0};
    (void)stat(build->compiler, &facts);
    crk_text recipe = {0};
    crk_text_format(&recipe, "%s %lld %lld %s", build->compiler, (long long)facts.st_size,
                    (long long)facts.st_mtime, build->isa->name);
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        crk_text_format(&recipe, " %s", FLAGS[i]);
    }
    for (const char *const *flag = build->isa->flags; *flag != NULL; flag++) {
        crk_text_format(&recipe, " %s", *flag);
    }
    const crk_status status = crk_text_status(&recipe);
    if (status == CRK_OK) {
        crk_cache_locate(source, &recipe, &build->entry);
    }
    crk_text_free(&recipe);
    return status;
}

static crk_status make_folder(Build *build) {
    const char *base = secure_getenv("TMPDIR");
    base = base != NULL && base[0] != '\0' ? base : "/tmp";
    (void)snprintf(build->folder, sizeof build->folder, "%s%s/contrakt-XXXXXX",
                   base[0] == '/' ? "" : "./", base);
    if (mkdtemp(build->folder) == NULL) {
        return CRK_FAIL(CRK_ERROR_FILE,
                        "%s: cannot make a folder to compile the kernel in: %s; set TMPDIR to a "
                        "writable folder",
                        base, strerror(errno));
    }
    build->watchdog = crk_watchdog_start(build->folder);
    (void)snprintf(build->source, PATH_MAX, "%s/kernel.c", build->folder);
    (void)snprintf(build->log, PATH_MAX, "%s/log", build->folder);
    /* The loader knows a library by its path, so the path must never serve another kernel. */
    (void)snprintf(build->library, PATH_MAX, "%s/%s.so", build->folder, build->entry.name);
    return CRK_OK;
}

static void remove_folder(const char *folder) {
    DIR *listing = opendir(folder);
    if (listing != NULL) {
        for (const struct dirent *file = readdir(listing); file != NULL; file = readdir(listing)) {
            (void)unlinkat(dirfd(listing), file->d_name, 0);
        }
        (void)closedir(listing);
    }
    (void)rmdir(folder);
}

static crk_status write_file(const char *path, const crk_text *contents) {
    FILE *file = fopen(path, "wbe");
    bool written =
        file != NULL && fwrite(contents->bytes, 1, contents->length, file) == contents->length;
    written = file != NULL && fclose(file) == 0 && written;
    if (!written) {
        return CRK_FAIL(CRK_ERROR_FILE,
                        "%s: cannot write the kernel: %s; free some space or set TMPDIR", path,
                        strerror(errno));
    }
    return CRK_OK;
}

static const char *file_name(const char *path) {
    return strrchr(path, '/') + 1;
}

/* The compiler never sees the folder's name, since it has uses of its own for quotes and '%'. */
static crk_status compile(const Build *build, const crk_text *source, crk_watch *watch,
                          crk_text *binary) {
    CRK_TRY(write_file(build->source, source));
    const char *arguments[FLAG_COUNT + 16] = {build->compiler, file_name(build->source), "-o",
                                              file_name(build->library)};
    size_t count = 4;
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        arguments[count++] = FLAGS[i];
    }
    for (const char *const *flag = build->isa->flags; *flag != NULL; flag++) {
        arguments[count++] = *flag;
    }
    bool succeeded = false;
    CRK_TRY(crk_compiler_run(arguments, build->folder, build->log, &build->watchdog, watch,
                             &succeeded));
    if (succeeded && crk_file_read(build->library, CRK_CACHE_BYTES, binary) == CRK_OK) {
        return CRK_OK;
    }
    crk_text log = {0};
    (void)crk_file_read(build->log, LONGEST_LOG, &log);
    crk_error_set("the C compiler %s could not compile the kernel; it must be gcc 10, clang 12 or "
                  "later (CONTRAKT_CC chooses it)%s%.2000s",
                  build->compiler, log.length > 0 ? ". It said:\n" : "", crk_text_string(&log));
    crk_text_free(&log);
    return CRK_ERROR_COMPILER;
}

/* The loader would replace $ORIGIN, $LIB and $PLATFORM, so a folder with a '$' goes by a
 * descriptor. */
static void *open_library(const char *path) {
    if (strchr(path, '$') == NULL) {
        return path[0] != '\0' ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    }
    char other[PATH_MAX];
    (void)snprintf(other, sizeof other, "%.*s", (int)(file_name(path) - path), path);
    const int folder = open(other, O_PATH | O_DIRECTORY | O_CLOEXEC);
    (void)snprintf(other, sizeof other, "/proc/self/fd/%d/%s", folder, file_name(path));
    void *library = dlopen(other, RTLD_NOW | RTLD_LOCAL);
    if (folder >= 0) {
        (void)close(folder);
    }
    return library;
}

/* Either folder may be mounted so that it cannot hold code, so both are tried. */
static crk_status build_in_folder(const Build *build, const crk_text *source, crk_watch *watch,
                                  crk_text *binary, void **library, double *seconds) {
    if (binary->length > 0) {
        CRK_TRY(write_file(build->library, binary));
    } else {
        const double start = crk_clock_now();
        CRK_TRY(compile(build, source, watch, binary));
        *seconds = crk_clock_now() - start;
        crk_cache_write(&build->entry, binary, CRK_CACHE_BYTES);
    }
    *library = open_library(build->library);
    if (*library == NULL) {
        crk_error_set(
            "cannot load the compiled kernel: %s; set TMPDIR to a folder that may hold programs",
            dlerror());
        crk_text_free(binary);
        *library = crk_cache_read(&build->entry, binary) ? open_library(build->entry.path) : NULL;
    }
    return *library != NULL ? CRK_OK : CRK_ERROR_COMPILER;
}

crk_status crk_cpu_build(const crk_text *source, const crk_isa *isa, crk_watch *watch,
                         void **library, double *seconds) {
    Build build = {.isa = isa};
    *seconds = 0;
    CRK_TRY(crk_compiler_find(build.compiler));
    CRK_TRY(locate(&build, source));
    crk_text binary = {0};
    *library = crk_cache_read(&build.entry, &binary) ? open_library(build.entry.path) : NULL;
    crk_status status = CRK_OK;
    if (*library == NULL && (status = make_folder(&build)) == CRK_OK) {
        status = build_in_folder(&build, source, watch, &binary, library, seconds);
        remove_folder(build.folder);
        crk_watchdog_stop(&build.watchdog);
    }
    crk_text_free(&binary);
    return status;
}
