/* What the library needs of MPI. The module has no other part of contrakt, and the library no other
 * part of MPI. One thread makes all calls, and a failure of MPI itself ends the whole job. */
#ifndef CRK_MPI_TRANSPORT_H
#define CRK_MPI_TRANSPORT_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* The number in the name changes with the struct, so that an old module is refused. */
#define TRANSPORT_SYMBOL "crk_transport_1"

enum {
    LONGEST_MESSAGE = INT_MAX,
    LONGEST_BUFFERED = 64,
    MOST_BUFFERED = 16 /* to one rank, that it has not received */
};

typedef struct placement {
    int rank;
    int ranks;
    int local_rank; /* among those on its machine */
    int cores;      /* its share of those that it may run on; at least 1 */
} placement;

typedef struct message_header {
    int sender;
    int tag;
    size_t length;
} message_header;

typedef struct transport {
    /* Gives NULL, or why the ranks cannot work together. `leave` follows in either case. */
    const char *(*join)(placement *taken);
    void (*leave)(void);
    /* Sends a short message without waiting. */
    void (*send_buffered)(int rank, int tag, const void *bytes, size_t length);
    /* May wait until the message is received. */
    void (*send)(int rank, int tag, const void *bytes, size_t length);
    /* Whether a message has come. Those of one sender keep their order. */
    bool (*peek)(message_header *next);
    void (*receive)(const message_header *next, void *bytes);
    void (*abort_all)(int status); /* ends all ranks */
} transport;

#endif
