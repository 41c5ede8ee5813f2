/* The processes of a run under mpirun or srun. Without a launcher there is one, and no MPI.
 *
 * Every other rank sends rank 0 a HANDSHAKE when it is ready, a PIECE for each FETCH, and one
 * EXIT: when it fails, or else after the one STOP that rank 0 sends it. A piece stays with its
 * rank until it is fetched, so rank 0 never holds more than one. */
#ifndef CRK_ENSEMBLE_RANKS_H
#define CRK_ENSEMBLE_RANKS_H

#include "ensemble/piece.h"
#include "mpi/transport.h"

typedef enum crk_tag {
    CRK_TAG_ORDER,     /* a span */
    CRK_TAG_FETCH,     /* empty */
    CRK_TAG_STOP,      /* empty */
    CRK_TAG_HANDSHAKE, /* JSON */
    CRK_TAG_PIECE,
    CRK_TAG_EXIT /* an error message, or empty */
} crk_tag;

struct crk_ranks {
    const transport *mpi; /* NULL without a launcher */
    placement own;
    crk_text inbox;
    int exits;    /* that rank 0 has received */
    bool stopped; /* another rank has received its STOP */
    char device[32];
};

/* Takes the next message into the inbox, with a NUL after it, if one has come. Accepts NULL. */
bool crk_ranks_receive(crk_ranks *ranks, message_header *next);

/* Fails with the reason in the EXIT that was just received. */
#define CRK_FAIL_RANK(ranks) CRK_FAIL(CRK_ERROR_DEVICE, "%s", (ranks)->inbox.bytes)

/* Sleeps for a moment, which grows with the number of times that nothing had come. */
void crk_ranks_pause(unsigned *idle);

#endif
