/* The ranges of a model's variables. */
#ifndef CRK_CERTIFY_REGION_H
#define CRK_CERTIFY_REGION_H

#include "certify/interval/interval.h"
#include "contrakt/certify.h"
#include "graph/graph.h"

typedef struct crk_region {
    const crk_model *model;
    size_t variables;
    crk_interval *sides; /* [variables] */
    crk_interval *held;  /* [variables]: the members' parameters and starts, and the run's span */
    bool *given;         /* [variables]: by the members or by the box */
    bool backward;
} crk_region;

/* The caller frees the region whatever the status. */
crk_status crk_region_make(const crk_model *model, const crk_members *members,
                           const crk_run_options *run, const crk_certify_options *options,
                           crk_region *region);

void crk_region_free(crk_region *region);

/* The variables that a name stands for, as in crk_side. */
crk_status crk_variables_find(const crk_model *model, const char *name, crk_range *variables);

/* Whether a variable is a parameter that has no range of its own. */
bool crk_region_follows(const crk_region *region, size_t variable);

bool crk_region_holds(const crk_region *region, const crk_interval *box);

/* Point number `number` of a fixed sequence: a member's start, the middle, then random ones. */
void crk_region_sample(const crk_region *region, unsigned number, crk_interval *point);

#endif
