/* Member tables: columns of numbers that are bound to a model's inputs. */
#ifndef CRK_IO_TABLE_H
#define CRK_IO_TABLE_H

#include "contrakt/members.h"

typedef struct crk_table {
    size_t rows;    /* at least 1 */
    size_t columns; /* at least 1 */
    size_t *inputs; /* [columns], all different: a parameter's index, or parameters + a state's */
    double *values; /* [rows][columns] */
} crk_table;

/* Reads a CSV or .npy file. `names` is as `columns` of crk_members_read. After an error the table
 * is empty. */
crk_status crk_table_read(const char *path, const char *names, const crk_model *model,
                          crk_table *table);

void crk_table_free(crk_table *table);

#endif
