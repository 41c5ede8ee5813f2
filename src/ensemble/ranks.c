#include "ensemble/ranks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/sized.h"
#include "ensemble/module.h"
#include "solve/solver.h"

enum { HOST_BYTES = 64, REASON_BYTES = 2048, ABORT_STATUS = 2 };

/* How many ranks the launcher has started. */
typedef struct launch_size {
    long least;
    bool exact;
} launch_size;

/* -1 if it is not set. */
static long number_in(const char *variable) {
    const char *text = variable != NULL ? getenv(variable) : NULL;
    return text != NULL ? strtol(text, NULL, 10) : -1;
}

static launch_size launched_ranks(void) {
    /* The innermost comes first, since mpirun may run within a step of Slurm. Some tell a rank only
     * its number, and perhaps how many share its machine. */
    static const struct {
        const char *size, *rank, *local_size;
    } launchers[] = {{.size = "OMPI_COMM_WORLD_SIZE"},
                     {.rank = "PMI_ID", .local_size = "MPI_LOCALNRANKS"}, /* Hydra with a port */
                     {.size = "PMI_SIZE"},
                     {.size = "SLURM_STEP_NUM_TASKS"},
                     {.rank = "PALS_RANKID", .local_size = "PALS_LOCAL_SIZE"},
                     {.rank = "PMIX_RANK"}};
    const launch_size alone = {1, true};
    const char *wanted = getenv("CONTRAKT_MPI");
    if (wanted != NULL && strcmp(wanted, "0") == 0) {
        return alone;
    }
    /* The shell of `srun --pty` has the variables of a rank, and hands them to its commands. */
    if (getenv("SLURM_PTY_PORT") != NULL && getenv(launchers[0].size) == NULL &&
        isatty(STDIN_FILENO)) {
        return alone;
    }
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++) {
        const long size = number_in(launchers[i].size);
        const long rank = number_in(launchers[i].rank);
        const long local_size = number_in(launchers[i].local_size);
        if (size > 0) {
            return (launch_size){size, true};
        }
        if (rank >= 0 && rank < INT_MAX) {
            return (launch_size){local_size > rank ? local_size : rank + 1, false};
        }
    }
    return alone;
}

static crk_status take_gpu(crk_ranks *ranks, crk_solver_options *solver) {
    const char *asked = solver->device != NULL ? solver->device : "auto";
    if (strcmp(asked, "cuda") != 0 && (strcmp(asked, "auto") != 0 || solver->vector_bits != 0)) {
        return CRK_OK;
    }
    crk_devices *devices = NULL;
    CRK_TRY(crk_devices_find(&devices));
    size_t gpus = 0;
    while (crk_devices_name(devices, 1 + gpus) != NULL &&
           strchr(crk_devices_name(devices, 1 + gpus), ':') != NULL) {
        gpus++;
    }
    if (gpus > 0) {
        (void)snprintf(ranks->device, sizeof ranks->device, "%s",
                       crk_devices_name(devices, 1 + (size_t)ranks->own.local_rank % gpus));
        solver->device = ranks->device;
    }
    crk_devices_free(devices);
    return CRK_OK;
}

static crk_status join(crk_ranks *ranks, crk_solver_options *solver) {
    const launch_size launched = launched_ranks();
    if (launched.exact && launched.least == 1) {
        return CRK_OK;
    }
    CRK_TRY(crk_module_load_mpi(&ranks->mpi));
    const char *fault = ranks->mpi->join(&ranks->own);
    if (fault != NULL) {
        return CRK_FAIL(CRK_ERROR_DEVICE, "%s", fault);
    }
    if (launched.exact ? ranks->own.ranks != launched.least : ranks->own.ranks < launched.least) {
        return CRK_FAIL(
            CRK_ERROR_DEVICE,
            "the launcher started %s%ld ranks, but MPI sees %d; use the mpirun of the MPI that "
            "contrakt was built with, or srun --mpi=pmix. For separate runs, set CONTRAKT_MPI=0",
            launched.exact ? "" : "at least ", launched.least, ranks->own.ranks);
    }
    solver->threads = solver->threads > 0 ? solver->threads : ranks->own.cores;
    return take_gpu(ranks, solver);
}

crk_status crk_ranks_join(crk_solver_options *solver, crk_ranks **ranks) {
    if (solver == NULL || ranks == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_ranks_join: no argument may be NULL");
    }
    *ranks = malloc(sizeof **ranks);
    if (*ranks == NULL) {
        return CRK_FAIL_MEMORY();
    }
    **ranks = (crk_ranks){.own.ranks = 1};
    crk_solver_options narrowed;
    CRK_TRY(crk_solver_options_read(solver, &narrowed));
    CRK_TRY(join(*ranks, &narrowed));
    crk_sized_write(solver, &narrowed);
    return CRK_OK;
}

int crk_ranks_index(const crk_ranks *ranks) {
    return ranks != NULL ? ranks->own.rank : 0;
}

int crk_ranks_count(const crk_ranks *ranks) {
    return ranks != NULL ? ranks->own.ranks : 1;
}

bool crk_ranks_receive(crk_ranks *ranks, message_header *next) {
    if (ranks == NULL || ranks->mpi == NULL || !ranks->mpi->peek(next)) {
        return false;
    }
    /* The sender would wait for ever. */
    if (crk_text_resize(&ranks->inbox, next->length) != CRK_OK) {
        ranks->mpi->abort_all(ABORT_STATUS);
        return false;
    }
    ranks->mpi->receive(next, ranks->inbox.bytes);
    ranks->exits += next->tag == CRK_TAG_EXIT;
    ranks->stopped = ranks->stopped || next->tag == CRK_TAG_STOP;
    return true;
}

/* MPI's own waits spin, and would take a core from the solver. */
void crk_ranks_pause(unsigned *idle) {
    enum { STEP_NANOSECONDS = 100000, MOST_STEPS = 10 };
    *idle += *idle < MOST_STEPS;
    (void)nanosleep(&(struct timespec){.tv_nsec = (long)*idle * STEP_NANOSECONDS}, NULL);
}

static void send_exit(const crk_ranks *ranks, const char *reason) {
    char host[HOST_BYTES] = "";
    (void)gethostname(host, sizeof host - 1);
    char text[REASON_BYTES + 2 * sizeof host] = "";
    if (!ranks->stopped) {
        (void)snprintf(text, sizeof text, "rank %d on %s: %s", ranks->own.rank, host,
                       reason != NULL ? reason : "it left before the end");
    }
    ranks->mpi->send(0, CRK_TAG_EXIT, text, strlen(text));
}

/* Ends the exchange in whatever state it is. */
static void finish(crk_ranks *ranks, const char *reason) {
    const bool leads = ranks->own.rank == 0;
    for (int rank = 1; leads && rank < ranks->own.ranks; rank++) {
        ranks->mpi->send_buffered(rank, CRK_TAG_STOP, NULL, 0);
    }
    if (!leads) {
        send_exit(ranks, reason);
    }
    unsigned idle = 0;
    message_header ignored;
    while (leads ? ranks->exits < ranks->own.ranks - 1 : !ranks->stopped) {
        if (!crk_ranks_receive(ranks, &ignored)) {
            crk_ranks_pause(&idle);
        }
    }
    free(ranks->inbox.bytes);
    ranks->mpi->leave();
}

void crk_ranks_leave(crk_ranks *ranks, const char *reason) {
    if (ranks != NULL && ranks->mpi != NULL) {
        finish(ranks, reason);
    }
    free(ranks);
}
