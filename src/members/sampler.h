/* Random values of an input. Users store seeds, so no bit of a draw may ever change. */
#ifndef CRK_MEMBERS_SAMPLER_H
#define CRK_MEMBERS_SAMPLER_H

#include "contrakt/members.h"

typedef struct crk_sampler {
    crk_distribution distribution;
    double first;
    double second;
    double start; /* of a uniform variable: the value, or the logarithm of its size */
    double width;
    uint64_t key[2];
} crk_sampler;

/* Checks the parameters. `name` is the input's, without "(0)". */
crk_status crk_sampler_start(crk_sampler *sampler, const char *name, crk_distribution distribution,
                             double first, double second, uint64_t seed);

/* Always finite. */
double crk_sampler_draw(const crk_sampler *sampler, uint64_t draw);

#endif
