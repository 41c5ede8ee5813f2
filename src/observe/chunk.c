#include "observe/chunk.h"

#include <stdlib.h>

crk_status crk_observed_chunk_make(crk_observed_chunk *chunk, size_t capacity, size_t states) {
    *chunk = (crk_observed_chunk){.log_norms = calloc(3 * capacity, sizeof(double)),
                                  .samples = calloc(capacity, sizeof(int32_t))};
    if (chunk->log_norms == NULL || chunk->samples == NULL) {
        return CRK_FAIL_MEMORY();
    }
    chunk->norms = chunk->log_norms + capacity;
    chunk->worst_times = chunk->norms + capacity;
    return crk_member_findings_make(&chunk->findings, capacity, states);
}

void crk_observed_chunk_free(crk_observed_chunk *chunk) {
    free(chunk->log_norms);
    free(chunk->samples);
    crk_member_findings_free(&chunk->findings);
}

crk_observations crk_observed_chunk_publish(const crk_observed_chunk *chunk,
                                            const crk_run_options *run, size_t first,
                                            size_t count) {
    for (size_t i = 0; i < count; i++) {
        const crk_worst *worst = &chunk->findings.worst[i];
        const bool seen = worst->samples > 0;
        chunk->log_norms[i] = seen ? worst->largest.log_norm : NAN;
        chunk->norms[i] = seen ? worst->largest.norm : NAN;
        chunk->worst_times[i] = seen ? run->times[worst->sample] : NAN;
        chunk->samples[i] = worst->samples;
    }
    return (crk_observations){.size = sizeof(crk_observations),
                              .first = first,
                              .count = count,
                              .times = run->times,
                              .time_count = run->time_count,
                              .log_norms = chunk->log_norms,
                              .norms = chunk->norms,
                              .worst_times = chunk->worst_times,
                              .worst_states = chunk->findings.states,
                              .samples = chunk->samples,
                              .outcomes = chunk->findings.outcomes,
                              .reached = chunk->findings.reached};
}

void crk_observations_add_up(const crk_observations *seen, size_t states, double *state,
                             crk_observation_report *report) {
    for (size_t i = 0; i < seen->count; i++) {
        const bool failed = crk_outcome_failed((crk_outcome)seen->outcomes[i]);
        if (report->samples == 0 || seen->log_norms[i] > report->log_norm) {
            report->log_norm = seen->log_norms[i];
            report->worst_member = seen->first + i;
            report->worst_time = seen->worst_times[i];
            memcpy(state, seen->worst_states + i * states, states * sizeof *state);
        }
        report->norm = fmax(report->norm, seen->norms[i]);
        report->samples += seen->samples[i];
        report->failed += failed;
        report->contracting += !failed && seen->log_norms[i] < 0;
    }
    report->members += seen->count;
}
