/* From the graph to the tape. A vector becomes one cell for each element. */
#ifndef CRK_CERTIFY_TAPE_LOWER_H
#define CRK_CERTIFY_TAPE_LOWER_H

#include "certify/tape/tape.h"

typedef struct crk_tape_request {
    const crk_model *model;
    const crk_expr *outputs; /* [rows] */
    size_t rows;
    bool negated;      /* the outputs */
    crk_range columns; /* among the variables */
    const bool *given; /* [parameters]; any other follows the formula of its default */
} crk_tape_request;

/* The caller frees the tape whatever the status. */
crk_status crk_tape_make(const crk_tape_request *request, crk_tape *tape);

#endif
