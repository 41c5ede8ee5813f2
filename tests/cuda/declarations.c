/* Our declarations of the driver, NVRTC, cuBLAS and cuSOLVER against NVIDIA's headers, at compile
 * time. In C an enum without negative values is compatible with unsigned, which is what we declare
 * for it. */
#include "device/cuda/cublas.h"
#include "device/cuda/cusolver.h"
#include "device/cuda/driver.h"
#include "device/cuda/nvrtc.h"

#ifdef HAVE_CUDA_HEADERS
#include <cuda.h>
#include <nvrtc.h>

/* The header renames an obsolete interface by a macro, and then the two spellings differ in length.
 */
#define SPELL(name) #name
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define CHECK_FUNCTION(name, parameters)                                                           \
    _Static_assert(__builtin_types_compatible_p(__typeof__(name), unsigned parameters),            \
                   #name " has another type");                                                     \
    _Static_assert(sizeof SPELL(name) == sizeof #name, #name " is obsolete");
/* NOLINTEND(bugprone-macro-parentheses) */
#define CHECK_CONSTANT(name, value) _Static_assert((name) == (value), #name " has another value");

CRK_DRIVER_FUNCTIONS(CHECK_FUNCTION)
CRK_NVRTC_FUNCTIONS(CHECK_FUNCTION)
CRK_DRIVER_CONSTANTS(CHECK_CONSTANT)

#if __has_include(<cublas_v2.h>)
#include <cublas_v2.h>

CRK_CUBLAS_FUNCTIONS(CHECK_FUNCTION)
CRK_CUBLAS_CONSTANTS(CHECK_CONSTANT)
#endif

#if __has_include(<cusolverDn.h>)
#include <cusolverDn.h>

CRK_CUSOLVER_FUNCTIONS(CHECK_FUNCTION)
CRK_CUSOLVER_CONSTANTS(CHECK_CONSTANT)
#if CUSOLVER_VERSION >= 11701
CRK_CUSOLVER_NEWER_FUNCTIONS(CHECK_FUNCTION)
#endif
#endif
#endif
