/* Before a run, each rank shows rank 0 that it would compute the same. */
#ifndef CRK_ENSEMBLE_HANDSHAKE_H
#define CRK_ENSEMBLE_HANDSHAKE_H

#include "ensemble/facts.h"
#include "ensemble/rounds.h"

crk_status crk_handshake_send(const crk_setup *setup, const json_t *facts);

/* Fills `records` [ranks], and refuses a rank whose facts are not `facts`. Those may be NULL if
 * there is no other rank. */
crk_status crk_handshake_gather(const crk_setup *setup, json_t *facts, crk_rank_record *records);

#endif
