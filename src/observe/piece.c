#include "observe/piece.h"

#include <stdlib.h>

#include "solve/members.h"

crk_status crk_piece_start(crk_piece *piece, crk_station *station, const crk_members *members,
                           crk_load load) {
    *piece = (crk_piece){.station = station, .members = members};
    CRK_TRY(station->reserve(station, load));
    piece->inputs = malloc((members->varying_count * station->piece + 1) * sizeof(double));
    if (piece->inputs == NULL) {
        return CRK_FAIL_MEMORY();
    }
    return crk_findings_make(&piece->window, station->piece, members->model->state_count);
}

void crk_piece_free(crk_piece *piece) {
    if (piece->station != NULL) {
        piece->station->release(piece->station);
    }
    free(piece->inputs);
    crk_findings_free(&piece->window);
    *piece = (crk_piece){0};
}

/* Gives `some`, which are of the subject's model, the inputs of `count` members from `first`. */
static crk_status copy_inputs(const crk_piece *piece, size_t first, size_t count,
                              crk_members *some) {
    const crk_members *all = piece->members;
    CRK_TRY(crk_members_values(all, first, count, piece->inputs));
    for (size_t i = 0; i < all->varying_count; i++) {
        CRK_TRY(crk_members_array(some, all->varying[i].name, piece->inputs + i * count, count, 1));
    }
    memcpy(some->given, all->given, all->inputs * sizeof *all->given);
    memcpy(some->values, all->values, all->inputs * sizeof *all->values);
    return CRK_OK;
}

/* Adds member i of the window that begins at sample `start` to row `row`. */
static void merge(const crk_piece *piece, size_t i, size_t start, const crk_findings *findings,
                  size_t row) {
    const size_t n = piece->members->model->state_count;
    const crk_findings *window = &piece->window;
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

static crk_status observe_windows(const crk_piece *piece, const crk_members *some,
                                  const crk_run_options *run, size_t first,
                                  const crk_findings *findings, size_t row) {
    crk_station *station = piece->station;
    for (size_t start = 0; start < run->time_count; start += station->window) {
        const size_t left = run->time_count - start;
        crk_run_options part = *run;
        part.times += start;
        part.time_count = left < station->window ? left : station->window;
        CRK_TRY(station->examine(station, some, &part, &piece->window));
        for (size_t i = 0; i < crk_members_count(some); i++) {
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

crk_status crk_piece_observe(crk_piece *piece, const crk_run_options *run, size_t first,
                             size_t count, const crk_findings *findings, size_t row) {
    crk_members *some = NULL;
    CRK_TRY(crk_members_create(&piece->station->subject->model, &some));
    crk_status status = copy_inputs(piece, first, count, some);
    if (status == CRK_OK) {
        status = observe_windows(piece, some, run, first, findings, row);
    }
    crk_members_free(some);
    return status;
}
