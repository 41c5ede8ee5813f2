#include "ranks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "interrupt.h"
#include "message.h"
#include "module.h"

/* How many ranks the launcher has started. */
typedef struct headcount {
    long least;
    bool exact;
} headcount;

/* -1 if it is not set. */
static long number_in(const char *variable) {
    const char *text = variable != NULL ? getenv(variable) : NULL;
    return text != NULL ? strtol(text, NULL, 10) : -1;
}

static headcount launched_ranks(void) {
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
    const headcount alone = {1, true};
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
            return (headcount){size, true};
        }
        if (rank >= 0 && rank < INT_MAX) {
            return (headcount){local_size > rank ? local_size : rank + 1, false};
        }
    }
    return alone;
}

static bool take_gpu(cluster *group, crk_solver_options *solver) {
    const char *asked = solver->device != NULL ? solver->device : "auto";
    if (strcmp(asked, "cuda") != 0 && (strcmp(asked, "auto") != 0 || solver->vector_bits != 0)) {
        return true;
    }
    crk_devices *devices = NULL;
    if (!succeeded(crk_devices_find(&devices))) {
        return false;
    }
    size_t gpus = 0;
    while (crk_devices_name(devices, 1 + gpus) != NULL &&
           strchr(crk_devices_name(devices, 1 + gpus), ':') != NULL) {
        gpus++;
    }
    if (gpus > 0) {
        (void)snprintf(group->device, sizeof group->device, "%s",
                       crk_devices_name(devices, 1 + (size_t)group->own.local_rank % gpus));
        solver->device = group->device;
    }
    crk_devices_free(devices);
    return true;
}

bool cluster_join(cluster *group, crk_solver_options *solver) {
    const headcount launched = launched_ranks();
    group->own = (seat){.ranks = 1};
    if (launched.exact && launched.least == 1) {
        return true;
    }
    group->post = module_load("mpi", TRANSPORT_SYMBOL, "a run on several ranks");
    if (group->post == NULL) {
        return false;
    }
    const char *fault = group->post->join(&group->own);
    if (group->own.rank > 0) {
        message_hold();
    }
    if (fault != NULL) {
        return FAIL("%s", fault);
    }
    if (launched.exact ? group->own.ranks != launched.least : group->own.ranks < launched.least) {
        return FAIL(
            "the launcher started %s%ld ranks, but MPI sees %d; use the mpirun of the MPI that "
            "contrakt was built with, or srun --mpi=pmix. For separate runs, set CONTRAKT_MPI=0",
            launched.exact ? "" : "at least ", launched.least, group->own.ranks);
    }
    solver->threads = solver->threads > 0 ? solver->threads : group->own.cores;
    return take_gpu(group, solver);
}

bool cluster_receive(cluster *group, envelope *next) {
    if (group->post == NULL || !group->post->peek(next)) {
        return false;
    }
    /* The sender would wait for ever. */
    if (!buffer_resize(&group->inbox, next->length + 1)) {
        group->post->abandon(EXIT_ERROR);
        return false;
    }
    group->post->receive(next, group->inbox.bytes);
    ((char *)group->inbox.bytes)[--group->inbox.length] = '\0';
    group->farewells += next->tag == LETTER_FAREWELL;
    group->stopped = group->stopped || next->tag == LETTER_STOP;
    return true;
}

/* MPI's own waits spin, and would take a core from the solver. */
void cluster_pause(unsigned *idle) {
    enum { STEP_NANOSECONDS = 100000, MOST_STEPS = 10 };
    *idle += *idle < MOST_STEPS;
    (void)nanosleep(&(struct timespec){.tv_nsec = (long)*idle * STEP_NANOSECONDS}, NULL);
}

static void say_farewell(const cluster *group) {
    char host[sizeof((rank_record){0}.host)] = "";
    (void)gethostname(host, sizeof host - 1);
    char text[HELD_BYTES + 2 * sizeof host] = "";
    if (!group->stopped) {
        (void)snprintf(text, sizeof text, "rank %d on %s: %s", group->own.rank, host,
                       interrupted() ? "ended by a signal" : message_held());
    }
    group->post->send(0, LETTER_FAREWELL, text, strlen(text));
}

void cluster_leave(cluster *group) {
    if (group->post == NULL) {
        return;
    }
    const bool leads = group->own.rank == 0;
    for (int rank = 1; leads && rank < group->own.ranks; rank++) {
        group->post->note(rank, LETTER_STOP, NULL, 0);
    }
    if (!leads) {
        say_farewell(group);
    }
    unsigned idle = 0;
    envelope ignored;
    while (leads ? group->farewells < group->own.ranks - 1 : !group->stopped) {
        if (!cluster_receive(group, &ignored)) {
            cluster_pause(&idle);
        }
    }
    free(group->inbox.bytes);
    group->post->leave();
}
