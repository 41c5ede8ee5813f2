#include "observe/backend.h"

#include <stdlib.h>

crk_status crk_member_findings_make(crk_member_findings *findings, size_t members, size_t states) {
    *findings = (crk_member_findings){.worst = calloc(members, sizeof(crk_worst)),
                                      .states = calloc(members * states, sizeof(double)),
                                      .outcomes = calloc(members, sizeof(int32_t)),
                                      .reached = calloc(members, sizeof(double))};
    const bool allocated = findings->worst != NULL && findings->states != NULL &&
                           findings->outcomes != NULL && findings->reached != NULL;
    return allocated ? CRK_OK : CRK_FAIL_MEMORY();
}

void crk_member_findings_free(crk_member_findings *findings) {
    free(findings->worst);
    free(findings->states);
    free(findings->outcomes);
    free(findings->reached);
    *findings = (crk_member_findings){0};
}

/* The size of equal parts of `total`, each at least 1 and else at most `most`. */
static size_t even_part(size_t total, size_t most) {
    const size_t parts = most > 0 ? (total - 1) / most + 1 : total;
    return (total - 1) / parts + 1;
}

void crk_backend_fit(crk_backend *backend, crk_workload workload, size_t bytes) {
    const crk_observed_model *observed = backend->observed;
    const size_t sample_bytes =
        (size_t)observed->layout.width * sizeof(double) + sizeof(crk_measure);
    const size_t member_bytes =
        (observed->model.parameter_count + 2 * observed->model.state_count) * sizeof(double) +
        2 * sizeof(crk_worst);
    backend->window = even_part(workload.samples, bytes / sample_bytes);
    backend->piece =
        even_part(workload.members, bytes / (backend->window * sample_bytes + member_bytes));
}
