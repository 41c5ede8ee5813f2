/* Parts of the command that need large libraries, and are loaded only when they are used. */
#ifndef CRK_CLI_MODULE_H
#define CRK_CLI_MODULE_H

/* Loads contrakt-NAME.so from beside the program or from where it is installed, and gives its
 * `symbol`. The module stays loaded. If there is none, prints that `purpose` needs it, and gives
 * NULL. */
const void *module_load(const char *name, const char *symbol, const char *purpose);

#endif
