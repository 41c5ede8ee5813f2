/* Which rows of a tableau file are the stages, and which numbers the nodes. */
#ifndef CRK_METHOD_ARRANGE_H
#define CRK_METHOD_ARRANGE_H

#include "method/method.h"

typedef struct crk_row {
    int line; /* 0 if there is no such row */
    bool has_bar;
    bool has_node; /* before the bar; it is then the first number */
    int count;
    long double at[CRK_MAX_STAGES + 1];
    long double rounding; /* how far its decimals may be off in all */
} crk_row;

typedef struct crk_tableau_file {
    const char *label;
    crk_row rows[CRK_MAX_STAGES + 2];
    int count;
    int above_rule; /* the number of rows; 0 if there is no rule */
    int split_line; /* 0 if the split form is not asked for */
    crk_row powers[CRK_MAX_DEGREE];
} crk_tableau_file;

/* Sets the method's tableau and form, and its embedded weights and extension if it has them. */
crk_status crk_tableau_arrange(const crk_tableau_file *file, crk_method *method);

#endif
