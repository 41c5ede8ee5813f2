/* Rows of a member table that hold a statistic of the others, such as their total or mean. */
#ifndef CRK_TABLE_STATISTICS_H
#define CRK_TABLE_STATISTICS_H

#include "table/record.h"

typedef struct crk_labelled_row {
    size_t row;
    crk_position position; /* in a CSV file */
    crk_excerpt label;
} crk_labelled_row;

/* Starts with only `keep` set. */
typedef struct crk_statistic_rows {
    const char *keep;      /* the list of labels that are members in any case, or NULL */
    size_t count;          /* of the rows that are labelled as a statistic */
    bool may_be_scenarios; /* they could all be cases to run, as min, mean and max can */
    bool has_first;
    crk_labelled_row first; /* of those that are more likely a statistic than a name */
    crk_labelled_row last;  /* of them all */
} crk_statistic_rows;

/* Looks at the label of each row in turn: its id, or else a cell that is left out. */
void crk_statistics_note(crk_statistic_rows *found, crk_slice label, bool is_id, size_t row,
                         crk_position position);

/* NULL, or the first of a table's `rows` that cannot be taken for a member. It then sets a message
 * without a place. */
const crk_labelled_row *crk_statistics_refused(const crk_statistic_rows *found, size_t rows);

#endif
