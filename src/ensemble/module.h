/* Parts of contrakt that need large libraries, and are loaded only when they are used. */
#ifndef CRK_ENSEMBLE_MODULE_H
#define CRK_ENSEMBLE_MODULE_H

#include "contrakt/base.h"

/* Loads contrakt-NAME.so from beside this code's file or from where it is installed, and gives its
 * `symbol`. The module stays loaded. A failure's message says that `purpose` needs it. */
crk_status crk_module_symbol(const char *name, const char *symbol, const char *purpose,
                             const void **found);

#endif
