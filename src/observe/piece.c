#include "observe/piece.h"

crk_status crk_piece_start(crk_piece *piece, crk_backend *backend, const crk_members *members,
                           crk_workload workload) {
    *piece = (crk_piece){.backend = backend, .members = members};
    CRK_TRY(backend->reserve(backend, workload));
    return crk_member_findings_make(&piece->window, backend->piece,
                                    backend->observed->model.state_count);
}

void crk_piece_free(crk_piece *piece) {
    if (piece->backend != NULL) {
        piece->backend->release(piece->backend);
    }
    crk_member_findings_free(&piece->window);
    *piece = (crk_piece){0};
}

/* Adds member i of the window that begins at sample `start` to row `row`. */
static void merge(const crk_piece *piece, size_t i, size_t start,
                  const crk_member_findings *findings, size_t row) {
    const size_t n = piece->backend->observed->model.state_count;
    const crk_member_findings *window = &piece->window;
    const crk_worst *next = &window->worst[i];
    crk_worst *worst = &findings->worst[row];
    if (start == 0) {
        *worst = (crk_worst){.largest = {-INFINITY, 0}};
    }
    if (start == 0 || !crk_outcome_failed((crk_outcome)findings->outcomes[row])) {
        findings->outcomes[row] = window->outcomes[i];
        findings->reached[row] = window->reached[i];
    }
    if (start == 0 || next->largest.log_norm > worst->largest.log_norm) {
        worst->largest.log_norm = next->largest.log_norm;
        worst->sample = (int)start + next->sample;
        memcpy(findings->states + row * n, window->states + i * n, n * sizeof(double));
    }
    worst->largest.norm = fmax(worst->largest.norm, next->largest.norm);
    worst->samples += next->samples;
}

crk_status crk_piece_observe(const crk_piece *piece, const crk_run_options *run, size_t first,
                             size_t count, const crk_member_findings *findings, size_t row) {
    crk_backend *backend = piece->backend;
    for (size_t start = 0; start < run->time_count; start += backend->window) {
        const size_t left = run->time_count - start;
        crk_run_options part = *run;
        part.first_member = first;
        part.member_count = count;
        part.times += start;
        part.time_count = left < backend->window ? left : backend->window;
        CRK_TRY(backend->observe(backend, piece->members, &part, &piece->window));
        for (size_t i = 0; i < count; i++) {
            if (isnan(piece->window.worst[i].largest.log_norm)) {
                return CRK_FAIL(CRK_ERROR_DEVICE,
                                "the eigenvalues of a Jacobian of member %zu did not converge; use "
                                "another device, or the norm 1 or inf",
                                first + i);
            }
            merge(piece, i, start, findings, row + i);
        }
    }
    return CRK_OK;
}
