/* The devices of this machine, and what a bug report needs to know of it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "base/error.h"
#include "device/cache.h"
#include "device/cpu/isa.h"
#include "device/cpu/process.h"
#include "device/cpu/workers.h"
#include "device/cuda/gpu.h"
#include "device/cuda/nvrtc.h"

struct crk_devices {
    crk_text names; /* each with its NUL */
    crk_text facts;
};

static void add_name(crk_devices *devices, const char *name) {
    crk_text_append(&devices->names, name, strlen(name) + 1);
}

static void survey_host(crk_devices *devices) {
    crk_text *facts = &devices->facts;
    struct utsname system = {0};
    (void)uname(&system);
    crk_text_format(facts, "contrakt: %s\nsystem: %s %s %s\n", CRK_VERSION, system.sysname,
                    system.release, system.machine);

    const crk_isa *isa = NULL;
    if (crk_isa_choose(0, true, &isa) == CRK_OK) {
        crk_text_format(facts, "cpu: %s, %d cores\n", isa->name, crk_workers_available());
    }
    add_name(devices, "cpu");

    char compiler[PATH_MAX];
    char target[PATH_MAX];
    const bool found = crk_compiler_find(compiler) == CRK_OK;
    crk_text_format(facts, "C compiler: %s\n",
                    !found                               ? crk_error_message()
                    : realpath(compiler, target) != NULL ? target
                                                         : compiler);

    const crk_text nothing = {0};
    crk_cache_entry entry;
    crk_cache_locate(&nothing, &nothing, &entry);
    if (entry.path[0] == '\0') {
        crk_text_add(facts,
                     "kernel cache: none, for want of a folder that only this user can write\n");
    } else {
        crk_text_format(facts, "kernel cache: %.*s\n",
                        (int)(strlen(entry.path) - strlen(entry.name) - 1), entry.path);
    }
}

static void survey_gpu(crk_devices *devices, int ordinal, int version) {
    crk_text *facts = &devices->facts;
    char name[32];
    (void)snprintf(name, sizeof name, "cuda:%d", ordinal);
    add_name(devices, name);
    crk_gpu_facts gpu;
    if (crk_gpu_describe(ordinal, &gpu) != CRK_OK) {
        crk_text_format(facts, "%s: %s\n", name, crk_error_message());
        return;
    }
    crk_text_format(facts, "%s: %s, sm_%d, %d multiprocessors, %zu MiB%s; ", name, gpu.name,
                    gpu.arch, gpu.multiprocessors, gpu.memory >> 20,
                    gpu.has_watchdog ? ", with a display watchdog" : "");
    const crk_nvrtc *nvrtc = NULL;
    if (crk_nvrtc_find(version / 1000, gpu.arch, &nvrtc) != CRK_OK) {
        crk_text_format(facts, "%s\n", crk_error_message());
        return;
    }
    const int nearest = crk_nvrtc_nearest(nvrtc, gpu.arch);
    crk_text_format(facts, "NVRTC %d.%d makes %s_%d\n", nvrtc->major, nvrtc->minor,
                    nearest == gpu.arch ? "a cubin for sm" : "PTX for compute", nearest);
}

static void survey_cuda(crk_devices *devices) {
    int version = 0;
    int count = 0;
    if (crk_driver_start(&version, &count) != CRK_OK) {
        crk_text_format(&devices->facts, "CUDA: %s\n", crk_error_message());
        if (crk_cuda_installed()) {
            add_name(devices, "cuda");
        }
        return;
    }
    crk_text_format(&devices->facts, "CUDA: a driver for version %d.%d\n", version / 1000,
                    version % 1000 / 10);
    for (int ordinal = 0; ordinal < count; ordinal++) {
        survey_gpu(devices, ordinal, version);
    }
}

crk_status crk_devices_find(crk_devices **devices) {
    crk_devices *found = *devices = calloc(1, sizeof *found);
    if (found == NULL) {
        return CRK_FAIL_MEMORY();
    }
    survey_host(found);
    survey_cuda(found);
    if (found->names.failed || found->facts.failed) {
        crk_devices_free(found);
        *devices = NULL;
        return CRK_FAIL_MEMORY();
    }
    return CRK_OK;
}

void crk_devices_free(crk_devices *devices) {
    if (devices != NULL) {
        crk_text_free(&devices->names);
        crk_text_free(&devices->facts);
        free(devices);
    }
}

const char *crk_devices_name(const crk_devices *devices, size_t index) {
    size_t place = 0;
    for (; index > 0 && place < devices->names.length; index--) {
        place += strlen(devices->names.bytes + place) + 1;
    }
    return place < devices->names.length ? devices->names.bytes + place : NULL;
}

const char *crk_devices_facts(const crk_devices *devices) {
    return crk_text_string(&devices->facts);
}
