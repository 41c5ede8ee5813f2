#include "device/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <xxhash.h>

#include "base/file.h"

/* The number is the version of the entries' format. */
#define FOLDER "kernels-1"

static const char *variable(const char *name) {
    const char *value = secure_getenv(name);
    return value != NULL && value[0] != '\0' ? value : NULL;
}

static bool name_folder(char *folder, size_t size) {
    const char *base = variable("CONTRAKT_CACHE");
    const char *below = "";
    if (base == NULL && (base = variable("XDG_CACHE_HOME")) != NULL) {
        below = "/contrakt";
    }
    if (base == NULL && (base = variable("HOME")) != NULL) {
        below = "/.cache/contrakt";
    }
    return base != NULL && (size_t)snprintf(folder, size, "%s%s/" FOLDER, base, below) < size;
}

/* Entries are run as code, so nobody else may be able to write them. */
static bool make_private_folder(char *folder) {
    struct stat facts;
    if (lstat(folder, &facts) != 0) {
        for (char *slash = strchr(folder + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
            *slash = '\0';
            (void)mkdir(folder, S_IRWXU);
            *slash = '/';
        }
        (void)mkdir(folder, S_IRWXU);
    }
    return lstat(folder, &facts) == 0 && S_ISDIR(facts.st_mode) && facts.st_uid == geteuid() &&
           (facts.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

void crk_cache_locate(const crk_text *source, const crk_text *recipe, crk_cache_entry *entry) {
    const XXH128_hash_t key = XXH3_128bits_withSeed(source->bytes, source->length,
                                                    XXH3_64bits(recipe->bytes, recipe->length));
    (void)snprintf(entry->name, sizeof entry->name, "%016" PRIx64 "%016" PRIx64, key.high64,
                   key.low64);
    char folder[sizeof entry->path - sizeof entry->name - 16];
    entry->path[0] = '\0';
    if (name_folder(folder, sizeof folder) && make_private_folder(folder)) {
        (void)snprintf(entry->path, sizeof entry->path, "%s/%s", folder, entry->name);
    }
}

/* Seeded by the name, so that one entry cannot pass for another. */
static XXH64_hash_t checksum(const crk_cache_entry *entry, const char *bytes, size_t length) {
    return XXH3_64bits_withSeed(bytes, length, XXH3_64bits(entry->name, strlen(entry->name)));
}

bool crk_cache_read(const crk_cache_entry *entry, crk_text *contents) {
    XXH64_hash_t stored = 0;
    if (entry->path[0] != '\0' && access(entry->path, R_OK) == 0 &&
        crk_file_read(entry->path, CRK_CACHE_BYTES, contents) == CRK_OK &&
        contents->length > sizeof stored) {
        contents->length -= sizeof stored;
        memcpy(&stored, contents->bytes + contents->length, sizeof stored);
        contents->bytes[contents->length] = '\0';
        if (stored == checksum(entry, contents->bytes, contents->length)) {
            (void)utimensat(AT_FDCWD, entry->path, NULL, 0);
            return true;
        }
    }
    crk_text_free(contents);
    return false;
}

typedef struct Stored {
    double used;
    size_t bytes;
    char name[64];
} Stored;

static int compare_newest_first(const void *a, const void *b) {
    const double x = ((const Stored *)a)->used;
    const double y = ((const Stored *)b)->used;
    return (x < y) - (x > y);
}

/* Files that a killed process left half-written age out in the same way. */
static void evict(const char *folder, size_t limit) {
    DIR *listing = opendir(folder);
    if (listing == NULL) {
        return;
    }
    crk_text list = {0};
    for (const struct dirent *file = readdir(listing); file != NULL; file = readdir(listing)) {
        struct stat facts;
        Stored stored = {0};
        if (strlen(file->d_name) < sizeof stored.name &&
            fstatat(dirfd(listing), file->d_name, &facts, 0) == 0 && S_ISREG(facts.st_mode)) {
            stored.used = (double)facts.st_mtim.tv_sec + 1e-9 * (double)facts.st_mtim.tv_nsec;
            stored.bytes = (size_t)facts.st_size;
            memcpy(stored.name, file->d_name, strlen(file->d_name) + 1);
            crk_text_append(&list, &stored, sizeof stored);
        }
    }
    Stored *files = (void *)list.bytes;
    const size_t count = list.length / sizeof *files;
    if (count > 0) {
        qsort(files, count, sizeof *files, compare_newest_first);
    }
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        total += files[i].bytes;
        if (total > limit) {
            (void)unlinkat(dirfd(listing), files[i].name, 0);
        }
    }
    crk_text_free(&list);
    (void)closedir(listing);
}

void crk_cache_write(const crk_cache_entry *entry, const crk_text *contents, size_t limit) {
    char path[sizeof entry->path + 8];
    (void)snprintf(path, sizeof path, "%s.XXXXXX", entry->path);
    const int file = entry->path[0] != '\0' ? mkostemp(path, O_CLOEXEC) : -1;
    if (file < 0) {
        return;
    }
    const XXH64_hash_t sum = checksum(entry, contents->bytes, contents->length);
    const bool written =
        write(file, contents->bytes, contents->length) == (ssize_t)contents->length &&
        write(file, &sum, sizeof sum) == (ssize_t)sizeof sum;
    if (close(file) != 0 || !written || rename(path, entry->path) != 0) {
        (void)unlink(path);
    }
    path[strlen(entry->path) - strlen(entry->name)] = '\0';
    evict(path, limit);
}
