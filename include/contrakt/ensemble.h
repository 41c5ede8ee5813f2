/* Ensembles: runs into files, which can be interrupted and resumed, and shared by MPI ranks. */
#ifndef CONTRAKT_ENSEMBLE_H
#define CONTRAKT_ENSEMBLE_H

#include "plot.h"

CRK_BEGIN_DECLARATIONS

/* The processes that mpirun or srun has started. One thread makes all calls that involve them, and
 * a failure of MPI itself ends them all. */
typedef struct crk_ranks crk_ranks;

/* Starts MPI if a launcher has started several ranks, which a process can do once. It then narrows
 * `solver` to this rank's cores and GPU, with a string that the ranks own. Unlike other handles,
 * `ranks` is set after a failure too, and must be left. */
CRK_API crk_status crk_ranks_join(crk_solver_options *solver, crk_ranks **ranks);

/* This process's number, from 0, and how many there are. NULL is a process on its own. */
CRK_API int crk_ranks_index(const crk_ranks *ranks);
CRK_API int crk_ranks_count(const crk_ranks *ranks);

/* Waits for the other ranks, ends MPI and frees the handle. If a rank above 0 leaves early, the run
 * on rank 0 fails with its `reason`. Either argument may be NULL. */
CRK_API void crk_ranks_leave(crk_ranks *ranks, const char *reason);

/* Up to `resume`, these stand for the command's flags, by which messages name them. Any pointer
 * may be NULL. Without `out`, `summary` and `plot`, CSV goes to standard output. */
typedef struct crk_ensemble_options {
    size_t size;
    const char *out; /* .csv or .npy */
    const char *summary;
    const char *summary_of;
    const char *plot;
    const crk_plot_options *plot_options; /* its threads are not used */
    const char *report;
    double checkpoint; /* seconds between saves; NaN: 10, or more if saving is slow */
    bool resume;
    /* Where the model and the members' table came from. No output may replace them. */
    const char *model_path;
    const char *table_path;
    crk_ranks *ranks; /* which all make the same calls; only rank 0 writes */
    crk_notice_callback *notify;
    void *notify_context;
} crk_ensemble_options;

#define CRK_ENSEMBLE_OPTIONS_INIT                                                                  \
    {                                                                                              \
        sizeof(crk_ensemble_options), NULL, NULL, NULL, NULL, NULL, NULL, NAN, false, NULL, NULL,  \
            NULL, NULL, NULL                                                                       \
    }

/* One run of all members into files. */
typedef struct crk_ensemble crk_ensemble;

/* Refuses outputs that would replace an input or each other, as crk_ensemble_open does, but before
 * anything was read. Either argument may be NULL. Thread-safe. */
CRK_API crk_status crk_ensemble_check(const crk_solver_options *solver,
                                      const crk_ensemble_options *options);

/* Checks that every output can be written, and locks them against other runs. `solver` has the
 * options of the solver that will run it, which need not exist yet. The three structs may be NULL,
 * and are copied; the members and all that the structs point to must outlive the ensemble.
 * `run->progress` counts resumed members as done, and gets 0 of 0 while none is being solved. */
CRK_API crk_status crk_ensemble_open(const crk_model *model, const crk_members *members,
                                     const crk_solver_options *solver, const crk_run_options *run,
                                     const crk_ensemble_options *options, crk_ensemble **ensemble);

/* Integrates the members that are not done, and puts the files in place. It can be called once.
 * After an error or CRK_CANCELLED, existing files are as they were and the finished members are
 * saved. `report` may be NULL. On rank 0 it counts all ranks, and the runs that this resumes. */
CRK_API crk_status crk_ensemble_run(crk_ensemble *ensemble, crk_solver *solver, crk_report *report);

/* How many members a run that did not finish has kept for the next, and in which `folder`, which
 * may be NULL. */
CRK_API size_t crk_ensemble_saved(const crk_ensemble *ensemble, const char **folder);

/* The time spent on writing and saving. */
CRK_API double crk_ensemble_write_seconds(const crk_ensemble *ensemble);

#define CRK_EXAMPLES 3

/* The members that have one outcome or one warning. */
typedef struct crk_group {
    size_t size;
    size_t count;
    size_t members[CRK_EXAMPLES]; /* the first ones */
    double reached[CRK_EXAMPLES]; /* the times at which they ended */
    const char *cause;            /* of the first, as from crk_solver_explain, or NULL */
} crk_group;

#define CRK_GROUP_INIT                                                                             \
    { sizeof(crk_group), 0, {0}, {0}, NULL }

/* Of one `warning`, or if that is 0, of an `outcome` other than CRK_OUTCOME_OK. */
CRK_API crk_status crk_ensemble_group(const crk_ensemble *ensemble, crk_outcome outcome,
                                      crk_warning warning, crk_group *group);

/* Unlocks the outputs, and removes all but the saved state of a run that did not finish. */
CRK_API void crk_ensemble_free(crk_ensemble *ensemble);

CRK_END_DECLARATIONS

#endif
