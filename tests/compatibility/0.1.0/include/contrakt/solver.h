/* Solvers: a model's kernel on a device. */
#ifndef CONTRAKT_SOLVER_H
#define CONTRAKT_SOLVER_H

#include "model.h"

CRK_BEGIN_DECLARATIONS

/* The weight Q of the auxiliary dynamics that solves the implicit stages. */
typedef enum crk_iteration {
    CRK_ITERATION_AUTO = 0,     /* chosen from the model alone */
    CRK_ITERATION_IDENTITY = 1, /* Q = I */
    CRK_ITERATION_TABLEAU = 2,  /* Q = A (x) I */
    CRK_ITERATION_DIAGONAL = 3, /* Q = I - hA (x) diag J */
    CRK_ITERATION_JACOBIAN = 4  /* Q = I - hA (x) J */
} crk_iteration;

/* How a GPU is driven. The CPU has the fused kernel only. */
typedef enum crk_cuda_driver {
    CRK_DRIVER_AUTO =
        0, /* staged for a wide network or a large dense Jacobian, if there is cuBLAS */
    CRK_DRIVER_FUSED = 1, /* one kernel does everything */
    CRK_DRIVER_STAGED = 2 /* cuBLAS does the matrix products and large LUs, between kernels */
} crk_cuda_driver;

/* "auto", "fused" or "staged"; NULL for any other value. */
CRK_API const char *crk_driver_name(crk_cuda_driver driver);

typedef enum crk_rate_source {
    CRK_RATE_GIVEN = 0,
    CRK_RATE_PROVED = 1,
    CRK_RATE_OBSERVED = 2
} crk_rate_source;

/* How fast a model forgets: any two solutions obey
 *     |W (x(t) - y(t))| <= overshoot exp(-rate t) |W (x(0) - y(0))|
 * where W has the weights on its diagonal, and t counts in the direction of the run. */
typedef struct crk_contraction {
    size_t size;
    crk_rate_source source;
    double rate; /* negative if they may move apart */
    crk_norm norm;
    const double *weights; /* [states], positive; NULL: all 1 */
    double overshoot;      /* at least 1 */
} crk_contraction;

#define CRK_CONTRACTION_INIT                                                                       \
    { sizeof(crk_contraction), CRK_RATE_GIVEN, NAN, CRK_NORM_2, NULL, 1 }

/* What a kernel is compiled for. What it points to is read during the call only. */
typedef struct crk_solver_options {
    size_t size;
    const char *method; /* as crk_method_load takes it; NULL: "radau5" */
    const char *device; /* "auto" (also NULL), "cpu", "cuda" (all GPUs) or "cuda:N" */
    crk_iteration iteration;
    crk_precision precision;
    int32_t threads;     /* CPU threads; 0: one for each core that the process may use */
    int32_t vector_bits; /* CPU vector width: 128, 256 or 512; 0: the widest that there is */
    crk_progress_callback *progress; /* while the C compiler runs; may be NULL */
    void *progress_context;
    crk_cuda_driver driver;
    /* For the next option and for a model with CRK_FEATURE_ERROR. Its numbers are not compiled in.
     */
    const crk_contraction *contraction;
    bool
        until_steady; /* end a member once every state is within its tolerance of the equilibrium */
} crk_solver_options;

#define CRK_SOLVER_OPTIONS_INIT                                                                    \
    {                                                                                              \
        sizeof(crk_solver_options), NULL, NULL, CRK_ITERATION_AUTO, CRK_DOUBLE, 0, 0, NULL, NULL,  \
            CRK_DRIVER_AUTO, NULL, false                                                           \
    }

/* A model's kernel, ready on a device for any number of runs. */
typedef struct crk_solver crk_solver;

/* Compiles the kernel or takes it from the cache. `options` may be NULL. */
CRK_API crk_status crk_solver_create(const crk_model *model, const crk_solver_options *options,
                                     crk_solver **solver);

CRK_API void crk_solver_free(crk_solver *solver);

/* Warning number `index` about its method, or NULL past the last one. */
CRK_API const char *crk_solver_warning(const crk_solver *solver, size_t index);

/* The weight that CRK_ITERATION_AUTO stands for with this model. */
CRK_API crk_iteration crk_model_iteration(const crk_model *model);

/* "auto", "identity", "tableau", "diagonal" or "jacobian"; NULL for any other value. */
CRK_API const char *crk_iteration_name(crk_iteration iteration);

/* The devices of this machine. */
typedef struct crk_devices crk_devices;

/* Looks for them, which starts CUDA if it is there. */
CRK_API crk_status crk_devices_find(crk_devices **devices);

CRK_API void crk_devices_free(crk_devices *devices);

/* "cpu", then "cuda:0" and so on, then NULL. If a driver is installed but does not work, "cuda"
 * stands for the GPUs that it hides, and a solver made for it gives the reason. */
CRK_API const char *crk_devices_name(const crk_devices *devices, size_t index);

/* Lines for a bug report: the system, the compilers, the driver and the devices. */
CRK_API const char *crk_devices_facts(const crk_devices *devices);

CRK_END_DECLARATIONS

#endif
