#include "mpi/transport.h"

#include <mpi.h>
#include <sched.h>
#include <stdlib.h>

static void *note_buffer;

/* A launcher may give each rank its own cores, or give several the same socket. */
static int share_cores(MPI_Comm machine) {
    cpu_set_t mine;
    CPU_ZERO(&mine);
    (void)sched_getaffinity(0, sizeof mine, &mine);
    int allowed[CPU_SETSIZE];
    int users[CPU_SETSIZE];
    for (size_t core = 0; core < CPU_SETSIZE; core++) {
        allowed[core] = CPU_ISSET(core, &mine) != 0;
    }
    MPI_Allreduce(allowed, users, CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
    double share = 0.5;
    for (size_t core = 0; core < CPU_SETSIZE; core++) {
        share += allowed[core] ? 1.0 / users[core] : 0;
    }
    return share >= 1 ? (int)share : 1;
}

static void abandon(int status) {
    MPI_Abort(MPI_COMM_WORLD, status);
}

static const char *join(seat *taken) {
    int threading = MPI_THREAD_SINGLE;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &taken->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &taken->ranks);

    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, taken->rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &taken->local_rank);
    taken->cores = share_cores(machine);
    MPI_Comm_free(&machine);

    const int bytes =
        (taken->rank == 0 ? taken->ranks : 1) * MOST_NOTES * (LONGEST_NOTE + MPI_BSEND_OVERHEAD);
    note_buffer = malloc((size_t)bytes);
    if (note_buffer == NULL) {
        abandon(2);
    }
    MPI_Buffer_attach(note_buffer, bytes);
    return threading >= MPI_THREAD_FUNNELED ? NULL : "this MPI library allows no threads";
}

static void leave(void) {
    int bytes = 0;
    MPI_Buffer_detach((void *)&note_buffer, &bytes);
    free(note_buffer);
    MPI_Finalize();
}

static void note(int rank, int tag, const void *bytes, size_t length) {
    MPI_Bsend(bytes, (int)length, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static void send_bytes(int rank, int tag, const void *bytes, size_t length) {
    MPI_Send(bytes, (int)length, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static bool peek(envelope *next) {
    int found = 0;
    MPI_Status status;
    /* A probe may look first and make progress after, and so miss what had already come. */
    for (int look = 0; look < 2 && !found; look++) {
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    }
    if (found) {
        int length = 0;
        MPI_Get_count(&status, MPI_BYTE, &length);
        *next = (envelope){status.MPI_SOURCE, status.MPI_TAG, (size_t)length};
    }
    return found;
}

static void receive(const envelope *next, void *bytes) {
    MPI_Recv(bytes, (int)next->length, MPI_BYTE, next->sender, next->tag, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}

__attribute__((visibility("default")))
const transport crk_transport_1 = {join, leave, note, send_bytes, peek, receive, abandon};
