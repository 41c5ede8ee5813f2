#include "mpi/transport.h"

#include <mpi.h>
#include <sched.h>
#include <stdlib.h>

static void *send_buffer;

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

static void abort_all(int status) {
    MPI_Abort(MPI_COMM_WORLD, status);
}

static const char *join(placement *taken) {
    int threading = MPI_THREAD_SINGLE;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &taken->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &taken->ranks);

    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, taken->rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &taken->local_rank);
    taken->cores = share_cores(machine);
    MPI_Comm_free(&machine);

    const int bytes = (taken->rank == 0 ? taken->ranks : 1) * MOST_BUFFERED *
                      (LONGEST_BUFFERED + MPI_BSEND_OVERHEAD);
    send_buffer = malloc((size_t)bytes);
    if (send_buffer == NULL) {
        abort_all(2);
    }
    MPI_Buffer_attach(send_buffer, bytes);
    return threading >= MPI_THREAD_FUNNELED ? NULL : "this MPI library allows no threads";
}

static void leave(void) {
    int bytes = 0;
    MPI_Buffer_detach((void *)&send_buffer, &bytes);
    free(send_buffer);
    MPI_Finalize();
}

static void send_buffered(int rank, int tag, const void *bytes, size_t length) {
    MPI_Bsend(bytes, (int)length, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static void send_bytes(int rank, int tag, const void *bytes, size_t length) {
    MPI_Send(bytes, (int)length, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static bool peek(message_header *next) {
    int found = 0;
    MPI_Status status;
    /* A probe may look first and make progress after, and so miss what had already come. */
    for (int look = 0; look < 2 && !found; look++) {
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    }
    if (found) {
        int length = 0;
        MPI_Get_count(&status, MPI_BYTE, &length);
        *next = (message_header){status.MPI_SOURCE, status.MPI_TAG, (size_t)length};
    }
    return found;
}

static void receive(const message_header *next, void *bytes) {
    MPI_Recv(bytes, (int)next->length, MPI_BYTE, next->sender, next->tag, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}

__attribute__((visibility("default"))) const transport crk_transport_1 = {
    join, leave, send_buffered, send_bytes, peek, receive, abort_all};
