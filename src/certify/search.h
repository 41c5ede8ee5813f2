/* The largest value of an objective over a region, by branch and bound. */
#ifndef CRK_CERTIFY_SEARCH_H
#define CRK_CERTIFY_SEARCH_H

#include "certify/objective.h"

typedef enum crk_aim {
    CRK_AIM_NEGATIVE,     /* to learn whether the largest value is below 0; if so, how far */
    CRK_AIM_NOT_POSITIVE, /* to learn whether it is at most 0 */
    CRK_AIM_VALUE
} crk_aim;

typedef struct crk_search {
    crk_objective objective;
    const crk_interval *region; /* [variables] */
    crk_aim aim;
    double most_work; /* after each line was bounded once over the whole region */

    /* Each may be NULL. */
    crk_interval *witness; /* [variables]: receives the point at which `below` was found */
    crk_interval *worst;   /* [variables]: receives the box on which `above` stands */
    double *by_line;       /* [lines]: receives an upper bound of each */

    double below; /* what is known at the start, or -infinity; the search raises it */
    double above;
    size_t witness_line;
    size_t worst_line;
    size_t boxes;
    bool out_of_budget;
} crk_search;

void crk_search_run(crk_search *search);

#endif
