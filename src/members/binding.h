/* Member tables: files whose columns are a model's inputs. */
#ifndef CRK_MEMBERS_BINDING_H
#define CRK_MEMBERS_BINDING_H

#include "table/table.h"

/* `inputs` has room for all of the model's. It receives, for each column of the table, a
 * parameter's index or parameters + a state's. The caller frees the table whatever the status. */
crk_status crk_table_read_members(const char *path, const crk_table_options *options,
                                  const crk_model *model, size_t *inputs, crk_table *table);

#endif
