/* The processes of a run under mpirun or srun. Without a launcher there is one, and no MPI.
 *
 * Every other rank sends rank 0 a GREETING when it is ready, a PIECE for each FETCH, and one
 * FAREWELL: when it fails, or else after the one STOP that rank 0 sends it. A piece stays with its
 * rank until it is fetched, so rank 0 never holds more than one. */
#ifndef CRK_CLI_RANKS_H
#define CRK_CLI_RANKS_H

#include "../mpi/transport.h"
#include "rounds.h"

typedef enum letter {
    LETTER_ORDER,    /* a span */
    LETTER_FETCH,    /* empty */
    LETTER_STOP,     /* empty */
    LETTER_GREETING, /* JSON */
    LETTER_PIECE,
    LETTER_FAREWELL /* an error message, or empty */
} letter;

/* Starts as {0}. */
typedef struct cluster {
    const transport *post; /* NULL without a launcher */
    seat own;
    buffer inbox;
    int farewells; /* that rank 0 has received */
    bool stopped;  /* another rank has received its STOP */
    char device[32];
} cluster;

/* Joins the launcher's other ranks if there are any, and then narrows `solver` to this rank's cores
 * and GPU. Ranks above 0 print nothing from then on. Failures are printed. */
bool cluster_join(cluster *group, crk_solver_options *solver);

/* Takes the next message into the inbox, with a NUL after it, if one has come. */
bool cluster_receive(cluster *group, envelope *next);

/* Sleeps for a moment, which grows with the number of times that nothing had come. */
void cluster_pause(unsigned *idle);

/* Ends the exchange in whatever state it is. */
void cluster_leave(cluster *group);

#endif
