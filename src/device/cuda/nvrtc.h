/* NVRTC, the CUDA compiler as a library. It needs no GPU and no driver. */
#ifndef CRK_DEVICE_CUDA_NVRTC_H
#define CRK_DEVICE_CUDA_NVRTC_H

#include "base/text.h"

/* The major versions of CUDA that are looked for. */
enum { CRK_OLDEST_CUDA = 12, CRK_NEWEST_CUDA = 13 };

enum { CRK_MOST_ARCHS = 128 };

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): NVIDIA's name */
typedef struct _nvrtcProgram *crk_nvrtc_program;

/* X(name, parameters): each gives an nvrtcResult, which is 0 for success. */
#define CRK_NVRTC_FUNCTIONS(X)                                                                     \
    X(nvrtcVersion, (int *, int *))                                                                \
    X(nvrtcGetNumSupportedArchs, (int *))                                                          \
    X(nvrtcGetSupportedArchs, (int *))                                                             \
    X(nvrtcCreateProgram, (crk_nvrtc_program *, const char *, const char *, int,                   \
                           const char *const *, const char *const *))                              \
    X(nvrtcDestroyProgram, (crk_nvrtc_program *))                                                  \
    X(nvrtcCompileProgram, (crk_nvrtc_program, int, const char *const *))                          \
    X(nvrtcGetProgramLogSize, (crk_nvrtc_program, size_t *))                                       \
    X(nvrtcGetProgramLog, (crk_nvrtc_program, char *))                                             \
    X(nvrtcGetPTXSize, (crk_nvrtc_program, size_t *))                                              \
    X(nvrtcGetPTX, (crk_nvrtc_program, char *))                                                    \
    X(nvrtcGetCUBINSize, (crk_nvrtc_program, size_t *))                                            \
    X(nvrtcGetCUBIN, (crk_nvrtc_program, char *))

/* One version of the library. An architecture is a number such as 80 for sm_80. */
typedef struct crk_nvrtc {
#define X(name, parameters) unsigned(*name) parameters; /* NOLINT(bugprone-macro-parentheses) */
    CRK_NVRTC_FUNCTIONS(X)
#undef X
    int major;
    int minor;
    int arch_count;
    int archs[CRK_MOST_ARCHS]; /* ascending */
} crk_nvrtc;

/* Finds a version no newer than `newest_major` that reaches back to `arch`. One that the process
 * has loaded comes first, then the newest. */
crk_status crk_nvrtc_find(int newest_major, int arch, const crk_nvrtc **nvrtc);

/* The newest architecture that it knows and that is not above `arch`, or 0. */
int crk_nvrtc_nearest(const crk_nvrtc *nvrtc, int arch);

/* Appends all but the source that decides what crk_nvrtc_compile gives. */
void crk_nvrtc_recipe(const crk_nvrtc *nvrtc, int arch, bool cubin, crk_text *recipe);

typedef struct crk_nvrtc_output {
    crk_text ptx;
    crk_text cubin;
    int64_t usage[4]; /* by crk_kernel_figure */
} crk_nvrtc_output;

/* Compiles to PTX and, if asked, on to a cubin and its figures. The caller frees `output` whatever
 * the status. */
crk_status crk_nvrtc_compile(const crk_nvrtc *nvrtc, const crk_text *source, int arch, bool cubin,
                             crk_nvrtc_output *output);

void crk_nvrtc_output_free(crk_nvrtc_output *output);

#endif
