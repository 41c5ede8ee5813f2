/* The members' inputs in the form that a kernel reads, a chunk at a time. */
#ifndef CRK_SOLVE_INPUTS_H
#define CRK_SOLVE_INPUTS_H

#include "device/device.h"
#include "members/member_values.h"

typedef struct crk_inputs {
    const crk_members *members;
    crk_input *columns; /* [inputs]: for the chunk last gathered */
    bool *varies;       /* [inputs]: and has its values in `buffer` */
    bool has_followers; /* a default is a formula of parameters that vary */
    bool on_device;     /* some column is */
    double *buffer;     /* [inputs that vary][capacity] */
    double *shared;     /* [inputs]: the values of those that do not vary */
    double *scratch;    /* [inputs + the graph's nodes] */
} crk_inputs;

/* Prepares for chunks of up to `capacity` members. The caller frees `inputs` whatever the status.
 */
crk_status crk_inputs_start(crk_inputs *inputs, const crk_members *members, size_t capacity);

/* Takes any range of members. It fails only if a member file has changed or cannot be read. */
crk_status crk_inputs_gather(crk_inputs *inputs, size_t first, size_t count);

void crk_inputs_free(crk_inputs *inputs);

#endif
