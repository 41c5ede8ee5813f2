/* All that `contrakt method` says of one method. */
#ifndef CRK_CLI_METHOD_REPORT_H
#define CRK_CLI_METHOD_REPORT_H

#include "contrakt.h"

typedef struct method_report {
    crk_method_info info;
    double A[CRK_METHOD_ROOM * CRK_METHOD_ROOM];
    double b[CRK_METHOD_ROOM];
    double c[CRK_METHOD_ROOM];
    double embedded[CRK_METHOD_ROOM];
    double extension[CRK_METHOD_ROOM * CRK_METHOD_ROOM];
    crk_analysis analysis;
    crk_auxiliary auxiliary;
    bool has_query;
    crk_factor_query query;
    crk_factor factor;
    double largest_step;
} method_report;

/* Whether E(eta, xi), with the largest xi, is not implied by E(eta + 1, xi). */
static inline bool method_e_is_maximal(const method_report *report, int eta) {
    const int *e = report->analysis.e;
    return e[eta - 1] > 0 && (eta == 2 * report->info.stages || e[eta] < e[eta - 1]);
}

#endif
