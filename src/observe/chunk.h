/* The findings of consecutive members, as the caller gets them. */
#ifndef CRK_OBSERVE_CHUNK_H
#define CRK_OBSERVE_CHUNK_H

#include "observe/backend.h"

typedef struct crk_observed_chunk {
    crk_member_findings findings;
    double *log_norms;
    double *norms;
    double *worst_times;
    int32_t *samples;
} crk_observed_chunk;

/* The caller frees the chunk whatever the status. */
crk_status crk_observed_chunk_make(crk_observed_chunk *chunk, size_t capacity, size_t states);
void crk_observed_chunk_free(crk_observed_chunk *chunk);

/* Fills the other arrays from the findings of `count` members that were sampled as `run` lists. */
crk_observations crk_observed_chunk_publish(const crk_observed_chunk *chunk,
                                            const crk_run_options *run, size_t first, size_t count);

/* Adds them to a report, whose `worst_state` is `state` [states]. */
void crk_observations_add_up(const crk_observations *seen, size_t states, double *state,
                             crk_observation_report *report);

#endif
